"""The settings and the breeding that the genetic algorithms share."""

from dataclasses import dataclass

from torch import Tensor

from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.search.algorithm import Algorithm, State
from ampmoga_torch.search.batch import Batch


@dataclass(frozen=True, kw_only=True)
class Genetic(Algorithm[State]):
    """The defaults are the paper's.

    Attributes:
        population: Individuals in each run.
        crossover: The probability of order crossover.
        mutation: The probability that a child has two jobs swapped.
    """

    population: int = 100
    crossover: float = 1.0
    mutation: float = 0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        self._whole("population", 2, INDIVIDUALS)
        self._number("crossover", 0, 1)
        self._number("mutation", 0, 1)

    @property
    def individuals(self) -> int:
        return self.population

    def breed(self, batch: Batch, pool: Tensor, first: Tensor, second: Tensor) -> Tensor:
        """A child [R, B, n] for each pair of rows `first` and `second` [R, B] of `pool` [R, N, n]."""
        draws = batch.random(first.shape[1], 6)
        return batch.kernels.breed(pool, first, second, draws, self.crossover, self.mutation)
