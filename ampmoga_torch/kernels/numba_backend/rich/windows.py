"""Work that pauses, in lanes: a machine remembers the working window that it is in, and the next one.

What reaches further, or comes within rounding of a pause, is left to `rules.pausing_end`.
"""

from typing import Any

import numpy as np

from ampmoga_torch.kernels.numba_backend.arrays import Floats
from ampmoga_torch.kernels.numba_backend.jit import helper
from ampmoga_torch.kernels.numba_backend.lanes import LANES, larger, load, magnitude, minus, plus
from ampmoga_torch.kernels.numba_backend.rich.rules import CLEAR_OF_PAUSE, window_after, worked_by_close, working_time
from ampmoga_torch.kernels.numba_backend.rich.vectors import product, where_less
from ampmoga_torch.kernels.torch_backend.rich.tables import Tables

# A machine's state is [STATE, LANES]: when it is free, the family that it last worked on, when it pauses next and how
# long it has worked by then. Its next window opens at `_OPENS + _LATER`, which the rules add up in that order.
STATE = 7
FREE, LAST, PAUSE, _WORKED, _OPENS, _LATER, _NEXT_PAUSE = range(STATE)


@helper
def look_up(shop: Tables, unit: int, machine: Floats, lane: int) -> None:
    """Note in one `lane` of the unit's state `machine` the windows from when it is free."""
    free = machine[FREE, lane]
    row, laps = window_after(shop, unit, free * (1 / CLEAR_OF_PAUSE))
    later = laps * shop.period[0]
    if shop.opens[row] + later > free:  # it begins with a pause
        machine[PAUSE, lane] = -1.0
    else:
        machine[PAUSE, lane], machine[_WORKED, lane] = shop.closes[row] + later, worked_by_close(shop, row)
        row = min(row + 1, shop.rows[unit, 1])  # no work fits a window that ends with the one before it
    machine[_OPENS, lane], machine[_LATER, lane] = shop.opens[row], later
    machine[_NEXT_PAUSE, lane] = shop.closes[row] + later


@helper
def end_over_pause(machine: Floats, arrival: Any, setup: Any, time: Any, rate: Any, origin: Any) -> Any:
    """When operations end on a `machine`; infinite in those lanes where its two windows cannot tell."""
    free = load(machine, FREE * LANES)
    ready = where_less(0.0, setup, _work(machine, free, setup, 0.0, 0.0), free)
    return _work(machine, larger(arrival, ready), time, rate, origin)


@helper
def _work(machine: Floats, earliest: Any, time: Any, rate: Any, origin: Any) -> Any:
    pause, worked = load(machine, PAUSE * LANES), load(machine, _WORKED * LANES)
    opens, later = load(machine, _OPENS * LANES), load(machine, _LATER * LANES)
    start = where_less(earliest, pause, earliest, larger(earliest, plus(opens, later)))
    steady = plus(start, working_time(start, time, rate, origin))
    resumed = plus(plus(opens, minus(plus(worked, minus(steady, pause)), worked)), later)
    end = where_less(earliest, pause, where_less(pause, steady, larger(steady, resumed), steady), steady)
    end = where_less(product(end, CLEAR_OF_PAUSE), load(machine, _NEXT_PAUSE * LANES), end, np.inf)
    return _unless_near(pause, earliest, _unless_near(pause, steady, end))


@helper
def _unless_near(pause: Any, moment: Any, end: Any) -> Any:
    return where_less(magnitude(minus(moment, pause)), product(moment, CLEAR_OF_PAUSE - 1), np.inf, end)
