"""For each reader: how fuzzed bytes become its input, the files to start from, and words to swap into them."""
# ruff: noqa: SIM905

import ast
import csv
import io
import json
import random
import re
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ampmoga_torch import Calendar, InputError, Uncertainty, generate, solve, write_instance
from ampmoga_torch.checkpoint import FILE_NAME, load_checkpoint
from ampmoga_torch.formats import strict_json
from ampmoga_torch.formats.best_known_csv import read_best_known
from ampmoga_torch.formats.instance_json import instance_from_dict
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.reading import read_with_notes
from ampmoga_torch.formats.results import RESULT_FILE, load_results, read_front, save_results
from ampmoga_torch.formats.scenario_files import read_factors
from ampmoga_torch.formats.tables.cells import dates, hours, labels, vocabulary
from ampmoga_torch.formats.tables.cells.amounts import NumberReader
from ampmoga_torch.formats.tables.cells.grid import Grid, Percentage, UnsavedFormula, as_cell, text_of
from ampmoga_torch.formats.tables.pipeline import read_tables
from ampmoga_torch.formats.template import write_template
from ampmoga_torch.formats.template_full import full_shop
from ampmoga_torch.formats.text import benchmarks

TESTS = Path(__file__).parents[1] / "tests"

_WORD = re.compile(rb"[^\s,;\[\]{}<>]+")
_NUMBERS = [*"0 1 2 3 -1 0.5 1000 1e9 1e19 1e154 1e308 1e999 1e-320 -0.0".split(), "9" * 30, "9" * 400]
_CELLS = [
    *_NUMBERS,
    *"|-|x|nan|inf|5%|1,5|1.000,5|1 1/2|1/0|²|٣|8:30|24:00|99:99|2h|3 min/pc|0 pcs/h|1h 30m|2 days|=A1|#N/A".split("|"),
    *"0001-01-01|9999-12-31 23:59|2027-03-01T06:00+02:00|31.02.2027|29 Feb|3/4/27|12-25|Mon-Fri|6-14".split("|"),
    *("Time spread", "Rework chance", "MTBF", "MTTR (h)", "Max deterioration", "Rate (min/h)", "Saw (min:sec)"),
    *(
        "Status",
        "done",
        "Next stage",
        "Pinned",
        "Only on",
        "Speed",
        "Free from",
        "Last colour",
        "Saw",
        "Saw 2",
        "Stage",
    ),
    *(word for words in vars(vocabulary).values() if isinstance(words, str) for word in words.split()[:2]),
]
_JSON = [
    *_NUMBERS,
    *'null true [] [[]] {} [1] [[1,2]] [null] "" "a" "\\ud800" "24:00" "9999-12-31" {"$float":"nan"}'.split(),
]
_OPTIONS: Sequence[dict[str, Any]] = (
    {},
    {},
    {"start": "2027-03-01T06:00", "unit": "hours"},
    {"start": "2027-03-01T06:00", "unit": "minutes", "date_order": "dmy", "blank": "skip", "times_per": "piece"},
    {"layout": "columns", "zero": "time"},
    {"layout": "long", "decimal": "comma"},
    {"header_row": 0, "due_column": 2, "ignore_rows": [2]},
    {"job_column": "A", "time_columns": [2, 3], "setup_column": 4},
)
_TYPED: Sequence[Callable[[str], object]] = (
    lambda text: timedelta(hours=float(text.removesuffix("h"))) if text.endswith("h") else float(text),
    lambda text: Percentage(float(text.removesuffix("%")) / 100),
    date.fromisoformat,
    datetime.fromisoformat,
    time.fromisoformat,
    lambda text: {"x": True, "=A1": UnsavedFormula(text)}[text],
)
_SHOP = generate(3, 2).replace(jobs=["a", "b", "c"], machines=["Saw", "Paint"])
_UNCERTAINTY = Uncertainty(time_cv=[0.1, 0.2], rework=0.1, mtbf=60, mttr=5, search_scenarios=2, report_scenarios=2)
_NO_OPTIONS = ReadOptions()
_CALENDAR = Calendar(datetime.fromisoformat("2027-03-01T06:00+01:00"), "hours")
_CELL_READERS: Sequence[Callable[[Any], object]] = (
    lambda cell: NumberReader([cell], ";").duration(cell, "hours", "minutes"),
    lambda cell: NumberReader([cell], ",").fraction(cell),
    lambda cell: dates.plan_time(dates.read_date(cell, None), _CALENDAR),
    lambda cell: dates.calendar_of(cell, "hours", "mdy"),
    lambda cell: (hours.weekdays_in(cell), hours.spans_in(cell) or hours.read_clock(cell)),
    lambda cell: (labels.role_of(cell), labels.machines_in(text_of(cell))),
)
_SCENARIOS = b"scenario,job,Saw,Paint\n1,a,1.5,\n1,b,90%,1\n2,a,1,2\n"
_WORKBOOK_PART = "xl/worksheets/sheet1.xml"


