"""The peers, each with a compiled evaluator and its own operators."""

from collections.abc import Callable
from typing import Any

import numba
import numpy as np
import torch
from evox.algorithms import NSGA2 as EvoxNsga2
from evox.core import Problem as EvoxProblem
from evox.workflows import StdWorkflow
from numpy.typing import NDArray
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.problem import Problem
from pymoo.operators.crossover.ox import OrderCrossover
from pymoo.operators.mutation.inversion import InversionMutation
from pymoo.operators.sampling.rnd import PermutationRandomSampling
from pymoo.optimize import minimize

from ampmoga_torch import Instance

POPULATION = 100
EVALUATIONS = 100_000

Array = NDArray[Any]


@numba.njit(fastmath={"contract", "nnan", "nsz"})
def _double_loop(times: Array, growth: Array, due: Array, sequences: Array) -> Array:
    objectives, free = np.empty((len(sequences), 2)), np.empty(times.shape[1])
    for row in range(len(sequences)):
        free[:] = 0.0
        tardiness = 0.0
        for job in sequences[row]:
            clock = 0.0
            for machine in range(len(free)):
                clock = free[machine] = growth[job, machine] * max(clock, free[machine]) + times[job, machine]
            tardiness += max(clock - due[job], 0.0)
        objectives[row, 0], objectives[row, 1] = free[-1], tardiness
    return objectives


def double_loop(instance: Instance) -> Callable[[Array], Array]:
    """A one-thread Numba evaluator for an instance without releases and weights. It checks nothing."""
    arrays = instance.times.numpy(), 1 + instance.rates.numpy(), instance.due.numpy()
    return lambda sequences: _double_loop(*arrays, sequences)


def pymoo_nsga2(
    instance: Instance, seed: int, evaluations: int = EVALUATIONS, evaluator: Callable[[Array], Array] | None = None
) -> Array:
    """The front [k, 2] that pymoo's NSGA-II finds. A shop that is not plain needs an `evaluator`."""
    score = evaluator or double_loop(instance)

    class FlowShop(Problem):
        def _evaluate(self, sequences: Array, out: dict[str, Array], *args: Any, **kwargs: Any) -> None:
            out["F"] = score(np.ascontiguousarray(sequences, dtype=np.int64))

    problem = FlowShop(n_var=instance.n_jobs, n_obj=2, xl=0, xu=instance.n_jobs - 1, vtype=int)
    algorithm = NSGA2(
        pop_size=POPULATION,
        sampling=PermutationRandomSampling(),
        crossover=OrderCrossover(),
        mutation=InversionMutation(),
        eliminate_duplicates=True,
    )
    return np.unique(minimize(problem, algorithm, ("n_eval", evaluations), seed=seed).F, axis=0)


def evox_nsga2(instance: Instance, seed: int, device: str, evaluations: int = EVALUATIONS) -> Array:
    """The last population's objectives [N, 2] under EvoX's NSGA-II, which sorts random keys into sequences."""
    score = double_loop(instance)

    class FlowShop(EvoxProblem):
        def evaluate(self, keys: torch.Tensor) -> torch.Tensor:
            return torch.from_numpy(score(keys.argsort(1).cpu().numpy())).to(keys)

    torch.manual_seed(seed)
    bounds = torch.zeros(instance.n_jobs, device=device), torch.ones(instance.n_jobs, device=device)
    algorithm = EvoxNsga2(POPULATION, 2, *bounds, device=torch.device(device))
    workflow = StdWorkflow(algorithm, FlowShop(), device=device)
    workflow.init_step()
    for _ in range(evaluations // POPULATION - 1):
        workflow.step()
    return algorithm.fit.cpu().numpy()
