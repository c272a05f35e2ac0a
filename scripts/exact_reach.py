"""How far the exact methods reach: CPU time and evaluations to a proof on the paper's kind of instance.

python scripts/exact_reach.py 15x5 20x10 --seeds 3 --seconds 60
"""

import argparse
import time

from ampmoga_torch import generate, solve


def size(text: str) -> tuple[int, int]:
    jobs, machines = text.split("x")
    return int(jobs), int(machines)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("sizes", nargs="+", type=size, metavar="JOBSxMACHINES")
    parser.add_argument("--algorithm", choices=["exact", "mip"], default="exact")
    parser.add_argument("--seeds", type=int, default=3, help="instances of each size")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit for each")
    options = parser.parse_args()
    print("| instance | proven | points | evaluations | CPU seconds |\n| --- | --- | --- | --- | --- |")
    for jobs, machines in options.sizes:
        solve(generate(6, machines), options.algorithm, device="cpu")  # compiles, outside the measurement
        for seed in range(options.seeds):
            instance, began = generate(jobs, machines, seed), time.process_time()
            result = solve(instance, options.algorithm, seconds=options.seconds, device="cpu")
            seconds, proven = time.process_time() - began, "yes" if result.proven else "no"
            print(
                f"| {instance.name} | {proven} | {len(result)} | {result.evaluations:,} | {seconds:.1f} |", flush=True
            )


if __name__ == "__main__":
    main()
