"""The paper's mixed integer model. HiGHS loads when a model is built."""

from ampmoga_torch.algorithms.mip.algorithm import Mip
from ampmoga_torch.algorithms.mip.export import write_mip

__all__ = ["Mip", "write_mip"]
