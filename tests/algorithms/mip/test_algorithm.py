import gc
import threading

import numpy as np
import pytest

from ampmoga_torch import InputError, Instance, generate, resume, solve, solve_many
from ampmoga_torch.algorithms import Mip
from ampmoga_torch.checkpoint import save_checkpoint
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from tests.brute_force import assert_proven, enumerated_front
from tests.oracle import general_shop, random_shop

SMALL = random_shop(4, 1, 10)


@pytest.mark.parametrize("seed", range(12))
def test_it_agrees_with_exact(seed):
    instance = random_shop(1 + seed % 7, 1 + seed % 5, seed, rates=seed % 3 > 0, due=seed % 11 > 0)
    assert_proven(solve(instance, "mip"), solve(instance, "exact").objectives)


@pytest.mark.parametrize("seed", range(5))
def test_it_agrees_with_brute_force_under_skips_and_flow_time(seed):
    instance = general_shop(5, 2 + seed % 3, seed, {"skips"})
    assert_proven(solve(instance, "mip"), enumerated_front(instance))


def test_jobs_that_meet_on_different_machines_form_no_ring():
    # None would be late with job 0 before job 1, 1 before 2, and 2 before 0.
    times = np.array([[1, 0, 20, 0, 1], [1, 1, 0, 0, 0], [0, 1, 0, 1, 1]])
    instance = Instance(times, due=[22, 3, 6], release=[0, 1, 3], skips=times == 0)
    assert_proven(solve(instance, "mip"), enumerated_front(instance))


@pytest.mark.parametrize("unit", [1e-9, 1e9])
def test_units_do_not_matter(unit):
    instance = SMALL.replace(**{key: getattr(SMALL, key) * unit for key in ("times", "due", "release", "weights")})
    assert_proven(solve(instance, "mip"), enumerated_front(instance))


def test_no_work_at_all_is_solved():
    instance = Instance([[0, 0]] * 3, due=[0, 1, 2])
    assert_proven(solve(instance, "mip"), enumerated_front(instance))


def test_every_run_gets_the_front_on_the_torch_back_end():
    for result in solve_many(SMALL, "mip", [0, 1], backend="torch"):
        assert_proven(result, enumerated_front(SMALL))


@pytest.mark.parametrize("evaluations", range(1, 7))
def test_stopped_anywhere_it_is_unproven_and_can_resume(evaluations, tmp_path):
    result = solve(SMALL, "mip", evaluations=evaluations, checkpoint=tmp_path)
    assert (result.proven, result.evaluations) == (False, evaluations)
    assert_proven(resume(tmp_path, evaluations=1000)[0], enumerated_front(SMALL))


def test_an_interrupt_ends_a_long_solve_and_leaves_no_thread():
    search = Search(select_kernels(generate(14, 3)), Mip(), [0], Stop())
    search.run([lambda search: search.state.solver and search.interrupt()])
    assert (search.stopped_by, search.results()[0].proven) == ("interrupt", False)
    del search
    gc.collect()
    assert "ampmoga-highs" not in [thread.name for thread in threading.enumerate()]


def test_the_setting_exports_but_a_resume_does_not(tmp_path):
    model = tmp_path / "model.lp"
    search = Search(select_kernels(SMALL), Mip(export=model), [0], Stop())
    assert "before_0_1" in model.read_text()
    model.unlink()
    save_checkpoint(search, tmp_path)
    assert resume(tmp_path)[0].proven
    assert not model.exists()


def test_a_bad_export_name_is_refused_at_once():
    with pytest.raises(InputError, match=r"must end in \.lp or \.mps"):
        Mip(export="orders.xlsx")
