"""Kill `ampmoga` at random moments, resume it, and compare the outcome with that of an unbroken run.

    python scripts/kill_and_resume.py --kills 200

The kills are shared among the cases: the searches, on plain shops and those with each further feature, under
uncertainty, alone and as a batch of runs. A kill counts only if it lands before the results are written. A checkpoint
follows every step, so some kills land while one is being written. Each killed command is a fork of this process, which
has done the imports, and the cases are shared among the cores.
"""

import argparse
import contextlib
import gc
import io
import multiprocessing
import random
import signal
import tempfile
import time
from collections import defaultdict
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path

import torch
from tensorboard.backend.event_processing.event_file_loader import LegacyEventFileLoader

from ampmoga_torch.checkpoint import FILE_NAME
from ampmoga_torch.cli.main import main as ampmoga
from ampmoga_torch.cli.run.folder import EVENTS_PREFIX
from ampmoga_torch.formats.results import FRONT_FILE, RESULT_FILE, load_results

COMMON = "device=cpu plan.write=false logging.progress=false logging.pictures=2"
SHOP = "instance=large instance.jobs=40"  # unless a case has its own
FEATURES = {
    "skips": "instance.skip_share=0.2",
    "parallel": "instance.parallel=2",
    "setups": "instance.max_setup=30 instance.families=5",
    "downtime": "instance.downtime_share=0.1",
    "from_release": "instance.release_range=0.5 instance.deteriorates_from=release",
}
ALL_FEATURES = " ".join(FEATURES.values())
FURTHER_RULES = "instance.max_lag=9 instance.max_deterioration=5 instance.available_range=0.1"
UNEQUAL = f"{FEATURES['parallel']} {FEATURES['setups']} instance.machine_spread=0.4 instance.ineligible_share=0.2"
# The evaluations of a run, and its settings: a short search, whose front is still improving at the end.
CASES = {
    "small": (4_000_000, ""),
    "small_batch": (2_000_000, "runs=3"),
    "large": (4_000_000, "instance=large instance.jobs=600"),
    "large_batch": (2_000_000, "instance=large runs=2"),
    "classic": (4_000_000, "instance=taillard instance.number=51"),
    "focus": (3_000_000, "instance=large instance.jobs=100 algorithm.focus=tardiness"),
    "flow_time": (3_000_000, "instance=large instance.objective=flow_time"),
    **{name: (200_000, settings) for name, settings in FEATURES.items()},
    "all_features": (30_000, ALL_FEATURES),
    "all_features_batch": (10_000, f"{ALL_FEATURES} runs=3"),
    "running_line": (200_000, FURTHER_RULES),
    "unequal": (100_000, f"{UNEQUAL} instance.queues=sequence"),
    "rolling_horizon": (100_000, f"instance=large instance.jobs=80 {UNEQUAL}"),
    "every_rule": (30_000, f"{ALL_FEATURES} {FURTHER_RULES} instance.machine_spread=0.4 first=[J7,J3]"),
    "uncertainty": (60_000, "uncertainty=medium uncertainty.search_scenarios=16"),
    "uncertainty_batch": (10_000, f"uncertainty=breakdowns uncertainty.search_scenarios=8 {FEATURES['setups']} runs=2"),
    "uncertainty_nsga2": (2_000, "uncertainty=high uncertainty.worst_share=0.25 algorithm=nsga2"),
    "ampmoga": (20_000, "algorithm=ampmoga"),
    "ampmoga_batch": (10_000, "algorithm=ampmoga runs=3"),
    "nsga2": (10_000, f"algorithm=nsga2 {ALL_FEATURES}"),
    "moead": (15_000, "algorithm=moead runs=3"),
    "bmsa": (3_000, "algorithm=bmsa runs=3"),
}

_FORK = multiprocessing.get_context("fork")


def check_case(case: str, kills: int, folder: Path, chance: random.Random) -> list[str]:
    """Land `kills` kills on runs of one case below `folder`, and return what went wrong."""
    evaluations, own = CASES[case]
    settings = f"{COMMON} {'' if 'instance=' in own else SHOP} {own} stop.evaluations={evaluations}".split()
    _run([*settings, f"hydra.run.dir={folder / 'unbroken'}"])  # which also loads the kernels for the forks
    seconds = load_results(folder / "unbroken")[0].seconds
    faults, attempt = [], 0
    while kills:
        broken = folder / f"broken{(attempt := attempt + 1)}"
        command = [*settings, "checkpoint.seconds=0", f"hydra.run.dir={broken}"]
        longest = 2 * seconds / (kills + 1) / attempt
        while kills and _kill(command, broken, chance.uniform(0, longest)):
            command, kills = [f"resume={broken}"], kills - 1
        _run([f"resume={broken}"])
        faults += _differences(broken, folder / "unbroken")
    return faults


def _check_in_scratch(case: str, kills: int, seed: int) -> list[str]:
    with tempfile.TemporaryDirectory() as folder:
        return check_case(case, kills, Path(folder), random.Random(f"{case} {seed}"))


def _run(arguments: list[str]) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        ampmoga(arguments)


def _run_in_fork(arguments: list[str]) -> None:
    torch.set_num_threads(1)  # OpenMP's threads do not survive a fork
    _run(arguments)


def _kill(arguments: list[str], folder: Path, delay: float) -> bool:
    """Kill the command `delay` seconds after it has saved a checkpoint. Returns whether the run was unfinished."""
    before = _saved_at(folder)
    process = _FORK.Process(target=_run_in_fork, args=[arguments])
    process.start()
    while process.is_alive() and _saved_at(folder) == before:
        time.sleep(0.005)
    time.sleep(delay)
    process.kill()
    process.join()
    if process.exitcode not in (0, -signal.SIGKILL):
        raise SystemExit(f"ampmoga {' '.join(arguments)} failed with exit code {process.exitcode}")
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
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"{', '.join(CASES)} (default: all)")
    parser.add_argument("--kills", type=int, default=200, help="kills in all (default: %(default)s)")
    parser.add_argument("--seed", type=int, default=0, help="for the moments of the kills (default: %(default)s)")
    options = parser.parse_args(arguments)
    if unknown := set(options.cases) - set(CASES):
        parser.error(f"there is no case {min(unknown)!r}")
    cases, failed = (options.cases or list(CASES))[: options.kills], 0
    shares = [len(range(number, options.kills, len(cases))) for number in range(len(cases))]
    gc.freeze()  # or each fork would copy the pages of all objects
    with ProcessPoolExecutor(None, _FORK, torch.set_num_threads, (1,)) as pool:
        outcomes = pool.map(_check_in_scratch, cases, shares, repeat(options.seed))
        for case, kills, faults in zip(cases, shares, outcomes, strict=True):
            print(f"{case}, kills={kills}: {'; '.join(faults) or 'same as unbroken'}", flush=True)
            failed += bool(faults)
    if failed:
        raise SystemExit(f"{failed} cases failed")


if __name__ == "__main__":
    main()
