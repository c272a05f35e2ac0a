"""Random instances by the paper's recipe."""

import numpy as np
import torch

from ampmoga_torch.errors import check_number, check_whole
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.timetable import objectives_in_order

PAPER_MAX_TIME = 20
PAPER_MAX_RATE = 0.3
PAPER_TIGHTNESS = 0.5
PAPER_DUE_RANGE = 1.0

_TIMES, _RATES, _DUE_DATES = range(3)


def generate(
    jobs: int,
    machines: int,
    seed: int = 0,
    *,
    max_rate: float = PAPER_MAX_RATE,
    tightness: float = PAPER_TIGHTNESS,
    due_range: float = PAPER_DUE_RANGE,
) -> Instance:
    """Whole times from U[1, 20], rates as in `draw_rates` and due dates as in `draw_due_dates`.

    The paper's top rate suits up to about 50 jobs. Beyond that use `3 / jobs`, or nothing will be late.
    """
    shape = check_whole("jobs", jobs, 1), check_whole("machines", machines, 1)
    check_shop_size(*shape)
    times = _stream(seed, _TIMES).randint(1, PAPER_MAX_TIME + 1, shape, dtype=np.int64)
    instance = draw_rates(Instance(times, name=f"{shape[0]}x{shape[1]}-seed{seed}"), seed, max_rate=max_rate)
    return draw_due_dates(instance, seed, tightness=tightness, due_range=due_range)


def draw_rates(instance: Instance, seed: int = 0, *, max_rate: float = PAPER_MAX_RATE) -> Instance:
    """A copy of `instance` with rates from U[0, max_rate]."""
    top = check_number("max_rate", max_rate, 0)
    return instance.replace(rates=_stream(seed, _RATES).uniform(0, top, (instance.n_jobs, instance.n_machines)))


def draw_due_dates(
    instance: Instance, seed: int = 0, *, tightness: float = PAPER_TIGHTNESS, due_range: float = PAPER_DUE_RANGE
) -> Instance:
    """A copy of `instance` with due dates from `C * U[1 - tightness - due_range/2, 1 - tightness + due_range/2]`.

    C is the makespan of a random order, and dates below zero become zero. The defaults give the paper's U[0, C].
    """
    middle = 1 - check_number("tightness", tightness, 0, 1)
    reach = check_number("due_range", due_range, 0, 2) / 2
    stream = _stream(seed, _DUE_DATES)
    order = torch.from_numpy(stream.permutation(instance.n_jobs)).long()
    makespan = objectives_in_order(instance, order[None])[0, 0].item()
    return instance.replace(due=makespan * stream.uniform(middle - reach, middle + reach, instance.n_jobs).clip(min=0))


def _stream(seed: int, purpose: int) -> np.random.RandomState:
    # NumPy freezes RandomState's streams, so a seed names the same instance in every version.
    return np.random.RandomState([check_whole("the instance seed", seed, 0, 2**32 - 1), purpose])
