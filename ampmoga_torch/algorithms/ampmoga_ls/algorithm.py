"""Multi-objective simulated annealing from beam-search starts: each chain works on its own part of the front."""

import math
from dataclasses import dataclass, field, replace
from typing import ClassVar, Self

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga import Multipopulation
from ampmoga_torch.algorithms.ampmoga_ls.chains import Chains
from ampmoga_torch.algorithms.ampmoga_ls.construction import (
    BeamSearch,
    compile_starts,
    construct,
    uses_beams,
    uses_two_ends,
)
from ampmoga_torch.algorithms.ampmoga_ls.cooling import Cycle
from ampmoga_torch.algorithms.ampmoga_ls.pacing import Pace, share_spent
from ampmoga_torch.algorithms.ampmoga_ls.sample_average import SampleAverage
from ampmoga_torch.algorithms.ampmoga_ls.sizes import USUAL_CHAINS, Sizes
from ampmoga_torch.compatibility import RetiredSettings
from ampmoga_torch.errors import InputError, check_choice
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.select import Work
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.algorithm import NOT_STORED
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.stopping import Stop


@dataclass
class AmpMogaLsState:
    """The `chains` and their present `cycle`. There are `beams` only in a shop that suits them.

    Attributes:
        focus: The number of the only objective that counts, if there is one.
        usual_evaluations: Those of the default stop.
    """

    sizes: Sizes = field(metadata=NOT_STORED)
    focus: int | None = field(metadata=NOT_STORED)
    usual_evaluations: int = field(metadata=NOT_STORED)
    beams: BeamSearch | None
    chains: Chains
    cycle: Cycle
    pace: Pace


