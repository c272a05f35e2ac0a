"""Telling a table's title and headings from its body, and which way round it is."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import median_low

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, filled, text_of
from ampmoga_torch.formats.tables.cells.labels import (
    JOB_FACTS,
    Role,
    look_like_jobs,
    look_like_machines,
    role_of,
    says_due_or_release,
    setting_named,
    stem_of,
    topic_of,
    unit_named,
)

_SEARCHED_ROWS = 50


@dataclass(frozen=True)
class Table:
    """A `body` with a row per job (or per operation), a heading for each column ("" for none), and its `titles`."""

    body: Grid
    headings: list[str]
    titles: list[str]

    @property
    def has_headings(self) -> bool:
        return any(self.headings)

    @property
    def topic(self) -> Role:
        """What the titles, or else the corner cell, say that the table is about."""
        topics = map(topic_of, [*self.titles, self.headings[0]])
        return next((topic for topic in topics if topic is not Role.UNKNOWN), Role.UNKNOWN)

    @property
    def place(self) -> str:
        """Where the table stands."""
        body = self.body
        start = sorted([body.name_column(0), *(body.name_row(0) for _ in body.rows[:1])], reverse=True)
        return body.locate() or f"the table at {', '.join(start)}"

    def label(self, column: int) -> str:
        """What to call a column in a message."""
        return f"{self.headings[column]!r:.60}" if self.headings[column] else self.body.name_column(column)

    def without(self, rows: set[int]) -> "Table":
        """The table without some rows of its body."""
        return replace(self, body=_rows(self.body, [row for row in range(self.body.height) if row not in rows]))


def is_value(cell: Cell) -> bool:
    return is_amount(cell) or is_date(cell)


def heads_names(cell: Cell) -> bool:
    """Whether the cell is a heading such as `Job` or `Machine`."""
    return isinstance(cell, str) and role_of(cell) in (Role.JOB, Role.MACHINE)


def is_heading_row(cells: Sequence[Cell]) -> bool:
    """Whether the cells are words, or numbers that follow a heading such as `Job`."""
    present = filled(cells)
    if present and heads_names(present[0]):
        return True
    return not any(is_value(cell) or is_placeholder(cell) for cell in present)


def lay_out(grid: Grid, layout: str | None = None, header_row: int | None = None) -> Table:
    """The table in `grid`. `layout` and `header_row` override the guess."""
    titles = [grid.sheet, Path(grid.file).stem]
    top = _first_table_row(grid)
    if layout == "columns" or (layout is None and header_row is None and _has_jobs_across(grid, top)):
        titles = _texts(grid, top) + titles
        grid = grid.part(range(top, grid.height)).turned()
    header = _find_header(grid) if header_row is None else _given_header(grid, header_row)
    if header is None:
        top = _first_table_row(grid)
        body = grid.part(range(top, grid.height))
        return Table(body, [""] * body.width, _texts(grid, top) + titles)
    headings, start = _headings(grid, header)
    body = _rows(grid, range(start, grid.height))
    return Table(body, headings, _texts(grid, header) + titles)


def _rows(grid: Grid, rows: Sequence[int]) -> Grid:
    return replace(grid, cells=[grid.cells[row] for row in rows], rows=[grid.rows[row] for row in rows])


def _texts(grid: Grid, end: int) -> list[str]:
    """The titles above row `end`, the nearest first."""
    return [text_of(filled(cells)[0]) for cells in reversed(grid.cells[:end]) if filled(cells)]


def _given_header(grid: Grid, number: int) -> int | None:
    if number and number not in grid.rows:
        raise InputError(f"header_row is {number}, but no table has such a row")
    return grid.rows.index(number) if number else None


def _first_table_row(grid: Grid) -> int:
    """The header, or else the first row that is no title."""
    if (header := _find_header(grid)) is not None:
        return header
    title_size = grid.width - 1 if grid.separator == " " else 1
    is_title = (len(filled(cells)) <= title_size and is_heading_row(cells) for cells in grid.cells)
    return next((row for row, title in enumerate(is_title) if not title), 0)


def _find_header(grid: Grid) -> int | None:
    top = grid.cells[:_SEARCHED_ROWS]
    sizes = [len(filled(cells)) for cells in top]
    wordy = [is_heading_row(cells) for cells in top]
    width = median_low([size for size, words in zip(sizes, wordy, strict=True) if not words] or sizes)
    candidates: list[int] = []
    widest_data = 0
    for row, size in enumerate(sizes):
        if not wordy[row]:
            if candidates and 2 * size > width:
                break
            if not widest_data and _numbers_columns(top[row], top[row + 1 :]):
                return row
            is_preamble = 2 * sum(map(is_amount, top[row])) <= size
            widest_data = max(widest_data, size // 2 if is_preamble else size)
        elif grid.separator == " " and size < width and stem_of(filled(top[row])[-1]) is None:
            continue  # a title, cut at its spaces
        elif size > widest_data and (size > 1 or width == 1 or (top[row][0] is None and grid.width == 2)):
            candidates.append(row)
    if candidates and row + 1 < len(top) and top[row][0] is None and _numbers_columns(top[row], top[row + 1 :]):
        candidates.append(row)
    return max(candidates, key=lambda row: (any(map(heads_names, top[row])), sizes[row]), default=None)


def _numbers_columns(cells: list[Cell], below: list[list[Cell]]) -> bool:
    """Whether the cells are headings like `1, 2, 3`, perhaps after a corner and with words such as `Due`."""
    numbers = [rough_value(cell) for cell in cells if is_amount(cell)]
    if not below or numbers not in (list(range(len(numbers))), list(range(1, len(numbers) + 1))) or not numbers:
        return False
    if is_amount(cells[0]):
        return len(numbers) >= 4 or (len(numbers) == 3 and numbers[0] == 0)
    if cells[0] is None:
        return below[0][0] is not None
    words_over_numbers = any(not is_value(c) and c and is_value(b) for c, b in zip(cells, below[0], strict=True))
    return words_over_numbers or (len(numbers) > 1 and stem_of(cells[0]) is None and stem_of(below[0][0]) is not None)


def _headings(grid: Grid, header: int) -> tuple[list[str], int]:
    """The headings, which may take two rows, and the body's first row."""
    main = [text_of(cell) for cell in grid.cells[header]]
    if header + 1 < grid.height and _continues_header(grid.cells[header], grid.cells[header + 1]):
        return _stacked_headings(main, [text_of(cell) for cell in grid.cells[header + 1]]), header + 2
    above = [text_of(cell) for cell in grid.cells[header - 1]] if header else [""] * grid.width
    if not any(above[1:]):  # a title
        return main, header + 1
    known = [text if role_of(text) is not Role.UNKNOWN else text and " " for text in above]
    return _stacked_headings(known, main), header + 1


