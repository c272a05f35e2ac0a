"""Lags, unequal machines, queues, capped deterioration and a running shop."""

from math import inf

import numpy as np
import pytest
import torch

from ampmoga_torch import InputError, Instance, generate, solve, timetable, write_mip
from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.instance_json import instance_from_dict, instance_to_dict
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.instance import scaled, stacked
from tests.checker import check_timetable
from tests.oracle import FURTHER_MIXES, general_shop, random_orders
from tests.small_plans import result_of

UNEQUAL = {"machine_times": [[4, 9, 1], [None, 2, 1], [3, 3, 1]], "parallel": [2, 1]}


def in_file_order(*arguments, **more):
    instance = Instance(*arguments, **more)
    return timetable(instance, range(instance.n_jobs))


@pytest.mark.parametrize("mix", FURTHER_MIXES, ids=lambda mix: "+".join(sorted(mix)))
def test_every_mix_passes_the_checker_and_is_stored_whole(mix):
    for seed in range(4):
        shop, order = general_shop(7, 3, seed, mix), random_orders(7, seed=seed)
        assert shop.features - PLAIN == mix
        check_timetable(shop, order, timetable(shop, order))
        document = instance_to_dict(shop)
        assert document["format"] == 3
        assert instance_from_dict(strict_json.loads(strict_json.dumps(document))) == shop == shop.replace()


def test_a_lag_frees_the_machine_and_follows_no_skip_and_no_last_operation():
    assert in_file_order([[2, 1], [2, 1]], lags=5).start.tolist() == [[0, 7], [2, 9]]
    shop = Instance(np.ones((3, 3)), lags=[5, 7], skips=[[0, 1, 0], [0, 0, 1], [1, 0, 0]])
    assert shop.lags.tolist() == [[5, 0], [5, 0], [0, 7]]
    assert shop.replace(skips=None).lags.tolist() == [[5, 7]] * 3


def test_a_job_takes_the_allowed_machine_where_it_ends_first():
    table = in_file_order(**UNEQUAL)
    assert (table.machine[:, 0].tolist(), table.completion[:, 0].tolist()) == ([0, 1, 1], [4, 2, 5])
    assert Instance(**UNEQUAL).times.tolist() == [[4, 1], [2, 1], [3, 1]]


def test_a_queue_by_sequence_waits_for_its_job():
    assert in_file_order(**UNEQUAL).finish.tolist() == [5, 3, 6]
    assert in_file_order(**UNEQUAL, queues="sequence").finish.tolist() == [5, 6, 7]


def test_deterioration_counts_from_each_jobs_own_moment_up_to_the_cap():
    table = in_file_order([[4], [4]], 0.5, deteriorates_from=[-4, 0], max_deterioration=2.5)
    assert (table.finish.tolist(), table.deterioration.tolist()) == ([6, 12.5], [[2], [2.5]])


def test_a_running_machine_sets_up_from_its_last_family_once_it_is_free():
    setups = {"setups": [[0, 3], [7, 0]], "first_setups": 1, "available": 10}
    assert in_file_order([[1], [1]], **setups).start.tolist() == [[11], [15]]
    assert in_file_order([[1], [1]], **setups, current_families=[1]).start.tolist() == [[17], [21]]


def test_what_has_no_effect_keeps_the_fingerprint_and_the_format():
    line, hybrid = Instance([[1, 2]]), Instance([[1, 2]], parallel=[2, 1])
    assert line.replace(queues="sequence", lags=0, available=0, deteriorates_from=[0], max_deterioration=inf) == line
    alike = hybrid.replace(machine_times=[[1, 1, 2]], queues=["sequence", "arrival"])
    assert instance_to_dict(alike) == instance_to_dict(hybrid)
    assert "queues" in line.replace(queues="sequence").replace(parallel=2).features
    labelled = hybrid.replace(machine_names=["A", "B", "C"], first=["J1"], details={"Customer": [7]})
    assert (labelled.fingerprint, labelled.unit_names) == (hybrid.fingerprint, ("A", "B", "C"))
    assert instance_from_dict(instance_to_dict(labelled)) == labelled != labelled.replace(details=None)


def test_factors_scale_the_times_of_machines_but_not_lags_or_caps():
    shop = Instance(**UNEQUAL, rates=0.1, lags=3, max_deterioration=2)
    factors = np.array([[[2, 1], [0, 1], [1, 3]], np.ones((3, 2))])
    both = stacked(shop, factors)
    assert both.machine_times.tolist() == [[8, 18, 1], [inf, 0, 1], [3, 3, 3], *shop.machine_times.tolist()]
    assert (both.lags.tolist(), both.max_deterioration.tolist()) == ([[3]] * 6, [[2, 2]] * 6)
    assert scaled(shop, factors[0]).machine_times.tolist() == both.machine_times[:3].tolist()


