from types import SimpleNamespace

import pytest
import torch

from ampmoga_torch import AmpMogaLs, InputError, Instance, Stop, evaluate, generate, read, solve, solve_many, taillard
from ampmoga_torch.algorithms.ampmoga_ls.chains import rebuild
from ampmoga_torch.algorithms.ampmoga_ls.cooling import Cycle
from ampmoga_torch.algorithms.ampmoga_ls.pacing import Pace
from ampmoga_torch.algorithms.ampmoga_ls.splicing import splice
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.analysis.indicators import coverage, largest_hole
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.search.search import Search
from tests.oracle import DATA, exact_front, random_orders

SHOP = generate(20, 4, seed=2, max_rate=0.05)


def searched(shop, evaluations, **settings):
    return Search(select_kernels(shop, "cpu"), AmpMogaLs(**settings), [0], Stop(evaluations))


@pytest.mark.parametrize("name", ["10x2", "10x5", "10x10"])
def test_finds_the_whole_exact_front(name):
    assert coverage(solve(read(DATA / f"{name}.json"), evaluations=2_000_000).objectives, exact_front(name)) == 1


def test_finds_the_optimum_of_a_classic_shop():
    assert solve(taillard(1), evaluations=1_000_000).objectives.tolist() == [[1278, 0]]


def test_the_order_for_the_makespan_is_optimal_on_one_machine():
    shop, every_order = generate(7, 1, seed=1), random_orders(100_000, 7)
    shortest, by_due_date = priority_orders(shop, torch.tensor([0.0, 1.0]))
    assert evaluate(shop, shortest)[0] <= evaluate(shop, every_order)[:, 0].min() * (1 + 1e-12)
    assert torch.equal(by_due_date, shop.due.argsort())


def test_without_rates_it_is_optimal_on_two_machines():
    shop = Instance(generate(7, 2, seed=3).times)
    assert (
        evaluate(shop, priority_orders(shop, torch.zeros(1)))[0, 0]
        == evaluate(shop, random_orders(50_000, 7))[:, 0].min()
    )


def test_a_job_does_not_come_long_before_its_release():
    shop = Instance([[1, 1]] * 5, due=range(5), release=[100, 0, 0, 0, 0])
    assert priority_orders(shop, torch.ones(1)).tolist() == [[1, 2, 3, 4, 0]]


def test_each_place_tried_counts_as_one_evaluation():
    search = searched(SHOP, 10**6, walkers=3, width=6, beam=0)
    search.algorithm.step(search.batch, search.state)
    assert search.state.cycle.swept == 1
    assert search.batch.evaluations == 3 + 3 + 3 * 2 + 3 * 20 * 6  # the starts, their splices and the moves


def test_a_large_shop_has_a_better_front_than_the_genetic_search_at_once():
    shop = generate(600, 5, max_rate=0.005)
    assert coverage(*(solve(shop, name, evaluations=2000).objectives for name in ("ampmoga_ls", "ampmoga"))) == 1


def test_the_search_closes_with_splices_that_narrow_the_holes():
    shop, holes = generate(200, 5, max_rate=0.015), []

    def note(search):
        if search.state.cycle.fills:
            holes.append((search.batch.evaluations, sum(map(largest_hole, search.fronts()))))

    solve_many(shop, AmpMogaLs(walkers=32), range(8), evaluations=4_000_000, observers=[note])
    closing = [hole for evaluations, hole in holes if evaluations > 4_000_000 - 32 * (64 + 32)]
    assert len(closing) > 32
    assert closing[-1] < closing[0]


def test_the_front_of_a_large_shop_has_no_wide_hole():
    assert largest_hole(solve(generate(300, 5, max_rate=0.01), evaluations=20_000_000).objectives) < 0.05


@pytest.mark.parametrize(("focus", "column"), [("makespan", 0), ("tardiness", 1)])
def test_focus_improves_its_objective(focus, column):
    shop = generate(100, 20, max_rate=0.03, tightness=0.7)
    focused, spread = (solve(shop, focus=each, evaluations=4_000_000) for each in (focus, None))
    assert focused.objectives[:, column].min() < spread.objectives[:, column].min()
    assert (focused.settings["walkers"], spread.settings["walkers"]) == (4, 8)


@pytest.mark.parametrize(
    ("shop", "focus", "message"),
    [(SHOP, "flow_time", "makespan or tardiness"), (taillard(1), "tardiness", "needs due dates"), (SHOP, "x", "focus")],
)
def test_a_focus_that_the_shop_lacks_is_refused(shop, focus, message):
    with pytest.raises(InputError, match=message):
        solve(shop, focus=focus)


