"""How long a large plan takes to write."""

import tempfile
from datetime import datetime
from functools import partial
from pathlib import Path

import torch

from ampmoga_torch import Calendar, Result, generate, write_plan, write_schedule
from benchmarks.measuring import heading, median_seconds, row, timed

JOBS, MACHINES, POINTS = 10_000, 50, 2_000


def writing() -> None:
    """Seconds for the three files of a plan, and for its CSV beside pandas writing the same table."""
    import pandas

    shop = generate(JOBS, MACHINES, max_rate=3 / JOBS)
    # Writing takes as long for any front, so this one is made up.
    steps = torch.arange(1.0, POINTS + 1, dtype=torch.float64)
    front = torch.stack([steps, 1 / steps], dim=1), torch.rand(POINTS, JOBS).argsort(1)
    heading(f"{JOBS:,}x{MACHINES}, {POINTS:,} points", "plan, s", "its CSV, s", "pandas, s", "ratio")
    for name, calendar in {"without dates": None, "with dates": Calendar(datetime(2027, 3, 1), "minutes")}.items():
        with tempfile.TemporaryDirectory() as folder:
            whole = partial(write_plan, Result(shop.replace(calendar=calendar), *front), folder)
            plan = whole()
            total, ours = median_seconds(whole, partial(write_schedule, plan.schedule, plan.csv), repeats=3)
            table = pandas.read_csv(plan.csv, float_precision="round_trip")
            _, theirs = timed(partial(table.to_csv, Path(folder, "pandas.csv"), index=False))
        row(name, f"{total:.2f}", f"{ours:.2f}", f"{theirs:.2f}", f"{theirs / ours:.1f}")
