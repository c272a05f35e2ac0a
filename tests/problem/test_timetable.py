"""The reference itself: worked examples of each rule, and the independent checker over all mixes."""

from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest
import torch

from ampmoga_torch import Calendar, Instance, Timetable, timetable
from ampmoga_torch.problem import rules
from ampmoga_torch.problem.timetable import finish_alone, objectives_in_order
from tests.checker import check_timetable
from tests.oracle import MIXES, general_shop, random_orders, random_shop

DAY_SHIFT = Calendar(datetime(2027, 3, 1, 6), "hours", [("mon-fri", "06:00", "14:00")])


def in_file_order(*arguments, **keywords):
    instance = Instance(*arguments, **keywords)
    return timetable(instance, range(instance.n_jobs))


@pytest.mark.parametrize("mix", MIXES, ids=lambda mix: "+".join(sorted(mix)) or "plain")
def test_the_checker_passes_every_timetable(mix):
    for seed in range(MIXES.index(mix), MIXES.index(mix) + 8):
        instance = general_shop(1 + seed * 3 % 11, 1 + seed % 3, seed, mix)
        sequence = random_orders(instance.n_jobs, seed=seed)
        table = timetable(instance, sequence)
        objectives = check_timetable(instance, sequence, table)
        assert objectives_in_order(instance, sequence[None])[0].tolist() == pytest.approx(objectives, rel=1e-12)
        assert (finish_alone(instance) <= table.finish * (1 + 1e-12)).all()


@pytest.mark.parametrize("key", ["start", "completion", "machine", "setup", "setup_start", "setup_end"])
def test_the_checker_sees_any_changed_entry(key):
    instance, sequence = general_shop(4, 2, 2).replace(fixed_setups=1), range(4)
    table = timetable(instance, sequence)
    for job, stage in (~instance.skips).nonzero().tolist():
        values = getattr(table, key).clone()
        values[job, stage] += 1
        with pytest.raises(AssertionError):
            check_timetable(instance, sequence, replace(table, **{key: values}))


def test_the_short_cut_for_plain_shops_follows_the_rules():
    for seed in range(10):
        instance, sequence = random_shop(1 + seed, 1 + seed % 4, seed), random_orders(1 + seed)
        stepwise = np.empty((rules.COLUMNS, 1, *instance.times.shape))
        rules.stage_by_stage(instance, sequence.numpy()[None], stepwise)
        assert timetable(instance, sequence).completion.numpy() == pytest.approx(
            stepwise[rules.COMPLETION, 0], rel=1e-13
        )


def test_compiling_changes_no_bit(monkeypatch):
    shops, sequences = [general_shop(12, 3, seed) for seed in range(8)], random_orders(2, 12)
    compiled = rules._compiled_loop()
    monkeypatch.setattr(rules, "_chosen_loop", lambda _: rules._serve)
    expected = [timetable(shop, sequences) for shop in shops]
    monkeypatch.setattr(rules, "_chosen_loop", lambda _: compiled)
    for shop, table in zip(shops, expected, strict=True):
        assert all(map(torch.equal, vars(timetable(shop, sequences)).values(), vars(table).values()))


def test_a_skip_does_not_queue_or_deteriorate_but_a_zero_time_does():
    times, rates = [[9, 1], [0, 1], [1, 7]], [[0, 0], [1, 0], [0, 0]]
    skipping = in_file_order(times, rates, skips=[[False, False], [True, False], [False, True]])
    assert skipping.completion.tolist() == [[9, 10], [0, 11], [10, 10]]
    assert skipping.machine.tolist() == [[0, 0], [-1, 0], [0, -1]]
    assert in_file_order(times, rates).completion[1].tolist() == [18, 19]


def test_later_stages_take_jobs_as_they_arrive_and_ties_by_the_sequence():
    instance = Instance([[5, 1], [2, 1], [3, 1]], parallel=[2, 1])
    table = timetable(instance, [0, 1, 2])
    assert (table.machine[:, 0].tolist(), table.finish.tolist()) == ([0, 1, 1], [6, 3, 7])


def test_of_machines_that_tie_the_one_free_longest_is_taken():
    assert in_file_order([[5], [2], [1]], release=[0, 0, 9], parallel=2).machine.flatten().tolist() == [0, 1, 1]


def test_a_setup_runs_before_its_job_arrives_and_a_skip_causes_none():
    shop = {"release": [0, 0, 20], "setups": [[0, 9, 4], [9, 0, 9], [9, 9, 0]], "skips": [[0, 1], [1, 0], [0, 1]]}
    table = in_file_order([[2, 2]] * 3, **shop)
    assert (table.setup_start[2, 0], table.setup_end[2, 0], table.start[2, 0]) == (2, 6, 20)
    assert in_file_order([[2, 2]] * 3, **shop, first_setups=[1, 2, 3], fixed_setups=[10, 0]).setup.tolist() == [
        [11, 0],
        [0, 2],
        [14, 0],
    ]


def test_work_is_fixed_at_its_start_and_pauses_over_downtime():
    table = in_file_order([[4], [0], [4]], [[0], [0], [0.5]], downtime=[[(4, 6), (10, 20)]])
    assert table.start.flatten().tolist() == [0, 6, 6]
    assert table.completion.flatten().tolist() == [4, 6, 23]
    assert table.deterioration.flatten().tolist() == [0, 0, 3]


def test_a_slab_cools_from_its_release():
    assert in_file_order([[4], [4]], 0.5, release=[10, 12], deteriorates_from="release").finish.tolist() == [14, 19]


@pytest.mark.parametrize("tenths", [0.1, 0.2, 0.4, 0.8])
def test_rounding_pushes_no_work_into_the_next_shift(tenths):
    jobs = round(8 / tenths)
    table = in_file_order([[tenths]] * (2 * jobs + 1), calendar=DAY_SHIFT)
    assert table.finish[[jobs - 1, 2 * jobs - 1]].tolist() == pytest.approx([8, 32])
    assert table.start[[jobs, 2 * jobs], 0].tolist() == [24, 48]


@pytest.mark.parametrize("weeks", [1, 10**3, 10**9, 1e200])
def test_shifts_never_run_out(weeks):
    table = in_file_order([[40.0 * weeks], [1]], calendar=DAY_SHIFT)
    assert table.finish.tolist() == pytest.approx([168 * weeks - 64, 168 * weeks + 1], rel=1e-11)


def test_batches_keep_their_axes():
    instance, sequences = general_shop(5, 2, 0), random_orders(2, 3, 5)
    assert torch.equal(timetable(instance, sequences).machine[1, 2], timetable(instance, sequences[1, 2]).machine)
    assert timetable(instance, sequences[:0]).setup.shape == (0, 3, 5, 2)


def test_three_tensors_make_the_timetable_of_a_plain_shop():
    table = Timetable(torch.ones(2, 3), torch.ones(2, 3), torch.zeros(2))
    assert (table.machine.tolist(), table.setup_end.tolist()) == ([[0] * 3] * 2, [[1] * 3] * 2)
