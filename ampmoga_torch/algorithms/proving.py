"""What the algorithms that prove their front share."""

from collections.abc import Sized
from dataclasses import dataclass
from typing import ClassVar, NoReturn

import torch
from torch import Tensor

from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.algorithm import Algorithm, State
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.stopping import Stop

DEFAULT_SECONDS = 600
PROVABLE = PLAIN | {"skips"}


@dataclass(frozen=True, kw_only=True)
class Proving(Algorithm[State]):
    """One search that ignores the seeds. Every run is offered the same orders, so all hold the same front."""

    supports: ClassVar[frozenset[str]] = PROVABLE
    operations = ()  # the proof runs on the CPU

    def default_stop(self, instance: Instance) -> Stop:
        return Stop(seconds=DEFAULT_SECONDS)

    def under_uncertainty(self, instance: Instance, uncertainty: Uncertainty) -> NoReturn:
        raise InputError(
            f"{self.name} cannot handle uncertainty: it proves fronts for the times on paper. Choose a heuristic such "
            "as ampmoga_ls, or plan on paper with uncertainty=Uncertainty(), in the command uncertainty.search=false"
        )


def check_unpinned(who: str, first: Sized) -> None:
    """Refuse pinned jobs: a proof covers all orders."""
    if len(first):
        raise InputError(f"{who} cannot handle pinned jobs; choose a heuristic such as ampmoga_ls, or set first=[]")


def offer_to_all(batch: Batch, sequences: Tensor) -> None:
    """Evaluate `sequences` [B, n] in every run."""
    batch.evaluate(sequences.to(batch.device).repeat(batch.runs, 1, 1))


def blended_order(instance: Instance) -> Tensor:
    """A priority order [n] halfway between the two objectives."""
    return priority_orders(instance, torch.tensor([0.5], dtype=torch.float64))[0]


def has_stalled(batch: Batch) -> bool:
    """Whether patience has closed the archive. A proof must then stand still, or what it finds would be lost."""
    return not batch.archive.open.all()
