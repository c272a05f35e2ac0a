import errno
import json
import os
import random

import numpy as np
import pytest
import torch

from ampmoga_torch import InputError, Uncertainty, checkpoint, generate, resume, solve, solve_many
from ampmoga_torch.checkpoint import FILE_NAME, load_checkpoint
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from tests.oracle import HEURISTICS

SHOP = generate(20, 4, seed=2, max_rate=0.05)


def interrupt_after(steps):
    countdown = iter(range(steps, -9, -1))
    return [lambda search: next(countdown) or search.interrupt()]


def rewrite(folder, change):
    """Let `change` alter the header and the arrays of a checkpoint."""
    with np.load(folder / FILE_NAME) as file:
        arrays = dict(file)
    change(header := json.loads(arrays.pop("header").tobytes()), arrays)
    np.savez(folder / FILE_NAME, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **arrays)


@pytest.fixture
def saved(tmp_path):
    solve(SHOP, "nsga2", evaluations=300, checkpoint=tmp_path)
    return tmp_path


@pytest.mark.parametrize("algorithm", HEURISTICS)
@pytest.mark.parametrize("patience", [None, 0.15])
def test_a_resumed_batch_ends_exactly_as_an_unbroken_one(algorithm, patience, tmp_path):
    budget = {"ampmoga_ls": 400_000, "bmsa": 2000}.get(algorithm, 10_000)
    stop = {"evaluations": budget, "patience": patience and int(patience * budget)}
    unbroken = solve_many(SHOP, algorithm, [4, 5], **stop)
    resumed = solve_many(SHOP, algorithm, [4, 5], **stop, checkpoint=tmp_path, observers=interrupt_after(1))
    assert resumed[0].stopped_by == "interrupt"
    while any(result.stopped_by == "interrupt" for result in resumed):
        resumed = resume(tmp_path, observers=interrupt_after(17))
    for one, other in zip(unbroken, resumed, strict=True):
        assert torch.equal(one.sequences, other.sequences)
        assert (one.evaluations, one.stopped_by) == (other.evaluations, other.stopped_by)


def test_a_finished_run_takes_more_budget(saved):
    assert resume(saved)[0].evaluations == 300
    assert torch.equal(resume(saved, evaluations=900)[0].sequences, solve(SHOP, "nsga2", evaluations=900).sequences)
    assert resume(saved)[0].evaluations == 900


def test_a_stalled_run_takes_more_patience(tmp_path):
    stalled = solve(SHOP, "nsga2", patience=200, checkpoint=tmp_path)
    (longer,) = resume(tmp_path, patience=2000)
    assert longer.evaluations == solve(SHOP, "nsga2", patience=2000).evaluations > stalled.evaluations


def test_a_checkpoint_is_not_overwritten_by_a_new_search(saved):
    with pytest.raises(InputError, match="already holds a checkpoint"):
        solve(SHOP, evaluations=10, checkpoint=saved)


def test_an_unusable_folder_is_found_before_the_search(saved):
    with pytest.raises(InputError, match="cannot make the folder"):
        solve(SHOP, checkpoint=saved / FILE_NAME / "below", observers=[pytest.fail])


def test_a_full_disk_costs_neither_the_front_nor_the_last_checkpoint(saved, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.warns(UserWarning, match="No space left"):
        assert resume(saved, evaluations=600)[0].evaluations == 600
    assert load_checkpoint(saved).batch.evaluations == 300
    assert [path.name for path in saved.iterdir()] == [FILE_NAME]


def test_another_instance_and_a_missing_file_are_refused(saved):
    with pytest.raises(InputError, match="for another instance"):
        resume(saved, instance=generate(20, 4))
    with pytest.raises(InputError, match="there is no checkpoint"):
        resume(saved / "elsewhere")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda header, arrays: header.update(format=99), "has format 99.*upgrade"),
        (lambda header, arrays: header.update(algorithm="os.system"), "algorithm must be one of"),
        (lambda header, arrays: header["settings"].update(population=7), "wrong shape"),
        (lambda header, arrays: arrays.update(extra=np.array([print])), "no plain array"),
        (lambda header, arrays: arrays["state.population.sequences"].fill(99), "no permutation"),
        (lambda header, arrays: arrays.pop("front.objectives"), "damaged"),
    ],
)
def test_a_wrong_checkpoint_gets_a_message(saved, change, cause):
    rewrite(saved, change)
    with pytest.raises(InputError, match=cause):
        resume(saved)


