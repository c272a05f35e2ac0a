"""The page in a real browser."""

import os
import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import sync_playwright

from ampmoga_torch import Instance, Uncertainty, generate, timetable
from ampmoga_torch.analysis.choice import Candidates, choose
from ampmoga_torch.analysis.orders import baselines, score
from ampmoga_torch.formats.schedule import write_schedule
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.simulation_summary import percent
from ampmoga_torch.report.forecast import Forecast
from ampmoga_torch.report.plan_page import plan_page
from tests.oracle import MIXES, general_shop, random_orders, random_shop
from tests.page_rules import csv_cells
from tests.small_plans import MILL, MONDAY, NOTES, ODD_NAMES, PAINT, REPLANNED, result_of, solved, staircase

RESULT = solved(MILL)
DETAILS = {"=a, b": ODD_NAMES, "constructor": list("abcdef"), "end": list("uvwxyz")}
LATE, LATE_LOST, ON_TIME = [200, 70, 15], [248, 201, 173], [37, 99, 168]
SETUP, NIGHT, NOTHING = [227, 178, 60], [197, 205, 219], [0, 0, 0]


@pytest.fixture(scope="module")
def tab():
    """One for all tests, since opening it costs more than most of them."""
    path = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if path is None and not os.environ.get("CI"):
        pytest.skip("no Chromium was found")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        page, faults = browser.new_context(offline=True, timezone_id="America/Los_Angeles").new_page(), []
        page.on("pageerror", faults.append)
        page.on("console", lambda message: message.type != "error" or faults.append(message))
        page.on("request", lambda request: request.url.endswith("/report.html") or faults.append(request))
        yield page, faults


@pytest.fixture
def show(tab, tmp_path):
    """Opens the page of a result. No test may make it log an error or load anything."""
    (page, faults), path = tab, tmp_path / "report.html"
    faults.clear()

    def open_page(result, chosen=None):
        candidates = Candidates.of(result)
        others = baselines(result.instance) + ([candidates.carried_on()] if result.carrying_on else [])
        html = plan_page(candidates, chosen or choose(result), others, [], Forecast.of(candidates))
        path.write_text(html, encoding="utf-8")
        page.goto(path.as_uri())
        return page

    yield open_page
    assert faults == []


def colour_at(page, machine, time):
    pixel = "([machine, time]) => [...gantt.pen.getImageData(gantt.axis.toX(time), ROW * machine + 13, 1, 1).data]"
    return page.evaluate(pixel, [machine, time])[:3]


def tip_at(page, machine, time):
    page.hover("#gantt", position={"x": page.evaluate(f"gantt.axis.toX({time})"), "y": 40 * machine + 20}, force=True)
    return page.inner_text("#tip").splitlines()


def names_in(page):
    return page.locator("#jobs .name").all_text_contents()


def order_at(row):
    return Schedule(MILL, RESULT.sequences[row]).order


def assert_shows(page, instance, sequence):
    table = timetable(instance, sequence)
    start, end = page.evaluate("[shown.table.start, shown.table.end].map((times) => times.join(' '))")
    assert np.array(start.split(), float).tolist() == table.start.flatten().tolist()
    assert np.array(end.split(), float).tolist() == table.completion.flatten().tolist()
    assert page.evaluate("shown.cost") == pytest.approx(Schedule(instance, sequence).cost, rel=1e-12)


def test_it_opens_at_the_knee_with_its_figures_and_gains(show):
    page, knee, file_order = show(RESULT), choose(RESULT), baselines(MILL)[0]
    assert names_in(page) == knee.order
    assert page.inner_text("#makespan") == f"{knee.makespan:.2f}"
    assert page.inner_text("#cost") == f"{knee.tardiness:.2f}"
    assert page.inner_text("#lost") == f"{knee.deterioration.sum():.2f}"
    assert page.locator("#jobs tr.late").count() == knee.lateness.count_nonzero() > 0
    assert f"{1 - knee.makespan / file_order.makespan:.1%} lower" in page.inner_text("#gains tr >> nth=0")


def test_a_click_on_a_point_or_a_baseline_shows_its_timetable(show):
    page = show(RESULT)
    for row in (0, len(RESULT) - 1):
        page.locator("#front .point").nth(row).click(force=True)
        assert_shows(page, MILL, RESULT.sequences[row])
    page.get_by_role("button", name="Earliest due date").click()
    assert names_in(page) == list("ACEFBD")


