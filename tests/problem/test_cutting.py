"""Cutting a line's plan at any moment, and carrying on with the rest in the same order, gives the same times."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from ampmoga_torch import Instance, timetable
from tests.oracle import general_shop

LINE = ("skips", "setups", "downtime", "from_release", "lags", "cap", "running")


def begun_by(cut, table):
    """[n, m] the operations whose setup or work has begun, and those that lead to them. They run on as planned."""
    visits = table.machine.numpy() >= 0
    begun = visits & (table.setup_start.numpy() < cut)
    while True:
        of_the_job = np.logical_or.accumulate(begun[:, ::-1], axis=1)[:, ::-1]
        on_the_machine = np.logical_or.accumulate(begun[::-1], axis=0)[::-1]
        if ((wider := visits & (of_the_job | on_the_machine)) == begun).all():
            return begun
        begun = wider


def rest_of(shop, table, begun, cut):
    """The jobs [k] that have work left, and the running shop with them, in which the moment `cut` is time 0."""
    ends, skips = table.completion.numpy(), shop.skips.numpy() | begun
    lags = np.pad(shop.lags.numpy(), ((0, 0), (0, 1)))
    release = np.maximum(shop.release.numpy(), np.where(begun, ends + lags, 0).max(1))
    free, families = shop.available.numpy(), shop.current_families.numpy()
    for job, stages in enumerate(begun):
        free[stages], families[stages] = ends[job, stages], shop.families[job]
    jobs = np.flatnonzero(~skips.all(1))
    by_job = ("times", "rates", "families", "fixed_setups", "lags", "max_deterioration")
    return jobs, Instance(
        **{key: getattr(shop, key)[jobs] for key in by_job},
        setups=shop.setups,
        first_setups=shop.first_setups,
        skips=skips[jobs],
        release=(release[jobs] - cut).clip(min=0),
        deteriorates_from=shop.origin[jobs] - cut,
        available=(free - cut).clip(min=0),
        current_families=families,
        downtime=[[(start - cut, end - cut) for start, end, *_ in stops] for stops in shop.downtime],
        calendar=shop.calendar and replace(shop.calendar, start=shop.calendar.start + timedelta(hours=cut)),
    )


@pytest.mark.parametrize("seed", range(12))
def test_the_rest_keeps_its_times(seed):
    random = np.random.default_rng(seed)
    shop = general_shop(8, 3, seed, [feature for feature in LINE if seed < 6 or random.random() < 0.6])
    table = timetable(shop, range(8))
    last_to_begin = table.setup_start[table.machine >= 0].max().item()
    cuts = np.floor(4 * last_to_begin * random.random(10)) / 4  # quarters of an hour, which a calendar can hold
    cuts = [cut for cut in cuts if 0 < begun_by(cut, table).sum() < (~shop.skips).sum()]
    assert cuts
    for cut in cuts:
        begun = begun_by(cut, table)
        left = ~shop.skips.numpy() & ~begun
        jobs, rest = rest_of(shop, table, begun, cut)
        again = timetable(rest, range(len(jobs)))
        for key in ("setup_start", "start", "completion"):
            expected = getattr(table, key).numpy()[left]
            np.testing.assert_allclose(getattr(again, key).numpy()[left[jobs]] + cut, expected, rtol=1e-9)
