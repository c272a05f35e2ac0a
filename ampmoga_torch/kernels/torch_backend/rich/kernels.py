"""The `torch` back end for a rich shop, on which the compiled ones build."""

from functools import cached_property
from typing import ClassVar

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.interface import DEFAULT_MEMORY_MB, Kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.tensors import places, total
from ampmoga_torch.kernels.torch_backend.rich import moves as neighbourhood
from ampmoga_torch.kernels.torch_backend.rich import stages
from ampmoga_torch.kernels.torch_backend.rich.heat import Thermometer
from ampmoga_torch.kernels.torch_backend.rich.hours import Hours, Uptime
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, FAMILY, RELEASE, WEIGHT, Tables
from ampmoga_torch.kernels.torch_backend.shop import insertion
from ampmoga_torch.kernels.torch_backend.shop.scan import batches
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.support import EVERY_SHOP


class RichKernels(Kernels):
    """Sequences pass the shop stage by stage, and every move is judged by evaluating it."""

    supports: ClassVar[frozenset[str]] = EVERY_SHOP - {"lags", "machine_times", "queues", "cap", "running"}

    def __init__(self, instance: Instance, device: torch.device, memory_mb: float = DEFAULT_MEMORY_MB) -> None:
        super().__init__(instance, device, memory_mb)
        self.shop = self.shop._replace(is_classic=False)
        self.tables = Tables.of(instance, lambda table: torch.from_numpy(table).to(device))
        self._thermometer = Thermometer.of(instance, self.tables)
        self._is_hybrid = "parallel" in instance.features
        self._machines: list[int] = instance.parallel.tolist()

    def evaluate(self, sequences: Tensor) -> Tensor:
        return self._evaluate(sequences)

    def evaluate_with_finish(self, sequences: Tensor) -> tuple[Tensor, Tensor]:
        finish = sequences.new_empty(*sequences.shape[:-1], self.instance.n_jobs, dtype=torch.float64)
        return self._evaluate(sequences, finish), finish

    def insertions(self, sequences: Tensor, origins: Tensor, width: int | None = None) -> Tensor:
        length = sequences.shape[-1]
        rows, starts, width = sequences.reshape(-1, length), origins.reshape(-1), min(width or length, length)
        targets, objectives = insertion.window(starts, length, width), self.tables.jobs.new_empty(len(rows), width, 2)
        for part in batches(len(rows), length * width, self.memory_bytes):
            objectives[part] = self.evaluate(insertion.moved(rows[part], starts[part], targets[part]))
        return objectives.view(*origins.shape, width, 2)

    def move_steps(self, width: int, appending: bool = False) -> int:
        return self.instance.n_jobs * sum(self._machines) * width

    def sweep(
        self, archive: Archive, sequences: Tensor, weights: Tensor, temperatures: Tensor, draws: Tensor, plan: Sweep
    ) -> tuple[Tensor, Tensor]:
        """As in a plain shop, but by this shop's own moves. The `plan` only says how many neighbours they try."""
        moves = -(-draws.shape[2] * len(plan.span) * plan.width // self._tries) * (self.instance.n_jobs > 1)
        finish, keys = self.evaluate_with_finish(sequences)[1], (draws[:, :, 0, 0] * 2**53).long()
        heats = self._thermometer.heats(sequences, finish, weights, temperatures)
        return self._anneal(archive, sequences, weights, heats, keys, moves)

    def sweep_size(self, walkers: int, width: int) -> tuple[int, int]:
        moves = self.steps_per_call // (walkers * self._steps_per_move)
        return 1, max(moves * self._tries // width, 1)

    @property
    def _tries(self) -> int:
        """The neighbours that a move tries."""
        return neighbourhood.TRIES

    @property
    def _steps_per_move(self) -> int:
        return self.move_steps(neighbourhood.TRIES)

    def _anneal(
        self, archive: Archive, sequences: Tensor, weights: Tensor, heats: Tensor, keys: Tensor, moves: int
    ) -> tuple[Tensor, Tensor]:
        """Make so many `moves`, with `heats` [R, B, n] by their first place, and random streams `keys` [R, B]."""
        jobs, walkers = self.instance.n_jobs, keys.reshape(-1)
        objectives, values = (each[:, :, 0] for each in self._judge(archive, sequences[:, :, None], weights))
        phase = self.uniform(walkers, 0, 1).view(*keys.shape, 1)
        firsts = neighbourhood.first_places(phase, torch.arange(moves, device=self.device), jobs, self._is_hybrid)
        for move in range(moves):
            draws = self.uniform(walkers, 1 + move * neighbourhood.DRAWS, neighbourhood.DRAWS).view(*keys.shape, -1)
            families = self.tables.jobs[sequences, -1, FAMILY] if len(self.tables.setups) > 1 else None
            spans = neighbourhood.draw_spans(firsts[..., move, None], draws, families, jobs)
            tries = neighbourhood.neighbours(sequences, spans)
            tried, tried_values = self._judge(archive, tries, weights)
            least, best = tried_values.min(-1)
            heat = heats.gather(-1, firsts[..., move, None])[..., 0]
            taken = least < values - heat * (1 - draws[..., neighbourhood.TOLERANCE]).log()
            values, best = least.where(taken, values), best[..., None, None]
            sequences = tries.take_along_dim(best, 2)[:, :, 0].where(taken[..., None], sequences)
            objectives = tried.take_along_dim(best, 2)[:, :, 0].where(taken[..., None], objectives)
        return sequences, objectives

    def _judge(self, archive: Archive, tries: Tensor, weights: Tensor) -> tuple[Tensor, Tensor]:
        """Offer `tries` [R, B, T, n]; return their objectives, and their values [R, B, T] under `weights` [R, B, 2]."""
        objectives, finish = self.evaluate_with_finish(tries)
        self.offer(archive, tries.flatten(1, 2), objectives.flatten(1, 2))
        makespan = neighbourhood.guiding_makespan(finish, self._machines[-1]) if self._is_hybrid else objectives[..., 0]
        return objectives, weights[..., :1] * makespan + weights[..., 1:] * objectives[..., 1]

    def _evaluate(self, sequences: Tensor, finish: Tensor | None = None) -> Tensor:
        length, jobs = sequences.shape[-1], self.tables.jobs[:, -1]
        rows = sequences.reshape(-1, length)
        objectives = jobs.new_empty(len(rows), 2)
        for part in batches(len(rows), 2 * (length + max(self._machines)), self.memory_bytes):
            order = rows[part]
            ends = self._pass_shop(order, jobs[order, RELEASE])
            cost = jobs[order, WEIGHT] * (ends - jobs[order, COST_FROM]).clamp(min=0)
            objectives[part] = torch.stack([ends.amax(-1), total(cost)], dim=-1)
            if finish is not None:
                finish.view(-1, finish.shape[-1])[part].scatter_(1, order, ends)
        return objectives.view(*sequences.shape[:-1], 2)

    def _pass_shop(self, sequences: Tensor, arrival: Tensor) -> Tensor:
        """When the jobs `sequences` [B, L], which are released at `arrival` [B, L], are finished: [B, L]."""
        if not self._is_hybrid:
            return self._serve(range(self.instance.n_machines), sequences, arrival)
        order = places(sequences).expand_as(sequences)
        for stage in range(self.instance.n_machines):
            if stage:
                order = arrival.argsort(dim=-1, stable=True)
            leaving = self._serve(range(stage, stage + 1), sequences.gather(1, order), arrival.gather(1, order))
            arrival = arrival.scatter(1, order, leaving)
        return arrival

    def _serve(self, route: range, queues: Tensor, arrival: Tensor) -> Tensor:
        """When the jobs `queues` [B, L], which come at `arrival` [B, L], leave the `route` of stages in that order."""
        for stage in route:
            hours = self._hours[stage]
            if self._is_hybrid or isinstance(hours, Hours):
                arrival = stages.serve_in_turn(self.tables, stage, queues, arrival, self._machines[stage], hours)
            else:
                arrival = stages.serve_by_scan(self.tables, stage, queues, arrival)
        return arrival

    @cached_property
    def _hours(self) -> list[Uptime]:
        hours, edges = self.instance.working_hours, self.instance.first_unit.tolist()
        pauses = (hours.opens[hours.rows[:, 0]] > 0) | (hours.closes[hours.rows[:, 0]] < torch.inf)
        return [
            Hours(self.tables, units, hours.rows[units].tolist()) if pauses[units].any() else Uptime()
            for units in map(slice, edges, edges[1:])
        ]
