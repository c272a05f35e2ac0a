"""The default search against a virtual GPU, whose queue lags behind the host as a real one's does."""

import logging
from types import SimpleNamespace

import pytest

from ampmoga_torch import AmpMogaLs, generate
from ampmoga_torch.algorithms.ampmoga_ls.chains import Chains
from ampmoga_torch.kernels.triton_backend import cards
from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels
from ampmoga_torch.search import search as search_module
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop
from scripts.count_operations import META, recording

SHOP = generate(4000, 20, max_rate=0.001)
HOST_SECONDS = 5e-4  # for a launch, with the torch operations around it


class VirtualGpu:
    """It does its launches in order. A warp's move takes `slowness` times what a T4 is relied on for."""

    def __init__(self, slowness, monkeypatch):
        self.slowness, self.host, self.done, self.temperatures = slowness, 0.0, 0.0, []
        self.kernels = TritonKernels(SHOP, META, memory_mb=4000)
        self.kernels._card = cards.T4
        monkeypatch.setattr(search_module, "time", SimpleNamespace(perf_counter=lambda: self.host))
        monkeypatch.setattr(search_module, "_wait_for", lambda device: setattr(self, "host", max(self.host, self.done)))
        sweep = Chains.sweep
        monkeypatch.setattr(Chains, "sweep", lambda *call: self.temperatures.append(call[3]) or sweep(*call))

    def launch(self, kernel, grid, arguments, constants):
        given, seconds = dict(zip(kernel.parameters, arguments, strict=True)), 1e-4
        if kernel.function.__name__ == "sweep":
            seconds = (given["stop"] - given["start"]) / self.kernels._moves_per_second(*grid[::-1], given["width"])
        self.host += HOST_SECONDS
        self.done = max(self.done, self.host) + seconds * self.slowness

    def searched(self, stop):
        with recording() as dispatched:
            dispatched.note_launch = self.launch
            search = Search(self.kernels, AmpMogaLs(construct=False), [0], stop)
            search.run([lambda _: dispatched.calls.clear()])
        return search


@pytest.mark.parametrize(("slowness", "seconds"), [(10, 20), (0.1, 0.7)])
def test_a_time_limit_holds_and_the_search_ends_cold(slowness, seconds, monkeypatch):
    gpu = VirtualGpu(slowness, monkeypatch)
    search = gpu.searched(Stop(seconds=seconds))
    assert gpu.done == pytest.approx(seconds, rel=0.05)
    assert search.batch.seconds >= gpu.done - 1e-9
    warm = [temperature for temperature in gpu.temperatures if temperature]
    assert warm[-1] < 0.02 * max(warm)


def test_a_card_far_slower_than_its_kind_meets_the_guard_and_says_so(monkeypatch, caplog):
    with caplog.at_level(logging.WARNING):
        search = VirtualGpu(50, monkeypatch).searched(Stop())
    assert search.stopped_by == "seconds"
    assert "The default limit of 60 s ended the search" in caplog.text


def test_the_default_budget_follows_the_kind_of_card():
    def budget(card, shop):
        kernels = TritonKernels(shop, META)
        kernels._card = card._replace(processors=40)
        return AmpMogaLs().fitted(kernels, Stop())._default_stop_on(kernels).evaluations

    usual, steep = generate(200, 20, max_rate=0.01), generate(200, 20, max_rate=0.9)
    assert budget(cards.A100, usual) > 1.4 * budget(cards.T4, usual)
    # Its times pass the range of float32, and only the A100 is fast in float64.
    assert budget(cards.A100, steep) == pytest.approx(budget(cards.A100, usual), rel=0.01)
    assert budget(cards.T4, steep) < budget(cards.T4, usual) / 5


def test_a_hybrid_search_fills_its_warps_and_launches_no_more_for_more_moves():
    kernels, launches = TritonKernels(generate(200, 5, max_rate=0.015, parallel=3), META), []
    with recording() as dispatched:
        search = Search(kernels, AmpMogaLs(construct=False), [0], Stop())
        for moves in (1, 150):
            dispatched.count = 0
            search.state.chains.sweep(
                search.batch, range(search.batch.instance.n_jobs), 0.1, moves, search.algorithm.width, 1
            )
            launches.append(dispatched.count)
    assert launches[0] == launches[1]
    assert search.algorithm.walkers * (search.algorithm.width + 1) == 108 * 4 * 32
