"""The problem's data."""

import hashlib
from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.errors import InputError, check_choice, check_number
from ampmoga_torch.problem import arrays, validation
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.hours import Downtime, WorkingHours, checked_downtime
from ampmoga_torch.problem.overflow import LARGEST_LOG10, check_no_overflow, objective_digits
from ampmoga_torch.problem.uncertainty import Uncertainty, as_uncertainty

ARRAYS = ("times", "rates", "due", "release", "weights")
LABELS = ("name", "jobs", "machines", "calendar", "best_known", "uncertainty")
SHOP_ARRAYS = ("parallel", "skips", "setups", "families", "first_setups", "fixed_setups", "lags")
EXTRAS = (*SHOP_ARRAYS, "downtime", "deteriorates_from", "objective", "family_names")
OBJECTIVES = ("tardiness", "flow_time")
ORIGINS = ("zero", "release")
PLAIN = frozenset({"rates", "due_dates", "releases", "flow_time"})

_KEEP_THE_MAKESPAN = {"due", "weights", "objective", "family_names", "notes", *LABELS}
_BY_JOB = ("due", "release", "weights", "skips", "families", "fixed_setups", "origin", "lags")  # not scaled


class _Copied:
    """An array of the instance, which reads as a tensor of the caller's own."""

    def __set_name__(self, owner: type, key: str) -> None:
        self._key = key

    def __get__(self, instance: "Instance", owner: type) -> Tensor:
        return self if instance is None else torch.from_numpy(instance._arrays[self._key].copy())


