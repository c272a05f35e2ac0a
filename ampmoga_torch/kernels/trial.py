"""Small trials of a back end's kernels against torch on the CPU, on fixed inputs."""

from collections.abc import Callable
from typing import Any, NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.beam import Beam, Guide
from ampmoga_torch.kernels.completion import backend_for
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.torch_backend.completion import TorchCompletion
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys, uniform
from ampmoga_torch.problem.instance import Instance

_RUNS, _PROBLEMS = 2, 3
_POPULATION = 35  # reaches into a second tile of a GPU's kernels
_PAST_FLOAT32 = 2.0**80
_CPU = torch.device("cpu")


class SampleShop(NamedTuple):
    """A shop with these `features`. If it `is_huge`, its times are beyond what float32 may steer."""

    features: frozenset[str]
    jobs: int
    stages: int
    is_huge: bool = False

    def built(self) -> Instance:
        jobs, stages, unit = self.jobs, self.stages, _PAST_FLOAT32 if self.is_huge else 1.0
        (times, shares), (due, release), numbers = _draws(jobs, stages), _draws(jobs), torch.arange(jobs)

        def whole(draws: Tensor, most: int) -> Tensor:
            return (draws * most).ceil() * unit

        parts: dict[str, dict[str, Any]] = {
            "rates": {"rates": shares / (jobs + stages)},
            "due_dates": {"due": whole(due, 10 * jobs)},
            "releases": {"release": whole(release, 2 * jobs)},
            "flow_time": {"objective": "flow_time"},
            "skips": {"skips": (numbers[:, None] % 5 == 0) & (torch.arange(stages) == 1)},
            "parallel": {"parallel": 2},
            "machine_times": {"times": None, "machine_times": whole(_draws(jobs, 2 * stages)[1], 20)},
            "queues": {"queues": "sequence"},
            "lags": {"lags": whole(shares[:, 1:], 9)},
            "cap": {"max_deterioration": whole(times, 5)},
            "running": {"available": 7 * unit},
            "setups": {"setups": whole(_draws(stages, 3, 3)[0], 9), "families": numbers % 3},
            "downtime": {
                "downtime": [[(start * unit, (start + 9) * unit) for start in (15, 60, 5 * jobs + 70)]] * stages
            },
            "from_release": {"deteriorates_from": -whole(release, 9)},
        }
        arguments = {key: value for name in self.features for key, value in parts[name].items()}
        return Instance(**{"times": whole(times, 20)} | arguments)


class Trial(NamedTuple):
    """One of the `OPERATIONS`, or `completion_times`, in a `shop`. An evaluation gets so many `sequences`."""

    operation: str
    shop: SampleShop
    sequences: int = 1

    def outcome(self, backend: type[Kernels], device: torch.device) -> Tensor:
        return _OUTCOMES[self.operation](backend(self.shop.built(), device), self.sequences)

    def fault(self, backend: type[Kernels], device: torch.device) -> str | None:
        """What goes wrong on the `device`, if anything."""
        try:
            found, wanted = self.outcome(backend, device).cpu().double(), self.outcome(Kernels, _CPU).double()
        except torch.OutOfMemoryError:  # which may pass, and is no fault of the kernels
            raise
        except Exception as error:  # a missing C compiler, an old driver, a GPU that Triton does not know ...
            return f"{type(error).__name__}: {error}"
        if torch.allclose(found, wanted, rtol=1e-10, atol=1e-10 * wanted.max().item()):
            return None
        return f"{self.operation} differs from the torch back end"


def _evaluate(kernels: Kernels, count: int) -> Tensor:
    return kernels.evaluate(_orders(kernels, count))


def _evaluate_with_finish(kernels: Kernels, count: int) -> Tensor:
    return torch.cat(kernels.evaluate_with_finish(_orders(kernels, count)), dim=-1)


def _evaluate_in_order(kernels: Kernels, _: int) -> Tensor:
    return kernels.evaluate_in_order(_orders(kernels, 1)[:, 0])


def _insertions(kernels: Kernels, _: int) -> Tensor:
    orders = _orders(kernels, 1)
    return kernels.insertions(orders, orders[..., 0], 3)


