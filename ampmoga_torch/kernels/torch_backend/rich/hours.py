"""Work that pauses over downtime, as `problem/rules.py` states it, on all machines of a stage at once."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.rich.tables import Tables
from ampmoga_torch.problem.timetable import ROUNDING


class Uptime:
    """The hours of machines that never pause. All times are [c, B], for c machines and B sequences."""

    def opening(self, time: Tensor) -> Tensor:
        """The first moment from `time` on at which each machine works."""
        return time

    def after(self, start: Tensor, work: Tensor) -> Tensor:
        """When so much `work` ends, from a `start` that is an opening."""
        return start + work


class Hours(Uptime):
    """The hours of the machines `units`, whose first and last `rows` the host knows."""

    def __init__(self, shop: Tables, units: slice, rows: list[list[int]]) -> None:
        self.shop, self.rows = shop, rows
        self.repeat_from, self.last_row = shop.repeat_from[units, None], shop.rows[units, 1:]
        self.period, self.period_work = shop.period

    def opening(self, time: Tensor) -> Tensor:
        row, laps = self._window(time)
        return torch.maximum(time, self.shop.opens[row] + laps * self.period)

    def after(self, start: Tensor, work: Tensor) -> Tensor:
        shop, (row, laps), end = self.shop, self._window(start), start + work
        over, slack = end - (shop.closes[row] + laps * self.period), end * ROUNDING
        target = self._worked_by_close(row) + over
        more = ((target - slack - self._worked_by_close(self.last_row)) / self.period_work).ceil()
        more = more.where(more > 0, 0.0)
        target = target - more * self.period_work
        row = self._search(shop.before[1:], target - slack, side="left")
        resumed = shop.opens[row] + (target - shop.before[row]) + (laps + more) * self.period
        return end.where(over <= slack, torch.maximum(end, resumed))

    def _window(self, time: Tensor) -> tuple[Tensor, Tensor]:
        """The row of the first window that closes after `time`, and by how many periods it is put off."""
        time = time * (1 + ROUNDING)
        laps = ((time - self.repeat_from) / self.period).floor().clamp(min=0)
        return self._search(self.shop.closes, time - laps * self.period, side="right"), laps

    def _worked_by_close(self, row: Tensor) -> Tensor:
        return self.shop.before[row] + (self.shop.closes[row] - self.shop.opens[row])

    def _search(self, column: Tensor, values: Tensor, side: str) -> Tensor:
        spans = zip(self.rows, values.contiguous(), strict=True)
        return torch.stack([low + torch.searchsorted(column[low:high], own, side=side) for (low, high), own in spans])
