"""Which optional arguments an instance uses, and which rules then have an effect."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ampmoga_torch.problem import names, validation
from ampmoga_torch.problem.calendar import Calendar

SHOP_ARRAYS = (
    *("parallel", "skips", "setups", "families", "first_setups", "fixed_setups", "lags"),
    *("machine_times", "max_deterioration", "available", "current_families"),
)
SHOP_NAMES = ("family_names", "machine_names")
EXTRAS = (*SHOP_ARRAYS, "downtime", "deteriorates_from", "objective", "queues", *SHOP_NAMES)
PLAIN = frozenset({"rates", "due_dates", "releases", "flow_time"})


def extras_of(instance: Any, values: Mapping[str, Any]) -> tuple[str, ...]:
    """Those of `EXTRAS` that are not at their defaults in an `Instance` with the arrays `values`."""
    count = len(instance.family_names)
    is_hybrid = values["parallel"].max() > 1
    used = {key: key in values and values[key].any() for key in SHOP_ARRAYS} | {
        "parallel": is_hybrid,
        "queues": is_hybrid and "sequence" in instance.queues[1:],
        "max_deterioration": np.isfinite(values["max_deterioration"]).any(),
        "current_families": values["current_families"].max() >= 0,
        "machine_names": instance.machine_names
        != names.numbered_machines(instance.machines, values["parallel"].tolist()),
        "families": count > 1 and (count != instance.n_jobs or (values["families"] != np.arange(count)).any()),
        "downtime": any(instance.downtime),
        "deteriorates_from": instance.deteriorates_from != "zero",
        "objective": instance.objective != "tardiness",
        "family_names": instance.family_names != validation.as_names("families", None, count, "F"),
    }
    return tuple(key for key in EXTRAS if used[key])


def features_of(instance: Any, values: Mapping[str, Any]) -> frozenset[str]:
    """The names of all that has an effect in an `Instance` with the arrays `values`."""
    extras = set(instance.extras)
    may_stop = "downtime" in extras or has_hours(instance.calendar)
    used = {
        "rates": values["rates"].any(),
        "due_dates": np.isfinite(values["due"]).any(),
        "releases": values["release"].any(),
        "flow_time": instance.objective == "flow_time",
        "skips": "skips" in extras,
        "parallel": "parallel" in extras,
        "machine_times": "machine_times" in extras,
        "queues": "queues" in extras,
        "lags": "lags" in extras,
        "cap": "max_deterioration" in extras and values["rates"].any(),
        "running": extras & {"available", "current_families"},
        "setups": extras & {"setups", "first_setups", "fixed_setups"},
        "downtime": may_stop
        and (instance.working_hours.opens.any() or np.isfinite(instance.working_hours.closes).any()),
        "from_release": values["origin"].any() and values["rates"].any(),
    }
    return frozenset(name for name, is_used in used.items() if is_used)


def has_hours(calendar: object) -> bool:
    """Whether `calendar` closes the shop at any time."""
    return isinstance(calendar, Calendar) and bool(calendar.shifts or calendar.holidays)
