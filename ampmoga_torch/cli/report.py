"""The `ampmoga-report` command."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import MISSING, fields
from pathlib import Path

from ampmoga_torch.algorithms import Algorithm
from ampmoga_torch.analysis.comparison import BEST, DEVIATION, EVERY_INDICATOR, HYPERVOLUME, Indicator
from ampmoga_torch.analysis.study import USUAL_BASELINE, Study
from ampmoga_torch.analysis.trends import trends
from ampmoga_torch.analysis.variants import Configs, Defaults
from ampmoga_torch.cli.config.instance import Features
from ampmoga_torch.cli.run.found import find_runs
from ampmoga_torch.cli.terminal.output import command_parser, printable, reporting_errors, say
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.best_known_csv import USUAL_NAMES, read_best_known
from ampmoga_torch.problem.best_known import BestKnown
from ampmoga_torch.report.study.files import write_report

_DESCRIPTION = """\
Compare the runs below a folder: indicators, significance tests and figures, as
CSV, Markdown, LaTeX, PNG, PDF and one HTML page.

Runs of one algorithm with the same settings are a variant. Its label is the
algorithm's name and the settings that set it apart; --list shows the labels."""

_EXAMPLES = """\
examples:
  ampmoga-report outputs/study
  ampmoga-report outputs/study --only ampmoga nsga2 --output outputs/pair
  ampmoga-report outputs/study outputs/mine --baseline nsga2 --rename nsga2 NSGA-II
  ampmoga-report outputs/rates --plot best_makespan igd --no-figures
  ampmoga-report outputs/vallada --best-known vallada/best_known.csv"""

# With any of these, a file's shop is no longer the one that a list beside it describes.
_CHANGING_A_FILE = ("rate", "shifts", "holidays", *(each.name for each in fields(Features) if each.name != "objective"))


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    options = _parser().parse_args(arguments)
    with reporting_errors():
        results, configs, notes = find_runs(options.folders)
        _warn(notes)
        if not results:
            raise InputError(f"there are no finished runs in or below {', '.join(map(str, options.folders))}")
        listed, doubts = [row for path in options.best_known for row in read_best_known(path)], list[str]()
        study = Study.of(
            results,
            defaults=_default_settings(),
            only=options.only,
            baseline=options.baseline,
            rename=dict(options.rename),
            configs=configs,
            best_known=listed or _listed_beside_instances(configs, doubts),
        )
        _warn([*doubts, *study.caveats])
        _check_used(options.best_known, study)
        plotted = _chosen_plots(options.plot, study) or ([] if options.no_figures else _usual_plots(study))
        _list_variants(study)
        if not options.list:
            output = options.output or options.folders[0] / "report"
            page = write_report(study, output, notes=[*notes, *doubts], figures=not options.no_figures, plotted=plotted)
            say(f"report: {page}")


def _parser() -> argparse.ArgumentParser:
    parser = command_parser("ampmoga-report", _DESCRIPTION, _EXAMPLES)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="where to look for runs, at any depth")
    add("--output", type=Path, metavar="FOLDER", help="where to write (default: report/ in the first folder)")
    add("--only", nargs="+", action="extend", default=[], metavar="LABEL", help="compare these variants, in this order")
    add("--baseline", metavar="LABEL", help=f"the variant to test against (default: {USUAL_BASELINE}, else the first)")
    add("--rename", nargs=2, action="append", default=[], metavar=("LABEL", "NAME"), help="show a variant as NAME")
    add(
        "--best-known",
        nargs="+",
        action="extend",
        default=[],
        type=Path,
        metavar="CSV",
        help=f"lists of best-known values (default: {USUAL_NAMES} beside the instance files; Taillard's are built in)",
    )
    add(
        "--plot",
        nargs="+",
        action="extend",
        default=[],
        choices=[indicator.name for indicator in EVERY_INDICATOR],
        metavar="INDICATOR",
        help="draw these against each swept number, also with --no-figures: %(choices)s",
    )
    add("--no-figures", action="store_true", help="write only the tables and the page, which is quicker")
    add("--list", action="store_true", help="list the variants and write nothing")
    return parser


def _default_settings() -> Defaults:
    return {
        name: {field.name: field.default for field in fields(kind) if field.default is not MISSING}
        for name, kind in Algorithm.known.items()
    }


def _listed_beside_instances(configs: Configs, notes: list[str]) -> list[BestKnown]:
    """The best-known values in the folders of the runs' instance files. Nobody asked for them, so a fault is a note."""
    sections = [section for config in configs.values() if (section := config.get("instance", {})).get("path")]
    folders = dict.fromkeys(Path(str(section["path"])).parent for section in sections)
    changed = [key for key in _CHANGING_A_FILE if any(section.get(key) for section in sections)]
    rows: list[BestKnown] = []
    for path in (path for folder in folders for path in sorted(folder.glob(USUAL_NAMES))):
        if changed:
            notes.append(
                f"{path} is not used, as instance.{changed[0]} changes the shops; --best-known uses it anyway."
            )
            continue
        try:
            rows += read_best_known(path)
        except InputError as error:
            notes.append(f"Not used: {error}")
    return rows


def _check_used(paths: list[Path], study: Study) -> None:
    used = {known.source for comparison in study.comparisons for known in comparison.best_known.values()}
    if paths and used.isdisjoint(map(str, paths)):
        first = study.comparisons[0].instance
        raise InputError(
            f"no value in {', '.join(map(str, paths))} is for these runs. A row needs the name, size and objective of "
            f"an instance, such as {first.name!r}, {first.n_jobs} x {first.n_machines}, "
            f"{' or '.join(first.objective_names)}"
        )
    _warn([f"No value in {path} is used." for path in paths if str(path) not in used])


def _chosen_plots(names: list[str], study: Study) -> list[Indicator]:
    known = {indicator.name: indicator for indicator in study.indicators}
    for name in names:
        if name not in known:
            raise InputError(f"--plot: these runs have no {name}; choose from {', '.join(known)}")
        if not any(trends(study, known[name])):
            raise InputError(f"--plot: there is nothing to draw {name} against, as these runs sweep no number")
    return [known[name] for name in dict.fromkeys(names)]


def _usual_plots(study: Study) -> list[Indicator]:
    """Hypervolume is relative to the other runs on an instance, so it says little without rivals."""
    usual = [*BEST.values(), *DEVIATION.values(), *([HYPERVOLUME] if study.rivals else [])]
    return [indicator for indicator in usual if indicator in study.indicators]


def _list_variants(study: Study) -> None:
    for label in study.variants:
        counts = [len(each.runs[label]) for each in study.comparisons if label in each.runs]
        role = ", baseline" if label == study.baseline else ""
        say(f"{label}  (instances: {len(counts):,}, runs: {sum(counts):,}{role})")


def _warn(notes: Sequence[str]) -> None:
    for note in notes:
        print(f"note: {printable(note)}", file=sys.stderr)
