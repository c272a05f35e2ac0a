"""Settings of `ampmoga_ls` that programs and checkpoints may still give, but that nothing reads."""

import warnings
from dataclasses import dataclass, fields
from typing import TypeVar

from ampmoga_torch.algorithms.ampmoga import Multipopulation
from ampmoga_torch.algorithms.genetic import Genetic
from ampmoga_torch.limits import INDIVIDUALS

State = TypeVar("State")


@dataclass(frozen=True, kw_only=True)
class Retired(Multipopulation[State]):  # type: ignore[type-var]
    """These, and those of AMP-MOGA's generation, belonged to an iterated greedy search that annealing has replaced."""

    passes: float = 1.5
    cooling: float = 1.0
    episode: int = 3
    band: float = 2.5
    scout_every: int = 4

    def __post_init__(self) -> None:
        super().__post_init__()
        self._number("passes", 0, 100, above=True)
        self._number("cooling", 1, 1e6)
        self._whole("episode", 1)
        self._number("band", 0)
        self._whole("scout_every", 0, INDIVIDUALS)

    def warn_of_retired(self) -> None:
        still_read = {field.name for field in fields(Genetic)}
        for field in fields(Retired):
            if field.name not in still_read and getattr(self, field.name) != field.default:
                warnings.warn(f"{field.name} has no effect: ampmoga_ls no longer reads it", stacklevel=2)
