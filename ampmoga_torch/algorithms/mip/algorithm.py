"""The epsilon-constraint method on the paper's model."""

import os
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, ClassVar, Self

import torch

from ampmoga_torch.algorithms.mip.export import model_suffix, write_mip
from ampmoga_torch.algorithms.mip.scale import RESOLUTION, check_fit, latest_completions, normalised
from ampmoga_torch.algorithms.proving import Proving, blended_order, check_unpinned, has_stalled, offer_to_all
from ampmoga_torch.problem.timetable import objectives_in_order
from ampmoga_torch.search.batch import Batch

if TYPE_CHECKING:
    from ampmoga_torch.algorithms.mip.solver import Solver

_SLICE_SECONDS = 0.1


@dataclass
class MipState:
    """How far along the front the method is. A checkpoint holds only the fields, so it begins the present model anew.

    Attributes:
        ceiling: The most tardiness, in the normalised instance, that a point still to be found can have.
    """

    ceiling: float

    def __post_init__(self) -> None:
        self.solver: Solver | None = None


@dataclass(frozen=True, kw_only=True)
class Mip(Proving[MipState]):
    """Minimise the makespan with HiGHS, demand less tardiness than that order has, and repeat until no order is left.

    Attributes:
        export: A file ending in .lp or .mps, to which the model is written. A resumed search writes nothing.
    """

    name: ClassVar[str] = "mip"

    export: str | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.export is not None:
            model_suffix(self.export)
            object.__setattr__(self, "export", os.fspath(self.export))

    def resumed(self) -> Self:
        return replace(self, export=None)

    def start(self, batch: Batch) -> MipState:
        check_unpinned(self.name, batch.first)
        check_fit(batch.instance)
        if self.export:
            write_mip(batch.instance, self.export)
        offer_to_all(batch, blended_order(batch.instance)[None])
        return MipState(ceiling=torch.inf)

    def step(self, batch: Batch, state: MipState) -> None:
        from ampmoga_torch.algorithms.mip.model import Model
        from ampmoga_torch.algorithms.mip.solver import Solver

        if has_stalled(batch):
            return
        solver = state.solver = state.solver or Solver(Model(normalised(batch.instance), state.ceiling))
        has_ended = solver.run(min(_SLICE_SECONDS, (batch.stop.seconds or torch.inf) - batch.seconds))
        while solver.found and batch.evaluations_left:
            offer_to_all(batch, torch.from_numpy(solver.found.popleft())[None])
        if has_ended and batch.evaluations_left:
            self._move_on(batch, state, solver)

    def _move_on(self, batch: Batch, state: MipState, solver: "Solver") -> None:
        """Keep the model's optimum, and lower the ceiling past it."""
        state.solver = None
        if (optimum := solver.optimum()) is None:
            batch.proven = True
            return
        instance, sequences = normalised(batch.instance), torch.from_numpy(optimum)[None]
        offer_to_all(batch, sequences)
        tardiness = objectives_in_order(instance, sequences)[0, 1].item()
        gap = RESOLUTION * max(float(latest_completions(instance)[-1]), 1.0)
        state.ceiling = min(state.ceiling, tardiness) - gap
        batch.proven = state.ceiling < 0
