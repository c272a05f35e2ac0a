"""What the genetic kernels promise, and that Numba's give exactly what the reference gives."""

import pytest
import torch
from hypothesis import given, settings
from hypothesis import strategies as st

from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys
from tests.oracle import non_dominated, random_orders, random_shop

some_examples = settings(max_examples=40, deadline=None, derandomize=True)


def on_both(operation, *arguments):
    shop = random_shop(2, 1, 0)
    reference, compiled = (getattr(select_kernels(shop, "cpu", name), operation) for name in ("torch", "numba"))
    answer = reference(*arguments)
    assert torch.equal(compiled(*arguments), answer)
    return answer


def draws(*shape, seed=0):
    return torch.rand(*shape, dtype=torch.float64, generator=torch.Generator().manual_seed(seed))


def doubles(values):
    return torch.tensor(values, dtype=torch.float64)


def test_uniform_is_splitmix64():
    first_output_from_state_zero = 0xE220A8397B1DCDAF
    assert on_both("uniform", torch.tensor([0]), 1, 1).item() == (first_output_from_state_zero >> 11) / 2**53


def test_streams_are_even_unrelated_and_continue():
    keys = stream_keys([0, 1, 2**63 - 1])
    numbers = on_both("uniform", keys, 0, 20_000)
    assert torch.equal(on_both("uniform", keys[1:], 500, 10), numbers[1:, 500:510])
    assert (numbers.histc(10, 0, 1) - 6000).abs().max() < 300
    assert (numbers.corrcoef() - torch.eye(3)).abs().max() < 0.03


@some_examples
@given(jobs=st.integers(1, 30), crossover=st.floats(0, 1), mutation=st.floats(0, 1), seed=st.integers(0, 99))
def test_children_are_permutations(jobs, crossover, mutation, seed):
    first, second = (draws(2, 2, 9, seed=seed) * 5).long()
    pool = random_orders(2, 5, jobs, seed=seed)
    children = on_both("breed", pool, first, second, draws(2, 9, 6, seed=seed), crossover, mutation)
    assert (children.sort().values == torch.arange(jobs)).all()


@pytest.mark.parametrize(
    ("crossover", "mutation", "child"),
    [(1, 0, [5, 4, 2, 3, 1, 0]), (0, 1, [4, 1, 2, 3, 0, 5]), (0, 0, [0, 1, 2, 3, 4, 5]), (1, 1, [1, 4, 2, 3, 5, 0])],
)
def test_order_crossover_keeps_a_stretch_and_mutation_swaps_two(crossover, mutation, child):
    pool, rows = torch.tensor([[[0, 1, 2, 3, 4, 5], [5, 4, 3, 2, 1, 0]]]), torch.tensor([[[0]], [[1]]])
    cuts_2_3_swap_0_4 = doubles([[[0.5, 0.55, 0.35, 0.5, 0.0, 0.7]]])
    assert on_both("breed", pool, *rows, cuts_2_3_swap_0_4, crossover, mutation).tolist() == [[child]]


@some_examples
@given(population=st.integers(1, 60), data=st.data(), duplicates_last=st.booleans(), broods=st.integers(1, 3))
def test_subpopulations_partition_the_population_and_keep_their_size(population, data, duplicates_last, broods):
    problems = data.draw(st.integers(1, population))
    room = -(-population // problems) + data.draw(st.integers(0, 3))
    objectives = (draws(3, broods * population, 2) * 6).floor()
    goals = Goals(torch.zeros(3, 1, 2, dtype=torch.float64), draws(3, problems, 2))
    leaders = on_both("leaders", objectives[:, :population], goals)
    groups = on_both("subpopulations", (draws(3, population, 5) * 9).floor(), leaders, room)
    assert (groups.gather(1, leaders) == torch.arange(problems)).all()
    assert max(group.bincount().max() for group in groups) <= room
    on_both("mates", groups, draws(3, population, 2), 0.3, 0.3, 4)
    survivors = on_both("survivors", objectives, groups, goals, duplicates_last)
    assert torch.equal(groups.gather(1, survivors % population), groups.sort().values)
    assert all(len(rows.unique()) == population for rows in survivors)


def test_each_problem_takes_its_best_unclaimed_individual():
    goals = Goals(doubles([[[0, 0]]]), doubles([[[1, 0.01], [1, 0.01], [0.5, 0.5]]]))
    assert on_both("leaders", doubles([[[9, 1], [4, 4], [1, 9], [2, 8]]]), goals).tolist() == [[2, 3, 1]]


def test_members_join_the_most_similar_leader_with_room():
    # Row 2 is nearer to leader 0 by L1 (5 against 6), though not by L2; row 3 is pushed out by the nearer row 4.
    finish = doubles([[[0, 0], [8, 3], [5, 0], [0, 6], [1, 0]]])
    assert on_both("subpopulations", finish, torch.tensor([[0, 1]]), 3).tolist() == [[0, 1, 0, 1, 0]]


def test_mates_come_from_three_sources():
    groups = (torch.arange(20) % 4).expand(300, 20)
    mates = on_both("mates", groups, draws(300, 20, 2), 0.5, 0.3, 6)
    elite = mates >= 20
    fellows = ~elite & (mates % 4 == groups)
    assert (fellows.double().mean(), elite.double().mean()) == pytest.approx((0.5, 0.2), abs=0.02)
    assert (mates != torch.arange(20)).all()
    assert mates.unique().tolist() == list(range(26))


@pytest.mark.parametrize(("duplicates_last", "rows"), [(True, [0, 3]), (False, [0, 2])])
def test_a_subpopulation_keeps_its_best(duplicates_last, rows):
    objectives, goals = doubles([[[1, 1], [5, 5], [1, 1], [2, 3]]]), Goals(doubles([[[0, 0]]]), doubles([[[1, 1]]]))
    assert on_both("survivors", objectives, torch.tensor([[0, 0]]), goals, duplicates_last).tolist() == [rows]


@some_examples
@given(count=st.integers(1, 70), grid=st.integers(1, 40))
def test_crowded_order_lists_front_after_front_and_duplicates_last(count, grid):
    objectives = (draws(2, count, 2, seed=count) * grid).floor()
    ranked = list(map(tuple, objectives[0, on_both("crowded_order", objectives)[0]].tolist()))
    left = set(ranked)
    while left:
        front = non_dominated(left)
        assert sorted(ranked[: len(front)]) == front
        assert {front[0], front[-1]} <= set(ranked[:2])
        ranked, left = ranked[len(front) :], left - set(front)
