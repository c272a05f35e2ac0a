"""One round of iterated greedy search for all walkers: take jobs out, put them back, and move some more."""

from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.kernels.tensors import pick, places
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population


@dataclass
class Round:
    """A plan of insertion moves, which may take several steps to carry out.

    Attributes:
        trial: The sequences as they stand; their objectives hold once the plan is done.
        jobs: [R, B, T] the jobs to move; the first `planned` count, and `made` have been moved.
        scouting: [R, B] walkers that look at the neighbours of an archive point in this round, and do not move.
        placed: The jobs that were in place when the round began. The others wait at the end of the sequence.
    """

    trial: Population
    jobs: Tensor
    scouting: Tensor
    placed: int
    planned: int
    made: int = 0

    @classmethod
    def construction(cls, orders: Population, room: int) -> "Round":
        """NEH: insert all jobs in the `orders`. Later plans may have up to `room` moves."""
        jobs = orders.sequences.shape[-1]
        plan = torch.nn.functional.pad(orders.sequences, (0, max(room - jobs, 0)))
        return cls(orders, plan, torch.zeros_like(plan[..., 0], dtype=torch.bool), placed=0, planned=jobs)

    @property
    def done(self) -> bool:
        return self.made == self.planned

    def plan(self, sequences: Tensor, scouting: Tensor, removed: int, moving: Tensor) -> None:
        """Begin again: put back the last `removed` jobs of `sequences` [R, B, n], then move the jobs `moving`."""
        self.trial, self.scouting = Population(sequences, self.trial.objectives), scouting
        self.placed, self.planned, self.made = sequences.shape[-1] - removed, removed + moving.shape[-1], 0
        self.jobs[..., : self.planned] = torch.cat([sequences[..., self.placed :], moving], dim=-1)

    def advance(self, batch: Batch, weights: Tensor, width: int) -> bool:
        """Make as many moves as suit one step. False if the evaluations left do not reach for one."""
        kernels, jobs, walkers = batch.kernels, batch.instance.n_jobs, len(self.trial)
        placed, moves, building = self.placed + self.made, self.planned - self.made, self.placed == 0
        if width < jobs and placed < jobs and not building:  # a removed job may belong anywhere
            width, moves = jobs, jobs - placed
        steps = kernels.steps_per_call // batch.sharers
        moves = min(moves, max(1, steps // (walkers * kernels.move_steps(width, appending=building))))
        moves = min(moves, batch.evaluations_left // (walkers * width))
        if moves:
            plan, goals = self.jobs[..., self.made : self.made + moves], weights * ~self.scouting[..., None]
            self.trial = Population(*kernels.reinsert(batch.archive, self.trial.sequences, plan, goals, placed, width))
            batch.evaluations += walkers * sum(min(width, placed + move + 1) for move in range(moves))
            self.made += moves
        return moves > 0


def destroy(batch: Batch, sequences: Tensor, count: int, together: bool) -> Tensor:
    """`sequences` [R, B, n] with `count` random jobs moved to the end.

    With `together` they come from one stretch, mostly an early one: a delay there is multiplied by all that follows.
    """
    if not count:
        return sequences
    walkers, jobs = sequences.shape[1:]
    keys = batch.random(walkers, jobs)
    if together:
        keys = keys * 3 * count + (places(sequences) - batch.random(walkers, 1).square() * jobs).abs()
    taken = keys.topk(count, largest=False).indices
    kept = torch.ones_like(sequences).scatter_(-1, taken, 0)
    targets = (kept.cumsum(-1) - 1).scatter_(-1, taken, (jobs - count + places(taken)).expand_as(taken))
    return torch.empty_like(sequences).scatter_(-1, targets, sequences)


def send_scouts(batch: Batch, sequences: Tensor, every: int) -> tuple[Tensor, Tensor]:
    """Pareto local search: give one in `every` walker an archive point that none has looked at, while they last.

    Returns the `sequences` [R, B, n] with those points in them, and who scouts [R, B].
    """
    archive, walker = batch.archive, places(sequences[..., 0])
    scouts, scout = len(walker) // every, walker // every
    fresh = (~archive.explored.gather(1, archive.slots) & (places(archive.slots) < archive.size[:, None])).cumsum(1)
    count = fresh[:, -1:]
    nth = torch.where(count > scouts, (scout * count + pick(batch.random(1), count)) // max(scouts, 1), scout)
    scouting = (nth < count) & (walker % every == every // 2) & (scout < scouts)
    # Whoever does not scout points at the archive's spare place.
    points = torch.searchsorted(fresh, nth + 1).where(scouting, archive.capacity)
    archive.explored.scatter_(1, archive.slots.gather(1, points), True)
    return torch.where(scouting[..., None], archive.sequences_at(points * scouting), sequences), scouting
