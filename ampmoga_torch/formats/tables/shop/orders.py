"""Orders that name a product, and take their times from its routing."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.tables.cells.amounts import is_amount
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, JOB_STATE, OPERATION_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import filled
from ampmoga_torch.formats.tables.cells.labels import role_of, says_product
from ampmoga_torch.formats.tables.cells.spelling import loosely, normal
from ampmoga_torch.formats.tables.layout.columns import Columns
from ampmoga_torch.formats.tables.layout.rows import Parsed
from ampmoga_torch.formats.tables.shop.matching import shares_machines
from ampmoga_torch.formats.tables.shop.operations import Operations, names_in, told_apart
from ampmoga_torch.limits import check_shop_size
from ampmoga_torch.problem.names import NameFinder


class Orders(NamedTuple):
    """A table of orders, and its `column` of products."""

    parsed: Parsed
    column: int


def find_orders(routings: Operations, others: list[Parsed], options: ReadOptions) -> list[Orders]:
    """The tables that order the things which the table of times has rows for."""
    if options.product_column is not None:
        named = [Orders(p, p.columns.labels["product_column"]) for p in others if "product_column" in p.columns.labels]
        if not named or routings.jobs is None:
            raise InputError(
                "product_column needs two tables: one of orders, and one of times with the products' names"
            )
        return named
    if routings.jobs is None or {Role.DUE, Role.QUANTITY} & set(routings.columns.roles):
        return []
    for parsed in others:
        table = parsed.table
        if not table.body.height and {Role.JOB, Role.QUANTITY} <= set(map(role_of, table.headings)):
            raise InputError(f"{table.place} has the headings of orders, but no orders")
    found = [(parsed, _product_column(routings, parsed.columns)) for parsed in others]
    return [Orders(parsed, column) for parsed, column in found if column is not None]


def apply_routings(routings: Operations, orders: Orders) -> Operations:
    """A job for each order, with the rows of its product."""
    columns, known = orders.parsed.columns, routings.job_names
    check_shop_size(columns.table.body.height, routings.stage_count)
    finder = NameFinder(known, loosely)
    chosen = []
    for row, product in enumerate(names_in(columns, orders.column)):
        if (place := finder.find(product)) is None and row not in columns.closed_rows:
            cause = f"{product!r:.60} has no routing; {routings.columns.table.place} has {shortlist(known)}"
            raise columns.table.body.fault(row, orders.column, cause)
        chosen.append(place or 0)
    products = [known[place] for place in chosen]
    job = columns.first(Role.JOB)
    names = (
        products
        if job in (None, orders.column)
        else _with_products(names_in(columns, job or 0, carry_down=True), products)
    )
    return replace(routings, jobs=told_apart(names), rows=[routings.rows[place] for place in chosen], products=products)


def _product_column(routings: Operations, columns: Columns) -> int | None:
    table, job = columns.table, columns.first(Role.JOB)
    if Role.MACHINE in columns.roles or table.topic in OPERATION_FACTS:
        return None
    known = set(map(loosely, routings.job_names))
    key = routings.columns.table.headings[routings.columns.having(Role.JOB)[0]]

    def merit(column: int) -> tuple[bool, bool, float, bool] | None:
        heading, cells = table.headings[column], Counter(filled(table.body.column(column)))
        is_same, is_product = normal(heading) == normal(key) != "", says_product(heading)
        is_text = role_of(heading) in (Role.UNKNOWN, Role.NAME) and not any(map(is_amount, cells))
        if not (is_same or is_product or is_text or column == job):
            return None
        share = sum(uses for cell, uses in cells.items() if loosely(cell) in known) / max(cells.total(), 1)
        fits = share > 0 if is_same or column == job or (is_product and says_product(key)) else share > 0.5
        fits &= share == 1 or is_same or role_of(key) is not Role.JOB  # a few types may equal jobs' names by chance
        return (is_same, is_product and says_product(key), share, column == job) if fits else None

    merits = {column: found for column in range(table.body.width) if (found := merit(column))}
    best = max(merits, key=merits.__getitem__, default=None)
    if best is None or (best == job and not (says_product(key) or says_product(table.headings[best]))):
        return None
    if shares_machines(routings, columns) and (best == job or not says_product(key)):
        return None  # another plan
    has_facts = not {*JOB_FACTS, *JOB_STATE}.isdisjoint(columns.roles)
    if best != job:
        return best if has_facts or (job is not None and role_of(table.headings[job]) is Role.JOB) else None
    repeats = len(set(table.body.column(best))) < table.body.height
    return best if Role.QUANTITY in columns.roles or (repeats and has_facts) else None


def _with_products(names: list[str], products: list[str]) -> list[str]:
    """An order of several lines gets a job for each."""
    uses = Counter(names)
    return [f"{name} {product}" if uses[name] > 1 else name for name, product in zip(names, products, strict=True)]
