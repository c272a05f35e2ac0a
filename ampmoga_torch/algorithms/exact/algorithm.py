"""Branch and bound as an algorithm: a tree search in slices, between rounds of a heuristic."""

from dataclasses import dataclass
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.algorithms.ampmoga_ls import AmpMogaLs
from ampmoga_torch.algorithms.exact.layout import NO_JOB, Memory, Shop, Tails
from ampmoga_torch.algorithms.proving import Proving, blended_order, check_unpinned, has_stalled, offer_to_all
from ampmoga_torch.limits import EXACT_MEMORY_MB
from ampmoga_torch.problem.step import ROUNDING
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.stopping import Stop

# Work is counted in job-machine steps, not in seconds, so that a search can be repeated.
_STEPS_PER_SLICE = 10_000_000
_STEPS_PER_ROUND = 20_000_000


@dataclass
class ExactState:
    """Where the depth-first search stands. The `Tails` are no field: a resumed search works them out again.

    Attributes:
        order: [n] the jobs in the order in which the tree tries them. `path` counts jobs along it.
        path: [n] the present prefix, then the job last tried behind it, then `NO_JOB`.
        heads: With `links` and `points`, the arrays of the `Memory`.
        depth: The length of the prefix.
        nodes: Prefixes looked at.
        rounds: Rounds of the heuristic made.
        blend: The makespan's share in the blended bound, which runs parallel to the first round's front.
    """

    order: Tensor
    path: Tensor
    heads: Tensor
    links: Tensor
    points: Tensor
    depth: int = 0
    nodes: int = 0
    rounds: int = 0
    blend: float = 0.5

    def __post_init__(self) -> None:
        self.tails: Tails | None = None
        self.tail_tasks = 0


@dataclass(frozen=True, kw_only=True)
class Exact(Proving[ExactState]):
    """Depth-first branch and bound over prefixes, against the front found so far. A prefix counts as an evaluation.

    Less memory costs time, and never the proof.

    Attributes:
        bound_memory_mb: Room for the strongest bounds, which take `48 * machines * 2^jobs` bytes or are left out.
        prefix_memory_mb: Room for remembered prefixes, which cut off worse orders of the same jobs.
    """

    name: ClassVar[str] = "exact"

    bound_memory_mb: float = 512.0
    prefix_memory_mb: float = 64.0

    def __post_init__(self) -> None:
        super().__post_init__()
        self._number("bound_memory_mb", 0, EXACT_MEMORY_MB)
        self._number("prefix_memory_mb", 0, EXACT_MEMORY_MB)

    def start(self, batch: Batch) -> ExactState:
        check_unpinned(self.name, batch.first)
        order = blended_order(batch.instance)
        offer_to_all(batch, order[None])
        memory = Memory.empty(batch.instance, int(self.prefix_memory_mb * 2**20))
        heads, links, points = map(torch.from_numpy, memory)
        return ExactState(order, torch.full_like(order, NO_JOB), heads, links, points)

    def step(self, batch: Batch, state: ExactState) -> None:
        if has_stalled(batch):
            return
        # Rounds thin out as the search goes on: a proof that takes long needs nodes more than new points.
        if state.nodes >= state.rounds**2 * _fitting(batch, _STEPS_PER_SLICE):
            self._improve_front(batch, seed=state.rounds)
            state.blend = state.blend if state.rounds else _parallel_blend(batch)
            state.rounds += 1
            return
        shop = Shop.of(batch.instance, state.order.numpy())
        if state.tails is None:
            state.tails = Tails.empty(batch.instance, int(self.bound_memory_mb * 2**20), state.blend)
        if state.tail_tasks < 2 * len(state.tails.lines):
            state.tail_tasks = _fill_tails(batch, shop, state.tails, state.tail_tasks)
        else:
            _branch(batch, shop, state.tails, state)

    def _improve_front(self, batch: Batch, seed: int) -> None:
        """A short heuristic run from the present front. The better the front, the more the bounds cut."""
        tree_size = 2 ** min(batch.instance.n_jobs + 2, 62)  # roughly; a small tree is quicker searched than seeded
        budget = min(_fitting(batch, _STEPS_PER_ROUND), tree_size, batch.evaluations_left // 2)
        if not budget:
            return
        known = batch.archive.front(0)[1]
        inner = Batch(batch.kernels, [seed], self.archive_capacity, Stop(evaluations=budget), known)
        inner.kernels.offer(inner.archive, known[None], batch.archive.front(0)[0][None])
        heuristic = AmpMogaLs(archive_capacity=self.archive_capacity)
        heuristic_state = heuristic.start(inner)
        while inner.evaluations_left:
            inner.progress = inner.evaluations / budget
            heuristic.step(inner, heuristic_state)
        batch.evaluations += budget
        offer_to_all(batch, inner.archive.front(0)[1])


def _parallel_blend(batch: Batch) -> float:
    """The makespan's share in a weighted sum that is equal at both ends of the front."""
    best, worst = batch.archive.corners()
    width, height = (worst - best)[0, 0].tolist()
    return height / (width + height) if height else 0.5


def _fill_tails(batch: Batch, shop: Shop, tails: Tails, done: int) -> int:
    """Do a slice of the tasks, and return how many are then done."""
    from ampmoga_torch.algorithms.exact.tails import fill

    last = min(done + _fitting(batch, 4 * _STEPS_PER_SLICE // batch.instance.n_machines), 2 * len(tails.lines))
    fill(shop, tails, done, last)
    return last


def _branch(batch: Batch, shop: Shop, tails: Tails, state: ExactState) -> None:
    from ampmoga_torch.algorithms.exact.tree import explore

    # Back ends round differently, and a tie that went unseen could leave a whole plateau to search.
    front = batch.archive.objectives[0, : int(batch.archive.size[0])].cpu().numpy() * (1 - ROUNDING)
    memory = Memory(state.heads.numpy(), state.links.numpy(), state.points.numpy())
    budget = min(_fitting(batch, _STEPS_PER_SLICE), batch.evaluations_left)
    state.depth, nodes, found = explore(shop, tails, front, memory, state.path.numpy(), state.depth, budget)
    state.nodes += nodes
    batch.evaluations += nodes - found
    if found:
        offer_to_all(batch, state.order[state.path][None])
    batch.proven = state.depth < 0


def _fitting(batch: Batch, steps: int) -> int:
    """How many schedules or prefixes take about so many job-machine steps."""
    return max(1, steps // (batch.instance.n_jobs * batch.instance.n_machines))
