"""Kill `ampmoga` at random moments, resume it, and compare the outcome with that of an unbroken run.

    python scripts/kill_and_resume.py --kills 50

The kills are shared among the heuristic algorithms, each alone and as a batch of runs. A kill counts only if it lands
before the results are written. Checkpoints follow each other closely, so some kills land while one is being written.
"""

import argparse
import contextlib
import io
import random
import signal
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path

from tensorboard.backend.event_processing.event_file_loader import LegacyEventFileLoader

from ampmoga_torch.checkpoint import FILE_NAME
from ampmoga_torch.cli.main import main as ampmoga
from ampmoga_torch.cli.run.folder import EVENTS_PREFIX
from ampmoga_torch.formats.results import FRONT_FILE, RESULT_FILE, load_results

# Evaluations a run: a short search, whose front is still improving at the end.
BUDGETS = {"ampmoga_ls": 6_000_000, "ampmoga": 100_000, "nsga2": 150_000, "moead": 100_000, "bmsa": 20_000}
CASES = [(algorithm, runs) for runs in (3, 1) for algorithm in BUDGETS]
COMMON = ["instance=large", "instance.jobs=60", "plan.write=false", "logging.progress=false", "logging.pictures=2"]


def check_case(algorithm: str, runs: int, kills: int, folder: Path, chance: random.Random) -> list[str]:
    """Land `kills` kills on runs of one case below `folder`, and return what went wrong."""
    settings = [*COMMON, f"algorithm={algorithm}", f"runs={runs}", f"stop.evaluations={BUDGETS[algorithm]}"]
    _run_here([*settings, f"hydra.run.dir={folder / 'unbroken'}"])
    seconds = load_results(folder / "unbroken")[0].seconds
    faults, attempt = [], 0
    while kills:
        broken = folder / f"broken{(attempt := attempt + 1)}"
        command, longest = [*settings, "checkpoint.seconds=0.02", f"hydra.run.dir={broken}"], seconds / kills / attempt
        while kills and _kill(command, broken, chance.uniform(0, longest)):
            command, kills = [f"resume={broken}"], kills - 1
        _run_here([f"resume={broken}"])
        faults += _differences(broken, folder / "unbroken")
    return faults


def _run_here(arguments: list[str]) -> None:
    """A run that is not killed needs no process of its own, and so no import of torch."""
    with contextlib.redirect_stdout(io.StringIO()):
        ampmoga(arguments)


def _kill(arguments: list[str], folder: Path, delay: float) -> bool:
    """Kill the command `delay` seconds after it has saved a checkpoint. Returns whether the run was unfinished."""
    before = _saved_at(folder)
    with subprocess.Popen([sys.executable, "-m", "ampmoga_torch", *arguments], stdout=subprocess.DEVNULL) as process:
        while process.poll() is None and _saved_at(folder) == before:
            time.sleep(0.005)
        time.sleep(delay)
        process.kill()
    if process.returncode not in (0, -signal.SIGKILL):
        raise SystemExit(f"ampmoga {' '.join(arguments)} failed with exit code {process.returncode}")
    return not (folder / RESULT_FILE).exists()


def _saved_at(folder: Path) -> int | None:
    return (folder / FILE_NAME).stat().st_mtime_ns if (folder / FILE_NAME).exists() else None


def _differences(broken: Path, unbroken: Path) -> list[str]:
    faults = []
    if (broken / FRONT_FILE).read_bytes() != (unbroken / FRONT_FILE).read_bytes():
        faults.append("the fronts differ")
    steps = defaultdict(list)
    for path in sorted(broken.glob(f"{EVENTS_PREFIX}*")):
        for event in LegacyEventFileLoader(str(path)).Load():
            for value in event.summary.value if event.step else ():
                steps[value.tag].append(event.step)
    faults += [f"{tag} repeats a step or goes back" for tag, taken in steps.items() if taken != sorted(set(taken))]
    if steps["front/hypervolume"] != [milestone.evaluations for milestone in load_results(broken)[0].history]:
        faults.append("TensorBoard's steps are not those of the history")
    return faults


def main(arguments: Sequence[str] | None = None) -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--kills", type=int, default=50, help="kills in all (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="for the moments of the kills (default: %(default)s)")
    options = parser.parse_args(arguments)
    chance, failed = random.Random(options.seed), 0
    for number, (algorithm, runs) in enumerate(CASES[: options.kills]):
        kills = len(range(number, options.kills, len(CASES)))
        with tempfile.TemporaryDirectory() as folder:
            faults = check_case(algorithm, runs, kills, Path(folder), chance)
        print(f"{algorithm}, runs={runs}, kills={kills}: {'; '.join(faults) or 'same as unbroken'}", flush=True)
        failed += bool(faults)
    if failed:
        raise SystemExit(f"{failed} cases failed")


if __name__ == "__main__":
    main()
