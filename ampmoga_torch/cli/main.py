"""The `ampmoga` command."""

import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import hydra

from ampmoga_torch.cli.arguments import for_hydra
from ampmoga_torch.cli.explaining import explaining_errors
from ampmoga_torch.cli.failure import reporting_errors
from ampmoga_torch.cli.schema import register_defaults
from ampmoga_torch.cli.signals import exiting_on_signals
from ampmoga_torch.cli.task import task

CONFIGS = "ampmoga_torch.configs"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    with reporting_errors(), explaining_errors(), exiting_on_signals():
        words = for_hydra(sys.argv[1:] if arguments is None else arguments)
        register_defaults(words)
        with _hydra_reading(words):
            hydra.main(f"pkg://{CONFIGS}", "config", version_base="1.3")(task)()


@contextmanager
def _hydra_reading(words: list[str]) -> Iterator[None]:
    """Give Hydra `words` as the command line, and have it raise its errors rather than print them."""
    arguments, full_error = sys.argv, os.environ.get("HYDRA_FULL_ERROR", "0")
    sys.argv, os.environ["HYDRA_FULL_ERROR"] = ["ampmoga", *words], "1"
    try:
        yield
    finally:
        sys.argv, os.environ["HYDRA_FULL_ERROR"] = arguments, full_error