class Instance:
    """A validated, immutable flow shop of n jobs and m stages, each of one machine unless `parallel` says otherwise.

    Job j, started in stage k at time s, takes `times[j, k] + rates[j, k] * s`. Arrays may be lists, NumPy arrays or
    tensors. Reading one back gives a CPU tensor of its full shape that is the caller's own copy; amounts are float64.

    Args:
        times: [n, m] processing times at time zero.
        rates: [n, m] deterioration rates, or one number for all; 0 by default.
        due: [n] due dates. `None` or infinity marks a job that is never late, and a negative date one that is overdue.
        release: [n] earliest starts; 0 by default.
        weights: [n] costs of a unit of lateness or flow time; 1 by default.
        name: What reports call the instance.
        jobs: n distinct names; J1, J2 ... by default.
        machines: m distinct names of the stages; M1, M2 ... by default.
        calendar: What time zero and one time step mean, and the shifts and holidays of the whole shop.
        best_known: The best makespan in the literature.
        parallel: [m] how many identical machines each stage has, or one number for all.
        skips: [n, m] true where a job passes a stage at once. Its time, rate and fixed setup there read back as 0.
        setups: [m, F, F] as [stage, previous family, next family], or [F, F] for all stages.
        families: [n] each job's family, from 0; by default a job each.
        family_names: F distinct names; F1, F2 ... by default.
        first_setups: [m, F], [F] or one number: the setup before a machine's first job; none by default.
        fixed_setups: [n, m], [m] or one number: a setup before every operation, on top of the other two.
        lags: [n, m - 1], [m - 1] or one number: the least wait after an operation, through closed hours too. It reads
            back as 0 after a skipped stage and after the job's last operation.
        downtime: For each stage, a list of (start, end), or of (start, end, machine) for one of its machines.
        deteriorates_from: "zero", or "release" for `times[j, k] + rates[j, k] * (s - release[j])`.
        objective: The second objective, "tardiness" or "flow_time".
        uncertainty: How the times vary. `solve` and `simulate` use it unless they are given another.
        notes: Sentences on where the instance came from, for the plan's page. They are not compared or saved with it.

    Attributes:
        origin: [n] the time from which each job deteriorates.
        first_unit: [m + 1] single machines, or units, are numbered through the shop, and stage k's begin here.
        extras: The names of the arguments among `EXTRAS` that this instance uses.
    """

    times, rates, due, release, weights = _Copied(), _Copied(), _Copied(), _Copied(), _Copied()
    parallel, skips, origin, first_unit = _Copied(), _Copied(), _Copied(), _Copied()
    setups, families, first_setups, fixed_setups = _Copied(), _Copied(), _Copied(), _Copied()
    lags = _Copied()
    name: str
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    family_names: tuple[str, ...]
    calendar: Calendar | None
    best_known: float | None
    downtime: Downtime
    deteriorates_from: str
    objective: str
    uncertainty: Uncertainty | None
    notes: tuple[str, ...]
    extras: tuple[str, ...]
    _given: dict[str, Any]
    _arrays: dict[str, Any]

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
        parallel: Any = None,
        skips: Any = None,
        setups: Any = None,
        families: Any = None,
        family_names: Iterable[object] | None = None,
        first_setups: Any = None,
        fixed_setups: Any = None,
        lags: Any = None,
        downtime: Any = None,
        deteriorates_from: str = "zero",
        objective: str = "tardiness",
        uncertainty: Uncertainty | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        if calendar is not None and not isinstance(calendar, Calendar):
            raise InputError(f"calendar must be a Calendar, not {calendar!r}")
        check_choice("deteriorates_from", deteriorates_from, ORIGINS)
        check_choice("objective", objective, OBJECTIVES)
        given: dict[str, Any] = arrays.checked_jobs(times, rates, due, release, weights)
        n, m = given["times"].shape
        if uncertainty is not None:
            (uncertainty := as_uncertainty(uncertainty)).check_shape(n, m)
        job_names = validation.as_names("jobs", jobs, n, "J")
        given |= arrays.checked_setups(setups, first_setups, families, n, m)
        given["fixed_setups"] = arrays.spread("fixed_setups", fixed_setups, (n, m))
        given["lags"] = arrays.spread("lags", lags, (n, m - 1))
        given["parallel"] = arrays.checked_parallel(parallel, m)
        given["skips"] = arrays.checked_skips(skips, job_names, m)
        family_names = validation.as_names("families", family_names, given["setups"].shape[-1], "F")
        if not (given["setups"].any() or given["first_setups"].any()):
            given |= arrays.checked_setups(None, None, None, n, m)
            family_names = ("F1",)
        self.__dict__.update(
            _given=given,
            _arrays=_in_effect(given, deteriorates_from),
            name=validation.as_text(name),
            jobs=job_names,
            machines=validation.as_names("machines", machines, m, "M"),
            family_names=family_names,
            calendar=calendar,
            best_known=None if best_known is None else check_number("best_known", best_known, 0),
            downtime=checked_downtime(downtime, given["parallel"]),
            deteriorates_from=deteriorates_from,
            objective=objective,
            uncertainty=uncertainty,
            notes=tuple(map(validation.as_text, [notes] if isinstance(notes, str) else notes or ())),
        )
        self.__dict__["extras"] = self._extras()
        check_no_overflow(self._arrays, self._pauses)

    @property
    def n_jobs(self) -> int:
        return len(self.jobs)

    @property
    def n_machines(self) -> int:
        """The number of stages."""
        return len(self.machines)

    @cached_property
    def unit_names(self) -> tuple[str, ...]:
        """Distinct names of the single machines: the stage's, with a number from 1 where it has several."""
        names, taken = [], set(self.machines)
        for stage, count in zip(self.machines, self._arrays["parallel"].tolist(), strict=True):
            for number in range(1, count + 1):
                name = f"{stage} {number}" if count > 1 else stage
                while count > 1 and name in taken:
                    name += "'"
                names.append(name)
                taken.add(name)
        return tuple(names)

    @cached_property
    def working_hours(self) -> WorkingHours:
        """When each single machine works, given both `downtime` and the calendar. Its arrays must not be changed."""
        return WorkingHours.of(self._arrays["parallel"], self.downtime, self.calendar)

    @property
    def objective_names(self) -> tuple[str, str]:
        return "makespan", self.objective

    @property
    def cost_from(self) -> Tensor:
        """[n] the second objective is `sum(weights * max(0, completion - cost_from))`."""
        return self.release if self.objective == "flow_time" else self.due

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

    @cached_property
    def features(self) -> frozenset[str]:
        """The names of all that has an effect in this shop."""
        values, extras = self._arrays, set(self.extras)
        may_stop = "downtime" in extras or _has_hours(self.calendar)
        used = {
            "rates": values["rates"].any(),
            "due_dates": np.isfinite(values["due"]).any(),
            "releases": values["release"].any(),
            "flow_time": self.objective == "flow_time",
            "skips": "skips" in extras,
            "parallel": "parallel" in extras,
            "lags": "lags" in extras,
            "setups": extras & {"setups", "first_setups", "fixed_setups"},
            "downtime": may_stop and (self.working_hours.opens.any() or np.isfinite(self.working_hours.closes).any()),
            "from_release": values["origin"].any() and values["rates"].any(),
        }
        return frozenset(name for name, is_used in used.items() if is_used)

    @property
    def is_plain(self) -> bool:
        """Whether every job passes every stage's one machine, with nothing in between."""
        return self.features <= PLAIN

    @property
    def has_rates(self) -> bool:
        return "rates" in self.features

    @property
    def has_due_dates(self) -> bool:
        return "due_dates" in self.features

    @property
    def has_cost(self) -> bool:
        """Whether there is a second objective to search for."""
        return self.has_due_dates or self.objective == "flow_time"

    @cached_property
    def fingerprint(self) -> str:
        """A hash of all that decides a timetable's objectives, and so not of names or the `uncertainty`."""
        digest = hashlib.sha256(f"{self.n_jobs}x{self.n_machines}".encode())
        for key in (*ARRAYS, *(key for key in self.extras if key != "family_names")):
            if key in EXTRAS:
                digest.update(key.encode())
            if key in self._arrays:
                digest.update((self._arrays[key] + 0.0).astype("<f8").tobytes())  # adding 0 turns -0 into 0
            else:
                digest.update(repr(getattr(self, key)).encode())
        if (calendar := self.calendar) and _has_hours(calendar):
            start = calendar.start.replace(tzinfo=None).isoformat()
            digest.update(repr((start, calendar.unit, calendar.shifts, calendar.holidays)).encode())
        return digest.hexdigest()

    def replace(self, **changes: Any) -> "Instance":
        """A new instance with some arguments changed. Changes that move the makespan drop `best_known`."""
        keys = (*ARRAYS, *LABELS, *self.extras, "notes")
        kept = {key: self._given[key] if key in self._given else getattr(self, key) for key in keys}
        moves_hours = "calendar" in changes and (_has_hours(self.calendar) or _has_hours(changes["calendar"]))
        if moves_hours or changes.keys() - _KEEP_THE_MAKESPAN:
            kept["best_known"] = None
        if all((kept | changes).get(key) is None for key in ("setups", "first_setups")):
            kept |= {"families": None, "family_names": None}
        return Instance(**kept | changes)

    @property
    def _pauses(self) -> WorkingHours | None:
        return self.working_hours if "downtime" in self.features else None

    def _extras(self) -> tuple[str, ...]:
        values, count = self._arrays, len(self.family_names)
        used = {key: values[key].any() for key in SHOP_ARRAYS} | {
            "parallel": values["parallel"].max() > 1,
            "families": count > 1 and (count != self.n_jobs or (values["families"] != np.arange(count)).any()),
            "downtime": any(self.downtime),
            "deteriorates_from": self.deteriorates_from != "zero",
            "objective": self.objective != "tardiness",
            "family_names": self.family_names != validation.as_names("families", None, count, "F"),
        }
        return tuple(key for key in EXTRAS if used[key])

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"an Instance is immutable; use instance.replace({key}=...)")

    def __delattr__(self, key: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        keys = ("fingerprint", "family_names", *LABELS)
        return isinstance(other, Instance) and all(getattr(self, key) == getattr(other, key) for key in keys)

    def __hash__(self) -> int:
        return hash(self.fingerprint)

    def __repr__(self) -> str:
        stages = "stages" if "parallel" in self.features else "machines"
        more = "" if self.is_plain else f", with {', '.join(sorted(self.features - PLAIN))}"
        return f"<Instance {self.name!r}: {self.n_jobs} jobs x {self.n_machines} {stages}{more}>"


def check_instance(instance: object) -> Instance:
    """Refuse what is no `Instance`, such as the name of its file."""
    if not isinstance(instance, Instance):
        raise InputError(f"expected an Instance, not a {type(instance).__name__}; read() makes one from a file")
    return instance


def stacked(instance: Instance, factors: validation.Floats) -> Instance:
    """For the kernels: the shop with its jobs once for each of the scenarios `factors` [S, n, m], unchecked."""
    values = instance._arrays | {key: _tiled(instance._arrays[key], len(factors)) for key in _BY_JOB}
    values |= {key: (instance._arrays[key] * factors).reshape(-1, instance.n_machines) for key in ("times", "rates")}
    kept = {key: getattr(instance, key) for key in (*Instance.__annotations__, "features", "working_hours")}
    shop = object.__new__(Instance)
    shop.__dict__.update(kept, _given=values, _arrays=values, jobs=instance.jobs * len(factors))
    shop.__dict__.update(best_known=None, uncertainty=None)
    return shop


def overflows(instance: Instance, factors: validation.Floats) -> bool:
    """Whether some order could overflow in the scenario `factors` [n, m]."""
    with np.errstate(over="ignore", invalid="ignore"):
        scaled = {key: instance._arrays[key] * factors for key in ("times", "rates")}
    return not objective_digits(instance._arrays | scaled, instance._pauses) <= LARGEST_LOG10


def _in_effect(given: dict[str, Any], deteriorates_from: str) -> dict[str, Any]:
    """The arrays as they read back. The `given` ones keep the times of skipped operations, for `replace`."""
    skips, release = given["skips"], given["release"]
    masked = {key: np.where(skips, 0.0, given[key]) for key in ("times", "rates", "fixed_setups") if skips.any()}
    if skips.any():
        is_done = np.logical_and.accumulate(skips[:, ::-1], axis=1)[:, ::-1]
        masked["lags"] = np.where(skips[:, :-1] | is_done[:, 1:], 0.0, given["lags"])
    origin = release if deteriorates_from == "release" else np.zeros_like(release)
    return given | masked | {"origin": origin, "first_unit": np.append(0, given["parallel"].cumsum())}


def _tiled(array: Any, times: int) -> Any:
    return np.broadcast_to(array, (times, *array.shape)).reshape(times * len(array), *array.shape[1:])


def _has_hours(calendar: object) -> bool:
    return isinstance(calendar, Calendar) and bool(calendar.shifts or calendar.holidays)
