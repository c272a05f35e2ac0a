"""How an instance takes, checks and gives back what goes beyond a plain shop."""

import pickle
from datetime import datetime

import numpy as np
import pytest
import torch

from ampmoga_torch import Calendar, InputError, Instance, generate
from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.support import check_support
from tests.oracle import MIXES, general_shop

SHOP = Instance([[1, 2], [3, 4], [5, 6]], 0.1, release=[0, 1, 2], best_known=9)
TABLE = [[0, 1], [2, 0]]
SHIFTS = Calendar(datetime(2027, 3, 1), "hours", [("mon", "06:00", "14:00")])
CHANGES = [
    {"parallel": [1, 2]},
    {"skips": torch.tensor([[True, False]] * 3)},
    {"setups": TABLE, "families": [0, 1, 1]},
    {"setups": TABLE, "families": [0, 0, 1]},
    {"first_setups": 1},
    {"fixed_setups": 1},
    {"downtime": [[(1, 2)], []]},
    {"downtime": [[], [(1, 2)]]},
    {"calendar": SHIFTS},
    {"deteriorates_from": "release"},
]


def test_a_plain_shop_has_the_fingerprint_that_was_released():
    assert generate(5, 3).fingerprint.startswith("79440c8a5d4f4c42")
    assert SHOP.replace(calendar=Calendar(SHIFTS.start, "days"), notes=["read"]).fingerprint == SHOP.fingerprint


def test_each_feature_changes_the_fingerprint_and_can_be_taken_away():
    changed = [SHOP.replace(**changes) for changes in CHANGES]
    assert len({each.fingerprint for each in [SHOP, SHOP.replace(objective="flow_time"), *changed]}) == len(CHANGES) + 2
    for instance, (key, *_) in zip(changed, CHANGES, strict=True):
        assert (instance.is_plain, instance.best_known) == (False, None)
        assert instance.replace(**{key: "zero" if key == "deteriorates_from" else None}, best_known=9) == SHOP
    assert SHOP.replace(objective="flow_time").best_known == 9


def test_every_mix_names_its_features_and_survives_copies():
    for seed, mix in enumerate(MIXES):
        instance = general_shop(5, 3, seed, mix)
        assert instance.features - PLAIN == mix
        assert instance.replace() == pickle.loads(pickle.dumps(instance)) == instance


def test_short_forms_read_back_in_full():
    instance = SHOP.replace(
        parallel=2, setups=TABLE, families=[0, 1, 0], first_setups=[3, 4], fixed_setups=[5, 6], skips=np.eye(3, 2)
    )
    assert (instance.setups.tolist(), instance.first_setups.tolist()) == ([TABLE] * 2, [[3, 4]] * 2)
    assert (instance.times.tolist(), instance.fixed_setups.tolist()) == (
        [[0, 2], [3, 0], [5, 6]],
        [[0, 6], [5, 0], [5, 6]],
    )
    assert (instance.first_unit.tolist(), instance.family_names) == ([0, 2, 4], ("F1", "F2"))


def test_single_machines_have_distinct_names():
    assert SHOP.replace(parallel=[2, 1], machines=["Oven", "Oven 2"]).unit_names == ("Oven 1", "Oven 2'", "Oven 2")


def test_downtime_is_sorted_merged_and_cut_at_zero():
    stops = [(8, 9, 1), (5, 7), (-3, 1), (6, 8), (4, 4), (-9, -8)]
    instance = SHOP.replace(parallel=2, downtime=[stops, None])
    assert instance.downtime == (((0, 1), (5, 8), (8, 9, 1)), ())
    listed = [instance.working_hours.downtime(unit, 99).tolist() for unit in range(3)]
    assert listed == [[[0, 1], [5, 8]], [[0, 1], [5, 9]], []]


def test_notes_travel_with_the_instance_and_are_not_compared():
    noted = SHOP.replace(notes=["Read from a sheet."])
    assert (noted, noted.replace(name="other").notes) == (SHOP, ("Read from a sheet.",))


def test_what_is_not_declared_is_refused_by_name():
    check_support("it", PLAIN, SHOP.replace(parallel=1))
    with pytest.raises(InputError, match="it cannot handle parallel machines or setups, which instance has"):
        check_support("it", PLAIN, SHOP.replace(parallel=2, fixed_setups=1))


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"parallel": [1, 2, 3]}, r"parallel must have shape \[2\]"),
        ({"parallel": [1, 0]}, r"parallel\[1\] is 0, but parallel must be whole numbers from 1 to 1,000"),
        ({"parallel": 1.5}, "whole numbers"),
        ({"parallel": 10**9}, "to 1,000"),
        ({"skips": [True, False]}, r"skips must have shape \[3, 2\]"),
        ({"skips": [[0, 2]] * 3}, "true or false"),
        ({"skips": [[0, 1], [1, 1], [0, 0]]}, "job 'J2' skips every stage"),
        ({"setups": 5}, "goes in fixed_setups"),
        ({"setups": [TABLE] * 3}, r"setups must have shape \[2, F, F\]"),
        ({"setups": [[0, 1], [2]], "families": 0}, "ragged"),
        ({"setups": [[0, -1], [2, 0]]}, r"setups\[0, 1\] is -1, but setups must not be negative"),
        ({"setups": TABLE}, "for 2 families, but there are 3 jobs"),
        ({"setups": TABLE, "families": [0, 1, 2]}, r"families\[2\] is 2, but .* from 0 to 1"),
        ({"setups": TABLE, "families": [0, 1, 1], "family_names": ["a"]}, "2 families, but 1 names"),
        ({"setups": TABLE, "families": [0, 1, 1], "first_setups": [1, 2, 3]}, r"shape \[2, 2\] or \[2\]"),
        ({"setups": np.broadcast_to(1.0, (2, 10**4, 10**4))}, "past the limit of 20,000,000"),
        ({"setups": [[1.0] * 10**5] * 10**5}, "past the limit of 20,000,000"),
        ({"families": [0, 1, 1]}, "no effect without setups"),
        ({"fixed_setups": float("nan")}, "fixed_setups is nan"),
        ({"rates": np.broadcast_to(0.0, (10**6, 10**6))}, "rates must have shape"),
        ({"downtime": [[(1, 2)]]}, "each of the 2 stages, but has 1"),
        ({"downtime": [(1, 2), (3, 4)]}, "within its stage's own list"),
        ({"downtime": [[(5, 2)], []]}, r"downtime\[0\]\[0\] ends at 2, before its start at 5"),
        ({"downtime": [[(5, float("inf"))], []]}, "finite plan times"),
        ({"downtime": [[(1, 2, 1)], []]}, "machine of .* from 0 to 0"),
        ({"deteriorates_from": "start"}, "one of zero, release"),
        ({"objective": "makespan"}, "one of tardiness, flow_time"),
        ({"fixed_setups": 1e305}, "could overflow"),
        ({"downtime": [[(0, 9e299)], []]}, "could overflow"),
        ({"rates": 1e59, "calendar": SHIFTS}, "could overflow"),
    ],
)
def test_bad_input_names_its_cause(changes, cause):
    with pytest.raises(InputError, match=cause):
        SHOP.replace(**changes)
