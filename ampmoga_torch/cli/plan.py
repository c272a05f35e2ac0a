"""The `ampmoga-plan` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from ampmoga_torch.analysis.assumptions import measure_name
from ampmoga_torch.analysis.choice import RECOMMENDED, Candidates, Preference, limit_for
from ampmoga_torch.analysis.orders import beats, changes, compare, named_jobs, score, score_head
from ampmoga_torch.cli.config.uncertainty import UncertaintySettings, share
from ampmoga_torch.cli.terminal.output import command_parser, reporting_errors, say
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import is_warning
from ampmoga_torch.formats.results import load_results
from ampmoga_torch.problem.names import some
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.schedule import Schedule
from ampmoga_torch.problem.uncertainty import SOURCES
from ampmoga_torch.report.forecast import Forecast, measure_each
from ampmoga_torch.report.plan_files import Plan, describe, write_plan_of
from ampmoga_torch.search.warm_start import followed_order

_DESCRIPTION = """\
Choose another schedule from a finished run, without solving again, and replace
the run's report.html, schedule.csv and schedule.xlsx. A run of several seeds
offers their joint front.

With --order, score your own order. Jobs that it leaves out follow as in the run's
schedule. That writes nothing unless --output is given.

The options under "uncertainty" show how sure a schedule is, also if the run took
the times as given. They replace the run's own values, and the front stays as it is."""

_EXAMPLES = """\
examples:
  ampmoga-plan outputs/week12 --choose least_late
  ampmoga-plan outputs/week12 --choose carry_on
  ampmoga-plan outputs/week12 --weights 3 1
  ampmoga-plan outputs/week12 --max-makespan 480 --output one-shift
  ampmoga-plan outputs/week12 --time-cv 0.2 --mtbf 600 --mttr 30
  ampmoga-plan outputs/week12 --order "A-17, A-12, B-3\""""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    options = _parser().parse_args(arguments)
    with reporting_errors():
        preference = Preference(options.choose, options.weights, options.max_makespan)
        if options.order and preference != Preference(RECOMMENDED):
            raise InputError("--order fixes the schedule, so leave out --choose, --weights and --max-makespan")
        candidates = Candidates.of(results := load_results(options.folder))
        run_folder = options.folder if options.folder.is_dir() else options.folder.parent
        for warning in filter(is_warning, candidates.instance.notes):
            say(warning)
        forecast = _forecast(options, candidates)
        if options.order:
            _score(_typed_order("\n".join(options.order), results, run_folder), candidates, forecast, options.output)
        else:
            schedule = preference.pick(candidates, measure_each(candidates))
            plan = write_plan_of(schedule, candidates, options.output or run_folder, forecast)
            say(plan.summary())
            _list_files(plan)


def _parser() -> argparse.ArgumentParser:
    parser = command_parser("ampmoga-plan", _DESCRIPTION, _EXAMPLES)
    add = parser.add_argument
    add("folder", type=Path, metavar="FOLDER", help="the folder of a finished run")
    add(
        "--choose",
        default=RECOMMENDED,
        metavar="RULE",
        help="recommended (the default), knee, shortest, least_late, least_flow_time, or carry_on after a warm start",
    )
    add("--weights", nargs=2, type=float, metavar="W", help="how much makespan counts, and tardiness or flow time")
    add(
        "--max-makespan",
        metavar="X",
        help="least tardiness or flow time with makespan at most X, or ending by 2027-03-01T18:00",
    )
    add("--order", nargs="+", metavar="JOB", help="score this order, or an order that begins so, by name")
    add("--output", type=Path, metavar="FOLDER", help="write here, and leave the run's own files as they are")
    add = parser.add_argument_group("uncertainty", "Give one number for all stages, or one for each.").add_argument
    for option, meaning in {
        "--time-cv": "the standard deviation of a time as a share of it, such as 0.2 or 20%%",
        "--rework": "the chance that an operation is done again",
        "--mtbf": "the mean working time between failures, in the plan's unit; inf is never",
        "--mttr": "the mean time to repair",
    }.items():
        add(option, nargs="+", type=float if "mt" in option else share, metavar="X", help=meaning)
    add("--factors", metavar="FILE", help="scenarios of your own, as .npy or as a table")
    add("--scenarios", type=int, metavar="N", help="how many to simulate (default: 1,000, in a large shop fewer)")
    add("--seed", type=int, metavar="N", help="of the scenarios")
    return parser


def _forecast(options: argparse.Namespace, candidates: Candidates) -> Forecast | None:
    sources = {key: given[0] if len(given) == 1 else given for key in SOURCES if (given := getattr(options, key))}
    typed = UncertaintySettings(
        **sources, factors=options.factors, report_scenarios=options.scenarios, seed=options.seed
    )
    stated = typed.over(candidates.uncertainty or candidates.instance.uncertainty, candidates.instance)
    if stated is None and typed.given().keys() - SOURCES:
        raise InputError("nothing varies, so there is nothing to simulate; give --time-cv or another source")
    return Forecast(candidates.instance, stated) if stated else None


def _typed_order(order: str, results: list[Result], folder: Path) -> Schedule:
    instance = results[0].instance
    if not (head := named_jobs(instance, order)):
        raise InputError("--order names no job")
    if len(head) == instance.n_jobs:
        schedule = score(instance, order)
    else:
        schedule = score_head(instance, head, followed_order(folder, results))
        say(f"The order names {len(head):,} of {instance.n_jobs:,} jobs. The others follow as in the run's schedule.")
    if tuple(schedule.order[: len(instance.first)]) != instance.first:
        say(f"It does not begin with the pinned jobs: {some(instance.first)}.")
    return schedule


def _score(schedule: Schedule, candidates: Candidates, forecast: Forecast | None, output: Path | None) -> None:
    plan = write_plan_of(schedule, candidates, output, forecast) if output else None
    simulation = forecast.summaries([schedule.sequence])[0] if forecast else None
    say(describe(schedule, simulation))
    if lines := changes(schedule, candidates):
        gain = compare(
            schedule, candidates.carried_on(), measure_each(candidates), measure_name(candidates.uncertainty)
        )
        say("\n  ".join([gain, *lines]))
    say(_standing(schedule, candidates))
    if plan:
        _list_files(plan)


def _standing(schedule: Schedule, candidates: Candidates) -> str:
    own = measure_each(candidates)(schedule)
    try:
        rival = Preference(max_makespan=own[0]).pick(candidates)
    except InputError:
        return "it is shorter than every schedule of the run"
    row = candidates.row_of(rival) or 0
    measure = {schedule: own, rival: candidates.objectives[row].tolist()}.__getitem__
    if not beats(rival, schedule, measure):
        return "no schedule of the run beats it"
    gain = compare(rival, schedule, measure, measure_name(candidates.uncertainty))
    return f"--max-makespan {limit_for(candidates.objectives, row)} picks a better schedule\n{gain}"


def _list_files(plan: Plan) -> None:
    say(f"report: {plan.report}\nschedule: {plan.xlsx} and {plan.csv.name}")
