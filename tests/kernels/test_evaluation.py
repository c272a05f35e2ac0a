"""Both CPU back ends against the plain double loop."""

import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from ampmoga_torch import InputError, Instance, evaluate, generate
from ampmoga_torch.kernels.select import select_kernels
from tests.oracle import double_loop, objectives_of, random_orders, random_shop

pytestmark = pytest.mark.parametrize("backend", ["torch", "numba"])
shops = st.builds(random_shop, st.integers(1, 27), st.integers(1, 6), st.integers(0, 999), st.booleans(), st.booleans())
some_examples = settings(max_examples=40, deadline=None, derandomize=True)


def assert_same_objectives(found, expected):
    # Tardiness is a difference of times, so its rounding is on the scale of the makespan.
    assert ((found - expected).abs() <= 1e-12 * expected.amax(-1, keepdim=True)).all()


@some_examples
@given(shop=shops, count=st.integers(1, 19))
def test_objectives_and_finish_equal_the_double_loop(backend, shop, count):
    sequences = random_orders(count, shop.n_jobs)
    objectives, finish = select_kernels(shop, "cpu", backend).evaluate_with_finish(sequences)
    assert_same_objectives(objectives, objectives_of(shop, sequences))
    expected = torch.tensor([double_loop(shop, row)[2] for row in sequences], dtype=torch.float64)
    torch.testing.assert_close(finish, expected, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    "shop", [Instance([[0]]), Instance([[0, 0]] * 3, 0.2, [0] * 3), generate(500, 20), generate(50, 1)], ids=repr
)
def test_zero_times_and_huge_makespans(backend, shop):
    sequences = random_orders(3, shop.n_jobs)
    assert_same_objectives(evaluate(shop, sequences, backend=backend), objectives_of(shop, sequences))


def test_worked_example(backend):
    # Job 1 leaves the machines at 2 and 1.5*2+1 = 4. Job 0 leaves them at 2*2+3 = 7 and 7+4 = 11, one late at weight 3.
    shop = Instance([[3, 4], [2, 1]], [[1, 0], [0, 0.5]], due=[10, None], weights=[3, 1])
    assert evaluate(shop, [1, 0], backend=backend).tolist() == [11, 3]


def test_leading_axes_views_and_empty_batches(backend):
    shop, sequences = random_shop(7, 3, 0), random_orders(4, 6, 7)
    flat = evaluate(shop, sequences.reshape(-1, 7).numpy(), backend=backend)
    assert torch.equal(evaluate(shop, sequences.transpose(0, 1), backend=backend), flat.view(4, 6, 2).transpose(0, 1))
    assert evaluate(shop, sequences[:0], backend=backend).shape == (0, 6, 2)


def test_a_small_memory_budget_changes_nothing(backend):
    shop, sequences = random_shop(9, 3, 1), random_orders(20, 9)
    tight, roomy = (select_kernels(shop, "cpu", backend, memory_mb) for memory_mb in (0.002, 100))
    assert torch.equal(tight.evaluate(sequences), roomy.evaluate(sequences))
    assert torch.equal(tight.insertions(sequences, sequences[:, 0]), roomy.insertions(sequences, sequences[:, 0]))


@pytest.mark.parametrize(
    ("sequence", "cause"),
    [
        ([0, 1, 1], "repeats job 1 and lacks job 2"),
        ([1, 2, 3], "holds 3 and lacks job 0"),
        ([0, 1, -1], "holds -1"),
        ([0, 1, 2**40], "holds 1099511627776"),
        ([0, 1], "all 3 jobs"),
        ([0, 1.5, 2], "whole job numbers"),
        (["0", "1", "2"], "must hold numbers"),
        ([[0, 1, 2], [0, 1]], "ragged"),
        ([[0, 1, 2]] * 20 + [[2, 2, 0]], "sequence 20 is no permutation"),
    ],
)
def test_what_is_no_permutation_is_refused(backend, sequence, cause):
    with pytest.raises(InputError, match=cause):
        evaluate(random_shop(3, 2, 0), sequence, backend=backend)


@some_examples
@given(shop=shops, data=st.data())
def test_insertions_equal_the_double_loop_on_each_neighbour(backend, shop, data):
    length = data.draw(st.just(shop.n_jobs) | st.integers(1, shop.n_jobs))
    width = data.draw(st.just(length) | st.integers(1, length))
    sequences = random_orders(1, shop.n_jobs)[:, :length].repeat(4, 1)  # alike, so that shared prefixes are used
    origins = torch.tensor([data.draw(st.integers(0, length - 1)) for _ in sequences])
    found = select_kernels(shop, "cpu", backend).insertions(sequences, origins, width)
    for others, origin, objectives in zip(sequences.tolist(), origins.tolist(), found, strict=True):
        job, low = others.pop(origin), min(max(origin - width // 2, 0), length - width)
        neighbours = [[*others[:place], job, *others[place:]] for place in range(low, low + width)]
        assert_same_objectives(objectives, objectives_of(shop, neighbours))
