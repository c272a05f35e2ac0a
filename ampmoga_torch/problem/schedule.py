"""One job order, with everything a planner asks about it."""

from typing import Any

from torch import Tensor

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.instance import Instance, check_instance
from ampmoga_torch.problem.names import listing
from ampmoga_torch.problem.rounding import for_people
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.step import ROUNDING
from ampmoga_torch.problem.timetable import cost_in_order, timetable

_NAMES_IN_SUMMARY = 20


class Schedule:
    """The jobs of `instance` in the 0-based order `sequence` [n]. `label` says how the order was picked.

    Attributes:
        timetable: The times of all operations, by job.
        objectives: The `makespan` and the `cost`, which is the `tardiness` or the `flow_time` as the instance says.
    """

    def __init__(self, instance: Instance, sequence: Any, label: str = "schedule") -> None:
        self.instance = check_instance(instance)
        self.sequence = as_sequences(sequence, instance.n_jobs).cpu().clone()
        if self.sequence.ndim != 1:
            raise InputError(f"a schedule has one sequence, but the shape is {list(self.sequence.shape)}")
        self.label = label
        self.timetable = timetable(instance, self.sequence)
        finish, weights, due, release = (
            values[self.sequence].numpy()
            for values in (self.timetable.finish, instance.weights, instance.due, instance.release)
        )
        self.makespan = float(finish.max())
        self.tardiness, self.flow_time = (float(cost_in_order(weights, finish, since)) for since in (due, release))
        self.cost = self.flow_time if instance.objective == "flow_time" else self.tardiness
        self.objectives = [self.makespan, self.cost]

    @property
    def order(self) -> list[str]:
        """The jobs' names, first to last."""
        return [self.instance.jobs[job] for job in self.sequence.tolist()]

    @property
    def lateness(self) -> Tensor:
        """[n] by job; 0 where only rounding makes a job late."""
        lateness = self.timetable.lateness
        return lateness * (lateness > ROUNDING * self.timetable.finish)

    @property
    def deterioration(self) -> Tensor:
        """[n, m] by job: how much longer each operation takes than its plain time."""
        return self.timetable.deterioration

    def summary(self) -> str:
        """A few lines for a person."""
        calendar, jobs = self.instance.calendar, self.instance.n_jobs
        unit = f" {calendar.unit}" if calendar else ""
        facts = f"{self.label}: makespan {for_people(self.makespan)}{unit}"
        if calendar and (end := calendar.to_moment(self.makespan)):
            facts += f" (ends {end:%Y-%m-%d %H:%M})"
        if self.instance.objective == "flow_time":
            facts += f", flow time {for_people(self.flow_time)}"
        if self.instance.has_due_dates:
            late = self.lateness.count_nonzero().item()
            facts += f", tardiness {for_people(self.tardiness)}, {late:,} of {jobs:,} jobs late"
        return f"{facts}\norder: {listing(self.order, _NAMES_IN_SUMMARY)}"

    def __repr__(self) -> str:
        return f"<Schedule {self.label!r}: makespan {self.makespan:.8g}, {self.instance.objective} {self.cost:.8g}>"