def test_cycles_grow_and_the_last_one_ends_cold_with_the_budget():
    cycle, lengths, budget = Cycle(), [], 10_000
    sizes = SimpleNamespace(cycle_sweeps=(300, 2000), warmth=1, is_hybrid=False, filling_share=0)
    for move in range(budget):
        if cycle.phase(move / budget) == 1:
            cycle = cycle.following(sizes, move / budget, has_front=False)
            lengths.append(round(cycle.sweeps))
        cycle.swept += 0.1
    assert lengths == [8, 48, 288, 656]
    assert cycle.temperature(0) == 1
    assert cycle.temperature(cycle.phase(1)) < 0.05


@pytest.mark.parametrize("max_setup", [0, 20])
def test_a_small_line_gets_many_short_cycles_and_fewer_regroupings(max_setup):
    search, cycles, problems = searched(generate(12, 3, max_setup=max_setup), 8_000_000), [], []
    while not search.state.cycle.fills:
        search.batch.progress = search.batch.evaluations / 8_000_000
        search.algorithm.step(search.batch, search.state)
        if search.state.cycle.perturbs:
            cycles.append(search.state.cycle)
            problems.append(search.state.chains.problems)
    assert len(set(map(id, cycles))) > 250
    assert 80 < len(set(map(id, problems))) <= 128


def test_the_default_stop_of_a_tiny_shop_allows_for_its_many_cycles():
    assert AmpMogaLs().default_stop(generate(5, 2)).evaluations < 500_000


def test_a_slow_sweep_does_not_run_into_the_time_for_filling():
    search = Search(select_kernels(generate(1000, 2, max_rate=0.003), "cpu"), AmpMogaLs(beam=0), [0], Stop(seconds=100))
    batch, state = search.batch, search.state
    state.cycle = state.cycle.following(state.sizes, 0, has_front=True)
    state.pace, batch.seconds, batch.progress = Pace(72.5, 1000), 82.5, 0.825
    search.algorithm.step(batch, state)
    assert 400 < state.pace.moves < 500  # half a sweep, less the call's own cost


def test_seconds_that_only_guard_the_evaluations_do_not_change_the_run():
    def lose_time(search):
        search.batch.seconds = 200.0

    guarded = solve(SHOP, evaluations=300_000, seconds=1000, observers=[lose_time])
    assert torch.equal(guarded.sequences, solve(SHOP, evaluations=300_000).sequences)


@pytest.mark.parametrize(
    "change",
    [
        {"walkers": 1},
        {"segments": 2},
        {"width": 5},
        {"temperature": 0},
        {"meetings": 0},
        {"construct": False},
        {"beam": 0},
    ],
    ids=str,
)
def test_each_setting_has_an_effect(change):
    shop = generate(130, 2, max_rate=0.02)
    default, changed = (solve(shop, settings, evaluations=5_000_000) for settings in (AmpMogaLs(), AmpMogaLs(**change)))
    assert not torch.equal(default.objectives, changed.objectives)
    torch.testing.assert_close(evaluate(shop, changed.sequences), changed.objectives)


@pytest.mark.parametrize("change", [{"band": 0}, {"cooling": 8}, {"scout_every": 1}, {"stages": 2}], ids=str)
def test_a_retired_setting_is_accepted_with_a_warning(change):
    with pytest.warns(UserWarning, match=f"{next(iter(change))} has no effect"):
        changed = solve(SHOP, AmpMogaLs(**change), evaluations=5000)
    assert torch.equal(changed.sequences, solve(SHOP, evaluations=5000).sequences)


def test_meetings_are_said_to_be_idle_just_where_they_are():
    assert "meetings" in AmpMogaLs().idle_settings(SHOP)
    assert "meetings" not in AmpMogaLs().idle_settings(generate(130, 2, max_rate=0.02))
    assert torch.equal(*(solve(SHOP, AmpMogaLs(meetings=count), evaluations=300_000).sequences for count in (0, 24)))


def test_far_moves_put_the_job_in_its_best_place_and_count_each():
    search, weights = searched(SHOP, 10**6, walkers=1), torch.tensor([[[0.9, 0.1]]]).double()
    start, before = random_orders(1, 1, 20), search.batch.evaluations
    child = rebuild(search.batch, start, weights, 1)
    assert search.batch.evaluations == before + 20 + 1
    best_for_each_job = (search.kernels.insertions(start[0].expand(20, -1), torch.arange(20)) @ weights[0, 0]).amin(1)
    assert torch.isclose(best_for_each_job, (child.objectives * weights).sum()).any()
    assert not torch.equal(*(solve(SHOP, AmpMogaLs(destroy=d), evaluations=200_000).sequences for d in (0, 4)))


def test_a_splice_begins_as_one_parent_and_goes_on_as_the_other():
    first, second = torch.tensor([[[3, 1, 4, 0, 2]]]), torch.tensor([[[2, 3, 0, 1, 4]]])
    assert splice(first, second, torch.tensor([[[0.35]]])).tolist() == [[[3, 1, 2, 0, 4]]]
