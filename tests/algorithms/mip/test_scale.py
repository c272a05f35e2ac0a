import pytest

from ampmoga_torch import InputError, Instance, generate
from ampmoga_torch.algorithms.mip.scale import check_fit, latest_completions
from ampmoga_torch.problem.timetable import timetable
from ampmoga_torch.solving import solve
from tests.oracle import random_orders, random_shop


def test_big_m_covers_every_order():
    for seed in range(100):
        instance = random_shop(1 + seed % 4, 1 + seed % 5, seed, rates=seed % 3 > 0)
        latest = timetable(instance, random_orders(200, instance.n_jobs)).completion.amax((0, 1))
        assert (latest.numpy() <= latest_completions(instance) * (1 + 1e-12)).all()


@pytest.mark.parametrize(
    ("instance", "reason"),
    [
        (generate(50, 10), "big-M constant is"),
        (Instance([[1], [1]], release=[0, 1e9]), "big-M constant is"),
        (Instance([[1], [1]], due=[0, 0], weights=[1, 1e7]), "weights differ"),
        (generate(200, 10, max_rate=0), "past the limit"),
    ],
)
def test_what_cannot_be_trusted_is_refused_with_the_reason(instance, reason):
    with pytest.raises(InputError, match=reason):
        solve(instance, "mip")


def test_the_papers_twenty_jobs_are_safe_and_its_forty_are_not():
    check_fit(generate(20, 10))
    with pytest.raises(InputError, match="not safe"):
        check_fit(generate(40, 10))
