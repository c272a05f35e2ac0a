"""The `ampmoga-template` command."""

import os
from collections.abc import Sequence
from pathlib import Path

from ampmoga_torch.cli.system import quoted
from ampmoga_torch.cli.terminal.output import command_parser, reporting_errors, say
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.template import write_template


def main(arguments: Sequence[str] | None = None) -> None:
    """Write the example workbook."""
    parser = command_parser("ampmoga-template", "Write an example workbook, to be overwritten with your own orders.")
    parser.add_argument("path", nargs="?", type=Path, default="orders.xlsx", help="default: %(default)s")
    parser.add_argument(
        "--full",
        action="store_true",
        help="with quantities, routings, parallel machines, changeovers, shifts, orders under way, uncertainty",
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the file if it exists")
    options = parser.parse_args(arguments)
    path = options.path
    with reporting_errors():
        if path.suffix.lower() != ".xlsx":
            raise InputError(f"the template is a workbook, so its name must end in .xlsx, unlike {path}")
        if os.path.lexists(path) and not options.overwrite:
            raise InputError(f"{path} exists; give another name, or --overwrite to replace it")
        write_template(path, full=options.full)
    say(f"Wrote {path} with made-up orders. Put in your own, then run: ampmoga {quoted(path)}")
