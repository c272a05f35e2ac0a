"""The `numba` back end for a plain shop."""

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.numba_backend.arrays import Floats, as_array, as_rows
from ampmoga_torch.kernels.numba_backend.evolution.kernels import NumbaEvolution
from ampmoga_torch.kernels.numba_backend.shop import branching, evaluation, growing, neighbours, sweeping
from ampmoga_torch.kernels.numba_backend.shop.table import job_table
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.problem.instance import Instance

_NARROW = 128  # places
_NOTHING = np.empty((0, 0))


class NumbaKernels(NumbaEvolution, Kernels):
    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self._table = job_table(instance)

    @property
    def steps_per_call(self) -> int:
        return 50_000_000

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, _NOTHING, check=False)

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = np.empty(sequences.shape)
        return self._evaluate(sequences, finish.reshape(-1, finish.shape[-1]), check=False), torch.from_numpy(finish)

    def evaluate_checked(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences, _NOTHING, check=True)

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        return self.evaluate(sequences)

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        rows = as_rows(sequences)
        width = min(width or rows.shape[1], rows.shape[1])
        objectives = np.empty((len(rows), width, 2))
        arguments = self._table, self.shop.is_classic, rows, as_array(origins).reshape(-1), objectives
        self._share(neighbours.insertions, len(rows), len(rows) * self.move_steps(width), *arguments)
        return torch.from_numpy(objectives.reshape(*origins.shape, width, 2))

    def sweep(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> tuple[Tensor, Tensor]:
        runs, count, jobs = sequences.shape
        moves, fronts = draws.shape[2] * len(plan.span), self._fronts(archive)
        given = (as_array(each.flatten(0, 1)) for each in (weights, temperatures, draws))
        walkers = sweeping.Walkers._make([as_rows(sequences).copy(), *given, np.empty((runs * count, 2))])
        notes = sweeping.Notes.blank(runs * count, moves * (plan.width == jobs), jobs)
        arguments = self._table, self.shop.means, self.shop.is_classic, fronts, walkers
        sizes = plan.width, plan.span.start, plan.span.stop, plan.segments
        self._share(
            sweeping.sweep, runs * count, runs * count * moves * self._sweep_steps(plan.width), *arguments, sizes, notes
        )
        self._share(sweeping.merge_notes, runs, int(notes.moves.sum()) * jobs * 50, fronts, notes)
        moved, objectives = (
            torch.from_numpy(each).view(runs, count, -1) for each in (walkers.sequences, walkers.objectives)
        )
        self.offer(archive, moved, objectives)
        return moved, objectives

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        # Every call looks ahead over the whole sequence, so less than a sweep does not pay unless moves are very wide.
        fewest = self.instance.n_jobs if width <= _NARROW else 1
        return 1, max(self.steps_per_call // (walkers * self._sweep_steps(width)), fewest)

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        runs, width, count = len(guide.pull), beam.next_width(width), len(beam.open)
        prices = guide.prices_at(beam.side), guide.job_prices[beam.side]
        layer = branching.Layer(beam.side, beam.open.start, count, *map(as_array, (*prices, guide.pull, guide.ceiling)))
        nodes = branching.Nodes(*(as_array(field.flatten(0, 1)) for field in beam[:-1]))
        ratings = np.empty((len(nodes.waste), min(BRANCHES, count)))
        arguments = self._clock(guide), nodes, layer, ratings, np.empty(ratings.shape, np.int64)
        self._share(branching.rate, len(ratings), len(ratings) * (count + 50) * self.instance.n_machines, *arguments)

        by_run, kept = ratings.reshape(runs, -1), np.empty((runs, width), np.int64)
        branching.choose(by_run, np.partition(by_run, width - 1)[:, width - 1].copy(), kept)
        children = branching.Nodes(*(np.empty((kept.size, *field.shape[1:]), field.dtype) for field in nodes))
        steps = children.sequences.size + 20 * children.loads.size
        self._share(branching.grow, kept.size, steps, *arguments, kept.reshape(-1), children)
        sequences, ends, loads, waste = (torch.from_numpy(field).unflatten(0, kept.shape) for field in children)
        return Beam(sequences, ends, loads, waste, beam.placed + 1)

    def grow(self, beam: ForwardBeam, guide: ForwardGuide, layers: int) -> ForwardBeam:
        copies = [np.empty((2, *field.shape), field.numpy().dtype) for field in beam[:-1]]
        for both, field in zip(copies, beam[:-1], strict=True):
            both[0] = field.numpy()
        prices, steps = growing.Prices._make([*map(as_array, guide[:-1]), guide.window]), guide.window * layers
        arguments = self._table, self.shop.means, growing.Nodes(*copies), prices, beam.placed, layers
        self._share(growing.grow, len(beam.paid), 2 * steps * beam.clocks.numel(), *arguments)
        return ForwardBeam._make([*(torch.from_numpy(both[layers % 2]) for both in copies), beam.placed + layers])

    def _clock(self, guide: Guide) -> branching.Clock:
        if guide.clock is None:
            return branching.Clock(_NOTHING, _NOTHING, as_array(self.instance.times))
        return branching.Clock._make([*map(as_array, guide.clock[:3]), *guide.clock[3:]])

    def _sweep_steps(self, width: int) -> int:
        """About what a move costs, in job-machine steps."""
        by_tails = self.shop.is_classic and width == self.instance.n_jobs
        return width * (30 + self.instance.n_machines * (8 if by_tails else 8 + width // 2))

    def _evaluate(self, sequences: Tensor, finish: Floats, check: bool) -> Tensor:
        rows = as_rows(sequences)
        objectives = np.empty((len(rows), 2))
        steps = rows.size * (self.instance.n_machines + 4)
        if not all(self._share(evaluation.evaluate, len(rows), steps, self._table, rows, objectives, finish, check)):
            return super().evaluate_checked(sequences)  # which names the fault
        return torch.from_numpy(objectives.reshape(*sequences.shape[:-1], 2))
