"""Walkers that improve AMP-MOGA's leaders, and hand their finds back to its population."""

import math
from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga import AmpMogaState, Multipopulation
from ampmoga_torch.algorithms.ampmoga_ls.beam_search import BeamSearch, suits_beam
from ampmoga_torch.algorithms.ampmoga_ls.rounds import Round, destroy, send_scouts
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.errors import check_choice
from ampmoga_torch.kernels.tensors import pick
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import Stop
from ampmoga_torch.search.weights import weights_for

_END_SHARE = 0.1  # the extra share of walkers at each end of the front, where no neighbour helps from one side
_MOST_MOVES = 500  # a longer round would keep a large shop's walkers from comparing notes
_MOST_REBUILDING_STEPS = 10**8  # of jobs x jobs x machines; past this, trying all places is too dear for one step


@dataclass
class AmpMogaLsState(AmpMogaState):
    """Where the `walkers` stand, their `weights` [R, B, 2] that sum to 1, the present `round`, and its number.

    `step_share` is about how much of the makespan one operation makes up, in proportion to which worse is tolerated.
    There is a `beam_search` only in a shop that suits it.
    """

    walkers: Population
    weights: Tensor
    round: Round
    step_share: float
    beam_search: BeamSearch | None
    rounds: int = 0


@dataclass(frozen=True, kw_only=True)
class AmpMogaLs(Multipopulation[AmpMogaLsState]):
    """Each walker runs an iterated greedy search on a weighted sum, and every neighbour is offered to the archive.

    Attributes:
        walkers: Walkers in each run, no more than the population. By default 32; fewer in a large or classic shop.
        construct: Whether the walkers begin with NEH from priority orders, and not from random orders.
        destroy: Jobs that a round takes out and puts back.
        passes: Moves that follow in each round, per job.
        width: Places that a move tries. By default all, and 24 in a large shop with rates or due dates.
        temperature: How much worse a round's result may be and still be taken, in operations, halfway through.
        cooling: By what factor the temperature falls over the stages; by default it stays.
        episode: Rounds between two generations.
        band: A walker that is this many temperatures behind its leader then starts again from the leader.
        scout_every: One walker in this many does Pareto local search in the last stage; 0 for none.
        beam: The share of the budget that beam searches take first, in a classic shop that suits them.
        beam_memory_mb: What a run's beam may fill, which limits its width.
    """

    name: ClassVar[str] = "ampmoga_ls"
    operations = ("uniform", "evaluate_with_finish", "offer", "breed", "subpopulations", "reinsert")

    walkers: int | None = None
    construct: bool = True
    destroy: int = 4
    passes: float = 1.5
    width: int | None = None
    temperature: float = 0.08
    cooling: float = 1.0
    episode: int = 3
    band: float = 2.5
    scout_every: int = 4
    beam: float = 0.8
    beam_memory_mb: float = 256

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.walkers is not None:
            self._whole("walkers", 1, self.population)
        check_choice("construct", self.construct, (True, False))
        self._whole("destroy", 0, 100)
        self._number("passes", 0, 100, above=True)
        if self.width is not None:
            self._whole("width", 2, INDIVIDUALS)
        self._number("temperature", 0)
        self._number("cooling", 1, 1e6)
        self._whole("episode", 1)
        self._number("band", 0)
        self._whole("scout_every", 0, INDIVIDUALS)
        self._number("beam", 0, 1)
        self._number("beam_memory_mb", 0, above=True)

    def default_stop(self, instance: Instance) -> Stop:
        """Evaluations, so that a seed repeats its run; the seconds only guard a slow machine or back end."""
        operations = instance.n_jobs * instance.n_machines
        seconds = min(max(operations / 100, 2), 30)
        steps = 500 + operations // 2 if instance.has_rates or instance.has_cost else 400 + 8 * instance.n_machines
        return Stop(evaluations=int(seconds * 2e9 / steps), seconds=2 * seconds)

    def start(self, batch: Batch) -> AmpMogaLsState:
        jobs, machines = batch.instance.n_jobs, batch.instance.n_machines
        count = self._walkers(batch)
        shares = torch.linspace(0, 1, count, dtype=torch.float64, device=batch.device)
        sequences = batch.first_sequences(self.population).roll(count, 1)
        if self.construct:
            sequences[:, :count] = priority_orders(batch.instance, shares, batch.random(count, jobs))
        first = self.first_state(batch, sequences)
        walkers = Population(sequences[:, :count], first.population.objectives[:, :count])
        construction = Round.construction(walkers, room=self.destroy + _MOST_MOVES)
        beam_search = BeamSearch.idle(batch) if self.beam and suits_beam(batch) else None
        # Beam search makes NEH needless, unless patience might end the run before the first search does.
        construction.made = 0 if self.construct and (batch.stop.patience or not beam_search) else jobs
        weights = _unit(batch.kernels.goals(batch.archive, weights_for(shares)).weights)
        step_share = 1 / (jobs + machines) + batch.instance.mean_rate
        return AmpMogaLsState(first.population, first.groups, walkers, weights, construction, step_share, beam_search)

    def step(self, batch: Batch, state: AmpMogaLsState) -> None:
        constructed = state.rounds or state.round.done
        if constructed and state.beam_search and state.beam_search.advance(batch, self.beam, self.beam_memory_mb):
            return
        if state.round.done:
            self._accept(batch, state)
            if state.rounds % self.episode == 0:
                self._follow_leaders(batch, state)
            self._plan(batch, state)
        if not state.round.advance(batch, state.weights, self._width(batch)):
            self.generation(batch, state)  # spends the last few evaluations

    def _walkers(self, batch: Batch) -> int:
        jobs = batch.instance.n_jobs
        usual = 8 if jobs > 500 else 16 if jobs > 100 or batch.kernels.shop.is_classic else 32
        return self.walkers or min(usual, self.population)

    def _width(self, batch: Batch) -> int:
        jobs = batch.instance.n_jobs
        return min(self.width or (jobs if jobs <= 64 or batch.kernels.shop.is_classic else 24), jobs)

    def _accept(self, batch: Batch, state: AmpMogaLsState) -> None:
        """Take each round's result if it is better, and sometimes if it is a little worse."""
        luck = -batch.random(len(state.walkers)).log()
        taken = self._within(batch, state, state.round.trial, state.walkers, luck) & ~state.round.scouting
        state.walkers = state.walkers.replaced(taken, state.round.trial)

    def _follow_leaders(self, batch: Batch, state: AmpMogaLsState) -> None:
        """Breed a generation with the walkers in it, and give each walker an active problem from its own stretch.

        When the front is one point, all problems have their best there, and so all walkers work on that point.
        """
        shares = batch.stratified(len(state.walkers))
        arrivals = torch.cat([state.walkers.sequences, batch.kernels.sample(batch.archive, shares)], dim=1)
        state.population = batch.evaluate(arrivals, with_finish=True).joined(state.population).first(self.population)
        self.generation(batch, state)

        active = self.active_weights(batch)
        problems = pick(shares * (1 + 2 * _END_SHARE) - _END_SHARE, len(active)).clamp(0, len(active) - 1)
        goals = batch.kernels.goals(batch.archive, active[problems])
        candidates = Population(state.population.sequences, state.population.objectives)
        leaders = candidates.at(batch.kernels.leaders(candidates.objectives, goals))
        state.weights = _unit(goals.weights)
        state.walkers = leaders.replaced(self._within(batch, state, state.walkers, leaders, self.band), state.walkers)

    def _plan(self, batch: Batch, state: AmpMogaLsState) -> None:
        jobs = batch.instance.n_jobs
        affordable = batch.kernels.shop.is_classic or jobs * jobs * batch.instance.n_machines <= _MOST_REBUILDING_STEPS
        removed = min(self.destroy, jobs - 1) if affordable else 0
        sequences = destroy(batch, state.walkers.sequences, removed, together=state.rounds % 2 == 1)
        scouting = torch.zeros_like(state.round.scouting)
        # Earlier, the points that scouts fill in are soon beaten.
        if self.scout_every and batch.instance.has_cost and self.stage(batch) == self.stages - 1:
            sequences, scouting = send_scouts(batch, sequences, self.scout_every)
        # Every k-th job from a random one on, which is cheaper than a shuffle and repeats none within a pass.
        moves = min(math.ceil(self.passes * jobs), _MOST_MOVES)
        stride = next(k for k in range(int(0.38 * jobs) + 1, 2 * jobs + 2) if math.gcd(k, jobs) == 1)
        visits = pick(batch.random(len(state.walkers), 1), jobs) + stride * torch.arange(moves, device=batch.device)
        state.round.plan(sequences, scouting, removed, sequences.gather(-1, visits % jobs))
        state.rounds += 1

    def _within(
        self, batch: Batch, state: AmpMogaLsState, found: Population, rival: Population, temperatures: Tensor | float
    ) -> Tensor:
        """[R, B]: whether `found` is at most so many `temperatures` worse than `rival`."""
        value, found_value = ((each.objectives * state.weights).sum(-1) for each in (rival, found))
        # Tardiness can be zero and still be moved by as much as the makespan is.
        scale = value + state.weights[..., 1] * rival.objectives[..., 0] * batch.instance.has_cost
        temperature = self.temperature * self.cooling ** (0.5 - (self.stage(batch) + 0.5) / self.stages)
        return found_value <= value + scale * (temperatures * temperature * state.step_share)


def _unit(weights: Tensor) -> Tensor:
    return weights / weights.sum(-1, keepdim=True)
