"""A layer of beam search on both CPU back ends, against a plain one."""

import math

import pytest
import torch

from ampmoga_torch import Instance
from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.numba_backend import threads
from ampmoga_torch.kernels.select import select_kernels
from tests.oracle import objectives_of

pytestmark = pytest.mark.parametrize("backend", ["torch", "numba"])


def shop_and_guide(jobs, machines, ceilings):
    """All in whole numbers, so that there are ties and no rounding."""
    generator = torch.Generator().manual_seed(jobs)
    shapes = (jobs, machines), (2, machines), (2, jobs), (len(ceilings),)
    times, idle_prices, job_prices, pull = (torch.randint(6, shape, generator=generator).double() for shape in shapes)
    return Instance(times), Guide(idle_prices, job_prices - 3, pull, torch.tensor(ceilings).double())


def bound_and_waste(shop, guide, sequence, placed):
    times, loads, waste = shop.times.tolist(), shop.times.sum(0).tolist(), 0.0
    for side, count in enumerate([(placed + 1) // 2, placed // 2]):
        free, direction = [0.0] * shop.n_machines, -1 if side else 1
        for job in sequence[::direction][:count]:
            clock, waste = 0.0, waste + guide.job_prices[side, job].item()
            for machine in range(shop.n_machines)[::direction]:
                idle = max(clock - free[machine], 0)
                loads[machine] += idle
                waste += idle * guide.idle_prices[side, machine].item()
                clock = free[machine] = free[machine] + idle + times[job][machine]
    return max(loads), waste


def plain_layer(shop, guide, run, beam, width):
    """The live sequences that should follow those of `beam`."""
    edge, rated = beam.open[-1] if beam.placed % 2 else beam.open[0], []
    for parent in live(beam, run):
        children = []
        for place in beam.open:
            child = parent.copy()
            child[edge], child[place] = child[place], child[edge]
            bound, waste = bound_and_waste(shop, guide, child, beam.placed + 1)
            if bound < guide.ceiling[run]:
                children.append((bound + guide.pull[run].item() * waste, child))
        rated += sorted(children, key=lambda pair: pair[0])[:BRANCHES]
    return [rated[index][1] for index in sorted(sorted(range(len(rated)), key=lambda index: rated[index][0])[:width])]


def live(beam, run):
    return beam.sequences[run, beam.waste[run].isfinite()].tolist()


@pytest.mark.parametrize(
    ("jobs", "machines", "width", "tight"),
    [(1, 1, 3, 9), (2, 3, 1, 11), (7, 1, 4, 99), (9, 4, 30, 35), (19, 3, 11, 61)],
)
def test_each_layer_equals_the_plain_one(backend, jobs, machines, width, tight, monkeypatch):
    monkeypatch.setattr(threads, "STEPS_PER_THREAD", 1)
    monkeypatch.setattr(torch, "get_num_threads", lambda: 2)
    shop, guide = shop_and_guide(jobs, machines, [math.inf, tight, 0])
    kernels = select_kernels(shop, "cpu", backend, memory_mb=0.02)
    beam = Beam.empty(kernels.shop.times, runs=3)
    for _ in range(jobs):
        expected = [plain_layer(shop, guide, run, beam, width) for run in range(3)]
        beam = kernels.extend(beam, guide, width)
        assert [live(beam, run) for run in range(3)] == expected
        assert (beam.sequences.sort().values == torch.arange(jobs)).all()
    assert live(beam, 0)
    assert not live(beam, 2)
    assert torch.equal(beam.loads.amax(-1).flatten(), objectives_of(shop, beam.sequences.flatten(0, 1))[:, 0])


def test_a_beam_with_room_for_all_holds_just_the_orders_below_the_ceiling(backend):
    shop, guide = shop_and_guide(5, 3, [math.inf])
    kernels = select_kernels(shop, "cpu", backend)

    def makespans(ceiling):
        beam = Beam.empty(kernels.shop.times, runs=1)
        for _ in range(5):
            beam = kernels.extend(beam, guide._replace(ceiling=torch.tensor([ceiling]).double()), 500)
        return objectives_of(shop, live(beam, 0))[:, 0].sort().values

    every = makespans(math.inf)
    assert len(every) == 120
    assert every[0] < every[60]
    assert torch.equal(makespans(every[60]), every[every < every[60]])
