"""What the clocks of a line's machines at some place mean for the jobs behind it.

The makespan is the longest of the paths that lead on from the machines, and each is linear in its machine's clock. The
cost is priced by its slope, with every maximum softened. Both overlook that a delay may move work over a pause.
"""

from ampmoga_torch.kernels.numba_backend.arrays import Floats, Integers
from ampmoga_torch.kernels.numba_backend.jit import helper
from ampmoga_torch.kernels.numba_backend.rich.line import FINISH, FREE, WAIT, pass_jobs
from ampmoga_torch.kernels.numba_backend.rich.rules import routine, stage_count, working_time
from ampmoga_torch.kernels.torch_backend.rich.tables import COST_FROM, ORIGIN, RATE, TIME, WEIGHT, Tables

# An outlook is [n + 1, m + 1, 3]. A machine's clock before a place leads to a makespan of at least
# `SLOPE * clock + OFFSET`, and each unit of it to a cost of PRICE.
SLOPE, OFFSET, PRICE = range(3)
_BEFORE, _AFTER, _WAITED = range(3)  # what a row holds between the way there and the way back

_SOFT_WAIT = 1.4  # over so many operations' time, a delay passes from a job's own path to its machine's
_SOFT_LATENESS = 8.0  # and over so many, a job passes from being on time to being late


@routine
def look_ahead(shop: Tables, jobs: Integers, first: int, last: int, state: Floats, outlook: Floats) -> None:
    """Take `state` through the `jobs` [n, LANES] from `first` to before `last`, and renew those rows of `outlook`."""
    stages = stage_count(shop)
    for place in range(first, last):
        row = outlook[place]
        for stage in range(stages):
            row[stage, _BEFORE] = state[stage, FREE, 0]
        pass_jobs(shop, jobs, place, place + 1, state)
        for stage in range(stages):
            row[stage, _AFTER], row[stage, _WAITED] = state[stage, FREE, 0], state[stage, WAIT, 0]
        row[stages, _AFTER] = state[stages, FINISH, 0]
    for place in range(last - 1, first - 1, -1):
        _step_back(shop.jobs[jobs[place, 0]], outlook[place], outlook[place + 1])


@helper
def _step_back(job: Floats, row: Floats, behind: Floats) -> None:
    stages = len(job) - 1
    finish = row[stages, _AFTER]
    scale = _mean_operation(job, finish)
    # The longest path through the job's next operation, its slope, and the price of the job's delay there.
    length, slope = finish, 1.0
    own_price = job[stages, WEIGHT] * _soft_step(finish - job[stages, COST_FROM], _SOFT_LATENESS * scale)
    for stage in range(stages - 1, -1, -1):
        if job[stage, TIME] < 0:
            for field in range(3):
                row[stage, field] = behind[stage, field]
            continue
        before, waited, growth = row[stage, _BEFORE], row[stage, _WAITED], 1 + job[stage, RATE]
        along_machine = behind[stage, SLOPE] * row[stage, _AFTER] + behind[stage, OFFSET]
        if along_machine > length:
            length, slope = along_machine, behind[stage, SLOPE]
        slope, price = slope * growth, (own_price + behind[stage, PRICE]) * growth
        row[stage, SLOPE], row[stage, OFFSET] = slope, length + slope * (min(waited, 0.0) - before)
        row[stage, PRICE] = price * _soft_step(waited, _SOFT_WAIT * scale)
        length, own_price = length - slope * max(waited, 0.0), price - row[stage, PRICE]


@helper
def _mean_operation(job: Floats, start: float) -> float:
    work = count = 0.0
    for stage in range(len(job) - 1):
        if job[stage, TIME] >= 0:
            work, count = work + working_time(start, job[stage, TIME], job[stage, RATE], job[stage, ORIGIN]), count + 1
    return max(work / count, 1e-100)


@helper
def _soft_step(value: float, width: float) -> float:
    """From 0 to 1 over the `width` around 0."""
    return min(max(0.5 + value / width, 0.0), 1.0)
