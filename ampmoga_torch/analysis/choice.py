"""Choosing one schedule from a front."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from decimal import ROUND_CEILING, Context
from typing import Any, NamedTuple

import numpy as np
from torch import Tensor

from ampmoga_torch.analysis.assumptions import measure_name, problem_of
from ampmoga_torch.analysis.indicators import Points, joint_front
from ampmoga_torch.errors import InputError, check_choice, check_number
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.timetable import ROUNDING
from ampmoga_torch.problem.uncertainty import Uncertainty

RULES = ("knee", "shortest", "least_late", "least_flow_time", "weights")
USUAL_RULE = RULES[0]

_LIMIT_DIGITS = 6

Results = Result | Sequence[Result]
Limit = float | datetime | str


class Candidates(NamedTuple):
    """The joint front of some runs: `objectives` [k, 2] by rising makespan, and k `sequences` [n].

    The objectives are means over scenarios if the runs searched under an `uncertainty`.
    """

    instance: Instance
    objectives: Points
    sequences: list[Tensor]
    uncertainty: Uncertainty | None = None

    @classmethod
    def of(cls, results: Results) -> "Candidates":
        runs = list(results) if isinstance(results, Iterable) else [results]
        if not runs or not all(isinstance(run, Result) for run in runs):
            raise InputError(f"expected a Result or a list of them, not {results!r:.60}")
        if len({run.instance.fingerprint for run in runs}) > 1:
            raise InputError("the results are of different instances, so they have no joint front")
        if len(set(map(problem_of, runs))) > 1:
            raise InputError("the results were found under different uncertainty, so they have no joint front")
        found = {tuple(point): (run, row) for run in runs[::-1] for row, point in enumerate(run.objectives.tolist())}
        objectives = joint_front(list(found))
        places = (found[tuple(point)] for point in objectives.tolist())
        return cls(runs[0].instance, objectives, [run.sequences[row] for run, row in places], runs[0].uncertainty)

    def row_of(self, schedule: Schedule) -> int | None:
        """Which of the points `schedule` is, if any."""
        return next((row for row, sequence in enumerate(self.sequences) if sequence.equal(schedule.sequence)), None)


@dataclass(frozen=True)
class Preference:
    """What a planner wants, checked before any search. The fields are those of `choose`."""

    choose: str = USUAL_RULE
    weights: Sequence[float] | None = None
    max_makespan: Limit | None = None

    def __post_init__(self) -> None:
        rule = str(self.choose).lower().replace("-", "_").replace(" ", "_")
        check_choice("choose", rule, RULES)
        if self.weights is not None:
            if rule not in ("knee", "weights"):
                raise InputError(f"give either weights or choose={rule}, not both")
            object.__setattr__(self, "weights", _checked_weights(self.weights))
            rule = "weights"
        elif rule == "weights":
            raise InputError(
                "choosing by weights needs two weights: one for makespan and one for tardiness or flow time"
            )
        if self.max_makespan is not None:
            object.__setattr__(self, "max_makespan", _checked_limit(self.max_makespan))
            rule = "least_late" if rule == "knee" else rule
        object.__setattr__(self, "choose", rule)

    def pick(self, candidates: Candidates) -> Schedule:
        """The preferred one of `candidates`."""
        allowed = self._count_short_enough(candidates)
        if self.weights is not None:
            index = int((_scaled(candidates.objectives)[:allowed] @ self.weights).argmin())
        else:
            index = {"knee": knee(candidates.objectives), "shortest": 0}.get(self.choose, allowed - 1)
        label = self._label(candidates) if len(candidates.sequences) > 1 else "best found"
        return Schedule(candidates.instance, candidates.sequences[index], label)

    def _count_short_enough(self, candidates: Candidates) -> int:
        makespans, calendar, limit = candidates.objectives[:, 0], candidates.instance.calendar, self.max_makespan
        if limit is None:
            return len(makespans)
        if isinstance(limit, datetime):
            if calendar is None:
                raise InputError("max_makespan is a date, but the instance has no plan start; give a number")
            limit = calendar.to_time(limit.replace(tzinfo=calendar.start.tzinfo))
        if count := int((makespans <= float(limit) * (1 + ROUNDING)).sum()):
            return count
        end = calendar and calendar.to_moment(makespans[0])
        shortest = limit_for(candidates.objectives, 0) + (f" and ends {end:%Y-%m-%d %H:%M:%S}" if end else "")
        raise InputError(f"no schedule was found {self._limit_in_words(candidates)}: the shortest takes {shortest}")

    def _label(self, candidates: Candidates) -> str:
        rule = least_cost_name(candidates.instance) if self.choose.startswith("least") else self.choose
        if self.weights:
            rule = "weights {:g} : {:g}".format(*self.weights)
        return rule if self.max_makespan is None else f"{rule} {self._limit_in_words(candidates)}"

    def _limit_in_words(self, candidates: Candidates) -> str:
        measure = measure_name(candidates.uncertainty)
        if isinstance(self.max_makespan, datetime):
            return f"ending by {self.max_makespan:%Y-%m-%d %H:%M}" + f" ({measure})" * bool(measure)
        return f"with {f'{measure} makespan'.strip()} at most {self.max_makespan:.14g}"


def choose(
    results: Results,
    choose: str = USUAL_RULE,
    *,
    weights: Sequence[float] | None = None,
    max_makespan: Limit | None = None,
) -> Schedule:
    """One schedule from the front of a result, or from the joint front of several.

    Args:
        choose: `knee`, `shortest`, or for the least second objective `least_late` or `least_flow_time`, which are
            one rule. The other two arguments take the place of `knee`.
        weights: How much makespan and the second objective count, each scaled from 0 to 1 over the front.
        max_makespan: Take the least second objective among the schedules that are no longer than this, or let
            `weights` choose among them. With a calendar it may be a date and time, on the plan's own clock.
    """
    return Preference(choose, weights, max_makespan).pick(Candidates.of(results))


def knee(objectives: Points) -> int:
    """The index of the point of a sorted front [k, 2] that lies furthest below the line between its ends.

    If none lies below, it is the point whose worse scaled objective is least.
    """
    scaled = _scaled(objectives)
    sums = scaled.sum(axis=1)
    return int(sums.argmin() if sums.min() < 1 - ROUNDING else scaled.max(axis=1).argmin())


def limit_for(objectives: Points, index: int) -> str:
    """A `max_makespan` of few digits that picks the point `index` of a sorted front [k, 2]."""
    makespan, following = np.append(objectives[index : index + 2, 0], np.inf)[:2].tolist()
    for digits in range(_LIMIT_DIGITS, 15):
        limit = float(Context(digits, ROUND_CEILING).create_decimal(makespan * (1 - ROUNDING / 2)))
        if limit * (1 + ROUNDING) < following:
            break
    return f"{limit:.14g}"


def cost_name(instance: Instance) -> str:
    """The second objective in a sentence."""
    return instance.objective.replace("_", " ")


def least_cost_name(instance: Instance) -> str:
    """The front's end at which the second objective is least, in a sentence."""
    return "least late" if instance.objective == "tardiness" else f"least {cost_name(instance)}"


