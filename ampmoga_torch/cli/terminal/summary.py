"""What the command says of a search and its results."""

from collections.abc import Collection, Sequence
from dataclasses import asdict
from itertools import repeat
from pathlib import Path
from statistics import fmean, stdev

import numpy as np

from ampmoga_torch.analysis.assumptions import measure_name
from ampmoga_torch.cli.config.algorithm import label
from ampmoga_torch.cli.run.folder import EVENTS_PREFIX
from ampmoga_torch.cli.run.monitor import final_hypervolume, mean_hypervolume
from ampmoga_torch.cli.system import quoted
from ampmoga_torch.problem.names import some
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.rounding import column_for_people, for_people
from ampmoga_torch.problem.support import in_words
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.search import Search

_TABLE_ROWS, _NARROWEST = 8, 14
_SHOP_FEATURES = ("parallel", "machine_times", "skips", "setups", "downtime", "lags", "from_release", "cap", "running")


def heading(search: Search, chosen: Collection[str] | None) -> str:
    """What is about to be searched, and for how long. Of the algorithm's settings it names the `chosen` keys."""
    instance, seeds = search.instance, search.seeds
    limits = {unit: f"{for_people(limit, 12)} {unit}" for unit, limit in asdict(search.batch.stop).items() if limit}
    if len(seeds) > 1 and (seconds := search.batch.stop.seconds):
        limits["seconds"] += f" for all runs ({for_people(seconds / len(seeds), 3)} each)"
    stop = " or ".join(limits.values()).replace("patience", "evaluations without a gain") or "the end"
    runs = f"seed {seeds[0]}" if len(seeds) == 1 else f"seeds {seeds[0]} to {seeds[-1]}"
    features = [in_words(feature) for feature in _SHOP_FEATURES if feature in instance.features]
    stages = "stages" if "parallel" in instance.features else "machines"
    shop = f"{instance.n_jobs:,} jobs x {instance.n_machines:,} {stages}"
    kernels = search.kernels
    why = f" ({kernels.choice})" if kernels.choice else ""
    why += f", memory_mb={kernels.memory_bytes / 2**20:g}" if kernels.device.type == "cuda" else ""
    return (
        f"{instance.name}: {', '.join([shop, *features])}\n{_beginning(search)}{_planning_for(search.uncertainty)}"
        f"{label(search.algorithm, chosen)}, {runs}, {kernels.name} on {kernels.device}{why}, until {stop}"
    )


def one_line(results: Sequence[Result]) -> str:
    """A job's outcome in a sweep."""
    first = results[0]
    full = ", archive full" if any(result.archive_full for result in results) else ""
    spent = f"{first.seconds:.1f} s with {first.backend} on {first.device}"
    size = for_people(fmean(map(len, results)), 3)
    return f"hypervolume {mean_hypervolume(results):.4f}, front of {size}, {spent}{full}"


def in_full(results: Sequence[Result]) -> str:
    """The best run's front as a short table, and how much could be left."""
    best = max(results, key=final_hypervolume)
    if (focus := best.settings.get("focus")) in best.objective_names:
        column = best.objective_names.index(focus)
        best = min(results, key=lambda result: result.objectives[:, column].min().item())
    lines = ["", *_table(best), ""]
    if len(results) > 1:
        volumes = [final_hypervolume(result) for result in results]
        spread = f"mean hypervolume {fmean(volumes):.4f}, deviation {stdev(volumes):.2g}"
        lines[:0] = ["", f"{len(results):,} runs: {spread}. The best is seed {best.seed}:"]
    lines.append(
        f"{len(best):,} {'point' if len(best) == 1 else 'points'}, {'proven optimal' if best.proven else 'unproven'}, "
        f"hypervolume {final_hypervolume(best):.4f}, after {best.evaluations:,} evaluations in {best.seconds:.2f} s."
    )
    lines += [best.uncertainty.describe_figures()] if best.uncertainty else best.gaps()
    lines += best.advice("instance.queues=auto")
    if any(result.archive_full for result in results):
        lines.append("The archive filled, so crowded points were dropped: raise algorithm.archive_capacity for more.")
    return "\n".join(lines)


def files(folder: Path) -> str:
    """Where the results are."""
    names = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
    lines = ["", f"Saved in {folder}", "  " + "  ".join(name for name in names if not name.startswith(EVENTS_PREFIX))]
    if any(name.startswith(EVENTS_PREFIX) for name in names):
        lines.append(f"  curves: tensorboard --logdir {quoted(folder)}")
    return "\n".join(lines)


def _table(result: Result) -> list[str]:
    """Evenly spaced points, the two extremes among them."""
    rows = np.linspace(0, len(result) - 1, min(len(result), _TABLE_ROWS)).round().astype(int)
    headings = [name.replace("_", " ") for name in result.objective_names]
    columns = [column_for_people(values) for values in result.objectives[rows].T.tolist()]
    if result.standard_errors is not None and result.nominal is not None:
        errors = (map(for_people, values, repeat(2)) for values in result.standard_errors[rows].T.tolist())
        columns = [_with_errors(means, list(own)) for means, own in zip(columns, errors, strict=True)]
        columns += [column_for_people(values) for values in result.nominal[rows].T.tolist()]
        headings = [f"{measure_name(result.uncertainty)} {name}" for name in headings] + [
            f"{name} on paper" for name in headings
        ]
    table = [[heading, *column] for heading, column in zip(headings, columns, strict=True)]
    aligned = [[cell.rjust(max(_NARROWEST, 1 + max(map(len, column)))) for cell in column] for column in table]
    return [" ".join([f"{point:>7}", *cells]) for point, *cells in zip(["point", *rows + 1], *aligned, strict=True)]


def _with_errors(means: list[str], errors: list[str]) -> list[str]:
    return [f"{mean} +- {error:>{max(map(len, errors))}}" for mean, error in zip(means, errors, strict=True)]


def _beginning(search: Search) -> str:
    pinned, carrying_on = search.instance.first, search.carrying_on
    return f"Pinned first: {some(pinned)}.\n" * bool(pinned) + (f"{carrying_on.describe()}\n" if carrying_on else "")


def _planning_for(uncertainty: Uncertainty | None) -> str:
    if uncertainty is None:
        return ""
    return (
        f"{uncertainty.describe()}: the {measure_name(uncertainty)} over {uncertainty.search_scenarios:,} scenarios\n"
    )
