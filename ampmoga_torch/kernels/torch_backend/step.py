"""The shop's step on torch, fed from its tables. Jobs, stages and machines are numbers or tensors that broadcast."""

from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.problem.step import bound
from ampmoga_torch.problem.tables import COST_FROM, RATE, TIME, WEIGHT, Tables


def _maximum(a: Tensor, b: Tensor | float) -> Tensor:
    return a.maximum(b) if isinstance(b, Tensor) else a.clamp(min=b)


def _first_reaching(windows: Tensor, column: int, first: Tensor, last: Tensor, value: Tensor) -> Tensor:
    low, high = first.expand_as(value), last.expand_as(value)
    for _ in range((len(windows) - 1).bit_length()):
        middle = (low + high) >> 1
        is_below = (windows[middle, column] < value) & (low < high)
        low, high = torch.where(is_below, middle + 1, low), torch.where(is_below, high, middle)
    return low


_rules = bound(
    maximum=_maximum, minimum=torch.minimum, where=torch.where, floor=torch.floor, first_reaching=_first_reaching
)
step, departure, unless_skipped = _rules.step, _rules.departure, _rules.unless_skipped
deterioration, working_time = _rules.deterioration, _rules.working_time


def value_of(table: Tensor | None, jobs: Tensor, column: Any) -> Any:
    """`table[jobs, column]`, or None without the table. One of a single row serves all jobs."""
    return None if table is None else table[jobs if len(table) > 1 else torch.zeros_like(jobs), column]


def operation_of(shop: Tables, jobs: Tensor, stages: Any) -> tuple[tuple[Any, ...], Any]:
    """The time, growth, rate, origin and cap that `step` takes; and whether the job skips the stage."""
    rate, time = shop.jobs[jobs, RATE + 2 * stages], shop.jobs[jobs, TIME + 2 * stages]
    ageing = (rate, None, None) if shop.origins is None else (None, rate, value_of(shop.origins, jobs, 0))
    return (time, *ageing, value_of(shop.caps, jobs, stages)), None if shop.skips is None else time < 0


def setup_of(shop: Tables, jobs: Tensor, stages: Any, previous: Tensor, family: Tensor) -> Tensor | None:
    if shop.setups is None:
        return None
    return shop.setups[previous, family, stages] + value_of(shop.fixed_setups, jobs, stages)


def hours_of(shop: Tables, units: Any) -> tuple[Tensor, ...] | None:
    """As `step` takes them."""
    if shop.windows is None:
        return None
    return shop.windows, shop.window_rows[units, 0], shop.window_rows[units, 1], *shop.periods


def cost_of(shop: Tables, jobs: Tensor, finish: Tensor) -> Tensor:
    """The second objective [...] of the `jobs` [..., L] that end at `finish` [..., L], summed in their order."""
    return _rules.with_cost(0.0, finish, shop.jobs[jobs, COST_FROM], shop.jobs[jobs, WEIGHT]).cumsum(-1)[..., -1]
