"""The problem's data."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.errors import InputError, check_number
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem import validation
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.validation import Floats

ARRAYS = ("times", "rates", "due", "release", "weights")
LABELS = ("name", "jobs", "machines", "calendar", "best_known")
PLAIN = frozenset({"rates", "due_dates", "releases", "flow_time"})


class _Copied:
    """An array of the instance, which reads as a tensor of the caller's own."""

    def __set_name__(self, owner: type, key: str) -> None:
        self._key = key

    def __get__(self, instance: "Instance", owner: type) -> Tensor:
        return self if instance is None else torch.from_numpy(instance._arrays[self._key].copy())


class Instance:
    """A validated, immutable flow shop of n jobs and m machines.

    Job j, started on machine k at time s, takes `times[j, k] + rates[j, k] * s`. Arrays may be lists, NumPy arrays or
    tensors. Reading one back gives a float64 CPU tensor that is the caller's own copy.

    Args:
        times: [n, m] processing times at time zero.
        rates: [n, m] deterioration rates, or one number for all; 0 by default.
        due: [n] due dates. `None` or infinity marks a job that is never late. With a calendar, a due date may be
            negative: the job was overdue when the plan began.
        release: [n] earliest starts; 0 by default.
        weights: [n] costs of a unit of lateness; 1 by default.
        name: What reports call the instance.
        jobs: n distinct names; J1, J2 ... by default.
        machines: m distinct names; M1, M2 ... by default.
        calendar: What time zero and one time step mean.
        best_known: The best makespan in the literature.
    """

    times, rates, due, release, weights = _Copied(), _Copied(), _Copied(), _Copied(), _Copied()
    objective, objective_names = "tardiness", ("makespan", "tardiness")
    name: str
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    calendar: Calendar | None
    best_known: float | None
    _arrays: dict[str, Floats]

    def __init__(
        self,
        times: Any,
        rates: Any = None,
        due: Any = None,
        release: Any = None,
        weights: Any = None,
        *,
        name: str = "instance",
        jobs: Iterable[object] | None = None,
        machines: Iterable[object] | None = None,
        calendar: Calendar | None = None,
        best_known: float | None = None,
    ) -> None:
        if calendar is not None and not isinstance(calendar, Calendar):
            raise InputError(f"calendar must be a Calendar, not {calendar!r}")
        arrays = _checked_arrays(times, rates, due, release, weights, may_be_overdue=calendar is not None)
        n, m = arrays["times"].shape
        self.__dict__.update(
            _arrays=arrays,
            name=validation.as_text(name),
            jobs=validation.as_names("jobs", jobs, n, "J"),
            machines=validation.as_names("machines", machines, m, "M"),
            calendar=calendar,
            best_known=None if best_known is None else check_number("best_known", best_known, 0),
        )

    @property
    def cost_from(self) -> Tensor:
        """[n] the second objective is `sum(weights * max(0, completion - cost_from))`."""
        return self.due

    @property
    def work(self) -> Tensor:
        """[n] the sum of each job's times."""
        return self.times.sum(1)

    @property
    def job_rates(self) -> Tensor:
        """[n] the sum of each job's rates."""
        return self.rates.sum(1)

    @cached_property
    def mean_rate(self) -> float:
        return float(self._arrays["rates"].mean())

    @property
    def n_jobs(self) -> int:
        return len(self.jobs)

    @property
    def n_machines(self) -> int:
        return len(self.machines)

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of all that has an effect in this shop."""
        used = {"rates": self.rates, "due_dates": self.due.isfinite(), "releases": self.release}
        return frozenset(name for name, values in used.items() if values.any())

    @property
    def is_plain(self) -> bool:
        return self.features <= PLAIN

    @property
    def has_rates(self) -> bool:
        return "rates" in self.features

    @property
    def has_due_dates(self) -> bool:
        return "due_dates" in self.features

    has_cost = has_due_dates

    @cached_property
    def fingerprint(self) -> str:
        """A hash of the numbers alone: equal for instances that differ only in their names."""
        digest = hashlib.sha256(f"{self.n_jobs}x{self.n_machines}".encode())
        for key in ARRAYS:
            digest.update((self._arrays[key] + 0.0).astype("<f8").tobytes())  # adding 0 turns -0 into 0
        return digest.hexdigest()

    def replace(self, **changes: Any) -> "Instance":
        """A new instance with some arguments changed. Changes that move the makespan drop `best_known`."""
        kept = {key: getattr(self, key) for key in LABELS}
        if changes.keys() & {"times", "rates", "release"}:
            kept["best_known"] = None
        return Instance(**{**self._arrays, **kept, **changes})

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"an Instance is immutable; use instance.replace({key}=...)")

    def __delattr__(self, key: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        keys = ("fingerprint", *LABELS)
        return isinstance(other, Instance) and all(getattr(self, key) == getattr(other, key) for key in keys)

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        return f"<Instance {self.name!r}: {self.n_jobs} jobs x {self.n_machines} machines>"


def check_instance(instance: object) -> Instance:
    """Refuse what is no `Instance`, such as the name of its file."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}; read() makes one from a file")
    return instance


def _checked_arrays(
    times: Any, rates: Any, due: Any, release: Any, weights: Any, *, may_be_overdue: bool
) -> dict[str, Floats]:
    if len(shape := getattr(times, "shape", ())) == 2:
        check_shop_size(*shape)  # before the copy: a broadcast view can claim any size
    times = validation.as_numbers("times", times)
    if times.ndim != 2 or times.size == 0:
        raise InputError(f"times must be a table of at least one job by one machine, not of shape {list(times.shape)}")
    check_shop_size(*times.shape)
    per_job = times.shape[:1]
    arrays = {
        "times": times,
        "rates": _shaped("rates", rates, times.shape, default=0.0),
        "due": _shaped("due", due, per_job, default=np.inf, blank=np.inf),
        "release": _shaped("release", release, per_job, default=0.0),
        "weights": _shaped("weights", weights, per_job, default=1.0),
    }
    for key in ("times", "rates", "release", "weights"):
        validation.check_amounts(key, arrays[key])
    due = arrays["due"]
    validation.check_entries("due", due, np.isnan(due) | (due == -np.inf), "a due date must be finite, or None")
    if not may_be_overdue:
        validation.check_entries("due", due, due < 0, "due dates must not be negative")
    validation.check_no_overflow(**arrays)
    return arrays


def _shaped(name: str, values: Any, shape: tuple[int, ...], default: float, blank: float | None = None) -> Floats:
    array = validation.as_numbers(name, default if values is None else values, blank=blank)
    if array.ndim == 0:
        return np.full(shape, array)
    if array.shape != shape:
        raise InputError(f"{name} must have shape {list(shape)} to match times, not {list(array.shape)}")
    return array