class Reader(NamedTuple):
    read: Callable[[bytes], object]
    seeds: Callable[[], Iterable[bytes]]
    words: Sequence[str] = ()


def mutated(data: bytes, words: Sequence[str], seed: int) -> bytes:
    """`data` with another word in one place, or with a line dropped or repeated."""
    chance = random.Random(seed)
    if chance.random() < 0.8 and (found := _WORD.search(data, chance.randint(0, len(data)))):
        return data[: found.start()] + chance.choice(words).encode() + data[found.end() :]
    lines = data.split(b"\n")
    place = chance.randrange(len(lines))
    lines[place : place + 1] = chance.choice([[], [lines[place], chance.choice(lines)], [lines[place], b""]])
    return b"\n".join(lines)


def _file(data: bytes, name: str = "input") -> Path:
    (path := Path(name)).write_bytes(data)
    return path


def _texts_in(*patterns: str) -> Iterator[bytes]:
    """The files that the tests spell out, in which a slash between spaces is a line end."""
    for path in (path for pattern in patterns for path in sorted(TESTS.glob(f"formats/{pattern}"))):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and "\n" in (text := str(node.value).replace(" / ", "\n")).strip():
                yield text.encode(errors="replace")


def _sheets() -> list[str]:
    """The full template's tables, each as its sheet's name and then CSV."""
    sheets = {name: rows for name, rows in full_shop().items() if name != "Help"}
    return [
        "\n".join([name, *(",".join("" if cell is None else str(cell) for cell in row) for row in rows[:5])])
        for name, rows in sheets.items()
    ]


def _read_table(data: bytes) -> None:
    read_with_notes(_file(data[1:]), **_OPTIONS[sum(data[:1]) % len(_OPTIONS)])


def _tables() -> Iterator[bytes]:
    yield from (b"\0" + text for text in _texts_in("tables/*.py"))
    jobs = b"\2Job,Colour,Saw,Paint\na,red,5,8\nb,blue,7,3\n\n"
    yield from (
        jobs + text
        for text in _texts_in("tables/test_shop.py", "tables/test_working_hours.py", "tables/test_machines.py")
    )
    yield b"\0" + "\n\n".join(_sheets()).encode()


def _read_sheets(data: bytes) -> None:
    """Sheets of typed cells, as a workbook gives them, without the cost of one."""
    grids = []
    for sheet in data.decode(errors="replace").split("\f"):
        name, *lines = sheet.replace("\r", "").split("\n")
        rows = {
            row: {column: cell for column, text in enumerate(texts, 1) if (cell := _typed(text)) is not None}
            for row, texts in enumerate(csv.reader(lines, quoting=csv.QUOTE_NONE), 1)
        }
        grids.append(Grid.of(rows, sheet=name or "Sheet"))
    read_tables(grids, None, "input", _NO_OPTIONS)


def _typed(text: str) -> Any:
    for parse in _TYPED:
        with suppress(ValueError, KeyError, OverflowError):
            return value if isinstance(value := parse(text), Percentage | UnsavedFormula) else as_cell(value)
    return as_cell(text)


def _books() -> Iterator[bytes]:
    *tables, settings = _sheets()
    jobs = "Jobs\nJob,Colour,Welding,Painting,Due\na,Red,5,8,2027-03-02 12:00\nb,White,7,3,"
    yield from ("\f".join([jobs, table, settings]).encode() for table in tables[2:])
    yield "\f".join([*tables[:2], settings]).encode()


