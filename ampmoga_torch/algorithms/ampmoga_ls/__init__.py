"""AMP-MOGA with batched local search."""

from ampmoga_torch.algorithms.ampmoga_ls.algorithm import AmpMogaLs

__all__ = ["AmpMogaLs"]
