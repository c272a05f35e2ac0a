"""Keeping a user's text as text in a plot. matplotlib loads on the first call."""

from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.text import Text

_PLACEHOLDER_FONT = "Last Resort"  # claims every character, and draws a box for it


def keep_as_text(*artists: "Text") -> None:
    """Make titles, labels or legend texts show their characters: no maths, no TeX, and fonts that have the glyphs.

    Tick labels are set anew at every drawing, so give `set_ticks` names that went through `drawable`.
    """
    for artist in artists:
        text = drawable(artist.get_text())
        fallbacks = {_family_with(character) for character in text} - {None, *artist.get_fontfamily()}
        families = [*artist.get_fontfamily(), *sorted(map(str, fallbacks))]
        artist.set(text=text, parse_math=False, usetex=False, fontfamily=families)


def drawable(text: str) -> str:
    """`text` with each character that no installed font has spelled as its code, so that names stay distinct."""
    return "".join(c if c == "\n" or _family_with(c) else c.encode("unicode_escape").decode() for c in text)


@cache
def _family_with(character: str) -> str | None:
    if character.isascii() and not character.isprintable():
        return None
    return next((family for family in _families() if ord(character) in _characters_of(family)), None)


@cache
def _families() -> list[str]:
    """The installed families that have a regular face, matplotlib's own first."""
    from matplotlib.font_manager import fontManager

    regular = {font.name for font in fontManager.ttflist if font.style == "normal" and font.weight in (400, "normal")}
    # The cm fonts are TeX's, which keep other glyphs at the places of letters.
    usable = (name for name in regular if not name.startswith((_PLACEHOLDER_FONT, "cm")))
    return sorted(usable, key=lambda name: (name != "DejaVu Sans", "Sans" not in name, name))


@cache
def _characters_of(family: str) -> frozenset[int]:
    from matplotlib.font_manager import FontProperties, findfont, get_font

    try:
        return frozenset(get_font(findfont(FontProperties(family=[family]))).get_charmap())
    except (OSError, RuntimeError):  # a font that is listed but gone or damaged
        return frozenset()
