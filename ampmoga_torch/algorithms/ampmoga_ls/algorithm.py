"""Beam search builds schedules, and a population of walkers anneals them, each towards its own spot on the front."""

import math
from dataclasses import dataclass, replace
from typing import ClassVar, Self

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls.beam_search import BeamSearch
from ampmoga_torch.algorithms.ampmoga_ls.cooling import Cycle
from ampmoga_torch.algorithms.ampmoga_ls.forward import Forward
from ampmoga_torch.algorithms.ampmoga_ls.generations import first_generation, next_generation
from ampmoga_torch.algorithms.ampmoga_ls.hedging import Hedging
from ampmoga_torch.algorithms.ampmoga_ls.pacing import affordable_moves, moves_until, share_spent
from ampmoga_torch.algorithms.ampmoga_ls.retired import Retired
from ampmoga_torch.algorithms.ampmoga_ls.rich_sizes import RichSizes
from ampmoga_torch.algorithms.ampmoga_ls.sizes import MOST_AIMS, Sizes
from ampmoga_torch.algorithms.ampmoga_ls.two_ended import TwoEnded
from ampmoga_torch.algorithms.ampmoga_ls.walkers import Walkers
from ampmoga_torch.algorithms.shop_starts import shop_orders
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.select import Work
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import Stop

_SWEEPS_APART = 8  # two meetings, at the least
_SCOUTS_SHARE = 0.6  # of `beam`: they see only the makespan


@dataclass
class AmpMogaLsState:
    """The `walkers` and their present `cycle`. There is a `beam_search` only in a shop that suits it.

    Attributes:
        last_call: When the last call of `sweep` began, and `last_moves` how many moves each walker made in it.
    """

    walkers: Walkers
    cycle: Cycle
    beam_search: BeamSearch | None
    last_call: float = 0.0
    last_moves: int = 0


