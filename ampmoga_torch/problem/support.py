"""Who can handle which shop: each algorithm, bound and fast path declares a set of these features."""

from typing import TYPE_CHECKING

from ampmoga_torch.errors import InputError
from ampmoga_torch.problem.features import PLAIN

if TYPE_CHECKING:
    from ampmoga_torch.problem.instance import Instance

EVERY_SHOP = PLAIN | {
    *("skips", "parallel", "setups", "downtime", "from_release", "lags"),
    *("machine_times", "queues", "cap", "running"),
}

_IN_WORDS = {
    "due_dates": "due dates",
    "flow_time": "flow time",
    "parallel": "parallel machines",
    "from_release": "deterioration from release",
    "machine_times": "unequal machines",
    "queues": "queues in the sequence's order",
    "cap": "capped deterioration",
    "running": "machines that are busy or set up at the start",
}


def in_words(feature: str) -> str:
    return _IN_WORDS.get(feature, feature)


def check_support(who: str, supported: frozenset[str], instance: "Instance") -> None:
    """Refuse an instance with a feature that `who` has not declared."""
    if lacking := sorted(instance.features - supported):
        names = " or ".join(map(in_words, lacking))
        raise InputError(f"{who} cannot handle {names}, which {instance.name} has")
