"""The `ampmoga` command."""

import os
import re
import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import hydra
from hydra.errors import HydraException
from omegaconf.errors import OmegaConfBaseException

from ampmoga_torch.cli.arguments import for_hydra
from ampmoga_torch.cli.failure import reporting_errors
from ampmoga_torch.cli.schema import register_defaults
from ampmoga_torch.cli.signals import exiting_on_signals
from ampmoga_torch.cli.task import task
from ampmoga_torch.errors import InputError

CONFIGS = "ampmoga_torch.configs"


def main(arguments: Sequence[str] | None = None) -> None:
    """Run the command on `arguments`, by default those of the process."""
    with reporting_errors(), exiting_on_signals():
        words = for_hydra(sys.argv[1:] if arguments is None else arguments)
        register_defaults(words)
        try:
            with _hydra_reading(words):
                hydra.main(f"pkg://{CONFIGS}", "config", version_base="1.3")(task)()
        except (HydraException, OmegaConfBaseException) as error:
            raise InputError(_explain(error)) from None
        except OSError as error:  # Hydra makes the folders
            raise InputError(f"cannot use {error.filename or 'the folder'}: {error.strerror or error}") from None


@contextmanager
def _hydra_reading(words: list[str]) -> Iterator[None]:
    """Give Hydra `words` as the command line, and have it raise its errors rather than print them."""
    arguments, full_error = sys.argv, os.environ.get("HYDRA_FULL_ERROR", "0")
    sys.argv, os.environ["HYDRA_FULL_ERROR"] = ["ampmoga", *words], "1"
    try:
        yield
    finally:
        sys.argv, os.environ["HYDRA_FULL_ERROR"] = arguments, full_error


def _explain(error: Exception) -> str:
    """Hydra's message without its search path, and without the advice to add an unknown key with a plus."""
    message = "\n".join(str(each) for each in (error, error.__cause__) if each and str(each))
    if unknown := re.match(r"Could not override '(.*?)'\.", message):
        return f"there is no setting {unknown[1]} here; --help lists the settings of the chosen groups"
    return re.split(r"\n\s*(?:Config search path|full_key):", message)[0].strip()
