"""Whether width buys quality: an A100's chains and segments against a CPU's, both on Numba, at equal depth.

The depth is the longest chain of job-machine steps that must follow one another. Both settings start from the same
beam searches, whose depth is left out.
"""

import argparse
from statistics import fmean

import torch

from ampmoga_torch import AmpMogaLs, Instance, generate, solve
from ampmoga_torch.algorithms.ampmoga_ls.sizes import BEAM_WINDOW, USUAL_CHAINS, Sizes
from ampmoga_torch.analysis.indicators import front_gap, joint_front
from ampmoga_torch.kernels.select import kernels_class
from ampmoga_torch.search.stopping import Stop

SHOPS = ((50, 10), (500, 20), (2000, 20))


def depth_of_a_sweep(shop: Instance, segments: int) -> float:
    """Two waves for the tails, and the moves of the longest segment, which is up to half longer than the mean."""
    jobs, machines = shop.n_jobs, shop.n_machines
    moves = jobs if segments == 1 else 1.5 * jobs / segments
    return 2 * (jobs + machines) + moves * (Sizes(shop).width + 1) * machines


def budget(shop: Instance, chains: int, sweeps: float) -> int:
    tries = sum(min(BEAM_WINDOW, left + 1) for left in range(shop.n_jobs)) * Sizes(shop).suits_forward_beam
    return USUAL_CHAINS * (tries + 2) + int(chains * sweeps * shop.n_jobs * Sizes(shop).width)


def main(gpu_sweeps: int, seeds: int) -> None:
    print("| shop | setting | chains x segments | sweeps | front gap, mean | range |")
    print("| --- | --- | --- | --- | --- | --- |")
    for jobs, machines in SHOPS:
        shop = generate(jobs, machines, seed=7, max_rate=3 / jobs)
        settings = {
            name: AmpMogaLs().fitted(kernels_class(backend)(shop, torch.device(device)), Stop())
            for name, backend, device in (("GPU", "triton", "meta"), ("CPU", "numba", "cpu"))
        }
        depth = gpu_sweeps * depth_of_a_sweep(shop, settings["GPU"].segments)
        sweeps = {name: depth / depth_of_a_sweep(shop, each.segments) for name, each in settings.items()}
        fronts = {
            name: [
                solve(shop, each, seed, evaluations=budget(shop, each.walkers, sweeps[name]), device="cpu").objectives
                for seed in range(seeds)
            ]
            for name, each in settings.items()
        }
        best = joint_front(*fronts["GPU"], *fronts["CPU"])
        for name, each in settings.items():
            gaps = [front_gap(front, best) for front in fronts[name]]
            cells = f"{jobs:,} x {machines}", name, f"{each.walkers:,} x {each.segments}", f"{sweeps[name]:.1f}"
            figures = f"{fmean(gaps):.2%}", f"{min(gaps):.2%} to {max(gaps):.2%}"
            print(f"| {' | '.join((*cells, *figures))} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sweeps", type=int, default=48, help="of the GPU's setting")
    parser.add_argument("--seeds", type=int, default=3)
    arguments = parser.parse_args()
    main(arguments.sweeps, arguments.seeds)