def _continues_header(upper: list[Cell], lower: list[Cell]) -> bool:
    is_unnamed = is_placeholder(lower[0]) or unit_named(lower[0]) or setting_named(lower[0]) == "unit"
    has_units = any(map(unit_named, lower)) or all(map(is_placeholder, lower))
    if is_unnamed and has_units and not any(map(is_value, lower)):
        return True
    fills_gaps = any(above is None and below is not None for above, below in zip(upper, lower, strict=True))
    numbered = fills_gaps and _numbers_columns(lower, [upper])
    return lower[0] is None and len(filled(lower)) > 1 and (is_heading_row(lower) or numbered)


def _stacked_headings(upper: list[str], lower: list[str]) -> list[str]:
    """One heading from two. An upper one reaches to the next, as a merged cell does."""
    headings, group = [], ""
    are_units = all(upper[1:]) and any(map(unit_named, lower))
    for above, below in zip(upper, lower, strict=True):
        group = above or group
        if above.strip() and not is_placeholder(below or None) and (are_units or unit_named(below) or below == "%"):
            headings.append(f"{above} ({below.strip('()[]')})")
        elif role_of(group) is Role.RATE and below and role_of(below) is Role.UNKNOWN:
            headings.append(f"{group} {below}")
        else:
            headings.append(above.strip() if is_placeholder(below or None) else below)
    return headings


def _has_jobs_across(grid: Grid, top: int) -> bool:
    has_header = _find_header(grid) is not None
    corner, *across = grid.cells[top] if has_header else [None]
    down = filled(grid.column(0)[top + has_header :])
    roles_across = {role_of(cell) for cell in across}
    if role_of(corner) is Role.MACHINE and sum(role_of(cell) is Role.UNKNOWN for cell in across) > 1:
        roles_across.discard(Role.RATE)  # a column with each machine's rate
    if len(set(down)) < len(down) or roles_across & {Role.JOB, *JOB_FACTS} or look_like_machines(filled(across)):
        return False
    if role_of(corner) in (Role.MACHINE, Role.STEP) or (across and look_like_jobs(filled(across))):
        return True
    if any(map(says_due_or_release, down)):
        return True
    machines = [cell for cell in down if role_of(cell) is Role.UNKNOWN]
    counts_from_one = bool(machines) and text_of(machines[0]).lstrip("Mm _-0") in ("1", "")
    return look_like_machines(machines) and (counts_from_one or role_of(corner) is not Role.JOB)