def test_a_cap_keeps_a_steep_shop_from_overflowing():
    assert in_file_order(np.ones((2000, 1)), 1, max_deterioration=1).finish[-1] == 3999


@pytest.mark.parametrize(
    ("changes", "name"),
    [
        ({"lags": 1}, "lags"),
        ({"max_deterioration": 1}, "capped deterioration"),
        ({"available": 1}, "busy or set up at the start"),
        ({"deteriorates_from": -1}, "deterioration from release"),
    ],
)
def test_the_proving_algorithms_refuse_by_name(changes, name, tmp_path):
    shop = generate(3, 2).replace(**changes)
    with pytest.raises(InputError, match=f"cannot handle .*{name}"):
        solve(shop, "exact", backend="torch")
    with pytest.raises(InputError, match=f"mip cannot handle .*{name}"):
        write_mip(shop, tmp_path / "model.lp")


def test_a_summary_names_automatic_queues_where_they_would_differ():
    def is_named(**features):
        return 'queues="auto"' in result_of(generate(9, 2, **features), random_orders(1, 9)).summary()

    changeovers = {"max_setup": 30, "families": 3}
    assert is_named(parallel=[3, 1], **changeovers)
    assert not is_named(parallel=[3, 1], **changeovers, queues="auto")
    assert not is_named(**changeovers)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"machine_times": [[4, 9, 1], [None, inf, 1]]}, "no machine of stage 'M1' may take job 'J2'"),
        ({"machine_times": [[4, 9]]}, "has 2 columns, but parallel gives 3"),
        ({"machine_times": [[4, -9, 1]]}, r"machine_times\[0, 1\] is -9"),
        ({"machine_times": [[1, 1e308, 1]] * 2}, "overflow"),
        ({"machine_times": None}, "needs times, or machine_times"),
        ({"times": np.ones((3, 2))}, "least of the stage's machine_times"),
        ({"times": np.ones((2, 2))}, "times has shape"),
        ({"machine_names": ["A", "B"]}, "3 single machines, but 2 names"),
        ({"queues": "fifo"}, "one of arrival, sequence, auto"),
        ({"queues": ["arrival"]}, "each of the 2 stages"),
        ({"lags": [1, 2]}, "lags must have shape"),
        ({"lags": -1}, "lags must not be negative"),
        ({"lags": 1e305}, "overflow"),
        ({"max_deterioration": [1, -1]}, r"max_deterioration\[1\] is -1"),
        ({"available": [0, 1]}, r"available must have shape \[3\]"),
        ({"available": -1}, "available must not be negative"),
        ({"current_families": [0, None, None]}, "no effect without setups"),
        ({"current_families": [3, None, 0], "setups": np.ones((3, 3))}, "from 0 to 2"),
        ({"deteriorates_from": [0, 1, 0]}, "after the job's release"),
        ({"deteriorates_from": -1e305, "rates": 1}, "overflow"),
        ({"first": ["J4"]}, "'J4', which is unknown"),
        ({"first": ["J1", "J1"]}, "2 times"),
        ({"details": {"Customer": ["A"]}}, "has 1 texts"),
    ],
)
def test_bad_input_is_named(changes, message):
    with pytest.raises(InputError, match=message):
        Instance(**UNEQUAL | changes)


def test_auto_queues_stay_by_arrival_where_waiting_would_make_jobs_late():
    """B passes A before the paint stage. By sequence it would wait there, and only a slack due date allows that."""
    shop = Instance([[10, 1], [1, 1]], parallel=[2, 1], setups=[[[0, 0], [0, 0]], [[0, 1], [1, 0]]], queues="arrival")
    assert shop.replace(due=[11, 11], queues="auto").queues == ("arrival", "arrival")
    assert shop.replace(due=[11, 13], queues="auto").queues == ("arrival", "sequence")


def test_a_machine_stays_barred_for_a_job_that_no_longer_skips_its_stage():
    shop = Instance(machine_times=[[5, None, 1], [2, 2, 1]], parallel=[2, 1], skips=[[1, 0], [0, 0]])
    assert shop.replace(skips=None).machine_times[0].tolist() == [5, inf, 1]


def test_ragged_rows_of_tensors_are_counted():
    with pytest.raises(InputError, match="row 1 has 3 values, but row 0 has 2"):
        Instance([torch.ones(2), torch.ones(3)])
