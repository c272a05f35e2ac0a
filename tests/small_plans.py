"""Small shops and their true fronts, for testing what a planner gets."""

from datetime import datetime
from itertools import permutations

import torch

from ampmoga_torch import Calendar, Instance, Result
from ampmoga_torch.problem.result import CarryingOn
from ampmoga_torch.problem.timetable import objectives_in_order
from tests.oracle import non_dominated

MONDAY = Calendar(datetime(2027, 3, 1, 6), "minutes")
ODD_NAMES = [
    "=1+1",
    '</script><img src=x onerror="document.title=1">',
    r"$\frac{$",
    "Größe, 圧延",
    "#N/A",
    "{{ 7 }}\x1b",
]

MILL = Instance(
    times=[[22, 14, 9], [16, 19, 12], [28, 12, 14], [14, 22, 10], [25, 17, 16], [19, 13, 11]],
    rates=[[rate] * 3 for rate in (0.01, 0.07, 0.01, 0.08, 0.03, 0.05)],
    due=[50, 200, 80, None, 90, 120],
    release=[0, 0, 5, 0, 0, 30],
    weights=[1, 1, 2, 1, 1, 1],
    name="mill",
    jobs=list("ABCDEF"),
    machines=["Furnace", "Mill", "Coiler"],
)

# An hour's shift a day. In the order A, B, C:
#   Saw      A 0-20, setup 20-30, B 30-50, setup 50-55, C 55-60 and, after the night, 1440-1445
#   Oven 1   A 20-50; B skips the ovens
#   Oven 2   down 10-40; C 1445-1475, as this oven has been free longest
PAINT = Instance(
    times=[[20, 30], [20, 0], [10, 30]],
    due=[60, 60, 1000],
    parallel=[1, 2],
    skips=[[0, 0], [0, 1], [0, 0]],
    setups=[[[0, 10], [5, 0]], [[0, 0], [0, 0]]],
    families=[0, 1, 0],
    family_names=["red", "blue"],
    downtime=[[], [(10, 40, 1)]],
    calendar=Calendar(MONDAY.start, "minutes", shifts=[("daily", "06:00", "07:00")]),
    jobs=list("ABC"),
    machines=["Saw", "Oven"],
)
NOTES = ("Read 6 jobs from <b>Orders</b>.", "Ignored: the column Colour.", "Warning: the quantity was not applied.")

# Carrying on with the pinned, new job N and A, B, C makes C late by 15. The new plan has C second, and A late by 10.
REPLANNED = Result(
    Instance([[10]] * 4, due=[20, None, 25, None], jobs=list("ABCN"), first=["N"], details={"Customer": list("wxyz")}),
    objectives=torch.tensor([[40.0, 10.0]], dtype=torch.float64),
    sequences=torch.tensor([[3, 2, 0, 1]]),
    carrying_on=CarryingOn((3, 0, 1, 2), new=(3,), gone=2),
)


def solved(instance):
    """The whole front, by trying every order."""
    sequences = torch.tensor(list(permutations(range(instance.n_jobs))))
    objectives = objectives_in_order(instance, sequences)
    points = list(map(tuple, objectives.tolist()))
    rows = [points.index(point) for point in non_dominated(points)]
    return Result(instance, objectives[rows], sequences[rows])


def result_of(instance, sequences):
    return Result(instance, objectives_in_order(instance, sequences), sequences)


def staircase(instance, points):
    """A result with random orders whose objectives are made up to form a front of so many `points`."""
    steps = torch.arange(1.0, points + 1, dtype=torch.float64)
    sequences = torch.rand(points, instance.n_jobs, generator=torch.Generator().manual_seed(0)).argsort(1)
    return Result(instance, torch.stack([steps, 1 / steps], dim=1), sequences)
