"""What the plan's files say under uncertainty."""

import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from ampmoga_torch import InputError, Schedule, Uncertainty, choose, solve, timetable, write_plan
from ampmoga_torch.analysis.choice import Candidates
from ampmoga_torch.problem.scenarios import draw_scenarios
from ampmoga_torch.report import forecast
from tests.page_rules import csv_cells, in_node
from tests.small_plans import MILL, PAINT, solved, staircase

RISK = Uncertainty(time_cv=0.3, rework=0.1, report_scenarios=20)
SHOWN = """[...data.front, ...data.others].map((_, index) => scheduleAt(index)).map((shown) => ({
  sequence: shown.jobs.map(({ job }) => job),
  chances: shown.byJob.map(({ chanceLate }) => chanceLate),
  standing: standingOf(shown),
  csv: shown.index === data.chosen && csvOf(shown),
  ...shown.simulation,
}))"""


def on_page(plan):
    data = re.search('id="data">(.*?)</script>', plan.report.read_text(encoding="utf-8"))[1]
    return in_node(["rules", "model"], SHOWN, [data])[0]


@pytest.mark.parametrize("shop", [MILL, PAINT])
def test_every_schedule_of_the_page_has_the_figures_of_plain_timetables(shop, tmp_path, monkeypatch):
    monkeypatch.setattr(forecast, "_COMPLETIONS_AT_ONCE", 250)
    plan = write_plan(solved(shop), tmp_path, uncertainty=RISK)
    times, rates = shop.times.numpy(), shop.rates.numpy()
    shops = [shop.replace(times=times * each, rates=rates * each) for each in draw_scenarios(shop, RISK, 20)]
    for shown in (page := on_page(plan)):
        finish = np.array([timetable(each, shown["sequence"]).finish.numpy() for each in shops])
        assert shown["chances"] == (finish > shop.due.numpy()).mean(0).tolist()
        assert [shown["median"], shown["ninety"]] == pytest.approx(np.sort(finish.max(1))[[9, 17]])
        assert shown["meanCost"] == pytest.approx(np.mean([Schedule(each, shown["sequence"]).cost for each in shops]))
        assert sum(shown["bars"]) == 20
    (chosen,) = (shown for shown in page if shown["csv"])
    assert csv_cells(chosen["csv"]) == csv_cells(plan.csv.read_bytes().decode())
    workbook = openpyxl.load_workbook(plan.xlsx)
    *_, column = zip(*workbook["Jobs"].values, strict=True)
    assert column == ("chance_late", *(chosen["chances"][job] for job in chosen["sequence"]))
    assert workbook["Simulation"]["B2"].value == chosen["ninety"]


def test_after_a_search_under_uncertainty_orders_are_compared_by_their_means(tmp_path):
    result = solve(MILL, "nsga2", evaluations=300, uncertainty=replace(RISK, search_scenarios=8))
    plan = write_plan(result, tmp_path)
    for shown in on_page(plan):
        assert shown["standing"]["cost"] == pytest.approx(shown["meanCost"])
    assert plan.gains[0].startswith("against file order: mean makespan")
    with pytest.raises(InputError, match="different uncertainty"):
        choose([result, solved(MILL)])


def test_a_front_too_large_to_simulate_is_thinned_and_the_page_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr(forecast, "_MOST_STEPS", 7 * 20 * 18)
    result = staircase(MILL.replace(uncertainty=RISK), 50)
    assert forecast.Forecast.of(Candidates.of(result)).room == 7
    page = write_plan(result, tmp_path).report.read_text(encoding="utf-8")
    assert re.search("[78] of the 50 found are simulated and shown", page) and "20 scenarios" in page
