"""AMP-MOGA with batched local search."""

import math
from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga import AmpMogaState, Multipopulation
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.tensors import inverse, pick, places, take
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import Stop
from ampmoga_torch.search.weights import weights_for


@dataclass
class AmpMogaLsState(AmpMogaState):
    chains: Population
    weights: Tensor
    anchors: Tensor
    trial: Population
    jobs: Tensor
    scouting: Tensor
    placed: int
    planned: int
    made: int = 0
    rounds: int = 0


@dataclass(frozen=True, kw_only=True)
class AmpMogaLs(Multipopulation[AmpMogaLsState]):
    name: ClassVar[str] = "ampmoga_ls"

    walkers: int = 16
    width: int = 64
    destroy: int = 4
    passes: float = 1.0
    temperature: float = 0.05
    episode: int = 8
    scouts: float = 0.25
    construct: bool = True
    source: str = "leaders"
    most_moves: int = 400

    def default_stop(self, instance: Instance) -> Stop:
        return Stop(seconds=3)

    def start(self, batch: Batch) -> AmpMogaLsState:
        shares = torch.linspace(0, 1, self.walkers, dtype=torch.float64)
        orders = priority_orders(batch.instance, shares).to(batch.device).repeat(batch.runs, 1, 1)
        if not self.construct:
            orders = batch.permutations(self.walkers, batch.instance.n_jobs)
        sequences = torch.cat([orders, batch.first_sequences(self.population)], 1)[:, : self.population]
        first = self.first_state(batch, sequences)
        chains = batch.evaluate(orders)
        weights = Goals.between(*batch.archive.corners(), weights_for(shares.to(batch.device))).weights
        n = batch.instance.n_jobs
        jobs = orders.new_zeros(batch.runs, self.walkers, max(n, self.destroy + math.ceil(self.passes * n)))
        jobs[..., :n] = orders
        return AmpMogaLsState(
            first.population,
            first.groups,
            chains,
            weights / weights.sum(-1, keepdim=True),
            chains.objectives,
            Population(orders, chains.objectives),
            jobs,
            torch.zeros_like(orders[..., 0], dtype=torch.bool),
            0,
            n,
        )

    def step(self, batch: Batch, s: AmpMogaLsState) -> None:
        kernels, n = batch.kernels, batch.instance.n_jobs
        width = n if kernels.shop.is_classic else min(self.width, n)
        moves = max(1, kernels.steps_per_call // (self.walkers * kernels.move_steps(width)))
        moves = min(moves, s.planned - s.made, batch.evaluations_left // (self.walkers * width))
        if not moves:
            return self.generation(batch, s)
        weights = s.weights.masked_fill(s.scouting[..., None], 0)
        s.trial = Population(
            *kernels.reinsert(
                batch.archive,
                s.trial.sequences,
                s.jobs[..., s.made : s.made + moves],
                weights,
                s.placed + s.made,
                width,
            )
        )
        batch.evaluations += self.walkers * sum(min(width, s.placed + s.made + t + 1) for t in range(moves))
        s.made += moves
        if s.made < s.planned:
            return
        # accept
        value, new = ((p.objectives * s.weights).sum(-1) for p in (s.chains, s.trial))
        scale = value + s.weights[..., 1] * s.chains.objectives[..., 0] * batch.instance.has_due_dates
        ok = (
            new <= value - self.temperature / (n + batch.instance.n_machines) * scale * batch.random(self.walkers).log()
        )
        s.chains = s.chains.replaced(ok & ~s.scouting, s.trial)
        archive = batch.archive
        if s.rounds % self.episode == 0:
            if self.source == "leaders":
                s.population = (
                    batch.evaluate(
                        torch.cat([s.chains.sequences, archive.sample(batch.random(self.walkers))], 1), with_finish=True
                    )
                    .joined(s.population)
                    .first(self.population)
                )
                self.generation(batch, s)
            goals = self.goals(batch, s.population)
            w = take(goals.weights, (torch.arange(self.walkers) % goals.weights.shape[1]).expand(batch.runs, -1))
            if self.source == "leaders":
                rows = kernels.leaders(s.population.objectives, goals)[
                    :, torch.arange(self.walkers) % goals.weights.shape[1]
                ]
                leaders = s.population.at(rows)
                leaders.finish = None
            else:
                size = int(archive.size.max())
                obj = archive.objectives[:, :size]
                if self.source == "tcheb":
                    rows = ((obj - goals.ideal)[:, None] * w[:, :, None]).amax(-1).argmin(-1)
                elif self.source == "sum":
                    rows = (obj[:, None] * w[:, :, None]).sum(-1).argmin(-1)
                else:
                    u = (torch.arange(self.walkers) + batch.random(self.walkers)) / self.walkers
                    u = (u * 1.2 - 0.1).clamp(0, 1 - 1e-9)
                    rows = pick(u, archive.size[:, None])
                    w = Goals.between(*archive.corners(), weights_for(u)).weights
                leaders = Population(archive.sequences_at(rows), take(obj, rows))
            best = archive.objectives[:, :1]
            stay = (archive.size[:, None] == 1) & (s.anchors == best).all(-1)
            s.anchors = best.expand_as(s.anchors).clone()
            s.chains = leaders.replaced(stay, s.chains)
            s.weights = w / w.sum(-1, keepdim=True)
        s.rounds += 1
        # plan
        d = min(self.destroy, n - 1)
        order = batch.permutations(self.walkers, n)
        removed = order[..., :d]
        key = (inverse(order) - d).clamp(max=0).gather(-1, s.chains.sequences)
        wrecked = s.chains.sequences.gather(-1, (key % (d + 1)).argsort(dim=-1, stable=True))
        k = int(self.scouts * self.walkers)
        if k and not kernels.shop.is_classic:
            fresh = ~archive.explored.gather(1, archive.slots) & (places(archive.slots) < archive.size[:, None])
            count = fresh.sum(1, keepdim=True)
            nth = torch.where(count > k, pick((torch.arange(k) + batch.random(k)) / k, count), torch.arange(k))
            rows = torch.searchsorted(fresh.cumsum(1), nth + 1).clamp(max=archive.capacity)
            where = (torch.arange(k) * self.walkers) // k
            s.scouting = torch.zeros_like(s.scouting)
            s.scouting[:, where] = nth < count
            archive.explored.scatter_(1, archive.slots.gather(1, rows), True)
            wrecked[:, where] = torch.where((nth < count)[..., None], archive.sequences_at(rows), wrecked[:, where])
        moves = min(math.ceil(self.passes * n), self.most_moves)
        s.jobs[..., :d] = wrecked[..., n - d :]
        s.jobs[..., d : d + moves] = order.flip(-1)[..., torch.arange(moves) % n]
        s.trial = Population(wrecked, s.trial.objectives)
        s.placed, s.planned, s.made = n - d, d + moves, 0