def _scaled(objectives: Points) -> Points:
    spans = np.ptp(objectives, axis=0)
    return (objectives - objectives.min(axis=0)) / np.where(spans > 0, spans, 1)


def _checked_weights(weights: Any) -> tuple[float, ...]:
    if hasattr(weights, "tolist"):
        weights = weights.tolist()
    if isinstance(weights, str) or not isinstance(weights, Sequence) or len(weights) != 2:
        raise InputError(f"weights must be two numbers, for makespan and for tardiness or flow time, not {weights!r}")
    checked = tuple(check_number("a weight", weight, 0) for weight in weights)
    if not any(checked):
        raise InputError("at least one of the weights must be above 0")
    return checked


def _checked_limit(limit: Limit) -> float | datetime:
    if isinstance(limit, str):
        limit = _parsed_limit(limit.strip())
    if not isinstance(limit, datetime):
        return check_number("max_makespan", limit, 0)
    if limit.tzinfo:
        raise InputError(f"max_makespan is read on the plan's own clock, so leave out the time zone of {limit}")
    return limit


def _parsed_limit(text: str) -> float | datetime:
    try:
        # A day alone could mean its start or its end, so a date needs a time.
        return datetime.fromisoformat(text) if ":" in text else float(text)
    except ValueError:
        raise InputError(
            f"max_makespan must be a number, or a date and time such as 2027-03-01T18:00, not {text!r}"
        ) from None
