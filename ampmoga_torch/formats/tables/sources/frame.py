"""pandas DataFrames, known by their methods so that pandas is never imported."""

from typing import Any

from ampmoga_torch.formats.tables.cells.grid import Cell, Grid, Label, SparseRows, as_cell, check_cells, text_of


def is_frame(source: object) -> bool:
    return all(hasattr(source, name) for name in ("columns", "index", "itertuples", "isna"))


def read_frame(frame: Any) -> Grid:
    """The frame as a spreadsheet would show it: the headings in row 1, and an index that means something in front."""
    check_cells(frame.shape[0] * frame.shape[1])
    headings = [_heading(label) for label in frame.columns]
    if list(frame.columns) == list(range(len(headings))):
        headings = [None] * len(headings)  # pandas' stand-in for no headings
    if any(name is not None for name in frame.index.names) or frame.index.dtype.kind not in "iu":
        headings = [_heading(name) for name in frame.index.names] + headings
        frame = frame.reset_index(allow_duplicates=True)
    values = frame.astype(object).where(~frame.isna(), None)
    rows = [headings, *(map(as_cell, row) for row in values.itertuples(index=False, name=None))]
    filled: SparseRows = {
        number: {column: cell for column, cell in enumerate(row, 1) if cell is not None}
        for number, row in enumerate(rows, 1)
    }
    return Grid.of(filled)


def _heading(label: object) -> Cell:
    text = " ".join(text_of(part) for part in (label if isinstance(label, tuple) else [label])).strip()
    return Label(text) if text and not text.startswith("Unnamed: ") else None
