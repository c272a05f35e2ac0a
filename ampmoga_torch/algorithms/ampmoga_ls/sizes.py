"""Everything that `ampmoga_ls` chooses by the size and the kind of a shop."""

from dataclasses import dataclass
from functools import cached_property

import torch

from ampmoga_torch.algorithms.ampmoga_ls.plain_part import distortion, plain_part
from ampmoga_torch.algorithms.ampmoga_ls.rolling_horizon import Windows
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.sweep import Means, most_segments, move_steps, window_length
from ampmoga_torch.kernels.torch_backend.accelerations import taillard, two_ended_beam
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.stopping import MOST_EVALUATIONS, Stop

BEAM_WINDOW = 256  # open jobs that a forward beam tries
USUAL_CHAINS = 32  # for a front, with a forward beam each; further chains share their schedules
STEPS_PER_SECOND = 3e9

_FEWEST_CHAINS, _FEWEST_FOR_A_FRONT = 4, 8
_AMPLE_SWEEPS = 700  # for each chain, from which on more chains pay
_FEWEST_SWEEPS = 100  # that the budget must give to each chain beyond the usual ones
_CYCLE_STEPS = 300_000  # what beginning a cycle adds to the steps of an evaluation, times jobs squared
_RUGGED_BLOCKS = 0.2  # the share of block moves at changeovers of a twentieth of an operation
_RUGGED_WARMTH = 1.5
_ROLLING_WARMTH = 0.55  # a window's value has no luck in it to overcome
_MOST_SPLICES = 512  # of all chains
_MOST_CORRELATION = 0.15  # of a job's times; above it the two-ended guide puts the long jobs off
_MOST_DISTORTION = 0.05  # beyond which a wider beam on the plain part finds nothing better for the shop itself


