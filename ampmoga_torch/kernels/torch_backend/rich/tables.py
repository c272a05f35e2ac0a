"""A rich shop as the tables that all back ends read."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch.problem.instance import Instance

TIME, RATE, FIXED_SETUP, ORIGIN = range(4)  # of an operation
RELEASE, FAMILY, COST_FROM, WEIGHT = range(4)  # of a job
FIELDS = 4
SKIPPED = -1.0  # in place of a time


class Tables(NamedTuple):
    """Arrays or tensors, for n jobs, m stages and U single machines, or units.

    Attributes:
        jobs: [n + 1, m + 1, FIELDS] each job's operations, and then its own numbers. Job n is a blank.
        setups: [F + 1, F + 1, m] by previous and next family. Families count from 1, and 0 stands for no job.
            Without such setups F is 0.
        first_unit: [m + 1] stage k has the units from `first_unit[k]` to before `first_unit[k + 1]`.
        opens: With `closes`, `before`, `rows` and `repeat_from` as in `WorkingHours`.
        period: [2] the `period` and `period_work` of `WorkingHours`.
        first_pause: [U] until when a unit works from time 0 on; negative if it begins with a pause.
        from_release: [1] whether any origin is above 0.
    """

    jobs: Any
    setups: Any
    first_unit: Any
    opens: Any
    closes: Any
    before: Any
    rows: Any
    repeat_from: Any
    period: Any
    first_pause: Any
    from_release: Any

    @classmethod
    def of(cls, instance: Instance, convert: Callable[[Any], Any]) -> "Tables":
        """Each table is what `convert` makes of a contiguous array."""
        hours, setups = instance.working_hours, _setups(instance)
        first_rows = hours.rows[:, 0]
        tables = cls(
            _jobs(instance, has_families=len(setups) > 1),
            setups,
            instance.first_unit.numpy(),
            hours.opens,
            hours.closes,
            hours.before,
            hours.rows,
            hours.repeat_from,
            np.array([hours.period, hours.period_work], float),
            np.where(hours.opens[first_rows] > 0, -1.0, hours.closes[first_rows]),
            instance.origin.numpy().any(keepdims=True),
        )
        return cls(*(convert(np.require(table, requirements=["C", "W"])) for table in tables))


def _jobs(instance: Instance, has_families: bool) -> Any:
    table = np.zeros((instance.n_jobs + 1, instance.n_machines + 1, FIELDS))
    operations, own = table[:-1, :-1], table[:-1, -1]
    operations[..., TIME] = np.where(instance.skips.numpy(), SKIPPED, instance.times.numpy())
    operations[..., RATE], operations[..., FIXED_SETUP] = instance.rates.numpy(), instance.fixed_setups.numpy()
    operations[..., ORIGIN] = instance.origin.numpy()[:, None]
    own[:, RELEASE], own[:, FAMILY] = instance.release.numpy(), (instance.families.numpy() + 1) * has_families
    own[:, COST_FROM], own[:, WEIGHT] = instance.cost_from.numpy(), instance.weights.numpy()
    return table


def _setups(instance: Instance) -> Any:
    between, first = instance.setups.numpy(), instance.first_setups.numpy()
    if not (between.any() or first.any()):
        return np.zeros((1, 1, instance.n_machines))
    table = np.zeros((between.shape[1] + 1, between.shape[1] + 1, instance.n_machines))
    table[1:, 1:], table[0, 1:] = between.transpose(1, 2, 0), first.T
    return table
