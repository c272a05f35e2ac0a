"""The orders' own columns, such as the customer, which go into the exports as text."""

from datetime import datetime, time
from functools import cache
from itertools import compress

from ampmoga_torch.formats.tables.cells.facts import Role
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.shop.job_data import JobData, Link
from ampmoga_torch.formats.tables.shop.matching import own_times
from ampmoga_torch.formats.tables.shop.relevance import Relevance
from ampmoga_torch.problem.validation import Flags

_DESCRIBING = (Role.OTHER, Role.FAMILY, Role.QUANTITY, Role.STATUS)


def read_details(data: JobData, is_planned: Flags) -> dict[str, list[str]]:
    """The planned jobs' texts, from the columns that are harmless or in use, and have one value for each job."""
    relevance, details = Relevance(data), dict[str, list[str]]()
    for link in data.links:
        table, used, carried = link.table, data.ledger.of(link.table).columns, []
        of_the_plan = {table.unit_column, *link.operations.key_columns, *own_times(data.shop, link.columns)}
        for column, (heading, role) in enumerate(zip(table.headings, link.columns.roles, strict=True)):
            is_new = heading and heading not in details and role in _DESCRIBING and column not in of_the_plan
            if (
                not is_new
                or relevance.is_unwanted(table, column)
                or (column not in used and relevance.of_column(table, column))
            ):
                continue
            if any(texts := list(compress(_of_jobs(link, column), is_planned))):
                details[heading] = texts
                carried += [] if column in used else [column]
        data.ledger.use(table, carried, "carried along" if carried else "")
    return details


def _of_jobs(link: Link, column: int) -> list[str]:
    """[n] the column's texts; none if a job has several."""
    texts = list(map(cache(_text), link.table.body.column(column)))
    if not link.columns.is_long:
        return link.by_job([texts[row or 0] for (row,) in link.operations.rows], "")
    found = [{texts[row] for row in rows} - {""} for rows in link.job_rows()]
    return [min(own, default="") for own in found] if max(map(len, found)) <= 1 else []


def _text(cell: Cell) -> str:
    return cell.date().isoformat() if isinstance(cell, datetime) and cell.time() == time() else text_of(cell)