@cache
def _template() -> dict[str, bytes]:
    write_template(path := Path("template.xlsx"))
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def _read_xlsx(data: bytes) -> None:
    """`data` is a sheet's XML: a change to the zip itself would only fail its checksum."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, part in (_template() | {_WORKBOOK_PART: data}).items():
            archive.writestr(name, part)
    read_with_notes(_file(content.getvalue()))


def _read_ods(data: bytes) -> None:
    """`data` is the XML of the sheets."""
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr("content.xml", b"<office:document-content>%b</office:document-content>" % data)
    read_with_notes(_file(content.getvalue()), unit="hours")


def _ods_sheet() -> list[bytes]:
    text = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'.format
    value = '<table:table-cell table:{}="2" office:value-type="{}" office:{}="{}"/>'.format
    rows = [
        text("Job") + text("Saw") + text("Oven") + text("Rate"),
        text("a")
        + value("number-columns-repeated", "time", "time-value", "PT36H00M00S")
        + value("number-rows-spanned", "percentage", "value", 0.1),
        text("b") + value("number-columns-repeated", "float", "value", 5) + "<table:covered-table-cell/>",
    ]
    body = "".join(f'<table:table-row table:number-rows-repeated="1">{row}</table:table-row>' for row in rows)
    return [f'<table:table table:name="Plan">{body}</table:table>'.encode()]


def _instances() -> Iterator[bytes]:
    calendar = Calendar(datetime(2027, 3, 1), "hours", [("mon-fri", "06:00", "14:00")], ["2027-03-03", "12-25"])
    general = generate(
        2, 2, parallel=[1, 2], skip_share=0.3, max_setup=9, families=2, downtime_share=0.1, release_range=1
    )
    given = generate(1, 1).replace(calendar=calendar, uncertainty=Uncertainty(factors=[[[1.5]]]))
    for instance in (generate(2, 2).replace(uncertainty=_UNCERTAINTY), general, given):
        write_instance(instance, "seed.json")
        yield Path("seed.json").read_bytes()


def _read_result(data: bytes) -> None:
    path = _file(data, RESULT_FILE)
    load_results(path)
    read_front(path)


def _results() -> Iterator[bytes]:
    for uncertainty in (None, _UNCERTAINTY):
        save_results(solve(_SHOP, "nsga2", evaluations=100, backend="torch", uncertainty=uncertainty), ".")
        yield Path(RESULT_FILE).read_bytes()


@cache
def _checkpoints() -> dict[str, dict[str, Any]]:
    """The arrays of a checkpoint, by its algorithm."""
    arrays = {}
    for name, uncertainty in {"nsga2": None, "ampmoga_ls": None, "bmsa": _UNCERTAINTY}.items():
        solve(_SHOP, name, evaluations=100, backend="torch", uncertainty=uncertainty, checkpoint=name)
        arrays[name] = dict(np.load(Path(name, FILE_NAME)))
    return arrays


def _read_checkpoint(data: bytes) -> None:
    """`data` is the header: a change to the zip itself would only fail its checksum."""
    saved = _checkpoints()
    arrays = next((saved[name] for name in saved if json.dumps(name).encode() in data), saved["nsga2"])
    np.savez(FILE_NAME, **arrays | {"header": np.frombuffer(data, np.uint8)})
    load_checkpoint(FILE_NAME, device="cpu", backend="torch")


def _read_instance(data: bytes) -> None:
    instance_from_dict(strict_json.loads(data.decode(errors="replace")))


def _read_text(data: bytes) -> None:
    if entries := benchmarks.find_entries(data.decode(errors="replace"), "input", _NO_OPTIONS):
        benchmarks.read_entry(entries, _NO_OPTIONS)
    else:
        raise InputError("it would be read as a table")


def _read_cell(data: bytes) -> None:
    """The first byte chooses what the cell is taken for."""
    _CELL_READERS[sum(data[:1]) % len(_CELL_READERS)](as_cell(data[1:].decode(errors="replace")))


def _cells() -> Iterator[bytes]:
    return (bytes([kind]) + cell.encode() for kind in range(len(_CELL_READERS)) for cell in _CELLS if len(cell) < 25)


def _fronts() -> list[bytes]:
    return [b"seed,makespan,tardiness,sequence\n0,5.5,2,0 1\n0,6,1,1 0\n", b"Makespan;Flow time\n5,5;2\n"]


READERS = {
    "table": Reader(_read_table, _tables, _CELLS),
    "sheets": Reader(_read_sheets, _books, _CELLS),
    "cell": Reader(_read_cell, _cells, _CELLS),
    "xlsx": Reader(_read_xlsx, lambda: [_template()[_WORKBOOK_PART]], _NUMBERS),
    "ods": Reader(
        _read_ods, _ods_sheet, [f'table:number-{way}-repeated="{n}"' for way in ("rows", "columns") for n in _NUMBERS]
    ),
    "xls": Reader(lambda data: read_with_notes(_file(data)), lambda: [(TESTS / "data" / "orders.xls").read_bytes()]),
    "text": Reader(_read_text, lambda: _texts_in("samples.py", "text/*.py"), _NUMBERS),
    "instance": Reader(_read_instance, _instances, _JSON),
    "result": Reader(_read_result, _results, _JSON),
    "front": Reader(lambda data: read_front(_file(data)), _fronts, _CELLS),
    "best_known": Reader(lambda data: read_best_known(_file(data)), lambda: _texts_in("test_best_known*.py"), _CELLS),
    "scenarios": Reader(lambda data: read_factors(_file(data), _SHOP), lambda: [_SCENARIOS], _CELLS),
    "checkpoint": Reader(
        _read_checkpoint, lambda: [each["header"].tobytes() for each in _checkpoints().values()], _JSON
    ),
}
