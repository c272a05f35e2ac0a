"""What `ampmoga_ls` chooses for a shop with further features, whose moves are its own and dearer."""

from ampmoga_torch.algorithms.ampmoga_ls.sizes import FEWEST_SWEEPS, MOST_AIMS, STEPS_PER_SECOND, Sizes
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.rich.kinds import steps_per_try
from ampmoga_torch.kernels.torch_backend.rich.moves import TRIES
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop


class RichSizes(Sizes):
    suits_forward_beam = False

    @property
    def width(self) -> int:
        return min(self.asked or TRIES, self.instance.n_jobs)

    @property
    def cycle_sweeps(self) -> tuple[float, float]:
        return 30 * self.instance.n_jobs, 200 * self.instance.n_jobs

    def walkers(self, kernels: Kernels, stop: Stop, has_front: bool) -> int:
        each = FEWEST_SWEEPS * self.instance.n_jobs * self.width
        if has_front:
            tries = stop.evaluations or self._tries_within(stop.seconds or self.default_seconds)
            return min(max(tries // each, 4), MOST_AIMS)
        return max(4, min(kernels.walkers_to_fill(self.width), (stop.evaluations or MOST_EVALUATIONS) // each))

    def default_stop(self, pieces: int) -> Stop:
        seconds = self.default_seconds
        return Stop(evaluations=self._tries_within(seconds) + 2 * MOST_AIMS, seconds=2 * seconds)

    def _tries_within(self, seconds: float) -> int:
        """About how many neighbours the walkers try in that time, with all that a search does besides."""
        return int(min(seconds * STEPS_PER_SECOND / (3 * steps_per_try(self.instance) + 3000), MOST_EVALUATIONS))
