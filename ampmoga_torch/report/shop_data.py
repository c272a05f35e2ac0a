"""An instance as the page's script reads it."""

import base64
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ampmoga_torch.problem.instance import Instance


def shop_data(instance: Instance) -> dict[str, Any]:
    """All that plan.rules.js needs to know."""
    hours = instance.working_hours
    arrays = {
        **{key: getattr(instance, key) for key in ("times", "rates", "release", "due", "weights", "origin")},
        **{key: getattr(instance, key) for key in ("skips", "families", "setups", "available")},
        **{key: getattr(hours, key) for key in ("opens", "closes", "before", "rows")},
        "costFrom": instance.cost_from,
        "firstMachine": instance.first_unit,
        "firstSetups": instance.first_setups,
        "fixedSetups": instance.fixed_setups,
        "repeatFrom": hours.repeat_from,
        "lags": np.pad(instance.lags.numpy(), ((0, 0), (0, 1))),
        "caps": instance.max_deterioration,
        "currentFamilies": instance.current_families,
    }
    if "machine_times" in instance.features:
        arrays["machineTimes"] = instance.machine_times
    return {
        "stageCount": instance.n_machines,
        "familyCount": len(instance.family_names),
        "queues": instance.queues,
        "isPlain": instance.is_plain,
        "hasDowntime": "downtime" in instance.features,
        "period": hours.period,
        "periodWork": hours.period_work,
        "arrays": {key: packed(values) for key, values in arrays.items()},
    }


def packed(values: ArrayLike) -> dict[str, Any]:
    """`values` flat and as base64, in the smallest type that holds them exactly. If all are equal, one is stored."""
    array = np.asarray(values).ravel()
    stored = array[:1] if (array == array[0]).all() else array
    with np.errstate(invalid="ignore"):
        kind = next(kind for kind in ("u1", "u2", "u4", "f8") if (stored.astype(kind) == stored).all())
    return {"kind": kind, "length": array.size, "bytes": base64.b64encode(stored.astype(f"<{kind}").tobytes()).decode()}
