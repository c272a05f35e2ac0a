"""What a run was allowed to spend. A limit in seconds is for its whole batch, so each run has only a share."""

from collections.abc import Sequence

from ampmoga_torch.analysis.labels import UNSET, extent
from ampmoga_torch.problem.result import Result

Budget = frozenset[tuple[str, float]]  # amounts by unit


def limits(run: Result) -> dict[str, float]:
    """The limits that were set, by unit."""
    return {unit: amount for unit, amount in sorted(run.budget.items()) if amount is not None}


def as_given(run: Result) -> Budget:
    """The limits, and how many runs shared the seconds."""
    shared = {"runs": run.runs} if "seconds" in limits(run) else {}
    return frozenset((limits(run) | shared).items())


def per_operation(run: Result) -> Budget:
    """Like `as_given`, with the seconds that a run has for each job and machine."""
    return _with_seconds_divided(dict(as_given(run)), run.runs * run.instance.n_jobs * run.instance.n_machines)


def per_run(runs: Sequence[Result]) -> Budget:
    """What each of `runs`, which have one stop, could spend. Seconds that only guarded the evaluations do not count."""
    amounts = limits(runs[0])
    if "evaluations" in amounts and all(run.stopped_by != "seconds" for run in runs):
        amounts.pop("seconds", None)
    return _with_seconds_divided(amounts, runs[0].runs)


def describe(runs: Sequence[Result]) -> str:
    """The stop of a variant's `runs`. One that depends on the instance is a time per operation, or else a range."""
    texts = {unit: f"{extent(limits(run)[unit] for run in runs)} {unit}" for unit in limits(runs[0])}
    if len({limits(run).get("seconds") for run in runs}) > 1:
        shares = {dict(per_operation(run))["seconds"] for run in runs}
        if len(shares) == 1:
            texts["seconds"] = f"{1000 * shares.pop():g} ms x jobs x machines"
    return " or ".join(texts.values()) or "none"


def sharing(runs: Sequence[Result]) -> str:
    """How many of a variant's `runs` shared one limit in seconds, if they had any."""
    return extent(run.runs for run in runs) if "seconds" in limits(runs[0]) else UNSET


def _with_seconds_divided(amounts: dict[str, float], parts: int) -> Budget:
    share = {"seconds": float(f"{amounts['seconds'] / parts:.9g}")} if "seconds" in amounts else {}
    return frozenset((amounts | share).items())
