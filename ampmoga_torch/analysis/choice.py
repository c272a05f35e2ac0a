"""Choosing one schedule from a front."""

from collections.abc import Callable, Iterable, Sequence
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
from ampmoga_torch.problem.result import CarryingOn, Result
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.sequences import beginning_with
from ampmoga_torch.problem.step import ROUNDING
from ampmoga_torch.problem.uncertainty import Uncertainty

USUAL_RULE, RECOMMENDED = "knee", "recommended"  # the defaults of the library and of the commands
RULES = (RECOMMENDED, USUAL_RULE, "shortest", "least_late", "least_flow_time", "carry_on", "weights")

_LIMIT_DIGITS = 6
_WORTH_OF_TARDINESS = 0.2  # 5% of the tardiness is worth 1% of the makespan
_SLIGHT_TARDINESS = 0.1  # of the makespan. Without it, the last minute of tardiness would be worth any delay

Results = Result | Sequence[Result]
Limit = float | datetime | str
Measure = Callable[[Schedule], list[float]]  # gives a schedule's two objectives


class Candidates(NamedTuple):
    """The joint front of some runs: `objectives` [k, 2] by rising makespan, and k `sequences` [n].

    The objectives are means over scenarios if the runs searched under an `uncertainty`.
    """

    instance: Instance
    objectives: Points
    sequences: list[Tensor]
    uncertainty: Uncertainty | None = None
    carrying_on: CarryingOn | None = None

    @classmethod
    def of(cls, results: Results) -> "Candidates":
        runs = list(results) if isinstance(results, Iterable) else [results]
        if not runs or not all(isinstance(run, Result) for run in runs):
            raise InputError(f"expected a Result or a list of them, not {results!r:.60}")
        if len({run.instance.fingerprint for run in runs}) > 1:
            raise InputError("the results are of different instances, so they have no joint front")
        if len({run.instance.first_numbers for run in runs}) > 1:
            raise InputError("the results have different jobs pinned first, so they have no joint front")
        if len(set(map(problem_of, runs))) > 1:
            raise InputError("the results were found under different uncertainty, so they have no joint front")
        found = {tuple(point): (run, row) for run in runs[::-1] for row, point in enumerate(run.objectives.tolist())}
        objectives = joint_front(list(found))
        places = (found[tuple(point)] for point in objectives.tolist())
        sequences = [run.sequences[row] for run, row in places]
        return cls(runs[0].instance, objectives, sequences, runs[0].uncertainty, runs[0].carrying_on)

    def carried_on(self) -> Schedule:
        """The earlier plan that the search began from."""
        if self.carrying_on is None:
            raise InputError("there is no plan to carry on with: the run had no warm_start from an earlier plan")
        return Schedule(self.instance, self.carrying_on.sequence, "carrying on")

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
            if rule not in (USUAL_RULE, RECOMMENDED, "weights"):
                raise InputError(f"give either weights or choose={rule}, not both")
            object.__setattr__(self, "weights", _checked_weights(self.weights))
            rule = "weights"
        elif rule == "weights":
            raise InputError(
                "choosing by weights needs two weights: one for makespan and one for tardiness or flow time"
            )
        if self.max_makespan is not None:
            object.__setattr__(self, "max_makespan", _checked_limit(self.max_makespan))
            if rule == "carry_on":
                raise InputError("give either max_makespan or choose=carry_on, not both")
            rule = "least_late" if rule in (USUAL_RULE, RECOMMENDED) else rule
        object.__setattr__(self, "choose", rule)

    def pick(self, candidates: Candidates, measure: Measure | None = None) -> Schedule:
        """The preferred one of `candidates`. The `measure` is as for `recommended`."""
        if self.choose == "carry_on":
            return candidates.carried_on()
        if self.choose == RECOMMENDED:
            return recommended(candidates, measure)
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
        choose: `knee`, `recommended`, `shortest`, `carry_on` after a warm start, or for the least second objective
            `least_late` or `least_flow_time`. The other two arguments take the place of the first two rules.
        weights: How much makespan and the second objective count, each scaled from 0 to 1 over the front.
        max_makespan: Take the least second objective among the schedules that are no longer than this, or let
            `weights` choose among them. With a calendar it may be a date and time, on the plan's own clock.
    """
    return Preference(choose, weights, max_makespan).pick(Candidates.of(results))


def recommended(candidates: Candidates, measure: Measure | None = None) -> Schedule:
    """The best `compromise` that is no later than earliest due date first, or that order if no candidate is.

    A front under uncertainty is held to that order only if a `measure` gives its objectives in the front's terms.
    """
    instance, objectives = candidates.instance, candidates.objectives
    scores = compromise(instance, objectives)
    if instance.objective == "tardiness" and instance.has_due_dates and (measure or not candidates.uncertainty):
        rule = earliest_due_date(instance)
        makespan, tardiness = measure(rule) if measure else rule.objectives
        is_later = objectives[:, 1] > tardiness + ROUNDING * max(makespan, tardiness)
        if is_later.all():
            return rule
        scores[is_later] = np.inf
    return Schedule(instance, candidates.sequences[scores.argmin()], RECOMMENDED if len(scores) > 1 else "best found")


def compromise(instance: Instance, objectives: Points) -> Points:
    """A score [k] of `objectives` [k, 2] in which relative gains count. Lower is better."""
    makespan, cost = objectives.T
    worth = 1.0 if instance.objective == "flow_time" else _WORTH_OF_TARDINESS
    slight = _SLIGHT_TARDINESS * makespan * (instance.weights.mean().item() or 1.0)
    with np.errstate(divide="ignore"):
        return np.log(makespan) + worth * np.log(cost + slight)


def by_priority(instance: Instance, keys: Tensor, label: str) -> Schedule:
    """The pinned jobs, and then the others by rising `keys` [n]."""
    return Schedule(instance, beginning_with(instance.first_numbers, keys.argsort(stable=True)), label)


def earliest_due_date(instance: Instance) -> Schedule:
    return by_priority(instance, instance.due, "earliest due date")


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
