"""A run's folder: instance.json, front.csv and result.json."""

import math
import os
from collections.abc import Iterable
from dataclasses import fields
from pathlib import Path
from typing import Any, NamedTuple, get_origin, get_type_hints

import torch
from torch import Tensor

from ampmoga_torch.errors import InputError, check_whole
from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.atomic import make_folder, write_text
from ampmoga_torch.formats.files import PathLike, decode, naming, read_bytes
from ampmoga_torch.formats.front_csv import format_fronts, parse_points
from ampmoga_torch.formats.instance_json import instance_from_dict, uncertainty_from_dict, write_instance
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.result import CarryingOn, Milestone, Result
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.problem.validation import as_list, as_numbers, check_amounts

FORMAT = 3  # a result without a warm start by name is written as format 2
INSTANCE_FILE = "instance.json"
FRONT_FILE = "front.csv"
RESULT_FILE = "result.json"

_KEYS = ("format", "fingerprint", "results")
_SINCE_FORMAT_2: dict[str, Any] = {"objective": "tardiness", "notes": [], "uncertainty": None}
_FIELDS = tuple(field.name for field in fields(Result) if field.name not in ("instance", "uncertainty"))
_UNDER_UNCERTAINTY = ("standard_errors", "nominal")
_TYPES = get_type_hints(Result) | dict.fromkeys(_UNDER_UNCERTAINTY, Tensor) | {"carrying_on": dict}
_NOT_FINITE = "$float"  # JSON has no infinity, so it is stored as {"$float": "inf"}


class Front(NamedTuple):
    """Non-dominated points by rising makespan: `objectives` [k, 2], and `sequences` [k, n] where they are known."""

    objectives: Tensor
    sequences: Tensor | None


def save_results(results: Result | Iterable[Result], folder: PathLike) -> None:
    """Write runs on one instance into `folder`. result.json comes last, so it marks a complete folder."""
    runs = [results] if isinstance(results, Result) else list(results)
    if len({(run.instance.fingerprint, run.instance.first_numbers) for run in runs}) != 1:
        raise InputError("a folder takes one or more results, all on the same instance and with the same pinned jobs")
    if len({run.uncertainty for run in runs}) != 1:
        raise InputError("the results in a folder must all be planned for the same uncertainty, or all for none")
    instance, uncertainty, folder = runs[0].instance, runs[0].uncertainty, _expanded(folder)
    stored = [{key: _to_json(value) for key in _FIELDS if (value := getattr(run, key)) is not None} for run in runs]
    make_folder(folder)
    write_instance(instance, folder / INSTANCE_FILE)
    write_text(folder / FRONT_FILE, format_fronts(runs))
    about: dict[str, Any] = {
        "fingerprint": instance.fingerprint,
        "objective": instance.objective,
        "notes": instance.notes,
    }
    about |= {} if uncertainty is None else {"uncertainty": uncertainty.to_dict()}
    number = FORMAT if any(run.carrying_on for run in runs) else 2
    write_text(folder / RESULT_FILE, strict_json.dumps({"format": number, **about, "results": stored}))


def load_results(folder: PathLike) -> list[Result]:
    """The runs that `save_results` wrote. The path of their result.json serves as well as the folder's."""
    path = _result_path(folder)
    with naming(path):
        document = _result_document(_read_text(path))
    with naming(instance_path := path.parent / INSTANCE_FILE):
        instance = instance_from_dict(strict_json.loads(_read_text(instance_path)))
    with naming(path):
        if document["fingerprint"] != instance.fingerprint:
            raise InputError(f"these results belong to another instance than the {INSTANCE_FILE} beside them")
        if document["notes"]:
            instance = instance.replace(notes=document["notes"])
        uncertainty = document["uncertainty"]
        if uncertainty is not None:
            uncertainty = uncertainty_from_dict(uncertainty).fitted(instance.n_jobs, instance.n_machines)
        return [_result(stored, instance, uncertainty) for stored in document["results"]]


def read_front(path: PathLike, objective: str | None = None) -> Front:
    """The best points of all runs in a run's folder, a result.json, or a CSV file with the objectives as columns.

    With an `objective`, a front that has another second objective is refused.
    """
    with naming(path := _result_path(path)):
        text = _read_text(path)
        if text.lstrip().startswith("{"):
            runs = (document := _result_document(text))["results"]
            if objective not in (None, document["objective"]):
                raise InputError(f"the second objective of this front is {document['objective']}, not {objective}")
            points, orders = ([row for run in runs for row in run[key]] for key in ("objectives", "sequences"))
            return _non_dominated(_checked_front(points, orders))
        return _non_dominated(_checked_front(*parse_points(text, objective)))


def _result_path(path: PathLike) -> Path:
    return given / RESULT_FILE if (given := _expanded(path)).is_dir() else given


def _expanded(path: PathLike) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path raises on a name such as ~old)


