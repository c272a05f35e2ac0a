"""The command line of `scripts/benchmark`."""

import argparse
from pathlib import Path

from ampmoga_torch.cli.terminal.output import reporting_errors
from benchmarks import ablation, quality, speed
from benchmarks.measuring import hardware
from benchmarks.peers import EVALUATIONS


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description="Each benchmark prints Markdown tables.")
    commands = parser.add_subparsers(required=True)
    for name, run in {
        "speed": speed.everything,
        "fronts": quality.fronts,
        "exact": quality.paper_on_exact_fronts,
        "nsga2": quality.nsga2_beside_pymoo,
        "taillard": quality.taillard_makespans,
        "minella": quality.minella_coverage,
        "ablation": ablation.ingredients,
        "beam": ablation.beam_search,
    }.items():
        command = commands.add_parser(name, help=run.__doc__, description=run.__doc__)
        command.set_defaults(run=run)
        command.add_argument("--seeds", type=int, default=30 if name in ("nsga2", "exact") else 3)
    commands.choices["speed"].add_argument("--device", default="cpu", help="cuda times the GPU path")
    commands.choices["nsga2"].add_argument("--evaluations", type=int, default=EVALUATIONS)
    commands.choices["minella"].add_argument("files", nargs="+", type=Path, help="Minella's DD_Ta*.txt files")
    arguments = vars(parser.parse_args())
    print(hardware(arguments.get("device", "cpu")), flush=True)
    with reporting_errors():
        arguments.pop("run")(**arguments)


if __name__ == "__main__":
    main()
