"""Makespan and tardiness trade-offs for flow shops whose jobs take longer the later they start."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ampmoga_torch.algorithms import AmpMoga, AmpMogaLs, Bmsa, Exact, Mip, Moead, Nsga2, write_mip
from ampmoga_torch.analysis.choice import choose
from ampmoga_torch.analysis.orders import score
from ampmoga_torch.completion import completion_times
from ampmoga_torch.errors import InputError
from ampmoga_torch.evaluation import evaluate, simulate, simulate_finish
from ampmoga_torch.formats.instance_json import write_instance
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.generate import draw_due_dates, draw_rates, generate
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.scenarios import draw_scenarios
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.taillard import taillard
from ampmoga_torch.problem.timetable import Timetable, timetable
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.population import Population
from ampmoga_torch.search.stopping import Stop
from ampmoga_torch.solving import resume, solve, solve_many

# The readers and the page are loaded when they are first used.
_LAZY_MODULES = ("formats.reading", "formats.results", "formats.schedule", "report.plan_files", "report.plots")
if TYPE_CHECKING:
    from ampmoga_torch.formats.reading import read
    from ampmoga_torch.formats.results import load_results, save_results
    from ampmoga_torch.formats.schedule import write_schedule
    from ampmoga_torch.report.plan_files import write_plan
    from ampmoga_torch.report.plots import plot_front, plot_gantt

__all__ = [
    "Algorithm", "AmpMoga", "AmpMogaLs", "Batch", "Bmsa", "Calendar", "Exact", "InputError", "Instance", "Mip", "Moead",
    "Nsga2", "Population", "Result", "Schedule", "Stop", "Timetable", "Uncertainty", "choose", "completion_times",
    "draw_due_dates", "draw_rates", "draw_scenarios", "evaluate", "generate", "load_results", "plot_front",
    "plot_gantt", "read", "resume", "save_results", "score", "simulate", "simulate_finish", "solve", "solve_many",
    "taillard", "timetable", "write_instance", "write_mip", "write_plan", "write_schedule",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    for path in _LAZY_MODULES if name in __all__ else ():
        if hasattr(module := import_module(f"{__name__}.{path}"), name):
            return getattr(module, name)
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