def test_the_keyboard_reaches_schedules_and_jobs(show):
    page = show(RESULT)
    for key, row in [("End", -1), ("Home", 0), ("ArrowRight", 1)]:
        page.press("#slider", key)
        assert names_in(page) == order_at(row)
    for key in ("+", "ArrowDown", "ArrowDown"):
        page.press("#gantt", key)
    assert page.inner_text("#tip").splitlines()[:2] == [order_at(1)[1], "Job 2 of 6"]
    assert page.evaluate("gantt.axis.view[1] - gantt.axis.view[0]") == pytest.approx(0.5)


def test_the_chart_shades_lost_time_and_marks_late_jobs(show):
    shop = Instance([[10], [10]], rates=1, due=[10, 5], jobs=["A", "B"])  # B runs from 10 to 30, and loses 10
    page = show(result_of(shop, Schedule(shop, [0, 1]).sequence[None]))
    assert [colour_at(page, 0, time) for time in (9, 11, 19, 21, 29)] == [ON_TIME, LATE, LATE, LATE_LOST, LATE_LOST]
    assert tip_at(page, 0, 25) == ["B", "M1", "10 to 30", "10 lost to deterioration", "Due 5: late by 25"]


def test_the_chart_has_each_machine_with_its_setups_and_standstills(show):
    page = show(result_of(PAINT, Schedule(PAINT, [0, 1, 2]).sequence[None]))
    assert page.evaluate("gantt.axis.toX(1440) - gantt.axis.toX(60)") < 20  # the night is shrunk
    assert [colour_at(page, 0, time) for time in (3, 22, 32, 57, 700, 1442)] == [
        ON_TIME,
        SETUP,
        ON_TIME,
        LATE,
        NIGHT,
        LATE,
    ]
    assert [colour_at(page, machine, 52) for machine in (1, 2)] == [NOTHING, NOTHING]  # B skips the ovens
    assert tip_at(page, 0, 22)[:3] == ["Setup for B (blue)", "Saw, after A (red)", "10 minutes"]
    assert "with a pause of 1,380 minutes" in tip_at(page, 0, 1442)
    assert tip_at(page, 2, 20) == ["Downtime", "Oven 2", "2027-03-01 06:10 to 2027-03-01 06:40"]
    assert tip_at(page, 1, 700)[0] == "Outside working hours"
    assert page.locator("#jobs .route").all_text_contents() == ["Oven 1", "skips Oven", "Oven 2"]
    assert page.inner_text("#setup") == "15 minutes"


def test_a_day_reaches_from_midnight_to_midnight(show):
    page = show(result_of(PAINT, Schedule(PAINT, [0, 1, 2]).sequence[None]))
    assert page.evaluate("gantt.axis.days()") == [[-360, 1080], [1080, 2520]]


def test_each_machine_has_a_work_list_and_a_sheet_of_paper(show):
    page = show(result_of(PAINT, Schedule(PAINT, [0, 1, 2]).sequence[None]))
    assert page.locator("#lists tbody tr >> nth=1").locator("td").all_text_contents()[:6] == [
        *("2", "B", "blue"),
        *("Mon 1 Mar 06:20", "10", "Mon 1 Mar 06:30"),
    ]
    page.select_option("#machine", "Oven 2")
    assert page.locator("#lists td.name").all_text_contents() == ["C"]
    page.evaluate("() => { window.print = () => {}; }")
    page.click("#print-lists")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 3


def test_after_a_warm_start_it_shows_what_changed_and_offers_to_carry_on(show):
    page = show(REPLANNED)
    texts = [page.inner_text(key) for key in ("#cost-gain", "#moved", "#now-late-detail", "#saved-detail")]
    assert texts == ["33.3% lower", "3 of 3", "A", "C"]
    rows = [row.split("\t")[:4] for row in page.locator("#jobs tr").all_inner_texts()]
    assert rows[:2] == [["pinned 1", "N", "new", "z"], ["2", "C", "2 earlier", "y"]]
    page.get_by_role("button", name="Carry on").click()
    assert (names_in(page), page.inner_text("#moved")) == (list("NABC"), "0 of 3")
    assert page.inner_text("#export code").endswith("--choose carry_on")


def test_flow_time_has_its_own_name(show):
    result = result_of(MILL.replace(objective="flow_time", due=None), RESULT.sequences)
    page = show(result)
    assert page.inner_text("#cost") == f"{choose(result).flow_time:.2f}"
    assert not re.search(r"tardiness|\blate", page.inner_text("body"), re.IGNORECASE)
    assert "Total flow time" in page.text_content("#front")


def test_warnings_stand_on_top_and_the_reading_below(show):
    page = show(result_of(MILL.replace(notes=NOTES), RESULT.sequences))
    assert page.locator("body > .warning").all_inner_texts() == [NOTES[2]]
    assert page.locator("#reading li").all_inner_texts() == ["Left out: the column Colour.", NOTES[0]]


