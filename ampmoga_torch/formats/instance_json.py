"""The project's own instance format."""

import math
from dataclasses import fields
from datetime import datetime
from typing import Any

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.atomic import write_text
from ampmoga_torch.formats.files import PathLike
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.features import EXTRAS, SHOP_ARRAYS
from ampmoga_torch.problem.instance import ARRAYS, LABELS, Instance, check_instance
from ampmoga_torch.problem.shifts import is_dated
from ampmoga_torch.problem.uncertainty import Uncertainty

FORMAT = 3  # an instance is written in the oldest format that can hold it
_SINCE_FORMAT_3 = {
    *("lags", "machine_times", "machine_names", "queues", "max_deterioration"),
    *("available", "current_families", "first", "details"),
}
_WRITTEN_AS_NULL = {"due": math.inf, "machine_times": math.inf, "max_deterioration": math.inf, "current_families": -1}
_CALENDAR_KEYS = ("start", "unit")
_HOURS_KEYS = ("shifts", "holidays")


def write_instance(instance: Instance, path: PathLike) -> None:
    """Save `instance` as JSON, from which `read` gives an equal one."""
    write_text(path, strict_json.dumps(instance_to_dict(instance)))


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """`instance` in plain values. A job without a due date has `None`."""
    document: dict[str, Any] = {"format": 1, "name": check_instance(instance).name}
    document |= {key: _array_as_lists(instance, key) for key in ARRAYS}
    document |= {"jobs": list(instance.jobs), "machines": list(instance.machines)}
    for key in instance.extras:
        document[key] = _array_as_lists(instance, key) if key in SHOP_ARRAYS else _as_lists(getattr(instance, key))
    if instance.first:
        document["first"] = list(instance.first)
    if instance.details:
        document["details"] = {heading: list(texts) for heading, texts in instance.details.items()}
    hours = {key: _as_lists(value) for key in _HOURS_KEYS if (value := getattr(instance.calendar, key, None))}
    if instance.calendar is not None:
        document["calendar"] = {"start": instance.calendar.start.isoformat(), "unit": instance.calendar.unit, **hours}
    if instance.uncertainty is not None:
        document["uncertainty"] = instance.uncertainty.to_dict()
    has_dated_shifts = any(is_dated(day) for day, *_ in getattr(instance.calendar, "shifts", None) or ())
    if document.keys() & _SINCE_FORMAT_3 or isinstance(instance.deteriorates_from, tuple) or has_dated_shifts:
        document["format"] = FORMAT
    elif instance.extras or hours or instance.uncertainty is not None:
        document["format"] = 2
    if instance.best_known is not None:
        document["best_known"] = instance.best_known
    return document


def instance_from_dict(document: object, default_name: str | None = None) -> Instance:
    """The instance that `instance_to_dict` describes. Only `times` or `machine_times` is required."""
    if isinstance(document, dict):
        strict_json.check_format(document, FORMAT)  # first, since a newer format may have other keys
    required = () if isinstance(document, dict) and "machine_times" in document else ("times",)
    checked = strict_json.check_keys("an instance", document, ("format", *ARRAYS, *LABELS, *EXTRAS), required)
    arguments = {key: value for key, value in checked.items() if value is not None and key != "format"}
    for key in (*ARRAYS, *SHOP_ARRAYS, "deteriorates_from"):
        _check_array(key, arguments.get(key))
    for key in ("jobs", "machines", "family_names", "machine_names", "first"):
        _check_names(key, arguments.get(key, []))
    if "calendar" in arguments:
        arguments["calendar"] = _calendar(arguments["calendar"])
    if "uncertainty" in arguments:
        arguments["uncertainty"] = uncertainty_from_dict(arguments["uncertainty"])
    if "format" in checked:  # a stored instance leaves out queues that are all by arrival
        arguments.setdefault("queues", "arrival")
    if default_name is not None:
        arguments.setdefault("name", default_name)
    return Instance(**arguments)


def uncertainty_from_dict(document: object) -> Uncertainty:
    """The one that `Uncertainty.to_dict` describes."""
    if not isinstance(document, dict):
        raise InputError(f'uncertainty must be a JSON object such as {{"time_cv": 0.2}}, not {document!r:.40}')
    settings = strict_json.check_keys("uncertainty", document, [field.name for field in fields(Uncertainty)], ())
    for key, value in settings.items():
        _check_array(key, value)
    return Uncertainty(**{key: value for key, value in settings.items() if value is not None})


def _array_as_lists(instance: Instance, key: str) -> list[Any]:
    array = getattr(instance, key).numpy()
    if key in _WRITTEN_AS_NULL:
        return np.ma.masked_equal(array, _WRITTEN_AS_NULL[key]).tolist()
    return array.tolist()


def _as_lists(value: object) -> object:
    return [_as_lists(entry) for entry in value] if isinstance(value, tuple) else value


def _check_array(key: str, values: object) -> None:
    """Refuse what NumPy would take in silence, such as `true` for 1, or at great cost, such as long texts."""
    rows = values if isinstance(values, list) else []
    if key in ARRAYS and rows and isinstance(rows[0], list):
        check_shop_size(len(rows), len(rows[0]))
    wrong = (str, list, dict) if key == "skips" else (bool, str, list, dict)
    for index, row in enumerate(rows):
        entries = row if isinstance(row, list) else [row]
        if key in ("setups", "factors"):  # the arrays with a third axis
            entries = [cell for line in entries for cell in (line if isinstance(line, list) else [line])]
        for entry in entries:
            if isinstance(entry, wrong):
                kind = "true or false" if key == "skips" else "numbers"
                raise InputError(f"{key} must hold {kind}, but {key}[{index}] has {entry!r:.40}")


def _check_names(key: str, names: object) -> None:
    if not isinstance(names, list | tuple) or not all(isinstance(name, str | int | float) for name in names):
        raise InputError(f"{key} must be a list of names, not {names!r:.60}")


def _calendar(value: object) -> Calendar:
    calendar = strict_json.check_keys("calendar", value, _CALENDAR_KEYS + _HOURS_KEYS, required=_CALENDAR_KEYS)
    try:
        start = datetime.fromisoformat(calendar["start"])
    except (TypeError, ValueError):
        raise InputError(f"calendar.start must be like 2025-03-03T06:00, not {calendar['start']!r:.40}") from None
    return Calendar(start, calendar["unit"], *map(calendar.get, _HOURS_KEYS))
