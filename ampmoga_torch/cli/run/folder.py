"""A run's folder: who may write there, and what is there already."""

import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ampmoga_torch import checkpoint
from ampmoga_torch.cli import system
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.atomic import PARTIAL_PREFIX, write_text
from ampmoga_torch.formats.results import FRONT_FILE, INSTANCE_FILE, RESULT_FILE

EVENTS_PREFIX = "events.out.tfevents."
HYDRA_FOLDER = ".hydra"

_PLAN_FILES = ("schedule.xlsx", "schedule.csv", "report.html")
_SEARCH_FILES = (RESULT_FILE, checkpoint.FILE_NAME, FRONT_FILE, INSTANCE_FILE)


@contextmanager
def holding(folder: Path, *, wait: bool) -> Iterator[None]:
    """Keep other runs out of `folder`. The system lets go of the lock when the process dies."""
    with ExitStack() as held:
        try:
            (_lock_file if system.WINDOWS else _lock_folder)(folder, wait, held)
        except (BlockingIOError, TimeoutError):
            raise InputError(f"another run is at work in {folder}") from None
        except (OSError, NotImplementedError):
            pass  # some network file systems have no locks
        yield


def _lock_folder(folder: Path, wait: bool, held: ExitStack) -> None:
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    held.callback(os.close, descriptor)
    fcntl.flock(descriptor, fcntl.LOCK_EX | (0 if wait else fcntl.LOCK_NB))


def _lock_file(folder: Path, wait: bool, held: ExitStack) -> None:
    """Windows cannot lock a folder."""
    from filelock import FileLock

    held.enter_context(FileLock(folder / ".lock").acquire(blocking=wait))


def check_writable(folder: Path) -> None:
    """Refuse a folder that takes no files, and clear away what a killed run was writing."""
    probe = folder / f"{PARTIAL_PREFIX}probe"
    try:
        probe.write_bytes(b"\0")
    except OSError as error:
        raise InputError(f"cannot write in the folder {folder}: {error.strerror}") from None
    finally:
        for partial in folder.glob(f"{PARTIAL_PREFIX}*"):
            with suppress(OSError):
                partial.unlink()


def check_unused(folder: Path) -> None:
    """Refuse a folder with any file that a run would replace."""
    if taken := [name for name in (*_SEARCH_FILES, *_PLAN_FILES) if os.path.lexists(folder / name)]:
        go_on = f"go on with it by {resume_command(folder)}, " if checkpoint.FILE_NAME in taken else ""
        raise InputError(
            f"{folder} already holds {taken[0]}: {go_on}choose another folder, or replace it with overwrite=true"
        )


def has_plan(folder: Path) -> bool:
    """Whether all files of a plan are there."""
    return all((folder / name).exists() for name in _PLAN_FILES)


def begin(folder: Path, records: Mapping[str, str]) -> None:
    """Clear an earlier run away, and write the `records` of how the new one is made, by their file names."""
    # Windows removes no file that Excel or TensorBoard has open. Those come first, so that a failure spares the front.
    for path in [*folder.glob(f"{EVENTS_PREFIX}*"), *(folder / name for name in (*_PLAN_FILES, *_SEARCH_FILES))]:
        path.unlink(missing_ok=True)
    (folder / HYDRA_FOLDER).mkdir(exist_ok=True)
    for name, text in records.items():
        write_text(folder / HYDRA_FOLDER / name, text)


def resume_command(folder: Path) -> str:
    """What to type to go on with the run in `folder`."""
    return f"ampmoga resume={system.quoted(folder)}"