@pytest.mark.filterwarnings("error")
def test_another_sample_from_the_same_seed_is_noticed(tmp_path, monkeypatch):
    risk = Uncertainty(time_cv=0.2, search_scenarios=4, report_scenarios=4)
    solve(SHOP, "nsga2", uncertainty=risk, evaluations=100, backend="torch", checkpoint=tmp_path)
    load_checkpoint(tmp_path)
    monkeypatch.setattr(np.random, "PCG64", np.random.Philox)
    with pytest.warns(UserWarning, match="draws other scenarios"):
        assert load_checkpoint(tmp_path).batch.evaluations == 100
    rewrite(tmp_path, lambda header, arrays: header.pop("sample"))
    load_checkpoint(tmp_path)


def test_a_cut_or_altered_checkpoint_is_refused_or_whole(saved):
    whole, expected, chance = (saved / FILE_NAME).read_bytes(), resume(saved)[0].sequences, random.Random(0)
    refused = 0
    for trial in range(150):
        at = chance.randrange(len(whole))
        (saved / FILE_NAME).write_bytes(whole[:at] + (chance.randbytes(4) + whole[at + 4 :] if trial % 3 else b""))
        try:
            assert torch.equal(load_checkpoint(saved).results()[0].sequences, expected)
        except InputError:
            refused += 1
    assert refused > 120


@pytest.mark.parametrize("algorithm", [*HEURISTICS, "exact", "mip"])
def test_resuming_off_the_cpu_puts_each_tensor_where_a_fresh_search_has_it(algorithm, tmp_path, monkeypatch):
    shop = generate(5, 2)
    solve(shop, algorithm, evaluations=300, backend="torch", checkpoint=tmp_path, observers=interrupt_after(0))
    kernels = Kernels(shop, torch.device("meta"))
    monkeypatch.setattr(checkpoint, "select_kernels", lambda *_: kernels)
    resumed = load_checkpoint(tmp_path, stop=Stop(evaluations=10**6))
    assert devices_in(resumed) == devices_in(Search(kernels, resumed.algorithm, [0], resumed.batch.stop))
    if algorithm in HEURISTICS:
        resumed.algorithm.step(resumed.batch, resumed.state)
    elif algorithm == "exact":  # its steps read values, which these tensors lack
        assert resumed.state.path.numpy().shape == (5,)


def devices_in(search):
    values = {name: getattr(owner, key) for name, owner, key in checkpoint._leaves(search)}
    return {name: value.device for name, value in values.items() if isinstance(value, torch.Tensor)}


@pytest.mark.parametrize(
    ("error", "where"),
    [
        (torch.OutOfMemoryError("CUDA out of memory. Tried to allocate 4.47 GiB"), "GPU"),
        (RuntimeError("DefaultCPUAllocator: can't allocate memory"), "computer"),
        (MemoryError(), "computer"),
    ],
)
def test_a_lack_of_memory_is_not_taken_for_damage(saved, error, where, monkeypatch):
    def fail(*_):
        raise error

    monkeypatch.setattr(Archive, "empty", fail)
    with pytest.raises(InputError, match=f"cannot resume from .*: the {where} is out of memory"):
        resume(saved)
    with pytest.raises(InputError, match=f"^the {where} is out of memory"):
        solve(SHOP, "nsga2")


def test_a_default_memory_budget_is_chosen_anew_and_a_given_one_is_kept(saved):
    rewrite(saved, lambda header, _: header.update(memory_mb=20_000))
    assert load_checkpoint(saved).kernels.memory_bytes == 256 * 2**20
    checkpoint.save_checkpoint(load_checkpoint(saved, memory_mb=64), saved)
    assert load_checkpoint(saved).kernels.memory_bytes == 64 * 2**20


def test_a_run_goes_on_on_its_own_gpu_if_that_is_there(saved, monkeypatch):
    search, asked = load_checkpoint(saved), []
    search.kernels.device = torch.device("cuda:1")
    checkpoint.save_checkpoint(search, saved)
    kernels = Kernels(SHOP, torch.device("cpu"))
    monkeypatch.setattr(checkpoint, "select_kernels", lambda shop, device, *_: asked.append(device) or kernels)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
    load_checkpoint(saved)
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 1)
    with pytest.warns(UserWarning, match="ran on cuda:1, which is not here"):
        load_checkpoint(saved)
    assert asked == ["cuda:1", "cuda"]
