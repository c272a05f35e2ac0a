"""Off the CPU a step never waits for the device, and never copies to it.

Tensors on the `meta` device have no values, so `.item()`, a branch on a value or a shape made from one all raise.
"""

import pytest
import torch
from torch.utils._pytree import tree_leaves

from ampmoga_torch import Instance, generate
from ampmoga_torch.algorithms import AmpMoga, AmpMogaLs, Bmsa, Moead, Nsga2
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from scripts.count_operations import META, backends, recording
from tests.kernels.triton_setup import needs_triton
from tests.oracle import random_shop

SMALL = {"population": 6, "archive_capacity": 9}
ALGORITHMS = {
    "ampmoga": AmpMoga(**SMALL),
    "ampmoga_ls": AmpMogaLs(**SMALL, walkers=3),
    "nsga2": Nsga2(**SMALL),
    "moead": Moead(**SMALL),
    "bmsa": Bmsa(),
}
on_each_backend = pytest.mark.parametrize("backend", backends(), ids=lambda backend: backend.name)


def host_traffic(calls):
    """The operations that involve a tensor on the host. A lone number is no such thing: it travels as an argument."""
    return [
        name
        for name, *operands in calls
        if any(
            isinstance(leaf, torch.Tensor) and (leaf.device != META or name == "lift_fresh") and leaf.ndim
            for leaf in tree_leaves(operands)
        )
    ]


def traffic_in_steps(kernels, algorithm, device_work=lambda search: None):
    with recording() as dispatched:
        search = Search(kernels, algorithm, [0, 1], Stop(evaluations=10**6, patience=1000))
        # The first pass fills the caches. Stages and restarts come with the progress.
        for _ in range(2):
            dispatched.calls.clear()
            for progress in (0.0, 0.9):
                search.batch.progress = progress
                algorithm.step(search.batch, search.state)
                search.patience.update(search.batch)
                device_work(search)
    assert dispatched.calls
    return host_traffic(dispatched.calls)


@on_each_backend
@pytest.mark.parametrize("algorithm", ALGORITHMS.values(), ids=ALGORITHMS)
def test_steps_stay_on_the_device(algorithm, backend):
    assert traffic_in_steps(backend(generate(3, 2), META), algorithm) == []


@on_each_backend
def test_local_search_on_a_classic_shop_stays_on_the_device(backend):
    shop = random_shop(2, 2, 0, rates=False, due=False)
    assert traffic_in_steps(backend(shop, META), ALGORITHMS["ampmoga_ls"]) == []


@on_each_backend
@pytest.mark.parametrize("objective", ["tardiness", "flow_time"])
def test_beam_search_stays_on_the_device(backend, objective):
    shop = Instance([[1, 2], [3, 1], [2, 2]], objective=objective)
    kernels, algorithm = backend(shop, META), ALGORITHMS["ampmoga_ls"]
    with recording() as dispatched:
        search = Search(kernels, algorithm, [0, 1], Stop(evaluations=10**6))
        dispatched.calls.clear()
        for _ in range(2):
            algorithm.step(search.batch, search.state)
    assert (search.state.beams.width, search.state.beams.left) == (3, 0)
    assert host_traffic(dispatched.calls) == []
    # On a GPU, scans along short last axes are slow.
    scans = [args for name, *operands in dispatched.calls if name.startswith("cum") for args, _ in operands[:1]]
    assert {axis for values, axis in scans if values.ndim == 4} == {0}


@pytest.mark.parametrize("similarity", ["position", "random"])
def test_other_readings_of_ampmoga_stay_on_the_device(similarity):
    algorithm = AmpMoga(**SMALL, ranges="population", leader_order="fixed", similarity=similarity, children=2)
    assert traffic_in_steps(backends()[-1](generate(3, 2), META), algorithm) == []


def test_the_check_notices_a_look_and_a_copy():
    kernels = backends()[-1](generate(3, 2), META)
    with pytest.raises(RuntimeError, match="item"):
        traffic_in_steps(kernels, Bmsa(), lambda search: int(search.batch.archive.size[0]))
    assert "index" in traffic_in_steps(kernels, Bmsa(), lambda search: search.batch.archive.size[torch.arange(1)])
    assert "_to_copy" in traffic_in_steps(kernels, Bmsa(), lambda search: torch.ones(2).to(META))


@pytest.mark.parametrize(("seconds", "waits"), [(None, [41]), (1e6, [*range(1, 42), 41])])
def test_the_clock_waits_for_a_gpu_at_the_end_and_under_a_time_limit_after_each_step(seconds, waits, monkeypatch):
    kernels = Kernels(generate(3, 2), torch.device("cpu"))
    search, waited = Search(kernels, Bmsa(chains=1), [0], Stop(evaluations=41, seconds=seconds)), []
    search.batch.device = torch.device("cuda")
    monkeypatch.setattr(Bmsa, "step", lambda _, batch, state: setattr(batch, "evaluations", batch.evaluations + 1))
    monkeypatch.setattr(torch.cuda, "synchronize", lambda device: waited.append(search.batch.evaluations))
    search.run()
    assert waited == waits


@needs_triton
@pytest.mark.parametrize(("name", "jobs"), [*((name, 3) for name in ALGORITHMS), ("ampmoga_ls", 300)])
def test_an_algorithms_trial_tries_the_kernels_that_it_launches(name, jobs):
    from ampmoga_torch.kernels.triton_backend import line
    from ampmoga_torch.kernels.triton_backend.trial import trials

    algorithm, shop, backend, stop = ALGORITHMS[name], generate(jobs, 2), backends()[-1], Stop(evaluations=10**7)
    with recording() as tried:
        for trial in trials(shop, *algorithm.work(shop, stop)[:2]):
            trial.outcome(backend, META)
    with recording() as searched:
        search = Search(backend(shop, META), algorithm, [0], stop)
        for share in (0.0, 0.0, 0.0, 1.0, 1.0, 1.0, 0.9, 0.9):
            search.batch.progress, search.batch.evaluations = share, int(share * (stop.evaluations - 1))
            search.algorithm.step(search.batch, search.state)
    assert tried.kernels == searched.kernels | {line.evaluate}  # which scores the final front
