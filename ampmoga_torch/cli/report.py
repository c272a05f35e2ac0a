"""The `ampmoga-report` command."""

import argparse
import sys
from collections.abc import Sequence
from dataclasses import MISSING, fields
from pathlib import Path

from ampmoga_torch.algorithms import Algorithm
from ampmoga_torch.analysis.study import USUAL_BASELINE, Study
from ampmoga_torch.analysis.variants import Defaults
from ampmoga_torch.cli.terminal.output import command_parser, printable, reporting_errors
from ampmoga_torch.errors import InputError
from ampmoga_torch.report.study.files import write_report
from ampmoga_torch.report.study.runs import find_runs

_DESCRIPTION = """\
Compare the runs below a folder: indicators, significance tests and figures, as
CSV, Markdown, LaTeX, PNG, PDF and one HTML page.

Runs of one algorithm with the same settings are a variant. Its label is the
algorithm's name and the settings that set it apart; --list shows the labels."""

_EXAMPLES = """\
examples:
  ampmoga-report outputs/study
  ampmoga-report outputs/study --only ampmoga nsga2 --output outputs/pair
  ampmoga-report outputs/study outputs/mine --baseline nsga2 --rename nsga2 NSGA-II"""


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    options = _parser().parse_args(arguments)
    with reporting_errors():
        results, skipped = find_runs(options.folders)
        _warn(skipped)
        if not results:
            raise InputError(f"there are no finished runs in or below {', '.join(map(str, options.folders))}")
        study = Study.of(
            results,
            defaults=_default_settings(),
            only=options.only,
            baseline=options.baseline,
            rename=dict(options.rename),
        )
        _warn(study.caveats)
        _list_variants(study)
        if not options.list:
            output = options.output or options.folders[0] / "report"
            page = write_report(study, output, notes=skipped, figures=not options.no_figures)
            print(printable(f"report: {page}"))


def _parser() -> argparse.ArgumentParser:
    parser = command_parser("ampmoga-report", _DESCRIPTION, _EXAMPLES)
    add = parser.add_argument
    add("folders", nargs="+", type=Path, metavar="FOLDER", help="where to look for runs, at any depth")
    add("--output", type=Path, metavar="FOLDER", help="where to write (default: report/ in the first folder)")
    add("--only", nargs="+", action="extend", default=[], metavar="LABEL", help="compare these variants, in this order")
    add("--baseline", metavar="LABEL", help=f"the variant to test against (default: {USUAL_BASELINE}, else the first)")
    add("--rename", nargs=2, action="append", default=[], metavar=("LABEL", "NAME"), help="show a variant as NAME")
    add("--no-figures", action="store_true", help="write only the tables and the page, which is quicker")
    add("--list", action="store_true", help="list the variants and write nothing")
    return parser


def _default_settings() -> Defaults:
    return {
        name: {field.name: field.default for field in fields(kind) if field.default is not MISSING}
        for name, kind in Algorithm.known.items()
    }


def _list_variants(study: Study) -> None:
    for label in study.variants:
        counts = [len(each.runs[label]) for each in study.comparisons if label in each.runs]
        role = ", baseline" if label == study.baseline else ""
        print(printable(f"{label}  (instances: {len(counts):,}, runs: {sum(counts):,}{role})"), flush=True)


def _warn(notes: Sequence[str]) -> None:
    for note in notes:
        print(f"note: {printable(note)}", file=sys.stderr)
