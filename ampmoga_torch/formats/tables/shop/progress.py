"""How far the jobs have come in a running shop, and which of them are pinned to the head of the sequence."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import count, shortlist
from ampmoga_torch.formats.tables.cells.amounts import is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.facts import JOB_STATE, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.hours import answer_in
from ampmoga_torch.formats.tables.cells.labels import status_named
from ampmoga_torch.formats.tables.cells.spelling import normal
from ampmoga_torch.formats.tables.shop.job_data import JobData
from ampmoga_torch.formats.tables.shop.matching import stage_of
from ampmoga_torch.problem.validation import Flags


class Progress(NamedTuple):
    """The stages [n, m] that jobs have `passed` or need no more, and the jobs [n] that are `cancelled`."""

    passed: Flags
    cancelled: Flags


def read_progress(data: JobData) -> Progress:
    shape = len(data.shop.rows), data.shop.stage_count
    progress = Progress(np.zeros(shape, dtype=bool), np.zeros(shape[0], dtype=bool))
    is_placed = _take_stages_reached(data, progress)
    started = _take_status(data, progress)
    if unplaced := [data.shop.job_names[job] for job in started if not (is_placed[job] or progress.passed[job].any())]:
        data.notes.warn(
            f"These jobs are under way, but are planned from their first stage: {shortlist(unplaced, 8)}. "
            "Say where they are in a column 'Next stage'."
        )
    return progress


def planned_jobs(data: JobData, progress: Progress, skips: Flags) -> Flags:
    """[n] the jobs that have work left, given the `skips` [n, m]. The notes count the others."""
    names, is_idle = np.array(data.shop.job_names, dtype=object), skips.all(1)
    is_done = is_idle & progress.passed.any(1) & ~progress.cancelled
    closed = {"done": is_done, "cancelled": progress.cancelled}
    parts = [
        f"{count(jobs.sum(), f'{what} job')} ({shortlist(names[jobs], 5)})"
        for what, jobs in closed.items()
        if jobs.any()
    ]
    if is_idle.all():
        cause = f"there are only {' and '.join(parts)}" if parts else "all times or quantities are 0 or missing"
        raise InputError(f"no job has any work: {cause}")
    if parts:
        data.notes.append(f"Left out: {'; '.join(parts)}.")
    if (is_empty := is_idle & ~is_done & ~progress.cancelled).any():
        data.notes.warn(
            f"These jobs have no work on any machine, and are not in the plan: {shortlist(names[is_empty], 8)}."
        )
    return np.asarray(~is_idle)


def read_pins(data: JobData, progress: Progress, is_planned: Flags) -> list[str]:
    """The pinned jobs: by their numbers, and then those with a mere mark in the order of their rows."""
    if (found := data.column_of(Role.PIN)) is None:
        return []
    (link, column), pins = found, {}
    data.ledger.use(link.table, [column], JOB_STATE[Role.PIN])
    for job, rows in enumerate(link.job_rows()):
        for row in rows:
            if (rank := link.table.body.parse(row, column, _rank)) is None:
                continue
            if not is_planned[job]:
                state = "is done" if progress.passed[job].any() else "has no work"
                state = "is cancelled" if progress.cancelled[job] else state
                cause = f"job {data.shop.job_names[job]!r} is pinned, but it {state}; clear the pin"
                raise link.table.body.fault(row, column, cause)
            pins[data.shop.job_names[job]] = rank, row
    return sorted(pins, key=pins.__getitem__)


def _rank(cell: Cell) -> float | None:
    if is_placeholder(cell) or answer_in(cell) is False:
        return None
    if not (rough_value(cell) > 0 or answer_in(cell)):
        raise InputError(f"{text_of(cell)!r:.60} is no pin; write the job's place from 1, or yes, or nothing")
    return rough_value(cell) if rough_value(cell) > 0 else np.inf


def _take_stages_reached(data: JobData, progress: Progress) -> Flags:
    """Mark the stages before a job's next one and up to its last one, and say for which jobs [n] either is given."""
    places, stages = data.places, data.shop.stage_count
    is_placed = np.zeros(len(data.shop.rows), dtype=bool)

    def stage(cell: Cell) -> int:
        if place := places.get(normal(cell)):
            return place.stage
        if (found := stage_of(data.shop, text_of(cell))) is not None:
            return found
        if status_named(cell) == "done":
            return stages
        raise InputError(
            f"there is no stage {text_of(cell)!r:.60}; the stages are {shortlist(data.shop.stage_names, 30)}"
        )

    for role in (Role.PASSED_STAGE, Role.NEXT_STAGE):
        if (found := data.column_of(role)) is None:
            continue
        link, column = found
        data.ledger.use(link.table, [column], JOB_STATE[role])
        body, closed = link.table.body, link.columns.closed_rows
        for job, rows in enumerate(link.job_rows()):
            for row in (row for row in rows if not is_placeholder(body.cells[row][column]) and row not in closed):
                ahead = body.parse(row, column, stage) + (role is Role.PASSED_STAGE)
                if role is Role.NEXT_STAGE and progress.passed[job, ahead:].any():
                    raise body.fault(row, column, f"job {data.shop.job_names[job]!r} has already passed this stage")
                progress.passed[job, :ahead] = is_placed[job] = True
    return is_placed


def _take_status(data: JobData, progress: Progress) -> list[int]:
    """Mark what is done or cancelled, and return the jobs under way. In a long table a row is one operation."""
    if (found := data.column_of(Role.STATUS)) is None:
        return []
    link, column = found
    data.ledger.use(link.table, [column], JOB_STATE[Role.STATUS])
    statuses, started, unknown = link.columns.statuses, [], dict[str, int]()
    stages = [stage_of(data.shop, name) for name in link.operations.machine_names] if link.columns.is_long else []
    for job, rows in enumerate(link.job_rows()):
        own = {statuses[row] for row in rows} - {""}
        progress.cancelled[job] = own == {"cancelled"}
        if progress.cancelled[job] or (own == {"done"} and not stages):
            progress.passed[job] = True
        elif stages and rows:
            by_stage: dict[int, set[str | None]] = defaultdict(set)
            for stage, row in zip(stages, link.operations.rows[link.places[job] or 0], strict=True):
                if stage is not None and row is not None:
                    by_stage[stage].add(statuses[row])
            for stage, stated in by_stage.items():  # cancelled on one machine, it may still run on another
                progress.passed[job, stage] |= "done" in stated or stated == {"cancelled"}
        started += [job] * ("started" in own and not stages)
        unknown |= {text_of(link.table.body.cells[row][column]): job for row in rows if statuses[row] is None}
    if unknown:
        listing = shortlist((f"{text!r:.40} (job {data.shop.job_names[job]})" for text, job in unknown.items()), 8)
        data.notes.warn(f"Jobs with an unknown status in {link.label(column)} are planned as open: {listing}.")
    return started