def test_the_download_is_the_schedule_on_show(show, tmp_path):
    result = result_of(MILL.replace(calendar=MONDAY, jobs=ODD_NAMES, details=DETAILS), RESULT.sequences)
    page = show(result)
    page.get_by_role("button", name="Shortest").click()
    with page.expect_download() as download:
        page.click("#download")
    write_schedule(choose(result, "shortest"), tmp_path / "expected.csv")
    found, expected = (
        csv_cells(path.read_bytes().decode()) for path in (download.value.path(), tmp_path / "expected.csv")
    )
    assert found == expected


def test_the_offered_command_picks_the_schedule_on_show(show):
    page = show(RESULT, choose(RESULT, "shortest"))
    page.press("#slider", "ArrowRight")
    assert choose(RESULT, max_makespan=page.inner_text("#export code").split()[-1]).order == order_at(1)


def test_names_stay_text_and_dates_keep_the_plans_clock(show):
    instance = MILL.replace(name=ODD_NAMES[1], jobs=ODD_NAMES, machines=ODD_NAMES[:3], calendar=MONDAY)
    page = show(result_of(instance, RESULT.sequences), score(instance, ODD_NAMES))
    assert names_in(page) == ODD_NAMES
    assert page.inner_text("#title") == "Your order"
    assert page.title() == f"Plan for {ODD_NAMES[1]}"
    assert page.locator("img").count() == 0
    assert "2027-03-01 06:00\t2027-03-01 06:45\t2027-03-01 06:50" in page.inner_text("#jobs tr >> nth=0")


def test_a_large_front_is_small_and_exact(show, tmp_path):
    result = staircase(random_shop(500, 20, seed=0), 1000)
    page = show(result)
    assert (tmp_path / "report.html").stat().st_size < 10e6
    assert page.locator("#front .point").count() == 1000
    page.press("#slider", "End")
    assert_shows(page, result.instance, result.sequences[-1])
    page.click("#more")
    assert len(names_in(page)) == 500
    page.fill("#search", "j50")
    assert sorted(names_in(page)) == ["J50", "J500"]


def test_a_thinned_front_keeps_its_ends_and_the_chosen_point(show, monkeypatch):
    monkeypatch.setattr("ampmoga_torch.report.plan_page.MOST_GENES", 20 * 30)
    result = staircase(generate(30, 2), 100)
    page = show(result, choose(result, max_makespan=3))
    assert "22 of the 100 found" in page.inner_text("main")
    assert_shows(page, result.instance, result.sequences[2])
    page.press("#slider", "End")
    assert_shows(page, result.instance, result.sequences[-1])


@pytest.mark.parametrize(
    ("instance", "logarithmic"),
    [
        (Instance([[0]]), False),
        (Instance([[1e-9, 2e-9]], due=[0]), False),
        (Instance([[1, 2]], due=[-1e30], calendar=MONDAY), False),
        (generate(60, 3, max_rate=10).replace(calendar=MONDAY), True),
        (generate(60, 3, max_rate=10).replace(calendar=PAINT.calendar), True),
        (general_shop(30, 3, 0, max(MIXES, key=len)).replace(rates=0), False),
    ],
)
def test_one_point_of_any_size_is_shown(show, instance, logarithmic):
    sequences = random_orders(1, instance.n_jobs)
    page = show(result_of(instance, sequences))
    assert_shows(page, instance, sequences[0])
    assert page.is_hidden("#slider")
    assert page.is_checked("#logarithmic") == logarithmic
    assert not {"NaN", "Infinity", "undefined"} & set(page.inner_text("main").split())


def test_the_simulation_follows_the_schedule_on_show(show):
    assert show(RESULT).locator("#simulation").count() == 0
    shop = MILL.replace(uncertainty=Uncertainty(time_cv=0.3, report_scenarios=200))
    page = show(result_of(shop, RESULT.sequences))
    page.click("#gains button >> nth=0")
    (simulation,) = Forecast(shop, shop.uncertainty).summaries([baselines(shop)[0].sequence])
    assert [page.inner_text(key) for key in ("#median", "#ninety")] == [
        f"{simulation.finish_by(q):.2f}" for q in (0.5, 0.9)
    ]
    chances = [percent(chance) for chance in simulation.chance_late[shop.due.isfinite()]]
    assert page.locator("#jobs span:has(.meter)").all_text_contents() == chances
    assert page.locator("#spread .bar").count() == 32 and "did not plan for this" in page.inner_text("#simulation")
