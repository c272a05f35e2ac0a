"""Small trials of the kernels against the torch back end, before a device is trusted. They also compile them."""

from collections.abc import Callable, Iterable
from functools import lru_cache
from typing import Any, NamedTuple

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.forward_beam import ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.sweep import Sweep
from ampmoga_torch.kernels.torch_backend.accelerations.taillard import FEATURES as CLASSIC
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys, uniform
from ampmoga_torch.kernels.triton_backend.evolution import ranking
from ampmoga_torch.kernels.triton_backend.shop import scan
from ampmoga_torch.kernels.triton_backend.shop.kernels import MANY_SEQUENCES
from ampmoga_torch.kernels.triton_backend.shop.recurrence import block_size
from ampmoga_torch.problem.instance import Instance

_RUNS, _PROBLEMS = 2, 3
# These reach into a second tile.
_JOBS, _POPULATION = scan.evaluate.tile + 3, ranking.sort_points.tile + 3
_CPU = torch.device("cpu")


class Trial(NamedTuple):
    """An `operation` of `Kernels` on fixed inputs, in a `shop`; `evaluate` gets so many `sequences`."""

    operation: str
    shop: Instance
    sequences: int

    def outcome(self, backend: type[Kernels], device: torch.device) -> Tensor:
        return _OUTCOMES[self.operation](backend(self.shop, device), self.sequences)


def first_fault(
    backend: type[Kernels],
    reference: type[Kernels],
    instance: Instance,
    device: torch.device,
    operations: Iterable[str],
    at_once: int,
) -> str | None:
    """What goes wrong with the `operations` of the `backend` on `device`, if anything."""
    if not _runs_on(device):
        return "it needs a GPU, or TRITON_INTERPRET=1 in the environment for Triton's slow interpreter"
    classes: tuple[Any, Any] = backend, reference  # mypy does not take classes for hashable
    faults = (_fault(trial, *classes, device) for trial in trials(instance, operations, at_once))
    return next(filter(None, faults), None)


def trials(instance: Instance, operations: Iterable[str], at_once: int) -> list[Trial]:
    """Trials that launch the kernels which the `operations` will need for `instance`, and no others."""
    if not instance.is_plain:
        return [Trial(operation, instance, 1) for operation in operations if operation not in _ONLY_IN_PLAIN_SHOPS]
    jobs, machines = min(instance.n_jobs, _JOBS), min(instance.n_machines, 2 * block_size(instance.n_machines))
    shop = _small_shop(jobs, machines, instance.features <= CLASSIC)
    return [Trial(operation, shop, MANY_SEQUENCES if at_once >= MANY_SEQUENCES else 1) for operation in operations]


def _runs_on(device: torch.device) -> bool:
    return device.type != "cpu" or scan.evaluate.is_interpreted


@lru_cache(maxsize=128)
def _fault(trial: Trial, backend: type[Kernels], reference: type[Kernels], device: torch.device) -> str | None:
    try:
        found, wanted = trial.outcome(backend, device).cpu().double(), trial.outcome(reference, _CPU).double()
    except torch.OutOfMemoryError:  # which may pass, and is no fault of Triton's
        raise
    except Exception as error:  # a missing C compiler, an old driver, a GPU that Triton does not know ...
        return f"{type(error).__name__}: {error}"
    if torch.allclose(found, wanted, rtol=1e-10, atol=1e-10 * wanted.max().item()):
        return None
    return f"{trial.operation} differs from the torch back end"


def _small_shop(jobs: int, machines: int, is_classic: bool) -> Instance:
    times, shares = _draws(jobs, machines)
    if is_classic:
        return Instance((times * 20).floor())
    return Instance((times * 20).floor(), shares / (jobs + machines), (_draws(jobs)[1] * 10 * jobs).floor())


def _evaluate(kernels: Kernels, count: int) -> Tensor:
    return kernels.evaluate(_orders(kernels, count))


def _evaluate_with_finish(kernels: Kernels, count: int) -> Tensor:
    return torch.cat(kernels.evaluate_with_finish(_orders(kernels, count)), dim=-1)


def _sweep(kernels: Kernels, width: int) -> Tensor:
    """A few moves. They are warm, so that rounding does not decide them."""
    archive, walkers, device = _archive(kernels), _orders(kernels, 1), kernels.device
    jobs = walkers.shape[-1]
    plan = Sweep(width, range(jobs // 2, min(jobs // 2 + 3, jobs)))
    weights, heat, draws = (_draws(*shape).to(device) for shape in ((1, 2), (1,), (1, 1, jobs + 1)))
    return torch.cat(kernels.sweep(archive, walkers, weights, heat / 10, draws, plan), dim=-1)


def _grow(kernels: Kernels, _: int) -> Tensor:
    orders, machines = _orders(kernels, 1)[:, 0], kernels.instance.n_machines
    shapes = (), *[orders.shape[1:]] * 3, (machines,), (machines,)
    guide = ForwardGuide._make([*(_draws(*shape).to(kernels.device) for shape in shapes), orders.shape[1]])
    beam = kernels.grow(ForwardBeam.empty(orders, machines, 1), guide, min(orders.shape[1], 3))
    return torch.cat(beam[:-1], dim=-1)


def _offer(kernels: Kernels, _: int) -> Tensor:
    archive, makespans = _archive(kernels), _draws(_POPULATION).argsort(-1).double().to(kernels.device)
    points = torch.stack([makespans, (_POPULATION - makespans) ** 2], dim=-1)
    kernels.offer(archive, _orders(kernels, _POPULATION), points)
    places = torch.arange(archive.capacity, device=kernels.device).expand(_RUNS, -1)
    return torch.cat([archive.objectives[:, :-1], archive.sequences_at(places)], dim=-1)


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
    "sweep": lambda kernels, _: _sweep(kernels, min(kernels.instance.n_jobs, 5)),
    "exact_sweep": lambda kernels, _: _sweep(kernels, kernels.instance.n_jobs),
    "grow": _grow,
    "offer": _offer,
    "uniform": _uniform,
    "breed": _breed,
    "subpopulations": _subpopulations,
    "crowded_order": _crowded_order,
}
OPERATIONS = tuple(_OUTCOMES)
_ONLY_IN_PLAIN_SHOPS = ("sweep", "exact_sweep", "grow")


def _archive(kernels: Kernels) -> Archive:
    return Archive.empty(_RUNS, 4, min(kernels.instance.n_jobs, _JOBS), kernels.device)


def _orders(kernels: Kernels, count: int) -> Tensor:
    """[R, count, L] orders of the shop's first jobs: a large shop would keep the reference waiting."""
    return _draws(count, min(kernels.instance.n_jobs, _JOBS)).argsort(-1).to(kernels.device)


def _whole(kernels: Kernels, below: int, *shape: int) -> Tensor:
    return (_draws(*shape) * below).floor().to(kernels.device)


def _draws(*shape: int) -> Tensor:
    """The same uniform numbers [R, *shape] at every call, on the CPU."""
    return uniform(stream_keys(range(_RUNS)), 0, torch.Size(shape).numel()).view(_RUNS, *shape)
