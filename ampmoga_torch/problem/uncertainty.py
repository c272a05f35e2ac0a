"""How a shop's times vary, and how a search is to plan for that."""

import hashlib
import json
import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_number, check_whole
from ampmoga_torch.problem.validation import Floats, as_numbers, check_amounts, check_entries, shape_of

MOST_CV = 10.0
MOST_REWORK = 0.99
DEFAULT_SCENARIOS = 1000
SOURCES = ("time_cv", "rework", "mtbf", "mttr")
SEARCH_SETTINGS = ("worst_share", "search_scenarios", "report_scenarios")

_FEWEST_SEARCHED, _MOST_SEARCHED = 32, 256
_SEARCHED_CELLS = 2**17
_GENERAL_EFFORT = 8  # about what an operation costs where the shop is not plain
_FEWEST_REPORTED = 100
_REPORTED_CELLS = 10_000_000  # a larger shop gets fewer scenarios, as its operations even each other out


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Uncertainty:
    """A scenario gives every operation a factor on its `time + rate * start`. Setups and downtime do not vary.

    Arrays read back as nested tuples, and `factors` as a read-only NumPy array.

    Attributes:
        time_cv: The standard deviation of a time as a share of it: one number, [m] or [n, m]. Times are gamma.
        rework: The chance that a pass over a machine must be repeated at once: one number, [m] or [n, m].
        mtbf: The mean working time between a machine's failures: one number or [m]. None or infinity is never.
        mttr: The mean time that a repair takes: one number or [m].
        factors: [S, n, m] scenarios of your own, in place of the four above.
        worst_share: Each objective is its mean over this share of the scenarios in which it is worst.
        search_scenarios: The sample on which a search scores schedules; by default from 256 in a small shop
            down to 32, and more for a worst share.
        report_scenarios: The fresh ones on which its front is scored again; by default 1,000, in a large shop fewer.
        seed: Of the scenarios. It is the same for all runs, so that they can be compared.
    """

    time_cv: Any = 0.0
    rework: Any = 0.0
    mtbf: Any = None
    mttr: Any = None
    factors: Any = None
    worst_share: float = 1.0
    search_scenarios: int | None = None
    report_scenarios: int | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        checked = {
            "time_cv": _shares("time_cv", self.time_cv, MOST_CV),
            "rework": _shares("rework", self.rework, MOST_REWORK),
            **_breakdowns(self.mtbf, self.mttr),
            "factors": None if self.factors is None else _factors(self.factors),
            "worst_share": check_number("worst_share", self.worst_share, 0, 1, above=True),
            "seed": check_whole("the seed of the scenarios", self.seed, 0, 2**63 - 1),
        }
        for key in ("search_scenarios", "report_scenarios"):
            if (count := getattr(self, key)) is not None:
                checked[key] = check_whole(key, count, 1, limits.SCENARIOS)
        self.__dict__.update(checked)
        if self.factors is not None and (drawn := [key for key in (*SOURCES, "seed") if key in self._chosen()]):
            raise InputError(f"factors are scenarios of your own, on which {drawn[0]} has no effect; give only one")

    @cached_property
    def is_certain(self) -> bool:
        """Whether every scenario is the shop on paper."""
        return self.factors is None and not any(map(np.any, (self.time_cv, self.rework, self.repair_share)))

    @property
    def repair_share(self) -> Floats:
        """[] or [m]: the mean time of repairs for each unit of work."""
        return np.zeros(()) if self.mtbf is None else np.divide(self.mttr, self.mtbf)

    @property
    def reports_on_sample(self) -> bool:
        """Whether too few scenarios are given to keep some from the search. For a `fitted` one."""
        used = (self.search_scenarios or 0) + (self.report_scenarios or 0)
        return self.factors is not None and used > len(self.factors)

    def check_shape(self, jobs: int, stages: int) -> None:
        """Refuse arrays that do not match a shop of this size."""
        for key in SOURCES:
            allowed = [(stages,), (jobs, stages)] if key in ("time_cv", "rework") else [(stages,)]
            if (shape := shape_of(getattr(self, key))) not in ((), *allowed):
                wanted = " or ".join(str(list(each)) for each in allowed)
                raise InputError(
                    f"{key} must be one number or have shape {wanted} to match the shop, not {list(shape)}"
                )
        if self.factors is not None and self.factors.shape[1:] != (jobs, stages):
            shape = self.factors.shape
            raise InputError(f"factors must have shape [S, {jobs}, {stages}] to match the shop, not {list(shape)}")

    def fitted(self, jobs: int, stages: int, is_plain: bool = True) -> "Uncertainty":
        """With both counts of scenarios filled in for a shop of this size."""
        self.check_shape(jobs, stages)
        cells, tail = jobs * stages, math.ceil(min(self.worst_share**-0.5, 8))
        effort, fewest = (cells, _FEWEST_SEARCHED) if is_plain else (_GENERAL_EFFORT * cells, _FEWEST_SEARCHED // 2)
        usual = min(max(_SEARCHED_CELLS // effort // 8 * 8, fewest), _MOST_SEARCHED)
        search = self.search_scenarios or max(min(usual * tail, limits.SCENARIO_CELLS // cells), 1)
        report = self.report_scenarios or min(max(_REPORTED_CELLS // cells, _FEWEST_REPORTED * tail), DEFAULT_SCENARIOS)
        if self.factors is not None:
            given = len(self.factors)
            search = self.search_scenarios or (search if given >= 2 * search else given)
            report = self.report_scenarios or given - search or given
            if max(search, report) > given:
                raise InputError(f"{max(search, report):,} scenarios are asked for, but factors holds {given:,}")
        what = f"search_scenarios x jobs x machines ({search:,} x {jobs:,} x {stages:,})"
        limits.check_limit(what, search * cells, limits.SCENARIO_CELLS)
        if (search, report) == (self.search_scenarios, self.report_scenarios):
            return self
        return replace(self, search_scenarios=search, report_scenarios=report)

    def to_dict(self) -> dict[str, Any]:
        """The settings that differ from their defaults, in plain values, from which the class makes an equal one."""
        arrays = {key: np.array(value) for key, value in self._chosen().items()}
        if "mtbf" in arrays:
            arrays["mtbf"] = np.where(np.isfinite(arrays["mtbf"]), arrays["mtbf"].astype(object), np.array(None))
        return {key: array.tolist() for key, array in arrays.items()}

    @cached_property
    def digest(self) -> str:
        """A hash of all settings."""
        chosen = self._chosen()
        if "factors" in chosen:
            chosen["factors"] = self.factors.shape, hashlib.sha256(self.factors.astype("<f8").tobytes()).hexdigest()
        return hashlib.sha256(json.dumps(chosen).encode()).hexdigest()

    def describe(self) -> str:
        """What varies, in a few words for a person."""
        if self.factors is not None:
            return f"{len(self.factors):,} given scenario{'s' * (len(self.factors) > 1)}"
        parts = []
        if np.any(self.time_cv):
            parts.append(f"times vary by {_span(np.multiply(self.time_cv, 100))}%")
        if np.any(self.rework):
            parts.append(f"{_span(np.multiply(self.rework, 100))}% rework")
        if (fails := self.repair_share > 0).any():
            mtbf, mttr = (np.broadcast_to(each, fails.shape)[fails] for each in (self.mtbf, self.mttr))
            parts.append(f"a failure every {_span(mtbf)} for {_span(mttr)}")
        return ", ".join(parts) or "nothing varies"

    def describe_figures(self) -> str:
        """A sentence on what the objectives of a result are. For a `fitted` one."""
        share = "" if self.worst_share == 1 else f"the worst {self.worst_share * 100:g}% of "
        noun = "scenario" if self.report_scenarios == 1 else "scenarios"
        kind = f"{noun} that the search used too" if self.reports_on_sample else f"fresh {noun}"
        return f"Means over {share}{self.report_scenarios:,} {kind}, +- their standard errors ({self.describe()})."

    def _chosen(self) -> dict[str, Any]:
        pairs = ((field, getattr(self, field.name)) for field in fields(self))
        return {field.name: value for field, value in pairs if isinstance(value, np.ndarray) or value != field.default}

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Uncertainty) and self.digest == other.digest

    def __hash__(self) -> int:
        return hash(self.digest)

    def __repr__(self) -> str:
        shapes = ((key, value, shape_of(value)) for key, value in self._chosen().items())
        shown = (
            f"{key}=<{' x '.join(map(str, shape))}>" if shape[1:] else f"{key}={value}" for key, value, shape in shapes
        )
        return f"Uncertainty({', '.join(shown)})"


def as_uncertainty(uncertainty: Any) -> Uncertainty:
    """An `Uncertainty` as it is, or the one whose `factors` are this array."""
    if isinstance(uncertainty, Uncertainty):
        return uncertainty
    if not shape_of(uncertainty):
        raise InputError(
            f"uncertainty must be an Uncertainty or an array of factors [S, n, m], not {uncertainty!r:.60}"
        )
    return Uncertainty(factors=uncertainty)


def _numbers(name: str, values: Any, most_axes: int, blank: float) -> Floats:
    if len(shape := shape_of(values)) > most_axes or 0 in shape:
        forms = "one number, one for each stage" + (" or one for each operation" if most_axes > 1 else "")
        raise InputError(f"{name} must be {forms}, but has shape {list(shape)}")
    limits.check_limit(f"the size of {name}", math.prod(shape), limits.OPERATIONS)
    return as_numbers(name, values, blank=blank) + 0.0  # adding 0 turns -0 into 0


def _shares(name: str, values: Any, most: float) -> Any:
    shares = _numbers(name, values, 2, blank=0.0)
    check_entries(name, shares, ~((shares >= 0) & (shares <= most)), f"it must be from 0 to {most:g}; 0.2 means 20%")
    return _frozen(shares)


def _breakdowns(between: Any, repair: Any) -> dict[str, Any]:
    mtbf, mttr = _numbers("mtbf", between, 1, blank=math.inf), _numbers("mttr", repair, 1, blank=0.0)
    check_entries("mtbf", mtbf, ~(mtbf > 0), "it must be above 0, or None for a stage that never fails")
    check_amounts("mttr", mttr)
    if mtbf.ndim and mttr.ndim and len(mtbf) != len(mttr):
        raise InputError(f"mtbf is for {len(mtbf)} stages, but mttr for {len(mttr)}")
    if not np.isfinite(mtbf).any():
        if mttr.any():
            raise InputError("mttr has no effect without mtbf, the mean time between failures; give both")
        return {"mtbf": None, "mttr": None}
    if repair is None:
        raise InputError("mtbf needs mttr, the mean time that a repair takes")
    with np.errstate(over="ignore"):
        if not np.isfinite(mttr / mtbf).all():
            raise InputError("mttr / mtbf is too large for float64")
    return {"mtbf": _frozen(mtbf), "mttr": _frozen(mttr)}


def _factors(values: Any) -> Floats:
    if len(shape := shape_of(values)) != 3 or 0 in shape:
        raise InputError(f"factors must have shape [scenarios, jobs, machines], not {list(shape)}")
    limits.check_limit("the number of scenarios", shape[0], limits.SCENARIOS)
    limits.check_limit(f"the size of factors {list(shape)}", math.prod(shape), limits.SCENARIO_CELLS)
    factors = as_numbers("factors", values)
    if not 0 <= factors.min() <= factors.max() < math.inf:
        check_amounts("factors", factors)
    factors.flags.writeable = False
    return factors


def _frozen(array: Floats) -> Any:
    values = array.tolist()
    return tuple(map(tuple, values)) if array.ndim > 1 else tuple(values) if array.ndim else values


def _span(values: Floats) -> str:
    low, high = (f"{value:,.0f}" if value >= 100 else f"{value:.3g}" for value in (values.min(), values.max()))
    return low if low == high else f"{low} to {high}"
