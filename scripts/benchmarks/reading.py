"""How long a workbook takes to read, beside calamine merely loading its cells."""

import random
import tempfile
from datetime import date, timedelta
from functools import partial
from pathlib import Path
from typing import Any

from ampmoga_torch.formats.reading import read_with_notes
from ampmoga_torch.formats.tables.cells import amounts, dates, labels, spelling
from benchmarks.measuring import heading, median_seconds, row

ROWS = 20_000

Sheets = dict[str, list[tuple[Any, ...]]]


def workbooks() -> None:
    """Seconds to read xlsx workbooks of made-up data, and for calamine to load all their cells."""
    heading("workbook", "MB", "read, s", "calamine, s", "ratio")
    with tempfile.TemporaryDirectory() as folder:
        for name, (sheets, options) in _cases().items():
            _write(path := Path(folder, "book.xlsx"), sheets)
            ours, theirs = median_seconds(partial(_read, path, options), partial(_load, path), repeats=5)
            row(name, f"{path.stat().st_size / 1e6:.1f}", f"{ours:.3f}", f"{theirs:.3f}", f"{ours / theirs:.2f}")


def _cases() -> dict[str, tuple[Sheets, dict[str, Any]]]:
    chance = random.Random(0)
    time, days = partial(chance.randint, 1, 99), [date(2027, 3, 1) + timedelta(day) for day in range(300)]
    two_jobs = [("Job", "Saw", "Oven"), ("a", 3, 2), ("b", 4, 1)]
    texts = [("Item", *(f"Field {k}" for k in range(9)))]
    texts += [(f"item {i}", *(f"text {i * k % 997}" for k in range(1, 10))) for i in range(ROWS // 5)]
    stock = [("Item", "Description", "Type", "Quantity", "Price", "Counted")]
    stock += [
        (f"P-{i}", f"Bolt M{time()} x {time()}", "XYZ"[i % 3], time(), chance.random(), chance.choice(days))
        for i in range(ROWS)
    ]
    times = [("Job", *(f"M{k + 1}" for k in range(20)), "Due")]
    times += [(f"J{i}", *(time() for _ in range(20)), 100 * time()) for i in range(ROWS // 2)]
    orders = [("Order", "Customer", "Product", "Quantity", "Due date")]
    orders += [(f"PO-{i}", f"Customer {time()}", f"P{time()}", time(), chance.choice(days)) for i in range(ROWS // 2)]
    routings = [("Product", "Saw (min/pc)", "Oven (min/pc)"), *((f"P{k}", time(), time()) for k in range(100))]
    return {
        "2 jobs beside 40,000 cells of text": ({"Jobs": two_jobs, "Items": texts}, {}),
        "the same, with that sheet ignored": ({"Jobs": two_jobs, "Items": texts}, {"ignore_sheets": ["Items"]}),
        f"2 jobs beside a stock list of {ROWS:,} rows": ({"Jobs": two_jobs, "Stock": stock}, {}),
        f"{ROWS // 2:,} jobs on 20 machines": ({"Jobs": times}, {}),
        f"{ROWS // 2:,} orders with routings": ({"Orders": orders, "Routings": routings}, {"start": days[0]}),
    }


def _write(path: Path, sheets: Sheets) -> None:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for cells in rows:
            sheet.append(cells)
    book.save(path)


def _read(path: Path, options: dict[str, Any]) -> None:
    """The reader's caches are emptied first, as a user reads a file once."""
    for module in (amounts, dates, labels, spelling):
        for cached in (value for value in vars(module).values() if hasattr(value, "cache_clear")):
            cached.cache_clear()
    read_with_notes(path, **options)


def _load(path: Path) -> None:
    from python_calamine import CalamineWorkbook

    book = CalamineWorkbook.from_path(path)
    for name in book.sheet_names:
        book.get_sheet_by_name(name).to_python()
