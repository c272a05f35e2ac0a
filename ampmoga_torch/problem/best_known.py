"""The best values that the literature knows for an instance."""

import re
from collections.abc import Iterable
from functools import cache
from typing import NamedTuple

from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.taillard import taillard_records

BUILT_IN = "built in"


class BestKnown(NamedTuple):
    """The best `value` of an `objective`, which is None where the `source` does not say which.

    A row of a list also has the `name` of the instance or its file, and may give its `jobs` and `machines`.
    """

    value: float
    objective: str | None
    source: str
    name: str = ""
    jobs: int | None = None
    machines: int | None = None

    def is_for(self, instance: Instance) -> bool:
        """Whether the row has the instance's name, and no other size."""
        same_size = self.jobs in (None, instance.n_jobs) and self.machines in (None, instance.n_machines)
        return same_size and _plain(self.name) == _plain(instance.name)


def look_up(instance: Instance, objective: str, listed: Iterable[BestKnown] = ()) -> BestKnown | None:
    """The least of the `listed` values for the instance. Without one, Taillard's or the instance's own."""
    if rows := [row for row in listed if row.objective in (None, objective) and row.is_for(instance)]:
        return min(rows, key=lambda row: row.value)
    if (value := taillard_records(instance).get(objective)) is not None:
        return BestKnown(value, objective, BUILT_IN)
    if objective == "makespan" and instance.best_known is not None:
        return BestKnown(instance.best_known, objective, "the instance's file")
    return None


def percent_above(found: float, best_known: float) -> float:
    """The relative percentage deviation. It is negative for a new record."""
    return 100 * (found - best_known) / best_known


@cache
def _plain(name: str) -> str:
    """`name` without folder, file type, capitals and leading zeros: `set/Ta01.txt` is `ta001`."""
    return re.sub(r"^.*[/\\]|\.[a-z]{2,4}$|(?<!\d)0+(?=\d)", "", name.casefold())
