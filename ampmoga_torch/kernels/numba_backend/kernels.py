"""The `numba` back end."""

from functools import cached_property

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.numba_backend import annealing, hybrid, line, line_moves
from ampmoga_torch.kernels.numba_backend.accelerations import forward_beam, taillard, two_ended_beam
from ampmoga_torch.kernels.numba_backend.arrays import as_array, as_rows
from ampmoga_torch.kernels.numba_backend.evolution.kernels import NumbaEvolution
from ampmoga_torch.kernels.numba_backend.permutations import are_permutations
from ampmoga_torch.kernels.sweep import Sweep, fits_float32, move_steps
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.tables import Tables, compiled_features

_CANDIDATES = 32  # for the archive, that a chain can keep in one call
_WIDEST = 256  # places, of which all are tried in a line with setups where Taillard's acceleration applies
_NARROW = 128  # places
_NOTHING = np.empty((0, 0))


class NumbaKernels(NumbaEvolution, Kernels):
    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        if "setups" in instance.features and instance.features <= taillard.FEATURES and instance.n_jobs <= _WIDEST:
            self._wanted_width = max(instance.n_jobs, 2)  # a job's best neighbours are far apart

    @property
    def steps_per_call(self) -> int:
        return 150_000_000 if self._is_hybrid else 50_000_000

    def evaluate_checked(self, sequences: Tensor) -> Tensor:
        rows = as_rows(sequences)
        if all(self._share(are_permutations, len(rows), 2 * rows.size, rows)):
            return self.evaluate(sequences)
        return super().evaluate_checked(sequences)  # which names the fault

    def evaluate_in_order(self, sequences: Tensor) -> Tensor:
        return self.evaluate(sequences)

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        if not self.instance.is_plain:  # too seldom needed to be worth compiling
            return super().insertions(sequences, origins, width)
        return self._insert(self._arrays, sequences, origins, width)

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        # Every call passes the whole sequence, so less than a sweep does not pay unless moves are dear.
        fewest = self.instance.n_jobs if width <= _NARROW and not self._is_hybrid else 4
        return 1, max(self.steps_per_call // (walkers * move_steps(self.instance, width)), fewest)

    def extend(self, beam: Beam, guide: Guide, width: int) -> Beam:
        runs, width, count = len(guide.pull), beam.next_width(width), len(beam.open)
        prices = guide.prices_at(beam.side), guide.job_prices_at(beam.side)
        layer = two_ended_beam.Layer(
            beam.side, beam.open.start, count, *map(as_array, (*prices, guide.pull, guide.ceiling))
        )
        nodes = two_ended_beam.Nodes(*(as_array(field.flatten(0, 1)) for field in beam[:-1]))
        ratings = np.empty((len(nodes.waste), min(BRANCHES, count)))
        arguments = self._clock(guide), nodes, layer, ratings, np.empty(ratings.shape, np.int64)
        self._share(
            two_ended_beam.rate, len(ratings), len(ratings) * (count + 50) * self.instance.n_machines, *arguments
        )

        by_run, kept = ratings.reshape(runs, -1), np.empty((runs, width), np.int64)
        two_ended_beam.choose(by_run, np.partition(by_run, width - 1)[:, width - 1].copy(), kept)
        children = two_ended_beam.Nodes(*(np.empty((kept.size, *field.shape[1:]), field.dtype) for field in nodes))
        steps = children.sequences.size + 20 * children.loads.size
        self._share(two_ended_beam.grow, kept.size, steps, *arguments, kept.reshape(-1), children)
        sequences, ends, loads, waste = (torch.from_numpy(field).unflatten(0, kept.shape) for field in children)
        return Beam(sequences, ends, loads, waste, beam.placed + 1)

    def grow(self, beam: ForwardBeam, guide: ForwardGuide, layers: int) -> ForwardBeam:
        copies = [np.empty((2, *field.shape), field.numpy().dtype) for field in beam[:-1]]
        for both, field in zip(copies, beam[:-1], strict=True):
            both[0] = field.numpy()
        prices, steps = forward_beam.Prices._make([*map(as_array, guide[:-1]), guide.window]), guide.window * layers
        arguments = self._arrays.jobs, self._means, forward_beam.Nodes(*copies), prices, beam.placed, layers
        self._share(forward_beam.grow, len(beam.paid), 2 * steps * beam.clocks.numel(), *arguments)
        return ForwardBeam._make([*(torch.from_numpy(both[layers % 2]) for both in copies), beam.placed + layers])

    def _clock(self, guide: Guide) -> two_ended_beam.Clock:
        if guide.clock is None:
            return two_ended_beam.Clock(_NOTHING, _NOTHING, as_array(self.instance.times))
        return two_ended_beam.Clock._make([*map(as_array, guide.clock[:3]), *guide.clock[3:]])

    @cached_property
    def _arrays(self) -> Tables:
        return Tables.of(self.instance, compiled_features(self.instance))

    @cached_property
    def _steering(self) -> Tables:
        """The tables for moves. A line's only steer, so they need not round as the rules do."""
        if self._is_hybrid:
            return self._arrays
        tables = Tables.of(self.instance, compiled_features(self.instance, as_growth=True), as_growth=True)
        return tables.in_float32() if fits_float32(self.instance) else tables

    def _rough_insertions(self, sequences: Tensor, origins: Tensor) -> Tensor:
        return (
            self.insertions(sequences, origins) if self._is_hybrid else self._insert(self._steering, sequences, origins)
        )

    def _insert(self, shop: Tables, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        rows = as_rows(sequences)
        width = min(width or rows.shape[1], rows.shape[1])
        objectives, steps = np.empty((len(rows), width, 2)), rows.size * self.instance.n_machines * (4 + width // 2)
        arguments = shop, self.instance.features <= taillard.FEATURES, rows, as_array(origins).reshape(-1), objectives
        self._share(line_moves.insertions, len(rows), steps, *arguments)
        return torch.from_numpy(objectives.reshape(*origins.shape, width, 2))

    def _evaluate(self, sequences: Tensor, finish: Tensor | None = None) -> Tensor:
        rows = as_rows(sequences)
        objectives, ends = np.empty((len(rows), 2)), _NOTHING if finish is None else as_rows(finish)
        steps = rows.size * (len(self._arrays.machines) + 4) * (1 if self.instance.is_plain else 4)
        kernel = hybrid.evaluate if self._is_hybrid else line.evaluate
        self._share(kernel, len(rows), steps, self._arrays, rows, objectives, ends)
        return torch.from_numpy(objectives.reshape(*sequences.shape[:-1], 2))

    def _anneal(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> Tensor:
        (runs, count, jobs), fronts = sequences.shape, self._fronts(archive)
        is_exact = plan.is_exact(self.instance)
        given = (as_array(each.flatten(0, 1)) for each in (weights, temperatures, draws))
        chains, room = annealing.Chains(as_rows(sequences).copy(), *given), (runs * count, _CANDIDATES * is_exact)
        candidates, points = np.empty((*room, jobs), np.int64), np.full((*room, 2), np.inf)
        found = annealing.Candidates(candidates, points, fronts.objectives, fronts.size)
        by_taillard = is_exact and self.instance.features <= taillard.FEATURES
        sizes = plan.width, plan.span.start, plan.span.stop, plan.segments, plan.head, plan.horizon or jobs, by_taillard
        steps = runs * count * draws.shape[2] * len(plan.span) * move_steps(self.instance, plan.width)
        kernel = annealing.anneal_hybrid if self._is_hybrid else annealing.anneal_line
        self._share(kernel, runs * count, steps, self._steering, self._means, chains, sizes, found)
        if (is_kept := points[..., 0] < np.inf).any():
            points[is_kept] = self.evaluate(torch.from_numpy(candidates[is_kept])).numpy()  # moves round otherwise
            self.offer(
                archive, torch.from_numpy(candidates).view(runs, -1, jobs), torch.from_numpy(points).view(runs, -1, 2)
            )
        return torch.from_numpy(chains.sequences).view_as(sequences)
