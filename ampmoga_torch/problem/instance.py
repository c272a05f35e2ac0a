"""The problem's data."""

import hashlib
from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.errors import InputError, check_choice, check_number
from ampmoga_torch.problem import arrays, names, validation
from ampmoga_torch.problem.calendar import Calendar
from ampmoga_torch.problem.features import EXTRAS, SHOP_NAMES, extras_of, features_of, has_hours
from ampmoga_torch.problem.features import PLAIN as PLAIN
from ampmoga_torch.problem.hours import Downtime, WorkingHours, checked_downtime
from ampmoga_torch.problem.overflow import LARGEST_LOG10, check_no_overflow, objective_digits
from ampmoga_torch.problem.queues import auto_queues, checked_queues
from ampmoga_torch.problem.uncertainty import Uncertainty, as_uncertainty

ARRAYS = ("times", "rates", "due", "release", "weights")
LABELS = ("name", "jobs", "machines", "calendar", "best_known", "uncertainty", "first", "details")
OBJECTIVES = ("tardiness", "flow_time")

_KEEP_THE_MAKESPAN = {"due", "weights", "objective", "notes", *SHOP_NAMES, *LABELS}
_BY_JOB = ("due", "release", "weights", "skips", "families", "fixed_setups", "origin", "lags", "max_deterioration")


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
        times: [n, m] processing times at time zero. With `machine_times` they may be left out: each stage's least.
        rates: [n, m] deterioration rates, or one number for all; 0 by default.
        due: [n] due dates. `None` or infinity marks a job that is never late, and a negative date one that is overdue.
        release: [n] earliest starts; 0 by default.
        weights: [n] costs of a unit of lateness or flow time; 1 by default.
        name: What reports call the instance.
        jobs: n distinct names; J1, J2 ... by default.
        machines: m distinct names of the stages; M1, M2 ... by default.
        calendar: What time zero and one time step mean, and the shifts and holidays of the whole shop.
        best_known: The best makespan in the literature.
        parallel: [m] how many machines each stage has, or one number for all. U counts them all, stage by stage.
        machine_times: [n, U] the times on unequal machines. `None` or infinity marks one that may not take the job.
        machine_names: U distinct names; by default the stage's, with a number where it has several machines.
        queues: [m] or one word: whether a stage of a shop with parallel machines serves by "arrival", the default, or
            in the order of the "sequence". "auto" reads back as its choice. The first stage follows the sequence.
        skips: [n, m] true where a job passes a stage at once. Its time, rate and fixed setup there read back as 0.
        setups: [m, F, F] as [stage, previous family, next family], or [F, F] for all stages.
        families: [n] each job's family, from 0; by default a job each.
        family_names: F distinct names; F1, F2 ... by default.
        first_setups: [m, F], [F] or one number: the setup before a machine's first job; none by default.
        fixed_setups: [n, m], [m] or one number: a setup before every operation, on top of the other two.
        lags: [n, m - 1], [m - 1] or one number: the least wait after an operation, through closed hours too. It reads
            back as 0 after a skipped stage and after the job's last operation.
        downtime: For each stage, a list of (start, end), or of (start, end, machine) for one of its machines.
        available: [U] or one number: when each machine is free for its first setup or job; 0 by default.
        current_families: [U] the family that each machine last worked on, or `None`, which reads back as -1.
        deteriorates_from: "zero", "release" or [n] moments, none after the job's release: the `origin` of
            `times[j, k] + rates[j, k] * (s - origin[j])`.
        max_deterioration: [n, m], [m] or one number: the most that the rate adds to an operation; no limit by default.
        objective: The second objective, "tardiness" or "flow_time".
        uncertainty: How the times vary. `solve` and `simulate` use it unless they are given another.
        first: Names of jobs that every sequence begins with. `solve` uses them unless it is given others.
        details: Headings, each with n texts, such as customers, for the exports.
        notes: Sentences on where the instance came from, for the plan's page. They are not compared or saved with it.

    Attributes:
        origin: [n] the time from which each job deteriorates.
        first_unit: [m + 1] single machines, or units, are numbered through the shop, and stage k's begin here.
        states_queues: Whether `queues` was given. If not, the command chooses them.
        extras: The names of the arguments among `EXTRAS` that this instance uses.
    """

    times, rates, due, release, weights = _Copied(), _Copied(), _Copied(), _Copied(), _Copied()
    parallel, skips, origin, first_unit = _Copied(), _Copied(), _Copied(), _Copied()
    setups, families, first_setups, fixed_setups = _Copied(), _Copied(), _Copied(), _Copied()
    lags, max_deterioration, available, current_families = _Copied(), _Copied(), _Copied(), _Copied()
    name: str
    jobs: tuple[str, ...]
    machines: tuple[str, ...]
    machine_names: tuple[str, ...]
    family_names: tuple[str, ...]
    first: tuple[str, ...]
    queues: tuple[str, ...]
    states_queues: bool
    calendar: Calendar | None
    best_known: float | None
    downtime: Downtime
    deteriorates_from: str | tuple[float, ...]
    objective: str
    uncertainty: Uncertainty | None
    notes: tuple[str, ...]
    extras: tuple[str, ...]
    _given: dict[str, Any]
    _arrays: dict[str, Any]
    _details: dict[str, tuple[str, ...]]

    def __init__(
        self,
        times: Any = None,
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
        machine_times: Any = None,
        machine_names: Iterable[object] | None = None,
        queues: str | Iterable[str] | None = None,
        skips: Any = None,
        setups: Any = None,
        families: Any = None,
        family_names: Iterable[object] | None = None,
        first_setups: Any = None,
        fixed_setups: Any = None,
        lags: Any = None,
        downtime: Any = None,
        available: Any = None,
        current_families: Any = None,
        deteriorates_from: Any = "zero",
        max_deterioration: Any = None,
        objective: str = "tardiness",
        uncertainty: Uncertainty | None = None,
        first: Iterable[object] = (),
        details: Mapping[str, Iterable[object]] | None = None,
        notes: Iterable[str] = (),
    ) -> None:
        if calendar is not None and not isinstance(calendar, Calendar):
            raise InputError(f"calendar must be a Calendar, not {calendar!r}")
        check_choice("objective", objective, OBJECTIVES)
        given: dict[str, Any] = {}
        if machine_times is not None:
            given["machine_times"], parallel = arrays.checked_machine_times(machine_times, parallel)
            times = arrays.stage_times(given["machine_times"], parallel) if times is None else times
        elif times is None:
            raise InputError("an Instance needs times, or machine_times")
        given |= arrays.checked_jobs(times, rates, due, release, weights)
        n, m = given["times"].shape
        if uncertainty is not None:
            (uncertainty := as_uncertainty(uncertainty)).check_shape(n, m)
        job_names = validation.as_names("jobs", jobs, n, "J")
        stage_names = validation.as_names("machines", machines, m, "M")
        given["fixed_setups"] = arrays.spread("fixed_setups", fixed_setups, (n, m))
        given["lags"] = arrays.spread("lags", lags, (n, m - 1))
        given["max_deterioration"] = arrays.checked_caps(max_deterioration, (n, m))
        given["parallel"] = arrays.checked_parallel(parallel, m)
        given["skips"] = arrays.checked_skips(skips, job_names, m)
        if machine_times is not None:
            arrays.check_machine_times(given, job_names, stage_names)
        units = int(given["parallel"].sum())
        given |= arrays.checked_setups(setups, first_setups, families, n, m)
        given |= arrays.checked_state(available, current_families, units, given["setups"].shape[-1])
        family_names = validation.as_names("families", family_names, given["setups"].shape[-1], "F")
        if setups is None and first_setups is None and given["current_families"].max() >= 0:
            raise InputError(
                "current_families have no effect without setups; give a table of setups, or leave them out"
            )
        if not (given["setups"].any() or given["first_setups"].any()):
            given |= arrays.checked_setups(None, None, None, n, m) | arrays.checked_state(available, None, units, 1)
            family_names = ("F1",)
        given["origin"], deteriorates_from = arrays.checked_origins(deteriorates_from, given["release"])
        if machine_names is None:
            machine_names = names.numbered_machines(stage_names, given["parallel"].tolist())
        values = arrays.in_effect(given)
        self.__dict__.update(
            _given=given,
            _arrays=values,
            _details=names.checked_details(details, n),
            name=validation.as_text(name),
            jobs=job_names,
            machines=stage_names,
            machine_names=validation.as_names("single machines", machine_names, units, "M"),
            family_names=family_names,
            first=names.checked_first(first, job_names),
            calendar=calendar,
            best_known=None if best_known is None else check_number("best_known", best_known, 0),
            downtime=checked_downtime(downtime, given["parallel"]),
            queues=checked_queues(queues, m),
            states_queues=queues is not None,
            deteriorates_from=deteriorates_from,
            objective=objective,
            uncertainty=uncertainty,
            notes=tuple(map(validation.as_text, [notes] if isinstance(notes, str) else notes or ())),
        )
        self.__dict__["extras"] = extras_of(self, values)
        check_no_overflow(self._arrays, self._pauses)
        if "auto" in self.queues:  # which is decided by a trial of the finished shop
            self.__dict__["queues"] = auto_queues(self)
            self.__dict__["extras"] = extras_of(self, values)
            self.__dict__.pop("features", None)

    @property
    def n_jobs(self) -> int:
        return len(self.jobs)

    @property
    def n_machines(self) -> int:
        """The number of stages."""
        return len(self.machines)

    @property
    def unit_names(self) -> tuple[str, ...]:
        """The `machine_names`."""
        return self.machine_names

    @property
    def machine_times(self) -> Tensor:
        """[n, U] each job's time on each single machine: infinite where it is not allowed, and 0 where it skips."""
        if "machine_times" in self._arrays:
            return torch.from_numpy(self._arrays["machine_times"].copy())
        return self.times.repeat_interleave(self.parallel, dim=1)

    @cached_property
    def first_numbers(self) -> tuple[int, ...]:
        """The jobs of `first`, by their numbers from 0."""
        numbers = {name: job for job, name in enumerate(self.jobs)}
        return tuple(numbers[name] for name in self.first)

    @property
    def details(self) -> dict[str, tuple[str, ...]]:
        return dict(self._details)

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
        return features_of(self, self._arrays)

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
        """A hash of all that decides a timetable's objectives, and so not of names, `first` or the `uncertainty`."""
        digest = hashlib.sha256(f"{self.n_jobs}x{self.n_machines}".encode())
        for key in (*ARRAYS, *(key for key in self.extras if key not in SHOP_NAMES)):
            if key in EXTRAS:
                digest.update(key.encode())
            if key in self._arrays:
                digest.update((self._arrays[key] + 0.0).astype("<f8").tobytes())  # adding 0 turns -0 into 0
            else:
                digest.update(repr(self.queues[1:] if key == "queues" else getattr(self, key)).encode())
        if (calendar := self.calendar) and has_hours(calendar):
            start = calendar.start.replace(tzinfo=None).isoformat()
            digest.update(repr((start, calendar.unit, calendar.shifts, calendar.holidays)).encode())
        return digest.hexdigest()

    def replace(self, **changes: Any) -> "Instance":
        """A new instance with some arguments changed. Changes that move the makespan drop `best_known`."""
        keys = (*ARRAYS, *LABELS, *self.extras, "notes")
        kept = {key: self._given[key] if key in self._given else getattr(self, key) for key in keys}
        kept |= self._idle_choices(changes)
        if changes.get("machine_times") is not None:
            del kept["times"]
        moves_hours = "calendar" in changes and (has_hours(self.calendar) or has_hours(changes["calendar"]))
        if moves_hours or changes.keys() - _KEEP_THE_MAKESPAN:
            kept["best_known"] = None
        if all((kept | changes).get(key) is None for key in ("setups", "first_setups")):
            kept |= {"families": None, "family_names": None, "current_families": None}
        return Instance(**kept | changes)

    def _idle_choices(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        """What has no effect in this shop, but may have after the `changes`."""
        idle: dict[str, Any] = {"lags": self._given["lags"]} if "skips" in changes else {}
        if "skips" in changes and "machine_times" in self._given and not changes.keys() & {"times", "parallel"}:
            idle["machine_times"] = self._given["machine_times"]
        if self.states_queues:
            idle["queues"] = self.queues[0] if len(set(self.queues)) == 1 else self.queues
        return idle

    @property
    def _pauses(self) -> WorkingHours | None:
        return self.working_hours if "downtime" in self.features else None

    def __setattr__(self, key: str, value: object) -> None:
        raise AttributeError(f"an Instance is immutable; use instance.replace({key}=...)")

    def __delattr__(self, key: str) -> None:
        raise AttributeError("an Instance is immutable")

    def __eq__(self, other: object) -> bool:
        keys = ("fingerprint", *SHOP_NAMES, *LABELS)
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
    values |= {key: array.reshape(-1, array.shape[-1]) for key, array in _scaled(instance._arrays, factors).items()}
    kept = {key: getattr(instance, key) for key in (*Instance.__annotations__, "features", "working_hours")}
    shop = object.__new__(Instance)
    shop.__dict__.update(kept, _given=values, _arrays=values, jobs=instance.jobs * len(factors))
    shop.__dict__.update(best_known=None, uncertainty=None)
    return shop


def scaled(instance: Instance, factors: validation.Floats) -> Instance:
    """The shop in the one scenario `factors` [n, m]."""
    return instance.replace(**_scaled(instance._arrays, factors))


def largest_digits(instance: Instance) -> float:
    """A bound on the common logarithm of the objectives of any order."""
    return objective_digits(instance._arrays, instance._pauses)


def overflows(instance: Instance, factors: validation.Floats) -> bool:
    """Whether some order could overflow in the scenario `factors` [n, m]."""
    with np.errstate(over="ignore", invalid="ignore"):
        arrays = instance._arrays | _scaled(instance._arrays, factors)
    return not objective_digits(arrays, instance._pauses) <= LARGEST_LOG10


def _scaled(values: dict[str, Any], factors: validation.Floats) -> dict[str, Any]:
    """The arrays that `factors` [..., n, m] multiply. A barred machine stays barred under a factor of 0."""
    arrays = {key: values[key] * factors for key in ("times", "rates")}
    if "machine_times" in values:
        times, by_machine = values["machine_times"], np.repeat(factors, values["parallel"], axis=-1)
        arrays["machine_times"] = times * np.where(np.isinf(times), 1.0, by_machine)
    return arrays


def _tiled(array: Any, times: int) -> Any:
    return np.broadcast_to(array, (times, *array.shape)).reshape(times * len(array), *array.shape[1:])