@dataclass(frozen=True, kw_only=True)
class AmpMogaLs(RetiredSettings, Multipopulation[AmpMogaLsState]):  # type: ignore[type-var]
    """The default search. A walker is an annealing chain.

    Attributes:
        focus: The name of the one objective that gets all effort; by default the whole front does.
        walkers: Chains in each run. By default up to 32 for a front, 4 or 16 for one objective, and on a GPU enough
            to fill it.
        segments: Parts of a line's sequence that are swept independently. By default as many as suit the back end.
        width: Neighbours that a move tries. By default all places in a small line, 32 in a larger one, and in a
            hybrid shop 8, or 31 on a GPU.
        temperature: Where a long cycle begins, as a share of what it costs to delay everything by one operation.
        meetings: How often in a long cycle each chain takes another's schedule if that suits its problem better.
        destroy: Jobs that are taken out of a child and put back anywhere, once the cycles have stopped growing.
        construct: Whether the chains begin from priority orders and beam search, and not from random orders.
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
        self._check_retired()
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

    def start(self, batch: Batch) -> AmpMogaLsState:
        sizes, focus, beams = Sizes(batch.instance, self.width), self._focus(batch.instance), None
        if self.construct:
            beams = construct(batch, sizes, self.individuals, focus, self.beam, self.beam_memory_mb)
        else:
            batch.evaluate(batch.permutations(self.individuals, batch.instance.n_jobs))
        # Chains that start from varied beams keep their differences, and do not start again from the front.
        are_varied = beams and uses_two_ends(sizes, focus) and sizes.varied_beams
        cycle = Cycle(perturbs=bool(are_varied and sizes.tries_all_places))
        usual = self._default_stop_on(batch.kernels).evaluations or 1
        return AmpMogaLsState(sizes, focus, usual, beams, Chains.placed(batch, self.individuals, focus), cycle, Pace())

    def step(self, batch: Batch, state: AmpMogaLsState) -> None:
        spent = self._spent(batch, state)
        if state.beams and not state.beams.is_over:
            if built := state.beams.advance(batch, spent):
                state.chains.adopt(batch, state.focus, built)
            return
        if self._affordable_moves(batch, state) < 1:
            self._spend_the_rest(batch, state)
            return
        if state.cycle.phase(spent) == 1:
            self._begin_cycle(batch, state, spent)
        if state.cycle.is_due_an_exchange(spent, self.meetings):
            state.chains.exchange(batch)
            state.cycle.exchanges += 1
        self._anneal(batch, state, spent)

    @property
    def individuals(self) -> int:
        return self.walkers or USUAL_CHAINS

    def fitted(self, kernels: Kernels, stop: Stop) -> Self:
        self.warn_of_retired()
        width = self.width or kernels._wanted_width
        sizes, focus = Sizes(kernels.instance, width), self._focus(kernels.instance)
        if self.construct:
            compile_starts(sizes, focus)
        walkers = self.walkers or sizes.chains(kernels, stop, has_front=focus is None)
        segments = self.segments or kernels.sweep_size(walkers, sizes.width)[0]
        return replace(self, walkers=walkers, segments=min(segments, sizes.most_segments), width=width)

    def default_stop(self, instance: Instance) -> Stop:
        return Sizes(instance, self.width).default_stop()

    def work(self, instance: Instance, stop: Stop) -> Work:
        work, sizes = super().work(instance, stop), Sizes(instance, self.width)
        grows = bool(self.construct and self.beam and sizes.suits_forward_beam)
        operations = *self.operations, "exact_sweep" if sizes.tries_all_places else "sweep", *["grow"] * grows
        share = 1 if sizes.is_hybrid else sizes.width / instance.n_jobs  # of a whole evaluation
        evaluations = work.evaluations and int(work.evaluations * share) + 1
        return Work(operations, work.at_once, evaluations, widens=True, is_serial=sizes.is_hybrid)

    def under_uncertainty(self, instance: Instance, uncertainty: Uncertainty) -> SampleAverage:
        return SampleAverage(nominal=self, scenarios=uncertainty.search_scenarios or 1, focus=self._focus(instance))

    def idle_settings(self, instance: Instance) -> dict[str, str]:
        idle: dict[str, str] = {}
        sizes = Sizes(instance, self.width)
        if not (self.construct and uses_beams(sizes, self._focus(instance))):
            idle |= dict.fromkeys(("beam", "beam_memory_mb"), "no beam search runs on this shop")
        if sizes.most_segments == 1:
            idle["segments"] = (
                "a hybrid shop's sweep is not cut" if sizes.is_hybrid else "the sequence is too short to cut"
            )
        if sizes.tries_all_places:
            idle["meetings"] = "where a move tries all places, the cycles are too short for chains to meet"
        return idle

    def metrics(self, batch: Batch, state: AmpMogaLsState) -> dict[str, Tensor]:
        _, cooled = state.sizes.windows(len(batch.first)).at(state.cycle.phase(self._spent(batch, state)))
        temperature = self.temperature * state.cycle.temperature(cooled)
        return {"temperature": temperature * state.chains.warmth.mean(1), "diversity": state.chains.present.diversity()}

    def _default_stop_on(self, kernels: Kernels) -> Stop:
        sizes = Sizes(kernels.instance, self.width)
        moves = kernels._moves_per_second(self.individuals, self.segments or 1, sizes.width)
        return (
            sizes.default_stop(moves * self.individuals * sizes.width) if moves else self.default_stop(sizes.instance)
        )

    def _begin_cycle(self, batch: Batch, state: AmpMogaLsState, spent: float) -> None:
        regroups = state.cycle.is_due_a_regrouping(spent)
        state.cycle = state.cycle.following(state.sizes, spent, has_front=state.focus is None)
        state.chains.position = 0
        if state.cycle.perturbs:
            state.chains.accept(batch, state.sizes, spent)
            if regroups:
                state.chains.regroup(batch, state.sizes, state.focus, spent)
            jobs, spare = batch.instance.n_jobs, batch.evaluations_left // self.individuals - 1
            state.chains.perturb(batch, spent, min(self.destroy, jobs - 1, spare // jobs))
        else:
            state.chains.start_from_front(batch, state.focus, state.cycle.fills, state.sizes.splices(self.individuals))

    def _anneal(self, batch: Batch, state: AmpMogaLsState, spent: float) -> None:
        """One call of the kernel, at the temperature of its end, so that a cycle's last call is cold."""
        cycle, width, windows = state.cycle, state.sizes.width, state.sizes.windows(len(batch.first))
        window, cooled = windows.at(1.0 if cycle.fills else cycle.phase(spent))
        cooling = cycle.sweeps * len(windows.positions) / windows.count  # the moves of one window
        most = (
            self._affordable_moves(batch, state),
            batch.kernels.sweep_size(self.individuals * batch.sharers, width)[1],
            math.ceil(math.sqrt(cooling / len(window))) * len(window),  # a longer cooling gets more temperatures
            max(state.pace.moves_until(batch, cycle.ends), width),
            math.inf if state.pace.moves else 4 * width,  # a short first call shows how long moves take
        )
        if (moves := int(min(most))) >= 1:
            temperature = self.temperature * cycle.temperature(cooled + moves / cooling)
            made = state.chains.sweep(batch, window, temperature, moves, width, self.segments or 1)
            state.pace = Pace(batch.seconds, made)
            cycle.swept += made / len(windows.positions)

    def _affordable_moves(self, batch: Batch, state: AmpMogaLsState) -> float:
        return state.pace.affordable_moves(batch, self.individuals, state.sizes.width, closes=state.cycle.fills)

    def _spend_the_rest(self, batch: Batch, state: AmpMogaLsState) -> None:
        """Too little is left for a move of every chain: splice across the holes, or else breed the archive."""
        if state.cycle.fills:
            state.chains.start_from_front(batch, None, fills=True, splices=2)
            return
        count = min(batch.evaluations_left, max(self.population, self.individuals))
        pool = batch.kernels.sample(batch.archive, batch.stratified(count))
        rows = torch.arange(count, device=batch.device).repeat(batch.runs, 1)
        batch.evaluate(self.breed(batch, pool, rows, rows.roll(1, 1)))

    def _spent(self, batch: Batch, state: AmpMogaLsState) -> float:
        """The share of the budget that is spent. Without one the end cannot be foreseen, so it always seems far."""
        if batch.stop.is_budget:
            return share_spent(batch)
        return batch.evaluations / (batch.evaluations + state.usual_evaluations)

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