def _sweep(kernels: Kernels, width: int) -> Tensor:
    """A few moves. They are warm, so that rounding does not decide them."""
    archive, chains, device = _archive(kernels), _orders(kernels, 1), kernels.device
    jobs = chains.shape[-1]
    plan = Sweep(width, range(jobs // 2, min(jobs // 2 + 3, jobs)))
    weights, temperatures, draws = (_draws(*shape).to(device) for shape in ((1, 2), (1,), (1, 1, len(plan.span) + 1)))
    sequences, objectives = kernels.sweep(archive, chains, weights, temperatures / 10, draws, plan)
    return torch.cat([sequences, objectives / kernels.instance.times.max().item()], dim=-1)


def _grow(kernels: Kernels, _: int) -> Tensor:
    orders, machines = _orders(kernels, 1)[:, 0], kernels.instance.n_machines
    shapes = (), *[orders.shape[1:]] * 3, (machines,), (machines,)
    guide = ForwardGuide._make([*(_draws(*shape).to(kernels.device) for shape in shapes), orders.shape[1]])
    beam = kernels.grow(ForwardBeam.empty(orders, machines, 1), guide, min(orders.shape[1], 3))
    return torch.cat(beam[:-1], dim=-1)


def _extend(kernels: Kernels, _: int) -> Tensor:
    (machines, jobs), device = kernels.shop.times.shape, kernels.device
    idle_prices, job_prices, pull = (_draws(*shape).to(device) for shape in ((machines,), (jobs,), ()))
    beam, guide = Beam.empty(kernels.shop.times, _RUNS), Guide(idle_prices, job_prices, pull, pull + torch.inf)
    for _ in range(min(jobs, 3)):
        beam = kernels.extend(beam, guide, 5)
    return torch.cat([beam.sequences, beam.loads], dim=-1)


def _completion_times(kernels: Kernels, _: int) -> Tensor:
    """The values and gradients of the public function, by the back end that these kernels are of."""
    backend = TorchCompletion() if kernels.name == "torch" else backend_for(kernels.device)
    if kernels.name == "triton" and type(backend) is TorchCompletion:
        raise RuntimeError("completion_times fell back to plain torch")
    shop, orders = kernels.instance, _orders(kernels, 3).view(1, 3 * _RUNS, -1)
    times, rates, release = (each[None].to(kernels.device) for each in (shop.times, shop.rates, shop.release))
    finish = backend.finish(times, orders, rates, release)
    gradients = backend.gradients(times, orders, rates, release, torch.ones_like(finish))
    return torch.cat([each.flatten() for each in (finish, *gradients)])


def _offer(kernels: Kernels, _: int) -> Tensor:
    archive, makespans = _archive(kernels), _draws(_POPULATION).argsort(-1).double().to(kernels.device)
    points = torch.stack([makespans, _POPULATION - makespans + 3 * (makespans % 4 == 1)], dim=-1)
    kernels.offer(archive, _orders(kernels, _POPULATION), points)
    places = torch.arange(_POPULATION // 2, device=kernels.device).expand(_RUNS, -1)
    return torch.cat([archive.objectives[:, : _POPULATION // 2], archive.sequences_at(places)], dim=-1)


def _uniform(kernels: Kernels, _: int) -> Tensor:
    return kernels.uniform(stream_keys(range(_RUNS)).to(kernels.device), 2**40, 5)


def _breed(kernels: Kernels, _: int) -> Tensor:
    first = _draws(2).argsort(-1).to(kernels.device)
    return kernels.breed(_orders(kernels, 2), first, 1 - first, _draws(2, 6).to(kernels.device), 0.9, 0.7)


def _subpopulations(kernels: Kernels, _: int) -> Tensor:
    """With `leaders`, `mates` and `survivors`, which are used together with it."""
    objectives, draws = _whole(kernels, 9, 2 * _POPULATION, 2), _draws(_POPULATION, 2).to(kernels.device)
    goals = Goals(torch.zeros_like(objectives[:, :1]), draws[:, :_PROBLEMS])
    leaders = kernels.leaders(objectives[:, :_POPULATION], goals)
    groups = kernels.subpopulations(objectives[:, _POPULATION:], leaders, _POPULATION // _PROBLEMS + 1)
    mates, survivors = kernels.mates(groups, draws, 0.4, 0.4, 3), kernels.survivors(objectives, groups, goals, True)
    return torch.cat([leaders, groups, mates, survivors], dim=-1)


def _crowded_order(kernels: Kernels, _: int) -> Tensor:
    return kernels.crowded_order(_whole(kernels, 9, _POPULATION, 2))


_OUTCOMES: dict[str, Callable[[Kernels, int], Tensor]] = {
    "evaluate": _evaluate,
    "evaluate_with_finish": _evaluate_with_finish,
    "evaluate_in_order": _evaluate_in_order,
    "insertions": _insertions,
    "sweep": lambda kernels, _: _sweep(kernels, min(kernels.instance.n_jobs, 5)),
    "exact_sweep": lambda kernels, _: _sweep(kernels, kernels.instance.n_jobs),
    "grow": _grow,
    "extend": _extend,
    "offer": _offer,
    "uniform": _uniform,
    "breed": _breed,
    "subpopulations": _subpopulations,
    "crowded_order": _crowded_order,
}
OPERATIONS = tuple(_OUTCOMES)  # of `Kernels`
_OUTCOMES["completion_times"] = _completion_times


def _archive(kernels: Kernels) -> Archive:
    """Large enough, since back ends may drop different points from a full one."""
    return Archive.empty(_RUNS, _POPULATION, kernels.instance.n_jobs, kernels.device)


def _orders(kernels: Kernels, count: int) -> Tensor:
    return _draws(count, kernels.instance.n_jobs).argsort(-1).to(kernels.device)


def _whole(kernels: Kernels, below: int, *shape: int) -> Tensor:
    return (_draws(*shape) * below).floor().to(kernels.device)


def _draws(*shape: int) -> Tensor:
    """The same uniform numbers [R, *shape] at every call, on the CPU."""
    return uniform(stream_keys(range(_RUNS)), 0, torch.Size(shape).numel()).view(_RUNS, *shape)
