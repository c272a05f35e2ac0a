"""The algorithms. Each is a frozen dataclass of settings with a `start` and a `step`."""

from typing import Any

from ampmoga_torch.algorithms.ampmoga import AmpMoga
from ampmoga_torch.algorithms.ampmoga_ls import AmpMogaLs
from ampmoga_torch.algorithms.bmsa import Bmsa
from ampmoga_torch.algorithms.exact import Exact
from ampmoga_torch.algorithms.mip import Mip, write_mip
from ampmoga_torch.algorithms.moead import Moead
from ampmoga_torch.algorithms.nsga2 import Nsga2
from ampmoga_torch.errors import check_choice
from ampmoga_torch.search.algorithm import Algorithm

__all__ = ["AmpMoga", "AmpMogaLs", "Bmsa", "Exact", "Mip", "Moead", "Nsga2", "as_algorithm", "write_mip"]


def as_algorithm(algorithm: str | Algorithm[Any], **settings: Any) -> Algorithm[Any]:
    """A settings object as it is, or the algorithm of that name with `settings`."""
    if isinstance(algorithm, Algorithm):
        return algorithm
    check_choice("algorithm", algorithm, Algorithm.known)
    return Algorithm.known[algorithm](**settings)