@dataclass(frozen=True)
class Sizes:
    """The choices for `instance`, where the user may have `asked` for a width."""

    instance: Instance
    asked: int | None = None

    @cached_property
    def is_hybrid(self) -> bool:
        return "parallel" in self.instance.features

    @cached_property
    def width(self) -> int:
        """The neighbours of a move. In a line all places while that is cheap, for exact moves; else a window."""
        if self.is_hybrid:
            return self.asked or 8
        jobs, most = self.instance.n_jobs, 128 if self.instance.features <= taillard.FEATURES else 64
        return min(self.asked or (jobs if jobs <= most else 32), jobs)

    @cached_property
    def window(self) -> int:
        """How many jobs are annealed at a time. Less than all makes a rolling horizon."""
        return window_length(self.instance) if self.is_hybrid else self.instance.n_jobs

    @property
    def rolls(self) -> bool:
        return self.window < self.instance.n_jobs

    def windows(self, pinned: int) -> Windows:
        """Over the positions behind so many `pinned` jobs."""
        return Windows(range(min(pinned, self.instance.n_jobs - 1), self.instance.n_jobs), self.window)

    @property
    def tries_all_places(self) -> bool:
        """Such a line has short cycles, and its chains are iterated greedy searches from the start."""
        return not self.is_hybrid and self.width == self.instance.n_jobs

    @cached_property
    def is_rugged(self) -> bool:
        """Whether queues or changeovers make good schedules so rare that only a slow cooling finds them."""
        return self.is_hybrid or (not self.tries_all_places and Means.of(self.instance).blocks > _RUGGED_BLOCKS)

    @property
    def most_segments(self) -> int:
        return most_segments(self.instance, self.width)

    @property
    def cycle_sweeps(self) -> tuple[float, float]:
        """The shortest cycle that starts at the full temperature, and the longest cycle, in sweeps.

        In a line a job crosses the sequence window by window.
        """
        jobs, windows = self.instance.n_jobs, self.instance.n_jobs / self.width
        if self.is_rugged:
            return 5 * self.window, max(200 * jobs, 6 * windows**4)
        return 40 * windows**1.6, 4 if self.tries_all_places else 6 * windows**4

    @property
    def filling_share(self) -> float:
        """Of the budget, for short cycles at the end. They fill the holes between the chains, as exact moves do."""
        return 1 / 16 if self.tries_all_places else 1 / 8

    @property
    def warmth(self) -> float:
        """A factor on the temperature."""
        if self.rolls:
            return _ROLLING_WARMTH
        return _RUGGED_WARMTH if self.is_rugged else 1.0

    @property
    def is_nearly_plain(self) -> bool:
        return distortion(self.instance) <= _MOST_DISTORTION

    @cached_property
    def suits_two_ends(self) -> bool:
        """Whether the shop is small or classic, and has no jobs that are long or short on all machines alike."""
        plain = plain_part(self.instance)
        if plain.features and (self.suits_forward_beam or not plain.features <= two_ended_beam.FEATURES):
            return False
        # The variance of a sum is that of its terms, and more in step with their mean correlation.
        allowed = plain.times.var(0, correction=0).sum() * (1 + _MOST_CORRELATION * (plain.n_machines - 1))
        return bool(plain.work.var(correction=0) <= allowed)

    @property
    def suits_wide_forward_beam(self) -> bool:
        """For tardiness, and under steep rates, annealing makes better use of the time."""
        return self.instance.objective == "flow_time" and self.instance.mean_rate < 0.02 and self.is_nearly_plain

    @property
    def suits_forward_beam(self) -> bool:
        """In a small shop the chains soon forget where they began."""
        return self.suits_wide_forward_beam or self.instance.n_jobs > 64

    @property
    def suits_single_machine(self) -> bool:
        """Whether that relaxation has an order at large to improve.

        For flow time without rates the priority order is already best. Its prices know no idle time for releases,
        and a hybrid shop gains nothing by it.
        """
        instance = self.instance
        is_solved = instance.objective == "flow_time" and not instance.has_rates
        unsuited = {"releases", "parallel"}
        return instance.n_jobs > 128 and instance.has_cost and not (is_solved or instance.features & unsuited)

    @property
    def varied_beams(self) -> int:
        """How many two-ended searches give the chains different starts. In a shop without features one will do."""
        return 8 if plain_part(self.instance).features and self.suits_two_ends else 0

    @property
    def tries_per_evaluation(self) -> int:
        """How many jobs a beam tries in the time of one neighbour. In a line both count as an evaluation."""
        return move_steps(self.instance, 1) // (10 * self.instance.n_machines) if self.is_hybrid else 1

    @property
    def operation_share(self) -> float:
        """About how much of the makespan one more operation would add."""
        return 1 / (self.instance.n_jobs + self.instance.n_machines) + plain_part(self.instance).mean_rate

    @property
    def default_seconds(self) -> float:
        return min(max(self.instance.n_jobs * self.instance.n_machines / 100, 2), 30)

    def chains(self, kernels: Kernels, stop: Stop, has_front: bool) -> int:
        """For one objective, a few long chains beat many short ones. A GPU gets more, if the budget feeds them."""
        sweep = self.instance.n_jobs * self.width
        if self.tries_all_places:
            usual = USUAL_CHAINS if has_front else 16
        elif has_front:  # a few slow coolings beat many quick ones, and splices fill the front between them
            tries = stop.evaluations or self._tries_within(self._core_seconds(stop))
            usual = min(max(tries // (_AMPLE_SWEEPS * sweep) // 4 * 4, _FEWEST_FOR_A_FRONT), USUAL_CHAINS)
        else:
            usual = _FEWEST_CHAINS
        fed = (stop.evaluations or MOST_EVALUATIONS) // (_FEWEST_SWEEPS * sweep)
        return max(usual, min(kernels.walkers_to_fill(self.width), fed))

    def splices(self, chains: int) -> int:
        """The cuts that each chain tries between two schedules. A small shop's sweep costs little more than a cut."""
        return max(min(16 if self.instance.n_jobs > 64 else 2, _MOST_SPLICES // chains), 1)

    def default_stop(self, tries_per_second: float | None = None) -> Stop:
        """Evaluations, so that a seed repeats its run; the seconds only guard a slow machine or back end.

        A GPU says how many `tries_per_second` its kind can be relied on to make.
        """
        jobs, seconds = self.instance.n_jobs, self.default_seconds
        first_beam = USUAL_CHAINS * BEAM_WINDOW * jobs * (jobs > BEAM_WINDOW and self.instance.has_cost)
        tries = self._tries_within(seconds) if tries_per_second is None else int(seconds * tries_per_second)
        evaluations = tries + first_beam // self.tries_per_evaluation
        return Stop(evaluations=evaluations + 4 * USUAL_CHAINS, seconds=2 * seconds)

    def _core_seconds(self, stop: Stop) -> float:
        """The time limit as if on two cores. The default stop repeats its run, and so must not depend on the cores."""
        return stop.seconds * torch.get_num_threads() / 2 if stop.seconds else self.default_seconds

    def _tries_within(self, seconds: float) -> int:
        steps = 370 + move_steps(self.instance, self.width) / self.width + _CYCLE_STEPS // self.instance.n_jobs**2
        return int(min(seconds * STEPS_PER_SECOND / steps, MOST_EVALUATIONS / 2))
