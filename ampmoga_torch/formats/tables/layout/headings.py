"""Telling a table's title and headings from its body, and which way round it is."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from statistics import median_low

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.amounts import is_amount, is_placeholder, rough_value
from ampmoga_torch.formats.tables.cells.dates import is_date
from ampmoga_torch.formats.tables.cells.facts import JOB_FACTS, OPERATION_FACTS, STAGE_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, carried_down, filled, text_of
from ampmoga_torch.formats.tables.cells.labels import (
    heads_names,
    role_of,
    says_due_or_release,
    says_parallel,
    setting_named,
    topic_of,
)
from ampmoga_torch.formats.tables.cells.numbering import look_like_jobs, look_like_machines, stem_of
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS
from ampmoga_torch.formats.tables.cells.units import Measure, measure_of, plan_unit, unit_in, unit_named

_SEARCHED_ROWS = 50
_WITH_ENDING = re.compile(r"([\d.,]++) ?(\D.{0,30})")


@dataclass(frozen=True)
class Table:
    """A `body` with a row per job (or per operation), and a heading for each column ("" for none).

    Attributes:
        titles: The texts above it, the nearest first, and then the names of its sheet and its file.
        source: The block of cells that all of this was found in.
        groups: For each column the upper of two rows of headings, if there are two.
        heading_rows: The numbers of the rows of headings.
    """

    body: Grid
    headings: list[str]
    titles: list[str]
    source: Grid
    groups: Sequence[str] = ()
    heading_rows: Sequence[int] = ()

    @property
    def has_headings(self) -> bool:
        return any(self.headings)

    @property
    def own_titles(self) -> list[str]:
        """The titles without the names of the sheet and the file, which may stand for several tables."""
        return self.titles[:-2]

    @property
    def topic(self) -> Role:
        """What the titles, or else the corner cell, say that the table is about."""
        is_corner = not any(is_value(cells[0]) for cells in self.body.cells[:1])  # and no heading over its own values
        topics = map(topic_of, [*self.titles, *self.headings[:is_corner]])
        return next((topic for topic in topics if topic is not Role.UNKNOWN), Role.UNKNOWN)

    @property
    def place(self) -> str:
        """Where the table stands."""
        return self.body.locate() or self.source.area

    def label(self, column: int) -> str:
        """What to call a column in a message."""
        return f"{self.headings[column]!r:.60}" if self.headings[column] else self.body.name_column(column)

    @cached_property
    def unit_column(self) -> int | None:
        """A column that gives each row's time unit."""
        named = (column for column, heading in enumerate(self.headings) if setting_named(heading) == "unit")
        return next((c for c in named if (cells := filled(self.body.column(c))) and all(map(unit_named, cells))), None)

    def unit(self, column: int, row: int = 0) -> str | None:
        """The unit of a cell with a time."""
        own, *around = self._context(column, row)
        texts = (text for text in around if unit_named(text) or plan_unit(unit_in(text)) or topic_of(text) is Role.TIME)
        return unit_in(own) or next(filter(None, (unit_named(text) or unit_in(text) for text in texts)), None)

    def measure(self, column: int, row: int = 0) -> Measure | None:
        """Whether a cell with a time is said to count per piece, per order or as a speed."""
        return next(filter(None, map(measure_of, self._context(column, row))), None)

    def _context(self, column: int, row: int) -> list[str]:
        """The texts that speak of a cell, the nearest first."""
        of_row = [] if self.unit_column is None else [text_of(self.body.cells[row][self.unit_column])]
        heading = self.headings[column].replace("(H)", "(h)") if self._has_capital_hours else self.headings[column]
        return [heading, *of_row, *self.groups[column : column + 1], *self._titles_on_times]

    @cached_property
    def _has_capital_hours(self) -> bool:
        """Whether `(H)` is a unit, as in `SAW (H), OVEN (H)`, and no name, as in `Oven (H), Oven (V)`."""
        letters = [remark for heading in self.headings for remark in BRACKETS.findall(heading) if len(remark) == 1]
        return len(letters) > 1 and set(letters) == {"H"}

    @cached_property
    def _titles_on_times(self) -> list[str]:
        corner = [heading for heading in self.headings[:1] if role_of(heading) in (Role.JOB, Role.NAME)]
        on_times = [t for t in self.titles if topic_of(t) in (Role.TIME, Role.SETUP) or BRACKETS.search(t)]
        return corner + on_times

    def without(self, rows: set[int]) -> "Table":
        """The table without some rows of its body."""
        return replace(self, body=self.body.with_rows([row for row in range(self.body.height) if row not in rows]))


def is_value(cell: Cell) -> bool:
    return is_amount(cell) or is_date(cell)


def is_heading_row(cells: Sequence[Cell]) -> bool:
    """Whether the cells are words, or numbers that follow a heading such as `Job`."""
    present = filled(cells)
    return not any(is_value(cell) or is_placeholder(cell) for cell in present) or heads_names(present[0])


def is_row_of_counts(cells: Sequence[Cell]) -> bool:
    """Whether the row is like `Machines, 1, 3, 2`, which below a row of headings is no other one."""
    first, *others = filled(cells) or [None]
    return says_parallel(first) and any(map(is_amount, others))


