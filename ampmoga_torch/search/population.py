"""Individuals of all runs."""

from dataclasses import dataclass

import torch
from torch import Tensor

from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.tensors import inverse, take


@dataclass
class Population:
    """`sequences` [R, N, n] and `objectives` [R, N, 2]; where asked for, `finish` [R, N, n] holds each job's completion
    on the last machine."""

    sequences: Tensor
    objectives: Tensor
    finish: Tensor | None = None

    def __len__(self) -> int:
        return self.sequences.shape[1]

    def at(self, rows: Tensor) -> "Population":
        """Each run's `rows` [R, B]."""
        return Population(*(take(field, rows) for field in self._fields()))

    def first(self, count: int) -> "Population":
        return Population(*(field[:, :count] for field in self._fields()))

    def joined(self, other: "Population") -> "Population":
        return Population(*(torch.cat(pair, dim=1) for pair in zip(self._fields(), other._fields(), strict=True)))

    def select(self, other: "Population", rows: Tensor, kernels: Kernels) -> "Population":
        """`joined(other).at(rows)`, without the joined copy."""
        pairs = zip(self._fields(), other._fields(), strict=True)
        return Population(*(kernels.take_from_both(*pair, rows) for pair in pairs))

    def replaced(self, where: Tensor, other: "Population") -> "Population":
        """These individuals, but those of `other` at the marks `where` [R, N]."""
        pairs = zip(other._fields(), self._fields(), strict=True)
        return Population(*(torch.where(where[..., None], *pair) for pair in pairs))

    def diversity(self) -> Tensor:
        """[R] how far jobs stand from their mean place: 1 for random orders, 0 for copies of one."""
        places = inverse(self.sequences).double()
        return (places - places.mean(1, keepdim=True)).abs().mean((1, 2)) * 4 / places.shape[-1]

    def _fields(self) -> list[Tensor]:
        return [field for field in (self.sequences, self.objectives, self.finish) if field is not None]
