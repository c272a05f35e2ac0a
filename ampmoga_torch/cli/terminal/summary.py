"""What the command says of a search and its results."""

import shlex
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

from ampmoga_torch.cli.config.algorithm import label
from ampmoga_torch.cli.run.folder import EVENTS_PREFIX
from ampmoga_torch.cli.run.monitor import final_hypervolume, mean_hypervolume
from ampmoga_torch.problem.result import Result
from ampmoga_torch.search.search import Search

_TABLE_ROWS = 8


def heading(search: Search) -> str:
    """What is about to be searched, and for how long."""
    instance, seeds = search.instance, search.seeds
    limits = [f"{limit:,.12g} {unit}" for unit, limit in asdict(search.batch.stop).items() if limit]
    stop = " or ".join(limits).replace("patience", "evaluations without a gain") or "the end"
    runs = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
    choice = f" ({search.kernels.choice})" if search.kernels.choice else ""
    return (
        f"{instance.name}: {instance.n_jobs:,} jobs x {instance.n_machines:,} machines\n"
        f"{label(search.algorithm)}, {runs}, {search.kernels.name} on {search.kernels.device}{choice}, until {stop}"
    )


def one_line(results: Sequence[Result]) -> str:
    """A job's outcome in a sweep."""
    first = results[0]
    full = ", archive full" if any(result.archive_full for result in results) else ""
    size = f"{fmean(map(len, results)):,.4g}"
    return f"hypervolume {mean_hypervolume(results):.4f}, front of {size}, {first.seconds:.1f} s{full}"


def in_full(results: Sequence[Result]) -> str:
    """The best run's front as a short table, and how much could be left."""
    best = max(results, key=final_hypervolume)
    lines = ["", *_table(best), ""]
    if len(results) > 1:
        volumes = [final_hypervolume(result) for result in results]
        spread = f"mean hypervolume {fmean(volumes):.4f}, deviation {stdev(volumes):.2g}"
        lines[:0] = ["", f"{len(results):,} runs: {spread}. The best is seed {best.seed}:"]
    lines.append(
        f"{len(best):,} {'point' if len(best) == 1 else 'points'}, {'proven optimal' if best.proven else 'unproven'}, "
        f"hypervolume {final_hypervolume(best):.4f}, after {best.evaluations:,} evaluations in {best.seconds:.2f} s."
    )
    lines.append(_gaps(best))
    if any(result.archive_full for result in results):
        lines.append("The archive filled, so crowded points were dropped: raise algorithm.archive_capacity for more.")
    return "\n".join(lines)


def files(folder: Path) -> str:
    """Where the results are."""
    names = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    lines = ["", f"Saved in {folder}", "  " + "  ".join(name for name in names if not name.startswith(EVENTS_PREFIX))]
    if any(name.startswith(EVENTS_PREFIX) for name in names):
        lines.append(f"  curves: tensorboard --logdir {shlex.quote(str(folder))}")
    return "\n".join(lines)


def _table(result: Result) -> list[str]:
    """Evenly spaced points, the two extremes among them."""
    rows = np.linspace(0, len(result) - 1, min(len(result), _TABLE_ROWS)).round().astype(int)
    lines = [f"{'point':>7}{'makespan':>18}{'tardiness':>18}"]
    for row, (makespan, tardiness) in zip(rows, result.objectives[rows].tolist(), strict=True):
        lines.append(f"{row + 1:>7}{makespan:>18,.9g}{tardiness:>18,.9g}")
    return lines


def _gaps(result: Result) -> str:
    shortest = result.objectives[0, 0].item()
    marks = {"Lower bound on makespan": result.lower_bound, "Best known": result.instance.best_known}
    return " ".join(f"{name} {mark:,.9g}{_gap(shortest, mark)}." for name, mark in marks.items() if mark is not None)


def _gap(makespan: float, mark: float) -> str:
    if not mark:
        return ""
    ratio = makespan / mark
    return f" (gap {ratio - 1:.2%})" if ratio < 10 else f" (the shortest found is {ratio:.3g} times that)"
