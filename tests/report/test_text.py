import io

import pytest
from matplotlib.figure import Figure

from ampmoga_torch.report.text import drawable, keep_as_text


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", [r"$\nosuchcommand{$", "Größe Ωμέγα Печь", "圧延機 🔥", "a\x00b\tc", "⌓"])
@pytest.mark.parametrize("kind", ["png", "pdf"])
def test_any_name_is_drawn_without_complaint(name, kind, caplog):
    figure = Figure(figsize=(2, 1))
    title = figure.suptitle(name)
    keep_as_text(title)
    figure.savefig(io.BytesIO(), format=kind)
    assert title.get_text() == drawable(name)
    assert not [record for record in caplog.records if record.levelname == "WARNING"]


def test_only_characters_without_a_glyph_are_spelled_out():
    assert drawable("Größe $5 Печь ⌓\x1b\U0010fffd") == r"Größe $5 Печь ⌓\x1b\U0010fffd"
