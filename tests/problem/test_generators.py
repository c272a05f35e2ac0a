import pytest
import torch

from ampmoga_torch import InputError, draw_due_dates, draw_rates, evaluate, generate, taillard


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


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda: taillard(121), "from 1 to 120"),
        (lambda: generate(0, 3), "jobs must be a whole number of at least 1"),
        (lambda: generate(5, 3, seed=-1), "seed"),
        (lambda: generate(5, 3, tightness=2), "tightness must be a number of at least 0 and at most 1"),
        (lambda: generate(10**9, 10**3), "past the limit"),
        (lambda: generate(5000, 20), "3/jobs"),
    ],
)
def test_bad_settings(make, cause):
    with pytest.raises(InputError, match=cause):
        make()
