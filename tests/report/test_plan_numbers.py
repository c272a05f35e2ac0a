"""The page's numbers equal Python's, for every mix of features. The script runs in node."""

import re
from dataclasses import replace

import numpy as np
import pytest

from ampmoga_torch import Instance, Schedule, write_schedule
from ampmoga_torch.analysis.choice import Candidates
from ampmoga_torch.report.plan_page import plan_page
from tests.oracle import FURTHER_MIXES, MIXES, general_shop, random_orders
from tests.page_rules import csv_cells, in_node
from tests.small_plans import MONDAY, result_of

FIGURES = """[scheduleAt(0)].map((shown) => ({
  csv: csvOf(shown),
  figures: [shown.makespan, shown.cost, shown.late, shown.worst, shown.lost, shown.setup],
  starts: shown.byJob.map(({ start }) => start),
  gaps: standstillsUntil(shown.makespan).gaps.map((gaps) => gaps.filter(([from]) => from < shown.makespan)),
}))[0]"""


def shops():
    yield Instance([[0.5], [1], [1]], calendar=replace(MONDAY, unit="seconds"))  # ends on half seconds
    for seed, mix in enumerate([*MIXES, *MIXES[::-1]]):  # each mix gets an even and an odd seed
        yield general_shop(4 + seed % 7, 2 + seed % 3, seed, mix)
    for seed, mix in enumerate(FURTHER_MIXES * 2):
        yield general_shop(4 + seed % 7, 2 + seed % 3, seed + seed // len(FURTHER_MIXES), mix)


def data_of(schedule):
    candidates = Candidates.of(result_of(schedule.instance, schedule.sequence[None]))
    return re.search('id="data">(.*?)</script>', plan_page(candidates, schedule, [], []))[1]


def test_figures_standstills_and_the_download_equal_pythons(tmp_path):
    schedules = [Schedule(shop, random_orders(shop.n_jobs)) for shop in shops()]
    pages = in_node(["rules", "model", "hours"], FIGURES, list(map(data_of, schedules)))
    for schedule, page in zip(schedules, pages, strict=True):
        table, late = schedule.timetable, schedule.lateness
        write_schedule(schedule, tmp_path / "s.csv")
        assert csv_cells(page["csv"]) == csv_cells((tmp_path / "s.csv").read_bytes().decode())
        totals = [late.count_nonzero(), late.max(), schedule.deterioration.sum(), table.setup.sum()]
        assert page["figures"] == pytest.approx([*schedule.objectives, *map(float, totals)], rel=1e-12, abs=1e-9)
        assert page["starts"] == table.start.where(table.machine >= 0, np.inf).amin(1).tolist()
        for machine, gaps in enumerate(page["gaps"]):
            expected = schedule.instance.working_hours.downtime(machine, schedule.makespan)
            np.testing.assert_allclose(np.ravel(gaps), expected.ravel(), rtol=1e-12)
