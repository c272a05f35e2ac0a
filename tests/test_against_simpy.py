"""`simulate` beside a model that shares no code with it."""

import numpy as np
import pytest

from ampmoga_torch import Uncertainty, generate, simulate
from scripts.benchmarks.simpy_shop import simulate_in_simpy


@pytest.mark.parametrize(
    ("max_rate", "risk"),
    [(0.15, Uncertainty(time_cv=0.4, rework=0.15)), (0, Uncertainty(time_cv=0.2, rework=0.1, mtbf=50, mttr=10))],
    ids=["with deterioration", "with breakdowns"],
)
def test_means_and_quantiles_agree_within_sampling_error(max_rate, risk):
    shop, count = generate(6, 3, max_rate=max_rate), 800
    theirs, ours = simulate_in_simpy(shop, range(6), risk, count), simulate(shop, range(6), risk, 40_000).numpy()
    assert (abs(ours.mean(0) - theirs.mean(0)) < 3 * theirs.std(0) / count**0.5).all()
    for share in 0.1, 0.5, 0.9:
        below = (theirs < np.quantile(ours, share, axis=0)).mean(0)
        assert (abs(below - share) < 3 * (share * (1 - share) / count) ** 0.5).all()


def test_breakdowns_stay_near_interrupts_under_deterioration():
    shop, risk = generate(12, 2, max_rate=0.25), Uncertainty(mtbf=150, mttr=20)
    theirs, ours = simulate_in_simpy(shop, range(12), risk, 500), simulate(shop, range(12), risk, 20_000).numpy()
    assert ours[:, 0].mean() == pytest.approx(theirs[:, 0].mean(), rel=0.04)
    assert ours[:, 0].std() == pytest.approx(theirs[:, 0].std(), rel=0.3)