def lay_out(grid: Grid, layout: str | None = None, header_row: int | None = None) -> Table:
    """The table in `grid`. `layout` and `header_row` override the guess."""
    source, titles = grid, [grid.sheet, Path(grid.file).stem]
    top = _first_table_row(grid)
    if layout == "columns" or (layout is None and header_row is None and _has_jobs_across(grid, top)):
        titles = _texts(grid, top) + titles
        grid = grid.part(range(top, grid.height)).turned()
    header = _find_header(grid) if header_row is None else _given_header(grid, header_row)
    if header is None:
        top = _first_table_row(grid)
        body = grid.part(range(top, grid.height))
        return Table(body, [""] * body.width, _texts(grid, top) + titles, source)
    headings, groups, start = _headings(grid, header)
    if any(groups):  # as in `Saw` above `Setup` and `Run`
        uses, own = Counter(headings), Counter(zip(groups, headings, strict=True))
        headings = [f"{g} {h}" if h and uses[h] > own[g, h] else h for g, h in zip(groups, headings, strict=True)]
    body, headings = _with_measures_lifted(grid.with_rows(range(start, grid.height)), headings)
    return Table(body, headings, _texts(grid, header) + titles, source, groups, grid.rows[header:start])


def _with_measures_lifted(body: Grid, headings: list[str]) -> tuple[Grid, list[str]]:
    """Where all cells of a column are like `2 min/pc`, their common ending goes into the heading."""
    for column in range(body.width):
        found = (_WITH_ENDING.fullmatch(text_of(cell)) for cell in body.column(column) if not is_placeholder(cell))
        if (first := next(found, None)) and measure_of(first[2]) and all(m and m[2] == first[2] for m in found):
            bare = [text_of(cell).removesuffix(first[2]).strip() or None for cell in body.column(column)]
            cells = [[*row[:column], cell, *row[column + 1 :]] for row, cell in zip(body.cells, bare, strict=True)]
            body = replace(body, cells=cells)
            headings = [*headings[:column], f"{headings[column]} ({first[2]})", *headings[column + 1 :]]
    return body, headings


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
    top = next((row for row, title in enumerate(is_title) if not title), 0)
    return top + gives_sizes(grid, top)


def gives_sizes(grid: Grid, row: int) -> bool:
    """Whether the row is just the numbers of the named rows below it and of their columns."""
    sizes = sorted(map(rough_value, filled(grid.cells[row])))
    are_named = not any(is_value(cells[0]) for cells in grid.cells[row + 1 :])
    return sizes == sorted([grid.height - row - 1, grid.width - 1]) and are_named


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
        elif candidates and sizes[candidates[-1]] >= size - 1 and is_row_of_counts(top[row]):
            break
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


def _headings(grid: Grid, header: int) -> tuple[list[str], list[str], int]:
    """The headings, which may take two rows, their groups, and the body's first row."""
    main = [text_of(cell) for cell in grid.cells[header]]
    if header + 1 < grid.height and _continues_header(grid.cells[header], grid.cells[header + 1]):
        return (
            _stacked_headings(main, [text_of(cell) for cell in grid.cells[header + 1]]),
            carried_down(main),
            header + 2,
        )
    above = [text_of(cell) for cell in grid.cells[header - 1]] if header else [""] * grid.width
    if not any(above[1:]):  # a title
        return main, [], header + 1
    known = [text if role_of(text) is not Role.UNKNOWN else text and " " for text in above]
    return _stacked_headings(known, main), carried_down(above), header + 1


def _continues_header(upper: list[Cell], lower: list[Cell]) -> bool:
    is_unnamed = is_placeholder(lower[0]) or unit_named(lower[0]) or setting_named(lower[0]) == "unit"
    has_units = any(map(unit_named, lower)) or all(map(is_placeholder, lower))
    if is_unnamed and has_units and not any(map(is_value, lower)):
        return True
    fills_gaps = any(above is None and below is not None for above, below in zip(upper, lower, strict=True))
    numbered = fills_gaps and _numbers_columns(lower, [upper])
    return lower[0] is None and len(filled(lower)) > 1 and (is_heading_row(lower) or numbered)


def _stacked_headings(upper: list[str], lower: list[str]) -> list[str]:
    """One heading from two."""
    headings = []
    are_units = all(upper[1:]) and any(map(unit_named, lower))
    for above, group, below in zip(upper, carried_down(upper), lower, strict=True):
        if above.strip() and not is_placeholder(below or None) and (are_units or unit_named(below) or below == "%"):
            headings.append(f"{above} ({below.strip('()[]')})")
        elif role_of(group) in OPERATION_FACTS and below and role_of(below) is Role.UNKNOWN:
            headings.append(f"{group} {below}")
        else:
            headings.append(above.strip() if is_placeholder(below or None) else below)
    return headings


def _has_jobs_across(grid: Grid, top: int) -> bool:
    has_header = _find_header(grid) is not None
    corner, *across = grid.cells[top] if has_header else [None]
    down = filled(grid.column(0)[top + has_header :])
    has_repeats, down = len(set(down)) < len(down), down[:_SEARCHED_ROWS] + down[_SEARCHED_ROWS:][-_SEARCHED_ROWS:]
    roles_across = {role_of(cell) for cell in across}
    if role_of(corner) in (Role.MACHINE, Role.STEP) and sum(role_of(cell) is Role.UNKNOWN for cell in across) > 1:
        roles_across -= set(STAGE_FACTS)  # such as a column with each machine's rate
    if has_repeats or roles_across & {Role.JOB, *JOB_FACTS} or look_like_machines(filled(across)):
        return False
    if role_of(corner) in (Role.MACHINE, Role.STEP) or (across and look_like_jobs(filled(across))):
        return True
    if any(map(says_due_or_release, down)):
        return True
    machines = [cell for cell in down if role_of(cell) is Role.UNKNOWN]
    counts_from_one = bool(machines) and text_of(machines[0]).lstrip("Mm _-0") in ("1", "")
    return look_like_machines(machines) and (counts_from_one or role_of(corner) is not Role.JOB)
