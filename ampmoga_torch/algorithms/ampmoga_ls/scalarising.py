"""The chains' scalar problems: each has a reference point of its own on the front."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.goals import LEAST_RANGE
from ampmoga_torch.kernels.tensors import places, take
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population

_END_SHARE = 0.1  # the extra share of chains beyond each end of the front, where no neighbour helps from one side
_END_FADING = 70  # how fast the other objective's weight falls there
_CHORD = 0.05  # the front's slope at a point is taken from this share of its length on either side
_LEAST_CHORD = 1e-4  # of the objectives, for a front that is a point
_TILT = 0.85  # how far a chain's weights turn to bring it back to its point
_UNFOCUSED = 1e-9  # the weight of the objective that is not in focus, which only breaks ties


@dataclass
class Problems:
    """Augmented Tchebycheff problems, smoothed: reference `points` [R, B, 2], and the front's `normals` there.

    A plain weighted sum would let the chains gather at the front's corners and leave holes between.

    Attributes:
        tilts: [R, B, 1] how much straying from the point counts; nothing beyond the ends.
    """

    points: Tensor
    normals: Tensor
    tilts: Tensor

    @classmethod
    def along(cls, batch: Batch, count: int, focus: int | None, fills: bool = False) -> tuple["Problems", "Between"]:
        """Reference points at random in `count` equal stretches of the front, or all at the end that is in `focus`.

        With `fills`, the widest holes count as longer stretches. Also returns where they lie among the
        archive's points.
        """
        archive = batch.archive
        room = int(archive.size.max()) if batch.device.type == "cpu" else archive.capacity  # a GPU is not waited for
        front = take(archive.objectives, places(archive.slots[:, :room]).minimum(archive.size[:, None] - 1))
        if focus is None:
            shares = batch.stratified(count) * (1 + 2 * _END_SHARE) - _END_SHARE
            if count > 2:  # no splice reaches beyond the ends, so each has a chain of its own
                shares[:, 0], shares[:, -1] = -_END_SHARE, 1 + _END_SHARE
        else:
            shares = front.new_full((batch.runs, count), 2.0 if focus else -1.0)
        lengths = _lengths(front)
        here = Between.at(lengths + _holes(front) if fills else lengths, shares)
        reached = here.on(lengths[..., None])[..., 0]
        before, after = (Between.at(lengths, reached + way * _CHORD) for way in (-1, 1))
        points = here.on(front)
        chords = (after.on(front) - before.on(front)).abs() + (_LEAST_CHORD * points.cumsum(-1)).clamp(min=LEAST_RANGE)
        beyond = torch.stack([shares - 1, -shares], -1).clamp(min=0)
        normals = (-_END_FADING * beyond).exp().clamp(min=_UNFOCUSED) / chords
        return cls(points, normals, _TILT * (beyond.sum(-1, keepdim=True) == 0).double()), here

    def as_weighted_sums(self) -> "Problems":
        """With these a chain may leave its point, for a better basin elsewhere on the front."""
        return replace(self, tilts=torch.zeros_like(self.tilts))

    def values(self, objectives: Tensor) -> Tensor:
        """[R, B] for `objectives` [R, B, 2]; less is better."""
        distances = (objectives - self.points) * self.normals
        astray = distances.diff()
        return (distances.sum(-1, keepdim=True) + self.tilts * torch.logaddexp(astray, -astray))[..., 0]

    def better(self, own: Population, other: Population) -> Population:
        """For each problem the one of the two that suits it more."""
        return own.replaced(self.values(other.objectives) < self.values(own.objectives), other)

    def weights(self, objectives: Tensor) -> Tensor:
        """The gradient [R, B, 2] of the values, scaled to a sum of 1."""
        turn = self.tilts * ((objectives - self.points) * self.normals).diff().tanh()
        weights = self.normals * torch.cat([1 - turn, 1 + turn], -1)
        return weights / weights.sum(-1, keepdim=True)


def _lengths(front: Tensor) -> Tensor:
    """[R, K] from 0 to 1 along `front` [R, K, 2]. The second objective may span decades: its log counts too."""
    scales = torch.cat([front, (front[..., 1:] + front[:, -1:, :1]).clamp(min=LEAST_RANGE).log()], -1)
    travelled = (scales - scales[:, :1]).abs()
    return (travelled / travelled[:, -1:].clamp(min=LEAST_RANGE)).mean(-1)


def _holes(front: Tensor) -> Tensor:
    """[R, K] from 0 to 1 along `front` [R, K, 2], rising mostly across steps that are wide in both objectives."""
    steps = front.diff(dim=1, prepend=front[:, :1]).abs() / (front[:, -1:] - front[:, :1]).abs().clamp(min=LEAST_RANGE)
    passed = (steps.amin(-1) ** 4).cumsum(-1)
    return passed / passed[:, -1:].clamp(min=LEAST_RANGE)


class Between(NamedTuple):
    """Reference points that have `passed` [R, B, 1] a share of the way from the points `left` to `right` [R, B]."""

    left: Tensor
    right: Tensor
    passed: Tensor

    @classmethod
    def at(cls, lengths: Tensor, shares: Tensor) -> "Between":
        wanted = shares.clamp(0, 1) * lengths[:, -1:]
        right = torch.searchsorted(lengths, wanted).clamp(max=lengths.shape[1] - 1)
        left = (right - 1).clamp(min=0)
        start, end = lengths.gather(1, left), lengths.gather(1, right)
        return cls(left, right, ((wanted - start) / (end - start).clamp(min=LEAST_RANGE))[..., None])

    def on(self, front: Tensor) -> Tensor:
        return take(front, self.left).lerp(take(front, self.right), self.passed)

    def nearest(self, archive: Archive) -> Population:
        points = torch.where(self.passed[..., 0] < 0.5, self.left, self.right)
        return Population(archive.sequences_at(points), take(archive.objectives, points))
