from dataclasses import replace

import pytest

from ampmoga_torch.problem.rounding import column_for_people, for_people
from tests.made_up_runs import run


@pytest.mark.parametrize(
    ("value", "text"),
    [
        *[(0, "0"), (1200, "1,200"), (3476.23456, "3,476.2"), (0.1 + 0.2, "0.3"), (-2.5, "-2.5"), (99999.7, "100,000")],
        *[(1234567.8, "1,234,568"), (2.500001e12, "2.5e+12"), (1e-7, "1e-07"), (float("inf"), "inf")],
    ],
)
def test_a_number(value, text):
    assert for_people(value) == text


def test_a_column_has_equal_decimals_and_tells_its_values_apart():
    assert column_for_people([1200.0, 0.0]) == ["1,200", "0"]
    assert column_for_people([1200.26, 3.0]) == ["1,200.3", "3.0"]
    assert column_for_people([1200.001, 1200.002]) == ["1,200.001", "1,200.002"]
    assert column_for_people([1.00001e20, 1.00002e20]) == ["1.00001e+20", "1.00002e+20"]


def test_a_gap_is_given_only_to_a_close_bound():
    result = run([(105, 0)])
    assert replace(result, lower_bound=100).gaps() == ["Lower bound on makespan 100 (gap 5.00%)."]
    assert replace(result, lower_bound=70).gaps() == []
