"""How far runs are from the best values of the literature."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from statistics import mean
from typing import Any

from ampmoga_torch import InputError, Instance, read, solve
from ampmoga_torch.formats.best_known_csv import read_best_known
from ampmoga_torch.problem.best_known import BestKnown, look_up, percent_above
from benchmarks.measuring import heading, row

Peer = Callable[[Instance, float, int], float]  # its value in so many seconds from a seed; infinite if it finds none
Seconds = Callable[[Instance], float]


def above_best_known(
    instances: Iterable[Instance],
    objective: str,
    seconds: Seconds,
    seeds: int,
    *,
    listed: Sequence[BestKnown] = (),
    peers: Mapping[str, Peer] | None = None,
    peer_seeds: int | None = None,
    **options: Any,
) -> None:
    """Print a row for each instance as it is done, and the means. The `options` are those of `solve`."""
    solvers = {"ours": _ours(objective, options), **(peers or {})}
    heading("instance", "size", "seconds", "best known", "ours", "above", *(f"{name} above" for name in peers or ()))
    excesses = []
    for instance in instances:
        if not (known := look_up(instance, objective, listed)) or not known.value:
            raise InputError(f"{instance.name} has no best-known {objective} above 0")
        limit, size = seconds(instance), f"{instance.n_jobs}x{instance.n_machines}"
        counts = (seeds if name == "ours" else peer_seeds or seeds for name in solvers)
        found = [
            [solver(instance, limit, seed) for seed in range(count)]
            for solver, count in zip(solvers.values(), counts, strict=True)
        ]
        excesses.append([percent_above(mean(values), known.value) for values in found])
        ours = ", ".join(f"{value:.0f}" for value in found[0])
        row(instance.name, size, f"{limit:.3g}", f"{known.value:.0f}", ours, *(f"{each:.2f}%" for each in excesses[-1]))
    row("mean", "", "", "", "", *(f"{mean(column):.2f}%" for column in zip(*excesses, strict=True)))


def folder_above_best_known(folder: Path, objective: str, seconds: Seconds, seeds: int, **options: Any) -> None:
    """`above_best_known` for the files that the folder's best_known.csv lists, from the smallest up."""
    listed = read_best_known(folder / "best_known.csv")
    instances = [read(folder / name) for name in dict.fromkeys(known.name for known in listed)]
    instances.sort(key=lambda instance: (instance.n_jobs, instance.n_machines))
    above_best_known(instances, objective, seconds, seeds, listed=listed, **options)


def per_operation(milliseconds: float) -> Seconds:
    """The time limit of the literature."""
    return lambda instance: milliseconds / 1000 * instance.n_jobs * instance.n_machines


def _ours(objective: str, options: Mapping[str, Any]) -> Peer:
    def least(instance: Instance, seconds: float, seed: int) -> float:
        objectives = solve(instance, seed=seed, seconds=seconds, **options).objectives
        return objectives[:, instance.objective_names.index(objective)].min().item()

    return least
