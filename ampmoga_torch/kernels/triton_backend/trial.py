"""A small trial of every kernel against the torch back end, before a device is trusted."""

from collections.abc import Callable, Iterator
from functools import cache

import torch
from torch import Tensor

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.goals import Goals
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.torch_backend.evolution.random import stream_keys, uniform
from ampmoga_torch.kernels.triton_backend.evolution import ranking
from ampmoga_torch.kernels.triton_backend.shop import scan
from ampmoga_torch.kernels.triton_backend.shop.kernels import TritonKernels
from ampmoga_torch.problem.instance import Instance

_RUNS, _MACHINES, _PROBLEMS = 2, 2, 3


@cache
def first_fault(device: torch.device) -> str | None:
    """What goes wrong on `device`, if anything. This also compiles every kernel, so that no search waits for one."""
    try:
        expected = outcomes(Kernels, torch.device("cpu"))
        for (name, found), (_, wanted) in zip(outcomes(TritonKernels, device), expected, strict=True):
            if not torch.allclose(found.cpu().double(), wanted.double(), rtol=1e-10, atol=0):
                return f"{name} differs from the torch back end"
    except Exception as error:  # a missing C compiler, an old driver, a GPU that Triton does not know ...
        return f"{type(error).__name__}: {error}"
    return None


def outcomes(
    backend: Callable[[Instance, torch.device], Kernels], device: torch.device
) -> Iterator[tuple[str, Tensor]]:
    """Each operation's name and answer, on fixed inputs that reach into a second tile."""
    jobs = scan.evaluate.tile + 3
    times, due = (_draws(jobs, _MACHINES)[0] * 20).floor(), (_draws(jobs)[1] * 10 * jobs).floor()
    sequences = _draws(2, jobs).argsort(-1).to(device)
    kernels = backend(Instance(times, _draws(jobs, _MACHINES)[1] / jobs, due), device)
    yield "evaluate", kernels.evaluate(sequences[0, :1])
    yield "evaluate_with_finish", torch.cat(kernels.evaluate_with_finish(sequences[:, 0]), dim=-1)
    # Without rates all values are whole, so rounding cannot change a choice.
    kernels = backend(Instance(times, None, due), device)
    yield from _archive_outcomes(kernels, sequences)
    yield from _genetic_outcomes(kernels, sequences)


def _archive_outcomes(kernels: Kernels, sequences: Tensor) -> Iterator[tuple[str, Tensor]]:
    device, jobs, count = kernels.device, sequences.shape[-1], ranking.sort_points.tile + 3
    archive, walkers = Archive.empty(_RUNS, 4, jobs, device), sequences[:, :1]
    ends = torch.zeros(_RUNS, 1, dtype=torch.int64, device=device)
    moved = kernels.reinsert(archive, walkers, walkers[..., -1:], (_draws(1, 2) * 8).ceil().to(device), jobs, 3)
    yield "reinsert", torch.cat([*moved, archive.sequences_at(ends)], dim=-1)
    makespans = _draws(count).argsort(-1).double()
    points = torch.stack([makespans, (count - makespans) ** 2], dim=-1).to(device)
    kernels.offer(archive, sequences.repeat(1, count, 1)[:, :count], points)
    yield (
        "offer",
        torch.cat([archive.objectives[:, :4], archive.sequences_at(ends + torch.arange(4, device=device))], -1),
    )


def _genetic_outcomes(kernels: Kernels, pool: Tensor) -> Iterator[tuple[str, Tensor]]:
    device, population = kernels.device, ranking.sort_points.tile + 3
    yield "uniform", kernels.uniform(stream_keys(range(_RUNS)).to(device), 2**40, 5)
    first = _draws(2).argsort(-1).to(device)
    yield "breed", kernels.breed(pool, first, 1 - first, _draws(2, 6).to(device), 0.9, 0.7)
    objectives, draws = (_draws(2 * population, 2) * 9).floor().to(device), _draws(population, 2).to(device)
    goals = Goals(torch.zeros_like(objectives[:, :1]), draws[:, :_PROBLEMS])
    leaders = kernels.leaders(objectives[:, :population], goals)
    yield "leaders", leaders
    groups = kernels.subpopulations(objectives[:, population:], leaders, population // _PROBLEMS + 1)
    yield "subpopulations", groups
    yield "mates", kernels.mates(groups, draws, 0.4, 0.4, 3)
    yield "survivors", kernels.survivors(objectives, groups, goals, True)
    yield "crowded_order", kernels.crowded_order(objectives[:, :population])


def _draws(*shape: int) -> Tensor:
    """The same uniform numbers [R, *shape] at every call, on the CPU."""
    return uniform(stream_keys(range(_RUNS)), 0, torch.Size(shape).numel()).view(_RUNS, *shape)
