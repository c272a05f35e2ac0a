"""Everything that `ampmoga_ls` chooses by the size and kind of the shop."""

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.rich.kinds import steps_per_try
from ampmoga_torch.kernels.torch_backend.rich.moves import TRIES
from ampmoga_torch.kernels.torch_backend.shop.scan import CLASSIC
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop

BEAM_WINDOW = 256  # open jobs that a forward beam tries
MOST_AIMS = 32  # forward beams of a run; further walkers share their schedules

_FEWEST_SWEEPS = 100
_STEPS_PER_SECOND = 3e9
_CYCLE_STEPS = 300_000  # what beginning a cycle adds to the steps of an evaluation, times jobs squared
_GPU_PIECES = 1024
_MOST_CORRELATION = 0.15  # of a job's times; above it the two-ended guide puts the long jobs off


def walkers(kernels: Kernels, stop: Stop, places: int, has_front: bool) -> int:
    """For a single objective, a few long walks beat many short ones. A GPU gets more, if the budget feeds them."""
    if has_front and not kernels.instance.is_plain:  # its moves are dearer, so the budget may feed only a few
        tries = stop.evaluations or _tries_within(kernels.instance, stop.seconds or _default_seconds(kernels.instance))
        return min(max(tries // (_FEWEST_SWEEPS * kernels.instance.n_jobs * places), 4), MOST_AIMS)
    fed = (stop.evaluations or MOST_EVALUATIONS) // (_FEWEST_SWEEPS * kernels.instance.n_jobs * places)
    usual = MOST_AIMS if has_front else 16 if places == kernels.instance.n_jobs and kernels.instance.is_plain else 4
    return max(usual, min(kernels.walkers_to_fill(places), fed))


def width(instance: Instance) -> int:
    """All places while that is cheap, as the moves are then exact; else a window. A rich shop has its own moves."""
    if not instance.is_plain:
        return TRIES
    return instance.n_jobs if instance.n_jobs <= (128 if instance.features <= CLASSIC else 64) else 32


def cycle_sweeps(instance: Instance, places: int) -> tuple[float, float]:
    """The sweeps that melting takes, and those of the longest cycle. A job must cross the sequence window by window."""
    if not instance.is_plain:
        return 30 * instance.n_jobs, 200 * instance.n_jobs
    windows = instance.n_jobs / places
    return 40 * windows**1.6, 6 * windows**4


def suits_two_ends(instance: Instance) -> bool:
    """Whether the shop has no features, and no jobs that are long or short on all machines alike."""
    if instance.features:
        return False
    # The variance of a sum is that of its terms, and more in step with their mean correlation.
    allowed = instance.times.var(0, correction=0).sum() * (1 + _MOST_CORRELATION * (instance.n_machines - 1))
    return bool(instance.work.var(correction=0) <= allowed)


def suits_wide_forward_beam(instance: Instance) -> bool:
    """For tardiness, and under steep rates, the walkers make better use of the time."""
    return instance.is_plain and instance.objective == "flow_time" and instance.mean_rate < 0.02


def suits_forward_beam(instance: Instance) -> bool:
    """In a small shop the walkers soon forget where they began."""
    return suits_wide_forward_beam(instance) or (instance.is_plain and instance.n_jobs > 64)


def default_stop(instance: Instance, places: int, pieces: int) -> Stop:
    """Evaluations, so that a seed repeats its run; the seconds only guard a slow machine or back end.

    A move tries so many `places`, in `pieces` walkers x segments at once. As many as fill a GPU get as many moves
    each as a CPU's walkers.
    """
    seconds = _default_seconds(instance)
    if not instance.is_plain:
        return Stop(evaluations=_tries_within(instance, seconds) + 2 * MOST_AIMS, seconds=2 * seconds)
    steps = 400 + instance.n_machines * (8 if instance.features <= CLASSIC else 8 + places // 2)
    steps += _CYCLE_STEPS // instance.n_jobs**2
    first_beam = MOST_AIMS * BEAM_WINDOW * instance.n_jobs * (instance.n_jobs > BEAM_WINDOW and instance.has_cost)
    breadth = pieces / MOST_AIMS if pieces >= _GPU_PIECES else 1
    return Stop(evaluations=int(breadth * seconds * _STEPS_PER_SECOND / steps) + first_beam, seconds=2 * seconds)


def _default_seconds(instance: Instance) -> float:
    return min(max(instance.n_jobs * instance.n_machines / 100, 2), 30)


def _tries_within(instance: Instance, seconds: float) -> int:
    """About how many neighbours a rich shop's walkers try in that time, with all that a search does besides."""
    return int(min(seconds * _STEPS_PER_SECOND / (3 * steps_per_try(instance) + 3000), MOST_EVALUATIONS))
