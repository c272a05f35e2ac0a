"""The `ampmoga-plan` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ampmoga_torch.analysis.choice import USUAL_RULE, Candidates, Preference, limit_for
from ampmoga_torch.analysis.orders import beats, compare, score
from ampmoga_torch.cli.terminal.output import command_parser, printable, reporting_errors
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import is_warning
from ampmoga_torch.formats.results import load_results
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.report.plan_files import Plan, write_plan_of

_DESCRIPTION = """\
Choose another schedule from a finished run, without solving again, and replace
the run's report.html, schedule.csv and schedule.xlsx. A run of several seeds
offers their joint front.

With --order, score your own order. That writes nothing unless --output is given."""

_EXAMPLES = """\
examples:
  ampmoga-plan outputs/week12 --choose least_late
  ampmoga-plan outputs/week12 --weights 3 1
  ampmoga-plan outputs/week12 --max-makespan 480 --output one-shift
  ampmoga-plan outputs/week12 --order "A-17, A-12, B-3\""""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    options = _parser().parse_args(arguments)
    with reporting_errors():
        preference = Preference(options.choose, options.weights, options.max_makespan)
        if options.order and preference != Preference():
            raise InputError("--order fixes the schedule, so leave out --choose, --weights and --max-makespan")
        candidates = Candidates.of(load_results(options.folder))
        for warning in filter(is_warning, candidates.instance.notes):
            print(printable(warning))
        if options.order:
            _score_order("\n".join(options.order), candidates, options.output)
        else:
            run_folder = options.folder if options.folder.is_dir() else options.folder.parent
            plan = write_plan_of(preference.pick(candidates), candidates, options.output or run_folder)
            print(printable(plan.summary()))
            _list_files(plan)


def _parser() -> argparse.ArgumentParser:
    parser = command_parser("ampmoga-plan", _DESCRIPTION, _EXAMPLES)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the folder of a finished run")
    add(
        "--choose",
        default=USUAL_RULE,
        metavar="RULE",
        help="knee (the default), shortest, least_late or least_flow_time",
    )
    add("--weights", nargs=2, type=float, metavar="W", help="how much makespan counts, and tardiness or flow time")
    add(
        "--max-makespan",
        metavar="X",
        help="least tardiness or flow time with makespan at most X, or ending by 2027-03-01T18:00",
    )
    add("--order", nargs="+", metavar="JOB", help="score this order of all the jobs, by name")
    add("--output", type=Path, metavar="FOLDER", help="write here, and leave the run's own files as they are")
    return parser


def _score_order(order: str, candidates: Candidates, output: Path | None) -> None:
    schedule = score(candidates.instance, order)
    print(printable(f"{schedule.summary()}\n{_standing(schedule, candidates)}"))
    if output:
        _list_files(write_plan_of(schedule, candidates, output))


def _standing(schedule: Schedule, candidates: Candidates) -> str:
    try:
        rival = Preference(max_makespan=schedule.makespan).pick(candidates)
    except InputError:
        return "it is shorter than every schedule of the run"
    if not beats(rival, schedule):
        return "no schedule of the run beats it"
    row = int(abs(candidates.objectives[:, 0] - rival.makespan).argmin())
    return f"--max-makespan {limit_for(candidates.objectives, row)} picks a better schedule\n{compare(rival, schedule)}"


def _list_files(plan: Plan) -> None:
    print(printable(f"report: {plan.report}\nschedule: {plan.xlsx} and {plan.csv.name}"))
