"""The curves and pictures that TensorBoard shows. A batch of runs is one curve: their mean."""

import math
from pathlib import Path
from statistics import fmean

from tensorboard.compat.proto.summary_pb2 import Summary

from ampmoga_torch.analysis.indicators import Points, igd
from ampmoga_torch.analysis.scale import Scale
from ampmoga_torch.cli.tensorboard.event_file import EventFile
from ampmoga_torch.cli.tensorboard.hparams import hparams_row
from ampmoga_torch.cli.tensorboard.picture import HEIGHT, WIDTH, draw_front
from ampmoga_torch.cli.terminal.output import tolerating
from ampmoga_torch.problem.result import Milestone
from ampmoga_torch.search.search import Search

_LARGEST_PLAIN = 1e30  # events hold float32; this leaves room for an order far worse than a random one


class Board:
    """The events of one search, with its evaluations as the step."""

    def __init__(self, search: Search, folder: Path, scale: Scale, reference: Points | None, pictures: int) -> None:
        self._scale = scale
        self._objectives = search.instance.objective_names
        self._reference = reference
        self._in_logarithms = (scale.low + scale.span).max() > math.log(_LARGEST_PLAIN)
        self._pictures = pictures
        self._has_metrics = True
        self._pictured_part = -1
        self._pictured_front: Points | None = None
        self._file = EventFile(folder)
        self._file.add(0, [hparams_row(search)])

    def add(self, search: Search, fronts: list[Points], records: list[list[Milestone]]) -> None:
        """Log the newest of `records`, which was taken of `fronts`."""
        scalars = self._front_scalars(fronts, records[-1]) | self._own_scalars(search) | _speed(search, records)
        values = [Summary.Value(tag=tag, simple_value=value) for tag, value in scalars.items()]
        self._file.add(search.batch.evaluations, [*values, *self._picture(search, fronts[0])])

    def close(self) -> None:
        self._file.close()

    def _front_scalars(self, fronts: list[Points], milestones: list[Milestone]) -> dict[str, float]:
        volumes = [milestone.hypervolume for milestone in milestones]
        scalars = {"front/hypervolume": fmean(volumes), "front/size": fmean(map(len, fronts))}
        if len(fronts) > 1:
            scalars |= {"runs/least_hypervolume": min(volumes), "runs/most_hypervolume": max(volumes)}
        for objective, field in zip(self._objectives, ("makespan", "cost"), strict=True):
            best = fmean(getattr(milestone, field) for milestone in milestones)
            if self._in_logarithms:
                scalars[f"front/log10_best_{objective}"] = math.log10(1 + best)
            else:
                scalars[f"front/best_{objective}"] = best
        if self._reference is not None:
            targets = self._scale.normalise(self._reference)
            scalars["front/igd"] = fmean(igd(self._scale.normalise(front), targets) for front in fronts)
        return scalars

    def _own_scalars(self, search: Search) -> dict[str, float]:
        if self._has_metrics:
            with tolerating("TensorBoard gets no more of the algorithm's own curves"):
                return {f"search/{name}": values.double().mean().item() for name, values in search.metrics().items()}
        self._has_metrics = False
        return {}

    def _picture(self, search: Search, front: Points) -> list[Summary.Value]:
        """The first run's front, if a picture is due."""
        part = int(search.batch.progress * self._pictures)
        if not self._pictures or (part <= self._pictured_part and not search.stopped_by):
            return []
        with tolerating("TensorBoard gets no more pictures"):
            title = f"seed {search.seeds[0]} after {search.batch.evaluations:,} evaluations"
            png = draw_front(title, self._objectives[1], front, self._pictured_front, self._reference)
            self._pictured_part, self._pictured_front = part, front
            image = Summary.Image(height=HEIGHT, width=WIDTH, colorspace=3, encoded_image_string=png)
            return [Summary.Value(tag="front/picture", image=image)]
        self._pictures = 0
        return []


def _speed(search: Search, records: list[list[Milestone]]) -> dict[str, float]:
    before, now = (records[-2][0][:2] if len(records) > 1 else (0, 0.0)), records[-1][0]
    if (seconds := now.seconds - before[1]) <= 0:
        return {}
    return {"search/evaluations_per_second": (now.evaluations - before[0]) * len(search.seeds) / seconds}
