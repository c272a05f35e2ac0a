"""What `ampmoga_ls` chooses for a shop with further features, whose moves are its own and dearer."""

import math

from ampmoga_torch.algorithms.ampmoga_ls.generations import FEWEST_PARENTS, GENERATIONS, MOST_PARENTS, parents_for
from ampmoga_torch.algorithms.ampmoga_ls.sizes import FEWEST_SWEEPS, MOST_AIMS, STEPS_PER_SECOND, Sizes
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.rich.kinds import Kind, steps_per_try
from ampmoga_torch.kernels.torch_backend.rich.moves import TRIES
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop

_FEWEST_WALKERS = 4
_CALL_STEPS = 6_000_000  # what a sweep or a generation costs beside its tries
_CHILD_STEPS = 300  # what breeding costs for each job


class RichSizes(Sizes):
    suits_two_ends = suits_forward_beam = False

    @property
    def width(self) -> int:
        return min(self.asked or TRIES, self.instance.n_jobs)

    @property
    def cycle_sweeps(self) -> tuple[float, float]:
        return 30 * self.instance.n_jobs, 200 * self.instance.n_jobs

    @property
    def suits_generations(self) -> bool:
        return self.instance.has_cost and Kind.of(self.instance) is Kind.HYBRID

    def walkers(self, kernels: Kernels, stop: Stop, has_front: bool) -> int:
        jobs = self.instance.n_jobs
        each, tries = FEWEST_SWEEPS * jobs * self.width, stop.evaluations
        if not has_front:
            return max(_FEWEST_WALKERS, min(kernels.walkers_to_fill(self.width), (tries or MOST_EVALUATIONS) // each))
        tries = tries or self._tries_within(stop.seconds or self.default_seconds)
        if self.suits_generations:
            return parents_for(tries, jobs)
        return min(max(tries // each, _FEWEST_WALKERS), MOST_AIMS)

    def default_stop(self, pieces: int) -> Stop:
        seconds = self.default_seconds
        return Stop(evaluations=self._tries_within(seconds) + 2 * MOST_AIMS, seconds=2 * seconds)

    def _tries_within(self, seconds: float) -> int:
        """About how many neighbours or children the walkers try in that time."""
        jobs, steps, each = self.instance.n_jobs, seconds * STEPS_PER_SECOND, steps_per_try(self.instance)
        if self.suits_generations:
            each += _CHILD_STEPS * jobs
            with_fewest, with_most = (steps / (each + _CALL_STEPS / count) for count in (FEWEST_PARENTS, MOST_PARENTS))
            tries = min(max((steps - GENERATIONS * jobs * _CALL_STEPS) / each, with_fewest), with_most)
        else:  # a call makes as many sweeps as its cycle has temperatures, which in a small shop are few tries
            at_once = _FEWEST_WALKERS * math.sqrt(self.cycle_sweeps[1]) * jobs * self.width
            tries = steps / (each + _CALL_STEPS / at_once)
        return int(min(tries, MOST_EVALUATIONS))
