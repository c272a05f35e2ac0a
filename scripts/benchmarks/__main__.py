"""The command line of `scripts/benchmark`. A benchmark's options are the arguments of its function."""

import argparse
import inspect
from pathlib import Path
from typing import Any

from ampmoga_torch.cli.terminal.output import reporting_errors
from benchmarks import ablation, accelerations, plan, quality, reading, scale, shops, speed, tensors, uncertainty
from benchmarks.measuring import hardware
from benchmarks.peers import EVALUATIONS


def feasibility(seeds: int) -> None:
    """Whether PyJobShop accepts our schedules, with the same objectives."""
    from benchmarks import job_shop  # its solver cannot share a process with HiGHS

    job_shop.feasibility(seeds)


BENCHMARKS: dict[str, Any] = {
    "fronts": quality.fronts,
    "large": quality.large_fronts,
    "taillard": quality.taillard_makespans,
    "flow-time": quality.flow_times,
    "vallada": quality.vallada_tardiness,
    "minella": quality.minella_coverage,
    "hybrid": shops.hybrid_makespans,
    "hybrid-fronts": shops.hybrid_fronts,
    "tiny-features": shops.tiny_features,
    "timetable": shops.timetable_cost,
    "setups": shops.setup_makespans,
    "shops": shops.fronts_beside_pymoo,
    "features": shops.evaluation_costs,
    "feasibility": feasibility,
    "simulate": uncertainty.simulation_speed,
    "simpy": uncertainty.agreement_with_simpy,
    "uncertainty": uncertainty.planning_gains,
    "exact": quality.paper_on_exact_fronts,
    "nsga2": quality.nsga2_beside_pymoo,
    "ablation": ablation.ingredients,
    "accelerations": accelerations.speed_ups,
    "beam": ablation.beam_search,
    "moves": scale.move_costs,
    "tensors": tensors.completion_speed,
    "plan": plan.writing,
    "reading": reading.workbooks,
    "speed": speed.everything,
}
OPTIONS: dict[str, dict[str, Any]] = {
    "folder": {"type": Path},
    "files": {"type": Path, "nargs": "+"},
    "--seeds": {"type": int, "default": 3},
    "--peer-seeds": {"type": int},
    "--seconds": {"type": float},
    "--milliseconds": {"type": float, "help": "for each job and machine"},
    "--evaluations": {"type": int, "default": EVALUATIONS},
    "--device": {"default": "cpu", "help": "cuda times the GPU path"},
}


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Each benchmark prints Markdown tables.")
    commands = parser.add_subparsers(required=True)
    for name, run in BENCHMARKS.items():
        command = commands.add_parser(
            name, help=run.__doc__, description=run.__doc__, argument_default=argparse.SUPPRESS
        )
        for option, settings in OPTIONS.items():
            if option.removeprefix("--").replace("-", "_") in inspect.signature(run).parameters:
                command.add_argument(option, **settings)
        command.set_defaults(run=run, **{"seeds": 30} if name in ("nsga2", "exact") else {})
    arguments = vars(parser.parse_args())
    print(hardware(arguments.get("device", "cpu")), flush=True)
    with reporting_errors():
        arguments.pop("run")(**arguments)


if __name__ == "__main__":
    main()
