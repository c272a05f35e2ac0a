"""What the title of a shop's table says beyond its kind: the stages that it is for, and words not understood."""

from typing import NamedTuple

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.spelling import normal, word_set
from ampmoga_torch.formats.tables.cells.units import UNITS
from ampmoga_torch.formats.tables.shop.job_data import JobData, Place

_OF_ANY_TITLE = set(UNITS) | word_set(
    vocabulary.FILLER,
    vocabulary.ALL,
    vocabulary.MACHINE,
    vocabulary.STEP,
    vocabulary.TIME,
    vocabulary.PLANNED,
    vocabulary.OF_TITLES,
)


class Title(NamedTuple):
    places: list[Place]
    unknown_words: list[str]


def read_title(data: JobData, text: str, known: frozenset[str]) -> Title:
    """What a text names, and its words that are not `known` for its kind of table."""
    rest, places = f" {normal(text)} ", []
    for name, place in sorted(data.places.items(), key=lambda item: -len(item[0])):
        if f" {name} " in rest and not name.isdecimal():
            rest = rest.replace(f" {name} ", " ")
            places.append(place if data.counts[place.stage] > 1 else Place(place.stage))
    words = rest.split()
    pairs = [index for index in range(len(words) - 1) if words[index] + words[index + 1] in known]
    words = [word for index, word in enumerate(words) if index not in pairs and index - 1 not in pairs]
    return Title(places, [word for word in words if not (word in known or word in _OF_ANY_TITLE or word.isdecimal())])
