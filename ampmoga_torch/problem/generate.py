"""Random instances by the paper's recipe."""

from typing import Any

import numpy as np
import torch

from ampmoga_torch.errors import InputError, check_number, check_whole
from ampmoga_torch.limits import check_setup_size, check_shop_size
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.timetable import objectives_in_order

PAPER_MAX_TIME = 20
PAPER_MAX_RATE = 0.3
PAPER_TIGHTNESS = 0.5
PAPER_DUE_RANGE = 1.0

_TIMES, _RATES, _DUE_DATES, _SKIPS, _SETUPS, _RELEASES, _DOWNTIME, _LAGS, _MACHINES, _STATE = range(10)
_STOPS_PER_MACHINE = 5


def generate(
    jobs: int,
    machines: int,
    seed: int = 0,
    *,
    max_rate: float = PAPER_MAX_RATE,
    tightness: float = PAPER_TIGHTNESS,
    due_range: float = PAPER_DUE_RANGE,
    parallel: Any = 1,
    skip_share: float = 0.0,
    max_setup: int = 0,
    families: int | None = None,
    downtime_share: float = 0.0,
    release_range: float = 0.0,
    deteriorates_from: str = "zero",
    objective: str = "tardiness",
    max_lag: int = 0,
    machine_spread: float = 0.0,
    ineligible_share: float = 0.0,
    available_range: float = 0.0,
    max_deterioration: Any = None,
    queues: Any = None,
) -> Instance:
    """Whole times from U[1, 20], rates as in `draw_rates` and due dates as in `draw_due_dates`.

    The paper's top rate suits up to about 50 jobs. Beyond that use `3 / jobs`, or nothing will be late.

    Args:
        parallel: As for `Instance`, like `deteriorates_from`, `objective`, `max_deterioration` and `queues`.
        skip_share: The chance that a job skips a stage. One that would skip all keeps one.
        max_setup: Setups between two different families are whole, from U[1, max_setup]; 0 for none.
        families: How many there are, each job's being drawn; by default a job each.
        downtime_share: Each machine is down for this share of a random order's makespan, in five stops.
        release_range: Releases are whole, and uniform up to this share of a random order's makespan.
        max_lag: Lags are whole, from U[1, max_lag]; 0 for none.
        machine_spread: Each of a stage's parallel machines takes up to this share longer for a job, in whole times.
        ineligible_share: The chance that a parallel machine may not take a job. One machine of each stage always may.
        available_range: Each machine is busy for a whole time up to this share of a random order's makespan, and with
            setups its last family is drawn.
    """
    shape = check_whole("jobs", jobs, 1), check_whole("machines", machines, 1)
    check_shop_size(*shape)
    times = _stream(seed, _TIMES).randint(1, PAPER_MAX_TIME + 1, shape, dtype=np.int64)
    instance = Instance(times, name=f"{shape[0]}x{shape[1]}-seed{seed}", max_deterioration=max_deterioration)
    instance = draw_rates(instance, seed, max_rate=max_rate).replace(
        parallel=parallel,
        skips=_skips(*shape, seed, check_number("skip_share", skip_share, 0, 1)),
        deteriorates_from=deteriorates_from,
        objective=objective,
        **_setups(*shape, seed, check_whole("max_setup", max_setup, 0, 2**53), families),
    )
    if check_whole("max_lag", max_lag, 0, 2**53):
        lags = _stream(seed, _LAGS).randint(1, max_lag + 1, (shape[0], shape[1] - 1), dtype=np.int64)
        instance = instance.replace(lags=lags)
    spread = check_number("machine_spread", machine_spread, 0)
    if (share := check_number("ineligible_share", ineligible_share, 0, 1)) or spread:
        instance = instance.replace(machine_times=_machine_times(instance, seed, spread, share))
    if check_number("available_range", available_range, 0):
        instance = instance.replace(**_running_state(instance, seed, available_range))
    if check_number("release_range", release_range, 0):
        stream = _stream(seed, _RELEASES)
        latest = release_range * _random_makespan(instance, stream)
        instance = instance.replace(release=np.floor(latest * stream.random_sample(shape[0])))
    if check_number("downtime_share", downtime_share, 0, 1):
        instance = instance.replace(downtime=_downtime(instance, seed, downtime_share))
    instance = draw_due_dates(instance, seed, tightness=tightness, due_range=due_range)
    return instance if queues is None else instance.replace(queues=queues)  # last, so that all meet the same due dates


