"""Finding the separate tables of a sheet, above or beside each other."""

from itertools import islice, pairwise

from ampmoga_torch import limits
from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, filled, text_of
from ampmoga_torch.formats.tables.cells.hours import spans_in
from ampmoga_torch.formats.tables.cells.labels import heads_names, role_of, topic_of
from ampmoga_torch.formats.tables.cells.spelling import says, word_set
from ampmoga_torch.formats.tables.layout.headings import is_heading_row, is_row_of_counts, is_value
from ampmoga_torch.formats.tables.layout.shop_tables import FROM, TO, Kind, kinds_named, recognise

_TITLE_ROWS = 3
_MOST_HEADING_ROWS = 50
_OF_A_NEW_PAGE = word_set(vocabulary.OF_THE_FILE, "continued cont seite fortsetzung")


def split(grid: Grid) -> list[Grid]:
    """The tables of `grid` in reading order, each with its title."""
    sides = (side for band in _stacked(grid) for side in _side_by_side(band))
    return [table for side in sides for table in ([side] if side is grid else _stacked(side))]


def check_tables(count: int) -> None:
    """Refuse a file with too many tables."""
    limits.check_limit("the number of tables", count, limits.TABLES)


def _stacked(grid: Grid) -> list[Grid]:
    starts, has_data = [0], False
    for row, cells in enumerate(grid.cells):
        if has_data and _opens_table(grid, row):
            starts.append(row)
            has_data = False
        has_data = has_data or row > starts[-1] + _MOST_HEADING_ROWS or not is_heading_row(cells)
        has_data = has_data or (row > starts[-1] and _is_row_of_words(grid, row))
    if len(starts) == 1:
        return [grid] if grid.height else []
    tables: list[list[int]] = []
    first_cells: set[Cell] = set()
    for start, end in pairwise([*starts, grid.height]):
        rows = list(range(start, end))
        header = _header(grid, rows)
        names = {filled(grid.cells[row])[0] for row in rows if header is None or row > header}
        repeats = tables and header is not None and grid.cells[header] in [grid.cells[r] for r in tables[-1][:10]]
        if repeats and first_cells.isdisjoint(names) and not _has_own_subject(grid, rows, tables[-1]):
            # The same table goes on, as after a page break.
            tables[-1] += [row for row in rows if row > (header or 0) or len(filled(grid.cells[row])) == 1]
            first_cells |= names
        else:
            tables.append(rows)
            first_cells = names
    check_tables(len(tables))
    return [grid.part(rows) for rows in tables if rows]


def _has_own_subject(grid: Grid, rows: list[int], earlier: list[int]) -> bool:
    """Whether the title of `rows` changes what the same headings mean, as `Breaks` does below `Shifts`."""
    title, *others = filled(top := grid.cells[rows[0]])
    if others or says(title, _OF_A_NEW_PAGE) or top in [grid.cells[row] for row in earlier[:_TITLE_ROWS]]:
        return False
    found = recognise(grid.part(rows))
    return topic_of(text_of(title)) in JOB_FACTS or (found is not None and found.kind is not Kind.STAGES)


def _is_row_of_words(grid: Grid, row: int) -> bool:
    """Whether a row without numbers is data all the same, such as a job and its colour."""
    above, cells = filled(grid.cells[row - 1]), grid.cells[row]
    has_headings = role_of(above[0]) in (Role.JOB, Role.NAME, Role.MACHINE, Role.STEP) and len(above) > 1
    name = cells[grid.cells[row - 1].index(above[0])]
    is_named = name is not None and role_of(name) is Role.UNKNOWN and len(filled(cells)) == len(above)
    return (has_headings and is_named) or any(map(spans_in, cells))


def _header(grid: Grid, rows: list[int]) -> int | None:
    wide = (row for row in rows[: _TITLE_ROWS + 1] if len(filled(grid.cells[row])) > 1)
    row = next(wide, None)
    return row if row is not None and is_heading_row(grid.cells[row]) else None


def _opens_table(grid: Grid, row: int) -> bool:
    cells = grid.cells[row]
    after_gap = grid.rows[row] > grid.rows[row - 1] + 1
    if not (after_gap or heads_names(cells[0] or filled(cells)[0])):
        return False
    if after_gap and row + 1 < grid.height and _announces_shop_table(cells, grid.cells[row + 1 : row + 3]):
        return True
    if not is_heading_row(cells) or is_row_of_counts(cells):
        return False
    if after_gap:
        return _header(grid, list(range(row, min(row + _TITLE_ROWS + 1, grid.height - 1)))) is not None
    is_a_job = any(map(is_value, cells)) and cells not in grid.cells[: _TITLE_ROWS + 1][:row]  # that is called `Order`
    return len(filled(cells)) > 1 and role_of(filled(cells)[0]) is Role.JOB and not is_a_job


def _announces_shop_table(cells: list[Cell], below: list[list[Cell]]) -> bool:
    """Whether the row begins a list of holidays or a matrix of changeovers, which may have no words as headings."""
    first, *others = filled(cells)
    if says(first, FROM) and says(first, TO):
        return True
    is_holidays = Kind.HOLIDAYS in kinds_named(first) and any(is_date(cell) for row in below for cell in row)
    return not others and (is_holidays or role_of(first) is Role.CHANGEOVER)


def _side_by_side(grid: Grid) -> list[Grid]:
    gaps = [column for column in range(1, grid.width) if _may_part(grid, column)]
    check_tables(len(gaps))
    tables: list[list[int]] = []
    for start, end in pairwise([0, *gaps, grid.width]):
        columns = list(range(start, end))
        if tables and not _stands_alone(grid.part(columns=columns), grid.part(columns=tables[-1][:3])):
            tables[-1] += columns
        else:
            tables.append(columns)
    return [grid.part(columns=columns) for columns in tables] if gaps else [grid]


def _may_part(grid: Grid, column: int) -> bool:
    """Whether an empty column, or the first heading once more, comes at this place."""
    if grid.columns[column] > grid.columns[column - 1] + 1:
        return True
    top = grid.cells[: _TITLE_ROWS + 1]
    if any(cells[column] == cells[0] and role_of(cells[0]) is Role.JOB for cells in top):
        return True
    only_a_title_between = all(cells[column - 1] is None for cells in islice(grid.cells, 1, None))
    return only_a_title_between and any(heads_names(cells[column]) for cells in top[1:])


def _stands_alone(right: Grid, left: Grid) -> bool:
    """Whether `right` is a table of its own, and not more columns of `left` after a spacer."""
    labels = right.column(0)
    if set(right.rows).isdisjoint(left.rows):
        return True
    if right.height > 1 and any({Kind.HOLIDAYS, Kind.MAINTENANCE} & set(kinds_named(c)) for c in right.cells[0]):
        return any(is_date(cell) for cells in right.cells for cell in cells)
    if right.width == 1:
        return left.width > 1 and not any(map(is_value, labels)) and not heads_names(labels[0])
    if left.width == 1:
        return left.height == 1
    if any(map(heads_names, labels[: _TITLE_ROWS + 1])):
        return True
    roles = {role_of(cell) for cells in right.cells[:2] for cell in cells}
    names_rows = 2 * sum(map(is_value, labels)) < len(filled(labels))
    repeats_names = set(filled(labels)[1:]) == set(filled(left.column(0))[1:])
    return repeats_names or (names_rows and (roles.isdisjoint(JOB_FACTS) or role_of(labels[0]) is not Role.OTHER))
