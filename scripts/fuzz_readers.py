"""Fuzz the readers with atheris. Whatever a file holds, only `InputError` may escape.

    pip install -e ".[fuzz]"
    python -m scripts.fuzz_readers --seconds 60
    python -m scripts.fuzz_readers table=600 sheets=60
    python -m scripts.fuzz_readers --blind table=600
    python -m scripts.fuzz_readers --replay

Each reader runs in a fork of this process, so nothing is imported in the loop. The inputs that reached new code are
kept for the next run, and so is one input for each kind of fault: another error, a RuntimeWarning, a read that takes
more than five seconds, or a crash. `--replay` reads those again and prints their tracebacks.
"""

import argparse
import gc
import multiprocessing
import os
import random
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from contextlib import nullcontext
from pathlib import Path
from typing import Any, NoReturn

import atheris

PACKAGE = Path(__file__).parents[1] / "ampmoga_torch"
_FORMATS = [path.relative_to(PACKAGE.parent).with_suffix("") for path in (PACKAGE / "formats").rglob("*.py")]

_IS_BLIND = "--blind" in sys.argv  # known before the imports, which are what is instrumented

with nullcontext() if _IS_BLIND else atheris.instrument_imports(include=[".".join(path.parts) for path in _FORMATS]):
    from ampmoga_torch.errors import InputError
    from scripts.fuzz_inputs import READERS, Reader, mutated

_FLAGS = "-rss_limit_mb=0", "-reload=0", "-reduce_inputs=0"
_MOST_SECONDS = 5
_MOST_BYTES = 2**31  # of memory that a read may add


def fuzz(name: str, seconds: float, folder: Path, counts: Any) -> None:
    """Feed one reader for so many CPU seconds. `counts` holds how many inputs it was given, and how many it took."""
    reader, corpus = READERS[name], folder / "corpus"
    for number, seed in enumerate(seeds := list(reader.seeds())):
        (corpus / f"seed{number}").write_bytes(seed)
    end = time.process_time() + seconds

    def one_input(data: bytes) -> None:
        counts[0] += 1
        try:
            counts[1] += is_taken(reader, data)
        except (Exception, _TooSlow) as error:
            if not (path := folder / "faults" / _kind_of(error)).exists():
                path.write_bytes(data)
        if time.process_time() > end:
            os._exit(0)

    while _IS_BLIND:
        one_input(_blind_mutant(min(random.choices(seeds, k=4), key=len), reader))  # short inputs are cheap
    os.dup2(os.open(folder / "log.txt", os.O_WRONLY | os.O_CREAT | os.O_TRUNC), sys.stderr.fileno())
    longest = max(map(len, seeds)) * 5 // 4 + 16  # long inputs are slow, and seldom reach more
    flags = f"-max_len={longest}", f"-artifact_prefix={folder / 'faults'}/", *_FLAGS
    atheris.Setup([sys.argv[0], str(corpus), *flags], one_input, custom_mutator=_mutator(reader))
    atheris.Fuzz()


def replay(name: str, folder: Path) -> None:
    """Read the kept faults again, and drop those that are mended."""
    for path in sorted((folder / "faults").iterdir()):
        try:
            is_taken(READERS[name], path.read_bytes())
        except (Exception, _TooSlow):
            print(f"{path}\n{traceback.format_exc(-4)}")
        else:
            path.unlink()


def is_taken(reader: Reader, data: bytes) -> bool:
    """Whether `data` is read rather than refused."""
    signal.setitimer(signal.ITIMER_VIRTUAL, _MOST_SECONDS)
    try:
        reader.read(data)
    except InputError:
        return False
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
    return True


class _TooSlow(KeyboardInterrupt):
    """An interrupt, since the readers of workbooks report all else as damage."""


def _give_up(*_: object) -> NoReturn:
    raise _TooSlow


def _kind_of(error: BaseException) -> str:
    frames = traceback.extract_tb(error.__traceback__)
    last = next((frame for frame in reversed(frames) if Path(frame.filename).is_relative_to(PACKAGE)), frames[-1])
    return f"{type(error).__name__}-{Path(last.filename).stem}-{last.lineno}"


def _mutator(reader: Reader) -> Any:
    def mutate(data: bytes, most: int, seed: int) -> bytes:
        return mutated(data, reader.words, seed)[:most] if seed % 2 and reader.words else atheris.Mutate(data, most)

    return mutate


def _blind_mutant(data: bytes, reader: Reader) -> bytes:
    for _ in range(random.randint(1, 4)):
        if reader.words and random.random() < 0.8:
            data = mutated(data, reader.words, random.getrandbits(32))
        else:
            place = random.randint(0, len(data))
            data = (
                data[:place] + random.choice([random.randbytes(1), data[place - 1 : place], b","]) + data[place + 1 :]
            )
    return data


def _in_scratch(work: Any, *arguments: Any) -> int | None:
    """Do `work` in a fork with limited memory and an empty working folder, and return its exit code."""

    def guarded(scratch: str) -> None:
        os.chdir(scratch)
        held = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (held + _MOST_BYTES,) * 2)
        signal.signal(signal.SIGVTALRM, _give_up)
        warnings.simplefilter("ignore")
        warnings.simplefilter("error", RuntimeWarning)
        work(*arguments)

    with tempfile.TemporaryDirectory(dir="/dev/shm") as scratch:
        process = multiprocessing.get_context("fork").Process(target=guarded, args=[scratch])
        process.start()
        process.join()
    return process.exitcode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    add = parser.add_argument
    add("readers", nargs="*", metavar="READER[=SECONDS]", help=f"{', '.join(READERS)} (default: all)")
    add("--seconds", type=float, default=60, help="of CPU time for each reader (default: %(default)s)")
    add("--folder", type=Path, default="outputs/fuzz", help="for inputs and faults (default: %(default)s)")
    add("--blind", action="store_true", help="mutate the seeds without watching coverage, which is much faster")
    add("--replay", action="store_true", help="read the kept faults again, and drop those that are mended")
    options, faults = parser.parse_args(), []
    gc.freeze()
    for wish in options.readers or READERS:
        name, _, seconds = wish.partition("=")
        if name not in READERS:
            parser.error(f"there is no reader {name!r}")
        folder, counts = options.folder.resolve() / name, multiprocessing.RawArray("q", 2)
        for part in ("corpus", "faults"):
            (folder / part).mkdir(parents=True, exist_ok=True)
        if options.replay:
            code = _in_scratch(replay, name, folder)
        else:
            code = _in_scratch(fuzz, name, float(seconds or options.seconds), folder, counts)
            print(f"{name}: {counts[0]:,} inputs, of which {counts[1]:,} were read", flush=True)
        faults += [*(folder / "faults").iterdir(), *[f"{name} ended with code {code}: see {folder}"] * bool(code)]
    if faults:
        raise SystemExit("\n".join(["Faults:", *map(str, faults)]))


if __name__ == "__main__":
    main()
