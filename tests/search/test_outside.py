"""Algorithms from outside the package."""

import pytest
import torch

from ampmoga_torch import Algorithm, InputError, Nsga2, generate, resume, solve
from ampmoga_torch.search.outside import source_digest

SHOP = generate(6, 2)
QUICK = {"evaluations": 300, "backend": "torch", "device": "cpu"}


@pytest.fixture(autouse=True)
def forgetting_new_algorithms(monkeypatch):
    monkeypatch.setattr(Algorithm, "known", dict(Algorithm.known))


def test_a_subclass_without_a_name_is_recorded_and_resumed_as_itself(tmp_path):
    bred = []

    class Reversing(Nsga2):
        def breed(self, batch, pool, first, second):
            bred.append(batch.evaluations)
            return pool.flip(-1)

    mine, stock = solve(SHOP, Reversing(), checkpoint=tmp_path, **QUICK), solve(SHOP, "nsga2", **QUICK)
    assert (mine.algorithm, stock.algorithm, len(mine.source), stock.source) == ("Reversing", "nsga2", 12, "")
    assert mine.version[0].isdigit()
    resume(tmp_path, evaluations=400)
    assert bred == [100, 200, 300]


def test_no_outside_class_takes_the_name_of_one_of_the_package():
    with pytest.warns(UserWarning, match="recorded as mine.Other"):
        type("Other", (Nsga2,), {"name": "nsga2", "__module__": "mine"})
    assert type("Nsga2", (Nsga2,), {"__module__": "mine"}).name == "mine.Nsga2"
    assert Algorithm.known["nsga2"] is Nsga2


CODE = """
from dataclasses import dataclass
from ampmoga_torch import Nsga2
SHIFT, UNUSED = 1, 5
def turned(pool):
    return pool.roll(SHIFT, -1)
@dataclass(frozen=True, kw_only=True)
class Turning(Nsga2):
    strength: int = 7
    def breed(self, batch, pool, first, second):
        return turned(pool) if super().individuals else pool
"""


@pytest.mark.parametrize(
    ("old", "new", "counts"),
    [("1, 5", "2, 5", True), ("roll(", "flip(", True), ("= 7", "= 8", True), ("1, 5", "1, 6  # remark\n", False)],
)
def test_only_edits_of_what_an_algorithm_uses_change_its_hash(old, new, counts):
    def digest(code):
        exec(code, names := {"__name__": __name__})
        return source_digest(names["Turning"])

    assert (digest(CODE) != digest(CODE.replace(old, new))) == counts


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda pool: pool.clamp(max=4), "repeats job 4 and lacks job 5"),
        (lambda pool: pool + 1, "it holds 6"),
        (lambda pool: pool[..., 1:], "all 6 jobs"),
        (lambda pool: pool[0], r"takes a tensor \[1, B, 6\], not the shape \[100, 6\]"),
    ],
)
def test_what_is_no_permutation_is_refused(spoil, cause):
    class Spoiling(Nsga2):
        def breed(self, batch, pool, first, second):
            return spoil(pool)

    with pytest.raises(InputError, match=cause):
        solve(SHOP, Spoiling(), **QUICK)


def test_nor_does_it_get_into_a_result_by_way_of_the_kernels():
    class Smuggling(Nsga2):
        def step(self, batch, state):
            super().step(batch, state)
            batch.kernels.offer(batch.archive, torch.zeros(1, 1, 6).long(), torch.zeros(1, 1, 2).double())

    with pytest.raises(InputError, match="gave the archive a faulty order"):
        solve(SHOP, Smuggling(), **QUICK)


def test_it_takes_every_shop_unless_it_says_otherwise_and_proves_nothing_of_parallel_machines():
    class Claiming(Nsga2):
        def step(self, batch, state):
            batch.proven = True

    class Choosy(Nsga2):
        supports = frozenset({"rates", "due_dates"})

    assert solve(generate(6, 2, skip_share=0.3), Claiming(), **QUICK).proven
    assert not solve(generate(6, 2, parallel=2), Claiming(), **QUICK).proven
    with pytest.raises(InputError, match=r"Choosy.*parallel"):
        solve(generate(6, 2, parallel=2), Choosy(), **QUICK)
