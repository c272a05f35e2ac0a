"""The proven Pareto front by branch and bound. Numba loads with the first step."""

from ampmoga_torch.algorithms.exact.algorithm import Exact

__all__ = ["Exact"]
