"""The shapes of a Gantt chart, as spans of time on rows, with a row for each machine."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.intervals import union
from ampmoga_torch.problem.schedule import Schedule

Times = NDArray[np.float64]
Indices = NDArray[np.int64]


class Spans(NamedTuple):
    """Arrays [k]: span i lies on row `row[i]` from `left[i]` to `right[i]`."""

    row: Indices
    left: Times
    right: Times

    def at(self, which: NDArray[np.bool_] | Indices) -> "Spans":
        return Spans(self.row[which], self.left[which], self.right[which])


class Bars(NamedTuple):
    """What a schedule's chart shows. Downtime cuts an operation into several of the p pieces of `work`.

    Attributes:
        job: [p] whose piece it is.
        operation: [p] a number that the pieces of one operation share.
        deterioration_from: [p] where in the piece the time lost to deterioration begins.
        paused: The operations and setups that downtime cuts, each from its start to its end.
        closed: Whenever a machine does not work, by the calendar or by its own downtime.
    """

    work: Spans
    job: Indices
    operation: Indices
    deterioration_from: Times
    paused: Spans
    setups: Spans
    closed: Spans


def bars_of(schedule: Schedule) -> Bars:
    """Skipped operations have no bar."""
    instance, table = schedule.instance, schedule.timetable
    done = table.machine >= 0
    rows = (instance.first_unit[:-1] + table.machine)[done].numpy()
    gaps = [instance.working_hours.downtime(row, schedule.makespan) for row in range(len(instance.machine_names))]
    whole = Spans(rows, table.start[done].numpy(), table.completion[done].numpy())
    setups = Spans(rows, table.setup_start[done].numpy(), table.setup_end[done].numpy())
    setups = setups.at(table.setup[done].numpy() > 0)
    (work, operation), (setup_pieces, setup) = _cut(whole, gaps), _cut(setups, gaps)
    paused = zip(whole.at(np.bincount(operation) > 1), setups.at(np.bincount(setup) > 1), strict=True)
    so_far = (work.right - work.left).cumsum()
    in_later_pieces = so_far[operation.searchsorted(operation, "right") - 1] - so_far
    lost = (schedule.deterioration[done].numpy()[operation] - in_later_pieces).clip(0, work.right - work.left)
    return Bars(
        work,
        job=done.nonzero()[:, 0].numpy()[operation],
        operation=operation,
        deterioration_from=work.right - lost,
        paused=Spans._make(map(np.concatenate, paused)),
        setups=setup_pieces,
        closed=spans_of(gaps),
    )


def own_downtime(instance: Instance) -> list[Times]:
    """For each machine, the rising spans [k, 2] in which it is not yet available, or down apart from the calendar."""
    stops = [
        [stop[:2] for stop in stops if stop[2:] in ((), (machine,))]
        for stops, count in zip(instance.downtime, instance.parallel.tolist(), strict=True)
        for machine in range(count)
    ]
    return [union(np.array([(0, free), *own])) for free, own in zip(instance.available.tolist(), stops, strict=True)]


def spans_of(by_row: list[Times]) -> Spans:
    """From an array [k, 2] for each row."""
    return Spans(np.repeat(np.arange(len(by_row)), [len(each) for each in by_row]), *np.concatenate(by_row).T)


def _cut(spans: Spans, gaps: list[Times]) -> tuple[Spans, Indices]:
    """The pieces that each row's `gaps` [k, 2] leave of `spans`, and the rising indices of their spans."""
    first, last = np.zeros((2, len(spans.row)), dtype=np.int64)
    opens = [np.append(-np.inf, each[:, 1]) for each in gaps]
    closes = [np.append(each[:, 0], np.inf) for each in gaps]
    offset = 0
    for row in range(len(gaps)):
        here = spans.row == row
        first[here] = offset + closes[row].searchsorted(spans.left[here], "right")
        last[here] = offset + opens[row].searchsorted(spans.right[here]) - 1
        offset += len(opens[row])
    counts = np.maximum(last - first, 0) + 1
    source = np.repeat(np.arange(len(counts)), counts)
    window = first[source] + np.arange(len(source)) - (counts.cumsum() - counts)[source]
    row_of, left, right = spans.at(source)
    return Spans(
        row_of, left.clip(np.concatenate(opens)[window]), right.clip(max=np.concatenate(closes)[window])
    ), source
