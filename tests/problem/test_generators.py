import pytest
import torch

from ampmoga_torch import InputError, draw_due_dates, draw_rates, evaluate, generate, taillard
from ampmoga_torch.problem.support import EVERY_SHOP


def test_the_papers_recipe():
    instance = generate(50, 10, seed=3)
    assert instance.times.unique().tolist() == list(range(1, 21))
    assert 0 <= instance.rates.min() < 0.01 < 0.29 < instance.rates.max() <= 0.3


def test_due_dates_spread_up_to_the_makespan_of_an_order():
    one_machine = generate(2000, 1, max_rate=0)  # where every order has the same makespan
    makespan = one_machine.times.sum()
    for instance, low, high in (
        (one_machine, 0, 1),
        (draw_due_dates(one_machine, tightness=0.7, due_range=0.2), 0.2, 0.4),
    ):
        shares = (instance.due / makespan).quantile(torch.tensor([0, 0.5, 1], dtype=torch.float64))
        assert shares.tolist() == pytest.approx([low, (low + high) / 2, high], abs=0.02)


def test_a_seed_names_an_instance():
    assert generate(6, 3, seed=1) == generate(6, 3, seed=1)
    assert not torch.equal(generate(6, 3, seed=1).times, generate(6, 3, seed=2).times)


def test_taillards_first_instance_has_its_published_times_and_optimum():
    instance = taillard(1)
    optimal = [17, 3, 15, 6, 9, 14, 11, 13, 5, 7, 8, 19, 4, 2, 18, 16, 1, 10, 20, 12]
    assert instance.times[0].tolist() == [54, 79, 16, 66, 58]
    assert evaluate(instance, [job - 1 for job in optimal]).tolist() == [instance.best_known, 0] == [1278, 0]
    assert taillard(120).times.shape == (500, 20)


def test_rates_and_due_dates_can_be_drawn_onto_any_instance():
    instance = draw_due_dates(draw_rates(taillard(1), 4, max_rate=0.05), 4)
    assert torch.equal(instance.times, taillard(1).times)
    assert 0.04 < instance.rates.max() <= 0.05
    assert instance.due.isfinite().all()


def test_features_are_drawn_onto_the_same_times():
    plain = generate(200, 4, 1, max_rate=0.01)
    features = {"parallel": [1, 3, 2, 1], "skip_share": 0.2, "max_setup": 9, "families": 5, "downtime_share": 0.1}
    features |= {"max_lag": 5, "available_range": 0.1, "max_deterioration": 3, "queues": "sequence"}
    general = generate(200, 4, 1, max_rate=0.01, release_range=0.5, deteriorates_from="release", **features)
    assert general.features == EVERY_SHOP - {"flow_time", "machine_times"}
    assert torch.equal(general.times, plain.times * ~general.skips)
    assert general.skips.double().mean() == pytest.approx(0.2, abs=0.04)
    assert (general.setups.shape, general.setups.max(), general.setups.diagonal(0, 1, 2).max()) == ((4, 5, 5), 9, 0)
    assert (~generate(9, 3, skip_share=1).skips).sum(1).tolist() == [1] * 9


def test_unequal_machines_are_drawn_for_parallel_stages_only():
    plain = generate(300, 2, max_rate=0)
    times = generate(300, 2, max_rate=0, parallel=[1, 20], machine_spread=1, ineligible_share=0.3).machine_times
    assert torch.equal(times[:, 0], plain.times[:, 0])
    slowness = times[:, 1:] / plain.times[:, 1:]
    assert slowness.isinf().double().mean() == pytest.approx(0.3, abs=0.02)
    assert [each.item() for each in slowness[slowness.isfinite()].aminmax()] == [1, 2]
    assert generate(9, 2, parallel=3, ineligible_share=1).machine_times.isfinite().sum(1).tolist() == [2] * 9


def test_the_queues_leave_the_due_dates_alone():
    assert generate(9, 3, parallel=2, queues="sequence") == generate(9, 3, parallel=2).replace(queues="sequence")


def test_downtime_and_releases_take_their_share_of_the_makespan():
    makespan = generate(500, 1, max_rate=0).times.sum().item()
    (stops,) = generate(500, 1, max_rate=0, downtime_share=0.2).downtime
    assert sum(end - start for start, end, _ in stops) == pytest.approx(0.2 * makespan, abs=5)
    assert generate(500, 1, max_rate=0, release_range=0.5).release.max() == pytest.approx(makespan / 2, rel=0.02)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: taillard(121), "from 1 to 120"),
        (lambda: generate(0, 3), "jobs must be a whole number of at least 1"),
        (lambda: generate(5, 3, seed=-1), "seed"),
        (lambda: generate(5, 3, tightness=2), "tightness must be a number of at least 0 and at most 1"),
        (lambda: generate(10**9, 10**3), "past the limit"),
        (lambda: generate(5000, 20), "3/jobs"),
        (lambda: generate(10_000, 2, max_rate=0, max_setup=9), "fewer families"),
        (lambda: generate(5, 3, families=2), "give max_setup too"),
        (lambda: generate(5, 3, machine_spread=1), "give parallel too"),
        (lambda: generate(5, 3, skip_share=2), "skip_share"),
    ],
)
def test_bad_settings(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