def _read_text(path: Path) -> str:
    return decode(read_bytes(path))[0]


def _result_document(text: str) -> dict[str, Any]:
    if isinstance(document := strict_json.loads(text), dict):
        strict_json.check_format(document, FORMAT)
    document = _SINCE_FORMAT_2 | strict_json.check_keys("a result file", document, (*_KEYS, *_SINCE_FORMAT_2), _KEYS)
    _check_type("notes", document["notes"], tuple)
    runs = document["results"]
    if not isinstance(runs, list) or not runs:
        raise InputError("results must be a list of one or more runs")
    for run in runs:
        strict_json.check_keys("a result", run, _FIELDS, required=("objectives", "sequences"))
        for key, value in run.items():
            _check_type(key, _from_json(value) if isinstance(value, dict) else value, _TYPES[key])
    return document


def _check_type(key: str, value: object, hint: Any) -> None:
    kind = get_origin(hint) or hint
    if not isinstance(value, {Tensor: list, tuple: list, float: int | float}.get(kind, kind)):
        raise InputError(f"a result's {key} cannot be {value!r:.40}")


def _result(stored: dict[str, Any], instance: Instance, uncertainty: Uncertainty | None) -> Result:
    front = _checked_front(stored["objectives"], stored["sequences"], instance.n_jobs)
    values = {key: _from_json(value) for key, value in stored.items() if key not in Front._fields}
    values["history"] = tuple(map(_milestone, values.get("history", ())))
    if "carrying_on" in values:
        values["carrying_on"] = _carrying_on(values["carrying_on"], instance.n_jobs)
    for key in _UNDER_UNCERTAINTY:
        if (key in values) != (uncertainty is not None):
            raise InputError(f"a result has {key} if it was planned for uncertainty, and only then")
        if key in values:
            check_amounts(key, pairs := as_numbers(key, values[key]))
            if pairs.shape != front.objectives.shape:
                raise InputError(f"{key} must hold a pair for each of the {len(front.objectives)} points")
            values[key] = torch.from_numpy(pairs)
    return Result(instance, **front._asdict(), **values, uncertainty=uncertainty)


def _carrying_on(stored: dict[str, Any], jobs: int) -> CarryingOn:
    strict_json.check_keys("carrying_on", stored, CarryingOn._fields, CarryingOn._fields)
    sequence = as_sequences([stored["sequence"]], jobs).flatten().tolist()
    new = [check_whole("a new job", job, 0, jobs - 1) for job in as_list("new", stored["new"], "jobs")]
    return CarryingOn(tuple(sequence), tuple(new), check_whole("gone", stored["gone"], 0))


def _milestone(row: object) -> Milestone:
    if not (isinstance(row, list) and len(row) == len(Milestone._fields)):
        raise InputError(f"a row of history holds {', '.join(Milestone._fields)}, not {row!r:.60}")
    for value in row:
        _check_type("history", value, float)
    return Milestone(*row)


def _checked_front(points: list[Any], orders: list[Any] | None, jobs: int | None = None) -> Front:
    objectives = as_numbers("objectives", points)
    if objectives.ndim != 2 or objectives.shape[1] != 2:
        raise InputError("a front holds one or more pairs of objectives")
    check_amounts("objectives", objectives)
    if orders is None:
        return Front(torch.from_numpy(objectives), None)
    numbers = as_numbers("sequences", orders)
    if numbers.ndim != 2 or numbers.size == 0 or len(numbers) != len(objectives):
        raise InputError(f"a front of {len(objectives)} points needs as many sequences")
    return Front(torch.from_numpy(objectives), as_sequences(numbers, jobs or numbers.shape[1]))


def _non_dominated(front: Front) -> Front:
    makespan, cost = front.objectives.T
    order = cost.argsort(stable=True)
    order = order[makespan[order].argsort(stable=True)]
    least = cost[order].cummin(0).values
    kept = torch.cat([order[:1], order[1:][least[1:] < least[:-1]]])
    return Front(front.objectives[kept], None if front.sequences is None else front.sequences[kept])


def _to_json(value: Any) -> Any:
    if hasattr(value, "tolist"):  # a tensor, or a NumPy number among the settings
        return value.tolist() if value.ndim else _to_json(value.tolist())
    if isinstance(value, CarryingOn):
        return value._asdict()
    if isinstance(value, dict):
        return {key: _to_json(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_to_json(entry) for entry in value]
    return {_NOT_FINITE: str(value)} if isinstance(value, float) and not math.isfinite(value) else value


def _from_json(value: Any) -> Any:
    if isinstance(value, dict):
        if value.get(_NOT_FINITE) in ("inf", "-inf", "nan"):
            return float(value[_NOT_FINITE])
        return {key: _from_json(entry) for key, entry in value.items()}
    return [_from_json(entry) for entry in value] if isinstance(value, list) else value
