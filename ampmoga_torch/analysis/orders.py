"""Orders that come from a person or a rule of thumb, not from a search."""

import csv
import difflib
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable

import torch

from ampmoga_torch.analysis.choice import cost_name
from ampmoga_torch.analysis.indicators import coverage
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.rounding import for_people
from ampmoga_torch.problem.schedule import Schedule

Measure = Callable[[Schedule], list[float]]  # gives a schedule's two objectives

_SEPARATORS = ",;\t "
_NAMES_IN_MESSAGE = 5


def score(instance: Instance, order: str | Iterable[object]) -> Schedule:
    """The schedule of the jobs named in `order`: a list, or one text with commas, semicolons, spaces or lines between.

    Letter case and spacing matter only where they tell two jobs apart.
    """
    finder = _JobFinder(check_instance(instance).jobs)
    if isinstance(order, str):
        names = max(_ways_to_split(order), key=finder.fit)
    elif isinstance(order, Iterable):
        names = [str(name) for name in (order.tolist() if hasattr(order, "tolist") else order)]
    else:
        raise InputError(f"an order must be a list of job names or one text, not {order!r:.60}")
    sequence = [finder.require(name) for name in names]
    _check_each_job_once(instance, sequence)
    return Schedule(instance, sequence, "your order")


def baselines(instance: Instance) -> list[Schedule]:
    """What a shop does without a search: the file's order and, where they apply, earliest due or least work first."""
    found = [Schedule(instance, torch.arange(check_instance(instance).n_jobs), "file order")]
    if instance.has_due_dates:
        found.append(Schedule(instance, instance.due.argsort(stable=True), "earliest due date"))
    if instance.objective == "flow_time":
        work = (instance.work / instance.weights).nan_to_num()
        found.append(Schedule(instance, work.argsort(stable=True), "least work first"))
    return found


def on_paper(schedule: Schedule) -> list[float]:
    """The objectives if every time is as given."""
    return schedule.objectives


def beats(schedule: Schedule, other: Schedule, measure: Measure = on_paper) -> bool:
    """Whether `schedule` is as good as `other` in both objectives and better in one, rounding aside."""
    ours, theirs = ([measure(each)] for each in (schedule, other))
    return coverage(ours, theirs) > coverage(theirs, ours)


def compare(schedule: Schedule, other: Schedule, measure: Measure = on_paper, measure_name: str = "") -> str:
    """One line on what `schedule` gains or loses against `other`."""
    names = ["makespan", *[cost_name(schedule.instance)] * schedule.instance.has_cost]
    changes = (
        f"{measure_name} {name} {_change(ours, theirs)}".lstrip()
        for name, ours, theirs in zip(names, measure(schedule), measure(other), strict=False)
    )
    return f"against {other.label}: {', '.join(changes)}"


def _change(value: float, base: float) -> str:
    if f"{value:.8g}" == f"{base:.8g}":
        return "the same"
    if value > 2 * base:
        return f"up from {for_people(base)}"
    share = abs(value / base - 1)
    amount = "under 0.1%" if share < 0.001 else "over 99.9%" if value > 0 and 0.999 < share < 1 else f"{share:.1%}"
    return f"{amount} {'lower' if value < base else 'higher'}"


class _JobFinder:
    def __init__(self, jobs: tuple[str, ...]) -> None:
        self.exact = {name: job for job, name in enumerate(jobs)}
        uses = Counter(map(_folded, jobs))
        self.loose = {_folded(name): job for name, job in self.exact.items() if uses[_folded(name)] == 1}

    def find(self, name: str) -> int | None:
        return self.exact.get(name, self.exact.get(name.strip(), self.loose.get(_folded(name))))

    def fit(self, names: list[str]) -> tuple[int, int]:
        """Higher for `names` that cover more jobs, and then for fewer names."""
        return len(set(map(self.find, names)) - {None}), -len(names)

    def require(self, name: str) -> int:
        if (job := self.find(name)) is not None:
            return job
        close = difflib.get_close_matches(name, self.exact, n=1)
        hint = f"did you mean {close[0]!r}?" if close else f"the jobs are {_some(list(self.exact))}"
        raise InputError(f"there is no job {name.strip()!r:.80}; {hint}")


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFC", name).casefold().split())


def _ways_to_split(text: str) -> list[list[str]]:
    """Names may hold any of the separators, so each is tried."""
    lines = text.splitlines()
    ways = []
    for separator in _SEPARATORS:
        try:
            ways.append([name for row in csv.reader(lines, delimiter=separator, skipinitialspace=True) for name in row])
        except csv.Error:  # a long text without this separator
            continue
    return [[name for name in way if name.strip()] for way in [*ways, lines]]


def _check_each_job_once(instance: Instance, sequence: list[int]) -> None:
    uses = Counter(sequence)
    faults = {
        "repeats": [name for job, name in enumerate(instance.jobs) if uses[job] > 1],
        "lacks": [name for job, name in enumerate(instance.jobs) if not uses[job]],
    }
    if causes := [f"{fault} {_some(names)}" for fault, names in faults.items() if names]:
        raise InputError(f"the order must name every job once, but it {' and '.join(causes)}")


def _some(names: list[str]) -> str:
    more = len(names) - _NAMES_IN_MESSAGE
    return ", ".join(map(repr, names[:_NAMES_IN_MESSAGE])) + (f" and {more:,} more" if more > 0 else "")
