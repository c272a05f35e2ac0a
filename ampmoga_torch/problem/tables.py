"""The one layout in which the timetable and all back ends read a shop."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ampmoga_torch.problem.features import PLAIN
from ampmoga_torch.problem.hours import WorkingHours
from ampmoga_torch.problem.step import CLOSES, LAST_MOMENT, WORKED
from ampmoga_torch.problem.support import EVERY_SHOP
from ampmoga_torch.problem.validation import Floats

if TYPE_CHECKING:
    from ampmoga_torch.problem.instance import Instance

# A job's row, so that a step reads neighbouring memory. Stage k has its rate at RATE + 2k, and its time at TIME + 2k.
COST_FROM, WEIGHT, RELEASE, FAMILY, RATE, TIME = range(6)
FREE, LAST_FAMILY = range(2)  # a machine's row

SKIPPED = -1.0  # in place of a time
# Infinities would become NaN over a pause. No schedule reaches the first of these.
TOO_LATE, BARRED, NEVER = 1e301, 1e302, 1e305

_WITHOUT_A_FLAG = frozenset({"due_dates", "releases", "flow_time", "running", "parallel", "queues"})
_COMPILED = (
    frozenset({"rates", "from_release"}),
    frozenset({"setups", "machine_times"}),
    frozenset({"setups", "machine_times", "downtime"}),
    EVERY_SHOP - _WITHOUT_A_FLAG - {"downtime"},
    EVERY_SHOP - _WITHOUT_A_FLAG,
)


class Tables(NamedTuple):
    """Arrays or tensors for n jobs, m stages and U single machines. The table of a feature is None without it.

    Those by job have a single row where that serves all jobs. Families count from 1, and 0 stands for no job.

    Attributes:
        jobs: [n, 4 + 2m]. Without `origins` it holds the growth, 1 + rate, in the place of each rate.
        machines: [U, 2] at the start.
        origins: [n, 1] from when each job deteriorates.
        caps: [n, m] on deterioration.
        setups: [F + 1, F + 1, m] by previous and next family, on top of the `fixed_setups` [n, m]. `changeovers` [m]
            says which stages have any. If none has, F is 0.
        lags: [n, m] after each operation.
        skips: [m] whether some job skips the stage.
        windows: [W, 5] with the columns of `step`. `window_rows` [U, 2] has each machine's first and last, and
            `periods` [3] their `repeat_from`, `period` and `period_work`, as in `WorkingHours`.
        first_unit: [m + 1] where each stage's machines begin, and `by_arrival` [m] whether it serves its jobs so, and
            not in the sequence's order. A line has neither.
        alike: [m] whether it cannot matter which of a stage's machines takes a job, but for when each is free.
        machine_times: [n, U] which count where they are above the stage's time; `BARRED` for a job not allowed.
    """

    jobs: Any
    machines: Any
    origins: Any = None
    caps: Any = None
    setups: Any = None
    fixed_setups: Any = None
    changeovers: Any = None
    lags: Any = None
    skips: Any = None
    windows: Any = None
    window_rows: Any = None
    periods: Any = None
    first_unit: Any = None
    by_arrival: Any = None
    alike: Any = None
    machine_times: Any = None

    @classmethod
    def of(cls, instance: "Instance", also: frozenset[str] = frozenset(), as_growth: bool = False) -> "Tables":
        """NumPy arrays. The features `also` get tables without an effect, so that like shops share compiled kernels.

        `as_growth` asks for the short form of deterioration wherever it applies, though it rounds otherwise.
        """
        features = instance.features | also
        tables: dict[str, Any] = {}
        if "rates" in features and features & ({"from_release", "cap"} if as_growth else EVERY_SHOP - PLAIN):
            tables["origins"] = _by_job(instance.origin.numpy()[:, None])
            if "cap" in features:
                tables["caps"] = _by_job(instance.max_deterioration.numpy())
        if "setups" in features:
            tables |= {"setups": _setups(instance), "fixed_setups": _by_job(instance.fixed_setups.numpy())}
            tables["changeovers"] = tables["setups"].any((0, 1))
        if "lags" in features:
            tables["lags"] = _by_job(np.pad(instance.lags.numpy(), [(0, 0), (0, 1)]))
        if "skips" in features:
            tables["skips"] = instance.skips.numpy().any(0)
        if "downtime" in features:
            tables |= _hours(instance.working_hours)
        if "parallel" in features:
            tables["first_unit"] = instance.first_unit.numpy()
            tables["by_arrival"] = np.array([False, *(queue == "arrival" for queue in instance.queues[1:])])
            tables["alike"] = alike_stages(instance)
            if "machine_times" in features:
                is_used = "machine_times" in instance.features
                tables["machine_times"] = _by_job(instance.machine_times.numpy().clip(max=BARRED) * is_used)
        numbered = "setups" in tables and len(tables["setups"]) > 1
        machines = np.stack([instance.available.numpy(), (instance.current_families.numpy() + 1) * numbered], axis=1)
        jobs = _jobs(instance, with_families=numbered, as_growth="origins" not in tables)
        return cls(jobs, machines, **tables).converted(lambda table: np.require(table, requirements=["C", "W"]))

    def converted(self, convert: Callable[[Any], Any]) -> "Tables":
        return Tables._make(None if table is None else convert(table) for table in self)

    def in_float32(self) -> "Tables":
        """Of NumPy arrays, and only for steering a search."""
        largest = float(np.finfo(np.float32).max) / 1000
        tables = self.converted(lambda a: a.clip(-largest, largest).astype(np.float32) if a.dtype == float else a)
        if tables.windows is not None:
            tables.windows[:, LAST_MOMENT] = np.nextafter(tables.windows[:, CLOSES], np.float32(0))
        return tables


def compiled_features(instance: "Instance", as_growth: bool = False) -> frozenset[str]:
    """The first of a few sets that covers the shop. Each takes a compiled back end seconds, and the mixes are many."""
    flags = instance.features - _WITHOUT_A_FLAG - ({"rates"} if as_growth else set())
    return flags if instance.is_plain or not flags else next(each for each in _COMPILED if flags <= each)


def _jobs(instance: "Instance", with_families: bool, as_growth: bool) -> Floats:
    table = np.empty((instance.n_jobs, RATE + 2 * instance.n_machines))
    table[:, COST_FROM], table[:, WEIGHT] = instance.cost_from.numpy(), instance.weights.numpy()
    table[:, RELEASE], table[:, FAMILY] = instance.release.numpy(), (instance.families.numpy() + 1) * with_families
    table[:, RATE::2] = instance.rates.numpy() + as_growth
    table[:, TIME::2] = np.where(instance.skips.numpy(), SKIPPED, instance.times.numpy())
    return table


def _by_job(table: Floats) -> Floats:
    return table[:1].copy() if (table == table[0]).all() else table


def _setups(instance: "Instance") -> Floats:
    between, first = instance.setups.numpy(), instance.first_setups.numpy()
    if not (between.any() or first.any()):
        return np.zeros((1, 1, instance.n_machines))
    table = np.zeros((between.shape[1] + 1, between.shape[1] + 1, instance.n_machines))
    table[1:, 1:], table[0, 1:] = between.transpose(1, 2, 0), first.T
    return table


def alike_stages(instance: "Instance") -> Any:
    """[m] as `Tables.alike`."""
    changeovers = instance.setups.numpy().any((1, 2)) | instance.first_setups.numpy().any(1)
    differ = changeovers | ("downtime" in instance.features)
    if "machine_times" in instance.features:
        slower = instance.machine_times > instance.times.repeat_interleave(instance.parallel, dim=1)
        differ |= np.logical_or.reduceat(slower.any(0).numpy(), instance.first_unit.numpy()[:-1])
    return ~differ


def _hours(hours: WorkingHours) -> dict[str, Any]:
    closes = hours.closes.clip(max=NEVER)
    windows = np.stack([hours.opens, closes, np.nextafter(closes, 0), hours.before, hours.before], axis=1)
    windows[:, WORKED] += closes - hours.opens
    periods = np.array([min(hours.repeat_from[0], NEVER), hours.period, hours.period_work], float)
    return {"windows": windows, "window_rows": hours.rows, "periods": periods}
