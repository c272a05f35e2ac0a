"""Checks a timetable against the rules as docs/model.md words them. It shares no code with the package."""

from datetime import datetime, time, timedelta
from itertools import pairwise
from math import inf

from pytest import approx

WEEKDAYS = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
TINY = 1e-7


class Machine:
    """One machine's downtime up to a horizon, and what it did last."""

    def __init__(self, stops, free=0.0, family=None):
        self.stops, self.free, self.family = [], free, family
        for start, end in sorted(stops):
            if self.stops and start <= self.stops[-1][1]:
                self.stops[-1][1] = max(self.stops[-1][1], end)
            else:
                self.stops.append([start, end])

    def works_at(self, moment):
        return not any(start <= moment < end - TINY for start, end in self.stops)

    def working_time(self, first, last):
        return last - first - sum(max(0, min(last, end) - max(first, start)) for start, end in self.stops)

    def check_span(self, earliest, start, end, work):
        """It starts at the first working moment, and holds its work and no needless pause at the end."""
        assert start >= earliest - TINY, "too early"
        assert self.works_at(start), "starts in downtime"
        assert self.working_time(earliest, start) <= TINY, "starts later than it could"
        assert self.working_time(start, end) == approx(work, abs=TINY), "wrong working time"
        assert end == start or self.works_at(end - 10 * TINY), "ends later than its work"

    def would_end(self, earliest, work_at):
        clock = next((end for start, end in self.stops if start <= earliest < end), earliest)
        begin, end = clock, clock + work_at(clock)
        for stop_start, stop_end in self.stops:
            if begin < stop_start < end - TINY:
                end += stop_end - stop_start
        return end


def closed_spans(calendar, horizon):
    """The calendar's downtime in plan time, worked out day by day."""
    if calendar is None:
        return []
    first = datetime.combine(calendar.start.date(), time()) - timedelta(2)
    days = [first + timedelta(count) for count in range((calendar.to_moment(horizon) - first).days + 10)]
    closed = [(day, day + timedelta(1)) for day in days if {f"{day:%F}", f"{day:%m-%d}"} & {*calendar.holidays}]
    shifts = []
    for day in days:
        for name, *clocks in calendar.shifts or ():
            start, end = (day + timedelta(hours=int(clock[:2]), minutes=int(clock[3:])) for clock in clocks)
            shifts += [(start, end + timedelta(end <= start))] * (name == WEEKDAYS[day.weekday()])
    if shifts:
        closed += [(first, shifts[0][0]), *((one[1], other[0]) for one, other in pairwise(Machine(shifts).stops))]
    return [(calendar.to_time(start), calendar.to_time(end)) for start, end in closed]


def check_timetable(instance, sequence, table):
    """Assert that `table` is the schedule of `sequence`, and return its two objectives."""
    times, rates, release = instance.machine_times.tolist(), instance.rates.tolist(), instance.release.tolist()
    skips, parallel, families = instance.skips.tolist(), instance.parallel.tolist(), instance.families.tolist()
    setups, first_setups = instance.setups.tolist(), instance.first_setups.tolist()
    fixed_setups = instance.fixed_setups.tolist()
    lags, caps = instance.lags.tolist(), instance.max_deterioration.tolist()
    available = instance.available.tolist()
    current = [None if family < 0 else family for family in instance.current_families.tolist()]
    origins = {"zero": [0] * len(release), "release": release}.get(
        instance.deteriorates_from, instance.deteriorates_from
    )
    sequence, arrival = [int(job) for job in sequence], list(release)
    closed = closed_spans(instance.calendar, table.completion.max().item())
    for stage, stops in enumerate(instance.downtime):
        own = [[stop[:2] for stop in stops if stop[2:] in ((), (number,))] for number in range(parallel[stage])]
        units = range(sum(parallel[:stage]), sum(parallel[: stage + 1]))
        machines = [Machine(closed + each, available[u], current[u]) for each, u in zip(own, units, strict=True)]
        if stage:
            arrival = [moment + lag[stage - 1] for moment, lag in zip(arrival, lags, strict=True)]
        by_arrival = stage and max(parallel) > 1 and instance.queues[stage] == "arrival"
        for job in sorted(sequence, key=arrival.__getitem__) if by_arrival else sequence:
            start, end, number, setup_start, setup_end = (
                getattr(table, key)[job, stage].item()
                for key in ("start", "completion", "machine", "setup_start", "setup_end")
            )
            if skips[job][stage]:
                assert (number, start, end, setup_start, setup_end) == (-1, *[arrival[job]] * 4), "not skipped"
                continue
            assert 0 <= number < len(machines), "no such machine"
            assert times[job][units[number]] < inf, "the machine may not take the job"
            for machine, unit in zip(machines, units, strict=True):
                if times[job][unit] == inf:
                    continue

                def work_at(moment, job=job, unit=unit, stage=stage):
                    return times[job][unit] + min(rates[job][stage] * (moment - origins[job]), caps[job][stage])

                before = first_setups[stage] if machine.family is None else setups[stage][machine.family]
                setup = before[families[job]] + fixed_setups[job][stage]
                if machine is machines[number]:
                    assert table.setup[job, stage] == setup, "wrong setup"
                    if setup:
                        machine.check_span(machine.free, setup_start, setup_end, setup)
                    machine.check_span(
                        max(arrival[job], setup_end if setup else machine.free), start, end, work_at(start)
                    )
                else:
                    ready = machine.would_end(machine.free, lambda _, setup=setup: setup) if setup else machine.free
                    assert machine.would_end(max(arrival[job], ready), work_at) >= end - TINY, "another ends it first"
            machines[number].free, machines[number].family, arrival[job] = end, families[job], end
    assert table.finish.tolist() == arrival
    since = release if instance.objective == "flow_time" else instance.due.tolist()
    costs = (
        weight * max(0, end - zero) for weight, end, zero in zip(instance.weights.tolist(), arrival, since, strict=True)
    )
    return max(arrival), sum(costs)