def draw_rates(instance: Instance, seed: int = 0, *, max_rate: float = PAPER_MAX_RATE) -> Instance:
    """A copy of `instance` with rates from U[0, max_rate]."""
    top = check_number("max_rate", max_rate, 0)
    return instance.replace(rates=_stream(seed, _RATES).uniform(0, top, (instance.n_jobs, instance.n_machines)))


def draw_due_dates(
    instance: Instance, seed: int = 0, *, tightness: float = PAPER_TIGHTNESS, due_range: float = PAPER_DUE_RANGE
) -> Instance:
    """A copy of `instance` with due dates from `C * U[1 - tightness - due_range/2, 1 - tightness + due_range/2]`.

    C is the makespan of a random order, and dates below zero become zero. The defaults give the paper's U[0, C].
    """
    middle = 1 - check_number("tightness", tightness, 0, 1)
    reach = check_number("due_range", due_range, 0, 2) / 2
    stream = _stream(seed, _DUE_DATES)
    makespan = _random_makespan(instance, stream)
    return instance.replace(due=makespan * stream.uniform(middle - reach, middle + reach, instance.n_jobs).clip(min=0))


def _skips(jobs: int, stages: int, seed: int, share: float) -> Any:
    if not share:
        return None
    draws = _stream(seed, _SKIPS).random_sample((jobs, stages))
    return (draws < share) & (np.arange(stages) != draws.argmax(axis=1)[:, None])


def _setups(jobs: int, stages: int, seed: int, longest: int, families: int | None) -> dict[str, Any]:
    if not longest:
        if families is not None:
            raise InputError("families have no effect without setups; give max_setup too, or leave families out")
        return {}
    count = jobs if families is None else check_whole("families", families, 2)
    check_setup_size(stages, count)
    stream = _stream(seed, _SETUPS)
    setups = stream.randint(1, longest + 1, (stages, count, count), dtype=np.int64) * ~np.eye(count, dtype=bool)
    return {"setups": setups, "families": None if families is None else stream.randint(0, count, jobs, dtype=np.int64)}


def _machine_times(instance: Instance, seed: int, spread: float, ineligible_share: float) -> Any:
    if "parallel" not in instance.features:
        raise InputError("machine_spread and ineligible_share are for parallel machines; give parallel too")
    stream, parallel = _stream(seed, _MACHINES), instance.parallel.numpy()
    check_shop_size(instance.n_jobs, int(parallel.sum()))
    times = instance.machine_times.numpy()
    slowness, draws = stream.random_sample((2, *times.shape))
    highest = np.maximum.reduceat(draws, instance.first_unit.numpy()[:-1], axis=1).repeat(parallel, axis=1)
    times = np.round(times * (1 + spread * slowness * (parallel > 1).repeat(parallel)))
    return np.where((draws < ineligible_share) & (draws < highest), np.inf, times)


def _running_state(instance: Instance, seed: int, share: float) -> dict[str, Any]:
    stream, machines = _stream(seed, _STATE), len(instance.machine_names)
    state = {"available": np.floor(share * _random_makespan(instance, stream) * stream.random_sample(machines))}
    if "setups" in instance.features:
        state["current_families"] = stream.randint(0, len(instance.family_names), machines, dtype=np.int64)
    return state


def _downtime(instance: Instance, seed: int, share: float) -> list[list[tuple[float, float, int]]]:
    """A stop of whole length somewhere in each of the equal parts of the horizon."""
    stream = _stream(seed, _DOWNTIME)
    part = _random_makespan(instance, stream) / _STOPS_PER_MACHINE
    length = np.ceil(share * part)

    def starts() -> list[float]:
        places = np.arange(_STOPS_PER_MACHINE) + (1 - share) * stream.random_sample(_STOPS_PER_MACHINE)
        return np.floor(part * places).tolist()

    return [
        [(start, start + length, machine) for machine in range(count) for start in starts()]
        for count in instance.parallel.tolist()
    ]


def _random_makespan(instance: Instance, stream: np.random.RandomState) -> float:
    order = torch.from_numpy(stream.permutation(instance.n_jobs)).long()
    return objectives_in_order(instance, order[None])[0, 0].item()


def _stream(seed: int, purpose: int) -> np.random.RandomState:
    # NumPy freezes RandomState's streams, so a seed names the same instance in every version.
    return np.random.RandomState([check_whole("the instance seed", seed, 0, 2**32 - 1), purpose])