@dataclass(frozen=True, kw_only=True)
class AmpMogaLs(Retired[AmpMogaLsState]):
    """The default search.

    Attributes:
        focus: The name of the one objective that gets all effort; by default the whole front does.
        walkers: Walkers in each run. By default 32 for a front, 4 or 16 for one objective, up to 8,192 where they
            breed a hybrid shop's front, and on a GPU enough to fill it.
        segments: Parts of a sequence that are swept independently. By default as many as suit the back end.
        width: Places that a move tries. By default all in a small shop, and else 32.
        temperature: Where a long cycle begins, as a share of what it costs to delay everything by one operation.
        meetings: How often in a long cycle each walker takes another's schedule if that suits its aim better.
        destroy: Jobs that are taken out of a child and put back anywhere, once the cycles have stopped growing.
        construct: Whether the walkers begin from priority orders and beam search, and not from random orders.
        beam: The share of the budget that ever wider beam searches take first, in a shop that suits them.
        beam_memory_mb: What a run's beams may fill, which limits their width.
    """

    name: ClassVar[str] = "ampmoga_ls"
    operations = ("uniform", "evaluate", "offer", "breed")

    focus: str | None = None
    walkers: int | None = None
    segments: int | None = None
    width: int | None = None
    temperature: float = 0.1
    meetings: int = 24
    destroy: int = 4
    construct: bool = True
    beam: float = 0.8
    beam_memory_mb: float = 256

    def __post_init__(self) -> None:
        super().__post_init__()
        check_choice("focus", self.focus, (None, "makespan", "tardiness", "flow_time"))
        for key, least in (("walkers", 1), ("segments", 1), ("width", 2)):
            if getattr(self, key) is not None:
                self._whole(key, least, INDIVIDUALS)
        self._number("temperature", 0)
        self._whole("meetings", 0, INDIVIDUALS)
        self._whole("destroy", 0, 100)
        check_choice("construct", self.construct, (True, False))
        self._number("beam", 0, 1)
        self._number("beam_memory_mb", 0, above=True)

    @property
    def individuals(self) -> int:
        return self.walkers or MOST_AIMS

    def fitted(self, kernels: Kernels, stop: Stop) -> Self:
        self.warn_of_retired()
        instance, width = kernels.instance, self._width(kernels.instance)
        walkers = self.walkers or self._sizes(instance).walkers(kernels, stop, has_front=self._focus(instance) is None)
        segments = self.segments or kernels.sweep_size(walkers, width)[0]
        return replace(self, walkers=walkers, segments=min(segments, max(instance.n_jobs // (2 * width), 1)))

    def default_stop(self, instance: Instance) -> Stop:
        return self._sizes(instance).default_stop(self.individuals * (self.segments or 1))

    def work(self, instance: Instance, stop: Stop) -> Work:
        work, jobs, width = super().work(instance, stop), instance.n_jobs, self._width(instance)
        if not instance.is_plain:
            return work._replace(operations=(*work.operations, *["crowded_order"] * self._has_generations(instance)))
        grows = bool(self.construct and self.beam and self._sizes(instance).suits_forward_beam)
        operations = *self.operations, "exact_sweep" if width == jobs else "sweep", *["grow"] * grows
        return Work(operations, work.at_once, work.evaluations and work.evaluations * width // jobs + 1, widens=True)

    def under_uncertainty(self, instance: Instance, uncertainty: Uncertainty) -> Hedging:
        scenarios = uncertainty.search_scenarios or 1
        return Hedging(drafter=self, scenarios=scenarios, focus=self._focus(instance))

    def idle_settings(self, instance: Instance) -> dict[str, str]:
        idle: dict[str, str] = {}
        if not (self.construct and (self._uses_two_ends(instance) or self._sizes(instance).suits_forward_beam)):
            idle |= dict.fromkeys(("beam", "beam_memory_mb"), "no beam search runs on this shop")
        if self._has_generations(instance):
            idle |= dict.fromkeys(("temperature", "meetings", "destroy"), "this shop's front is bred, not annealed")
        if not instance.is_plain:
            idle |= dict.fromkeys(("width", "segments"), "this shop has moves of its own")
        elif instance.n_jobs < 4 * self._width(instance):
            idle["segments"] = "the sequence is too short to cut"
        if instance.is_plain and self._width(instance) == instance.n_jobs:
            idle["meetings"] = "where a move tries all places, the walkers breed and do not meet"
        return idle

    def start(self, batch: Batch) -> AmpMogaLsState:
        instance, count, focus = batch.instance, self.individuals, self._focus(batch.instance)
        shares = torch.linspace(0, 1, min(count, MOST_AIMS), dtype=torch.float64)
        shares = shares if focus is None else torch.full_like(shares, focus)
        beam_search, sizes = None, self._sizes(instance)
        cycle = Cycle(instance.n_jobs, *sizes.cycle_sweeps)
        if self._has_generations(instance):
            parents = first_generation(batch, count, self.construct)
            walkers = replace(Walkers.placed(batch, count, focus), present=parents)
            return AmpMogaLsState(walkers, cycle, None)
        if self.construct:
            orders = priority_orders(instance, shares) if instance.is_plain else shop_orders(instance)
            batch.evaluate(orders.to(batch.device).repeat(batch.runs, 1, 1))
            if self.beam and self._uses_two_ends(instance):
                beam_search = BeamSearch.idle(batch, TwoEnded(batch, min(sizes.scouts, count) or 1))
                cycle.breeds = bool(sizes.scouts)  # so that the walkers keep their different starts
            elif self.beam and sizes.suits_forward_beam:
                beam_search = BeamSearch.idle(batch, Forward(batch, orders, shares))
        else:
            batch.evaluate(batch.permutations(count, instance.n_jobs))
        return AmpMogaLsState(Walkers.placed(batch, count, focus), cycle, beam_search)

    def step(self, batch: Batch, state: AmpMogaLsState) -> None:
        spent = self._spent(batch)
        if self._has_generations(batch.instance):
            state.walkers.present = next_generation(batch, state.walkers.present, spent)
        elif state.beam_search and not state.beam_search.is_over:
            share = self.beam * (_SCOUTS_SHARE if state.cycle.breeds else 1)
            if (built := state.beam_search.advance(batch, spent, share, self.beam_memory_mb)) and state.cycle.breeds:
                state.walkers.adopt(built)
        elif self._affordable_moves(batch, state) < 1:
            self._spend_the_rest(batch, state)
        else:
            if state.cycle.phase(spent) == 1:
                self._begin_cycle(batch, state, spent)
            cycle, phase = state.cycle, state.cycle.phase(spent)
            if not cycle.breeds and cycle.meetings < int(phase * min(self.meetings + 1, cycle.sweeps / _SWEEPS_APART)):
                state.walkers.meet(batch)
                cycle.meetings += 1
            if self._affordable_moves(batch, state) >= 1:
                self._sweep(batch, state, phase)

    def metrics(self, batch: Batch, state: AmpMogaLsState) -> dict[str, Tensor]:
        heat = self.temperature * state.cycle.heat(state.cycle.phase(self._spent(batch)))
        return {"temperature": heat * state.walkers.heats.mean(1), "diversity": state.walkers.present.diversity()}

    def _begin_cycle(self, batch: Batch, state: AmpMogaLsState, spent: float) -> None:
        focus = self._focus(batch.instance)
        state.cycle = state.cycle.following(spent, has_front=focus is None)
        if state.cycle.breeds:
            jobs, spare = batch.instance.n_jobs, batch.evaluations_left // self.individuals - 1
            state.walkers.breed(batch, focus, spent, removed=min(self.destroy, jobs - 1, spare // jobs))
        else:
            splices = self._sizes(batch.instance).splices(self.individuals)
            state.walkers.start_from_front(batch, focus, state.cycle.fills, splices)

    def _sweep(self, batch: Batch, state: AmpMogaLsState, phase: float) -> None:
        jobs, width, walkers, cycle = batch.instance.n_jobs, self._width(batch.instance), state.walkers, state.cycle
        moves, first = self._moves(batch, state), cycle.moves % jobs
        span, passes = range(first, min(first + moves, jobs)), 1 if first else max(moves // jobs, 1)
        plan = Sweep(width, span, max(min(self.segments or 1, len(span) // (2 * width)), 1))
        moves = passes * len(span)
        heat = self.temperature * cycle.heat(phase + moves / (cycle.sweeps * jobs))  # so that the last call is cold
        weights, draws = (
            walkers.aims.weights(walkers.present.objectives),
            batch.random(self.individuals, passes, jobs + 1),
        )
        swept = batch.kernels.sweep(
            batch.archive, walkers.present.sequences, weights, heat * walkers.heats, draws, plan
        )
        walkers.present, state.last_call, state.last_moves = Population(*swept), batch.seconds, moves
        cycle.moves += moves
        batch.evaluations += self.individuals * moves * width

    def _moves(self, batch: Batch, state: AmpMogaLsState) -> int:
        """As many for each walker as suit one call and the budget."""
        jobs, width = batch.instance.n_jobs, self._width(batch.instance)
        most = (
            batch.kernels.sweep_size(self.individuals * batch.sharers, width)[1],
            math.ceil(math.sqrt(state.cycle.sweeps)) * jobs,  # a longer cycle gets more temperatures
            max(moves_until(batch, state.cycle.ends, state.last_call, state.last_moves), width),
            math.inf if state.last_moves else 4 * width,  # a short first call shows how long moves take
        )
        return int(min(*most, self._affordable_moves(batch, state)))

    def _affordable_moves(self, batch: Batch, state: AmpMogaLsState) -> float:
        width = self._width(batch.instance)
        return affordable_moves(batch, self.individuals, width, state.last_call, state.last_moves, state.cycle.fills)

    def _spend_the_rest(self, batch: Batch, state: AmpMogaLsState) -> None:
        """Too little is left for a move of every walker: splice across the holes, or else breed the archive."""
        if state.cycle.fills:
            state.walkers.start_from_front(batch, None, fills=True, splices=2)
            return
        count = min(batch.evaluations_left, max(self.population, self.individuals))
        pool = batch.kernels.sample(batch.archive, batch.stratified(count))
        rows = torch.arange(count, device=batch.device).repeat(batch.runs, 1)
        batch.evaluate(self.breed(batch, pool, rows, rows.roll(1, 1)))

    def _spent(self, batch: Batch) -> float:
        """The share of the budget that is spent. Without one the end cannot be foreseen, so it always seems far."""
        if batch.stop.is_budget:
            return share_spent(batch)
        return batch.evaluations / (batch.evaluations + (self.default_stop(batch.instance).evaluations or 0))

    def _sizes(self, instance: Instance) -> Sizes:
        return (Sizes if instance.is_plain else RichSizes)(instance, self.width)

    def _has_generations(self, instance: Instance) -> bool:
        return self.focus is None and self._sizes(instance).suits_generations

    def _uses_two_ends(self, instance: Instance) -> bool:
        return self._sizes(instance).suits_two_ends and self._focus(instance) != 1

    def _width(self, instance: Instance) -> int:
        return self._sizes(instance).width

    def _focus(self, instance: Instance) -> int | None:
        """The number of the only objective that counts, if there is one."""
        if self.focus is None:
            return None if instance.has_cost else 0
        if self.focus not in instance.objective_names:
            names = " or ".join(instance.objective_names)
            raise InputError(f"focus must be {names}, an objective of {instance.name}, not {self.focus!r}")
        if self.focus != "makespan" and not instance.has_cost:
            raise InputError(f"focus={self.focus} needs due dates, and {instance.name} has none")
        return instance.objective_names.index(self.focus)
