"""Fronts as CSV."""

from collections.abc import Iterable

from ampmoga_torch.problem.result import Result

_OBJECTIVES = ("makespan", "tardiness")


def format_fronts(results: Iterable[Result]) -> str:
    """A row for every point of every run, with all the digits that float64 has."""
    lines = ["seed,makespan,tardiness,sequence\n"]
    for result in results:
        for (makespan, tardiness), sequence in zip(result.objectives.tolist(), result.sequences.tolist(), strict=True):
            lines.append(f"{result.seed},{makespan!r},{tardiness!r},{' '.join(map(str, sequence))}\n")
    return "".join(lines)


def parse_points(text: str) -> tuple[list[list[float]], list[list[int]] | None]:
    """Each row's makespan and tardiness, and its sequence if there is such a column."""
    import csv

    rows = list(csv.DictReader(text.splitlines()))
    points = [[float(row[key]) for key in _OBJECTIVES] for row in rows]
    return points, [list(map(int, row["sequence"].split())) for row in rows] if "sequence" in rows[0] else None
