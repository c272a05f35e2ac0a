"""Everything that `ampmoga_ls` chooses by the size of a plain shop."""

from dataclasses import dataclass

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.shop.scan import CLASSIC
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop

BEAM_WINDOW = 256  # open jobs that a forward beam tries
MOST_AIMS = 32  # forward beams of a run; further walkers share their schedules
FEWEST_SWEEPS = 100  # that the budget must give to each walker
STEPS_PER_SECOND = 3e9

_CYCLE_STEPS = 300_000  # what beginning a cycle adds to the steps of an evaluation, times jobs squared
_GPU_PIECES = 1024
_MOST_SPLICES = 512  # of all walkers
_MOST_CORRELATION = 0.15  # of a job's times; above it the two-ended guide puts the long jobs off


@dataclass(frozen=True)
class Sizes:
    """The choices for `instance`, where the user may have `asked` for a width."""

    instance: Instance
    asked: int | None = None

    @property
    def width(self) -> int:
        """The places that a move tries: all while that is cheap, as the moves are then exact; else a window."""
        jobs = self.instance.n_jobs
        return min(self.asked or (jobs if jobs <= (128 if self.instance.features <= CLASSIC else 64) else 32), jobs)

    @property
    def cycle_sweeps(self) -> tuple[float, float]:
        """The sweeps that melting takes, and those of the longest cycle. A job crosses the shop window by window."""
        windows = self.instance.n_jobs / self.width
        return 40 * windows**1.6, 6 * windows**4

    @property
    def suits_two_ends(self) -> bool:
        """Whether the shop is small or has no features, and no jobs that are long or short on all machines alike."""
        instance = self.instance
        if instance.features and (self.suits_forward_beam or "releases" in instance.features):
            return False
        # The variance of a sum is that of its terms, and more in step with their mean correlation.
        allowed = instance.times.var(0, correction=0).sum() * (1 + _MOST_CORRELATION * (instance.n_machines - 1))
        return bool(instance.work.var(correction=0) <= allowed)

    @property
    def suits_wide_forward_beam(self) -> bool:
        """For tardiness, and under steep rates, the walkers make better use of the time."""
        return self.instance.objective == "flow_time" and self.instance.mean_rate < 0.02

    @property
    def suits_forward_beam(self) -> bool:
        """In a small shop the walkers soon forget where they began."""
        return self.suits_wide_forward_beam or self.instance.n_jobs > 64

    @property
    def suits_generations(self) -> bool:
        """Whether a front is better bred than annealed."""
        return False

    @property
    def scouts(self) -> int:
        """How many varied two-ended searches give the walkers their starts. In a shop without features one will do."""
        return 8 if self.instance.features and self.suits_two_ends else 0

    @property
    def operation_share(self) -> float:
        """About how much of the makespan one more operation would add."""
        return 1 / (self.instance.n_jobs + self.instance.n_machines) + self.instance.mean_rate

    @property
    def default_seconds(self) -> float:
        return min(max(self.instance.n_jobs * self.instance.n_machines / 100, 2), 30)

    def walkers(self, kernels: Kernels, stop: Stop, has_front: bool) -> int:
        """For one objective, a few long walks beat many short ones. A GPU gets more, if the budget feeds them."""
        fed = (stop.evaluations or MOST_EVALUATIONS) // (FEWEST_SWEEPS * self.instance.n_jobs * self.width)
        usual = MOST_AIMS if has_front else 16 if self.width == self.instance.n_jobs else 4
        return max(usual, min(kernels.walkers_to_fill(self.width), fed))

    def splices(self, walkers: int) -> int:
        """The cuts that each walker tries between two schedules. A small shop's sweep costs little more than a cut."""
        return max(min(16 if self.instance.n_jobs > 64 else 2, _MOST_SPLICES // walkers), 1)

    def default_stop(self, pieces: int) -> Stop:
        """Evaluations, so that a seed repeats its run; the seconds only guard a slow machine or back end.

        There are so many `pieces`, walkers x segments, at once. As many as fill a GPU get as many moves each as a
        CPU's walkers.
        """
        instance, seconds = self.instance, self.default_seconds
        steps = 400 + instance.n_machines * (8 if instance.features <= CLASSIC else 8 + self.width // 2)
        steps += _CYCLE_STEPS // instance.n_jobs**2
        first_beam = MOST_AIMS * BEAM_WINDOW * instance.n_jobs * (instance.n_jobs > BEAM_WINDOW and instance.has_cost)
        breadth = pieces / MOST_AIMS if pieces >= _GPU_PIECES else 1
        return Stop(evaluations=int(breadth * seconds * STEPS_PER_SECOND / steps) + first_beam, seconds=2 * seconds)
