"""Makespan and tardiness trade-offs for flow shops whose jobs take longer the later they start."""

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.generate import draw_due_dates, draw_rates, generate
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.taillard import taillard
from ampmoga_torch.problem.timetable import Timetable, timetable

__all__ = [
    "Calendar",
    "InputError",
    "Instance",
    "Result",
    "Timetable",
    "draw_due_dates",
    "draw_rates",
    "generate",
    "taillard",
    "timetable",
]
