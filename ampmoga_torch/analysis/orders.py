"""Orders that come from a person or a rule of thumb, not from a search."""

import csv
import difflib
from collections import Counter
from collections.abc import Iterable
from statistics import median_low

import torch
from torch import Tensor

from ampmoga_torch.analysis.choice import Candidates, Measure, by_priority, cost_name, earliest_due_date
from ampmoga_torch.analysis.indicators import coverage
from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.names import NameFinder, some
from ampmoga_torch.problem.rounding import for_people
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.sequences import beginning_with

_SEPARATORS = ",;\t "


def score(instance: Instance, order: str | Iterable[object]) -> Schedule:
    """The schedule of the jobs named in `order`: a list, or one text with commas, semicolons, spaces or lines between.

    Letter case and spacing matter only where they tell two jobs apart.
    """
    sequence = named_jobs(instance, order)
    if lacking := sorted(set(range(instance.n_jobs)) - set(sequence)):
        raise InputError(f"the order must name every job, but it lacks {some([instance.jobs[job] for job in lacking])}")
    return Schedule(instance, sequence, "your order")


def score_head(instance: Instance, head: list[int], rest: Tensor) -> Schedule:
    """The schedule that begins with the jobs of `head`, and has the others as in `rest` [n]."""
    return Schedule(instance, beginning_with(head, rest), "your order")


def named_jobs(instance: Instance, order: str | Iterable[object]) -> list[int]:
    """The numbers of the distinct jobs that `order` names, as for `score`."""
    finder = NameFinder(check_instance(instance).jobs)
    if isinstance(order, str):
        names = max(_ways_to_split(order), key=lambda way: (len(set(map(finder.find, way)) - {None}), -len(way)))
    elif isinstance(order, Iterable):
        names = [str(name) for name in (order.tolist() if hasattr(order, "tolist") else order)]
    else:
        raise InputError(f"an order must be a list of job names or one text, not {order!r:.60}")
    jobs = [_required(name, finder, instance) for name in names]
    if repeated := [instance.jobs[job] for job, uses in Counter(jobs).items() if uses > 1]:
        raise InputError(f"the order may name a job only once, but it repeats {some(repeated)}")
    return jobs


def baselines(instance: Instance) -> list[Schedule]:
    """What a shop does without a search: the file's order and, where they apply, earliest due or least work first.

    Each begins with the pinned jobs.
    """
    found = [by_priority(instance, torch.arange(check_instance(instance).n_jobs), "file order")]
    if instance.has_due_dates:
        found.append(earliest_due_date(instance))
    if instance.objective == "flow_time":
        found.append(by_priority(instance, (instance.work / instance.weights).nan_to_num(), "least work first"))
    return found


def changes(schedule: Schedule, candidates: Candidates) -> list[str]:
    """Lines on how `schedule` differs from carrying on: which of the earlier jobs move, and which become late."""
    if candidates.carrying_on is None or (earlier := candidates.carried_on()).sequence.equal(schedule.sequence):
        return []
    new = torch.tensor(candidates.carrying_on.new, dtype=torch.int64)
    before, after = (order[~torch.isin(order, new)].argsort() for order in (earlier.sequence, schedule.sequence))
    moves = [move for move in (after - before).abs().tolist() if move]
    lines = [f"{len(moves):,} of the {len(before):,} earlier jobs change their place"]
    if moves:
        lines[0] += f", half by at most {median_low(moves):,} and none by more than {max(moves):,}"
    was_late, is_late = earlier.lateness > 0, schedule.lateness > 0
    for words, marks in ("now late", is_late & ~was_late), ("no longer late", was_late & ~is_late):
        names = [schedule.instance.jobs[job] for job in schedule.sequence[marks[schedule.sequence]].tolist()]
        lines += [f"{words}: {some(names) or 'none'}"] * schedule.instance.has_due_dates
    return lines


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
    differences = (
        f"{measure_name} {name} {_change(ours, theirs)}".lstrip()
        for name, ours, theirs in zip(names, measure(schedule), measure(other), strict=False)
    )
    return f"against {other.label}: {', '.join(differences)}"


def _change(value: float, base: float) -> str:
    if f"{value:.8g}" == f"{base:.8g}":
        return "the same"
    if value > 2 * base:
        return f"up from {for_people(base)}"
    share = abs(value / base - 1)
    amount = "under 0.1%" if share < 0.001 else "over 99.9%" if value > 0 and 0.999 < share < 1 else f"{share:.1%}"
    return f"{amount} {'lower' if value < base else 'higher'}"


def _required(name: str, finder: NameFinder, instance: Instance) -> int:
    if (job := finder.find(name)) is not None:
        return job
    close = difflib.get_close_matches(name, instance.jobs, n=1)
    hint = f"did you mean {close[0]!r}?" if close else f"the jobs are {some(instance.jobs)}"
    raise InputError(f"there is no job {name.strip()!r:.80}; {hint}")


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
