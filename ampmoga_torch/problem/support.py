"""Who can handle which shop: each algorithm, bound and fast path declares a set of these features."""

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.instance import PLAIN, Instance

EVERY_SHOP = PLAIN | {"skips", "parallel", "setups", "downtime", "from_release"}


def check_support(who: str, supported: frozenset[str], instance: Instance) -> None:
    """Refuse an instance with a feature that `who` has not declared."""
    if lacking := sorted(instance.features - supported):
        raise InputError(f"{who} cannot handle {' and '.join(lacking)}, which {instance.name} has")
