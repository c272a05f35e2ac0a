import pytest
import torch

from ampmoga_torch import AmpMogaLs, Stop, evaluate, generate, solve
from ampmoga_torch.algorithms.ampmoga_ls import single_machine
from ampmoga_torch.algorithms.ampmoga_ls.single_machine import improved_at_large
from ampmoga_torch.algorithms.ampmoga_ls.sizes import Sizes
from ampmoga_torch.algorithms.starts import priority_orders
from ampmoga_torch.kernels.select import select_kernels

SHARES = torch.tensor([0, 0.5, 1], dtype=torch.float64)


def before_and_after(shop):
    orders = priority_orders(shop, SHARES)
    return orders, improved_at_large(shop, orders, SHARES)


def test_under_tight_due_dates_it_beats_earliest_due_date_first():
    shop = generate(600, 1, seed=1, max_rate=0, tightness=0.5, due_range=0.5)
    before, after = (evaluate(shop, orders)[-1, 1] for orders in before_and_after(shop))
    assert after < 0.8 * before


def test_with_rates_it_uses_the_slack_of_due_dates_and_keeps_the_order_for_the_makespan():
    shop = generate(600, 1, seed=2, max_rate=0.005)
    before, after = before_and_after(shop)
    assert torch.equal(after[0], before[0])
    (old_makespan, old_tardiness), (makespan, tardiness) = evaluate(shop, torch.stack([before[-1], after[-1]]))
    assert makespan < 0.9 * old_makespan and tardiness < old_tardiness


@pytest.mark.parametrize(
    "changes",
    [{"times": torch.zeros(130, 2)}, {"due": [5] + [torch.inf] * 129}, {"weights": [0] * 130}, {"rates": 1.0}],
    ids=["no times", "one due date", "no weights", "steep"],
)
def test_odd_shops_get_permutations(changes):
    after = before_and_after(generate(130, 2, max_rate=0.01).replace(**changes))[1]
    assert torch.equal(after.sort().values, torch.arange(130).expand(3, -1))


def test_a_large_line_starts_from_it(monkeypatch):
    shop = generate(3000, 5, seed=3, max_rate=0, tightness=0.5, due_range=0.5)

    def least_tardiness():
        return solve(shop, AmpMogaLs(focus="tardiness"), evaluations=2_000_000).objectives[-1, 1]

    with_it = least_tardiness()
    monkeypatch.setattr(Sizes, "suits_single_machine", False)
    assert with_it < 0.9 * least_tardiness()


def test_its_kernel_is_loaded_before_the_clock_starts(monkeypatch):
    rows = []
    monkeypatch.setattr(single_machine, "_improve", lambda first, last, *_: rows.append(last - first))
    AmpMogaLs().fitted(select_kernels(generate(130, 2, max_rate=0.01), "cpu", "torch"), Stop(seconds=1))
    assert rows == [0]
