"""Whatever a file holds, reading it gives a value or our own error."""

import io
import random
import zipfile

import pytest

from ampmoga_torch import InputError, Instance, limits
from ampmoga_torch.formats.reading import read
from ampmoga_torch.formats.results import load_results, read_front, save_results
from ampmoga_torch.formats.template import write_template
from tests.formats import samples
from tests.made_up_runs import noisy_runs

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")  # of doubtful readings

TEXTS = {
    **{name: getattr(samples, name) for name in ("TAILLARD", "ORLIB", "VRF", "MINELLA", "LIEFOOGHE", "VALLADA")},
    "json": '{"times": [[1, 2], [3, 4]], "due": [5, null], "calendar": {"start": "2025-03-03", "unit": "days"}}',
    "wide": "Start;2025-03-03\nJob;M1 (h);M2;Due;;Job;Weight\n"
    "a;1,5;2;13.03.2025;;b;2\nb;3;4;9;;a;1\nRate;0;1%\nSum;4,5;6",
    "turned": "Plan\nMachine,J1,J2,Rate\nM1,1,2,0.1\nM2,3,4,0\nDue,5,6\n",
    "full": "Start,2025-03-03\nUnit,min\nProduct,Colour,Saw (min/pc),Oven\nx,red,1,-\ny,blue,2,3\nMachines,,1,2\n\n"
    "Order,Product,Qty\na,x,2\nb,y,3\n\nFrom/To,red,blue\nred,0,1\nblue,2,0\n\nShift,Days,Start,End\n"
    "Day,Mon-Fri,6:00,14:00\n\nMaintenance\nMachine,Start,End\nOven 2,5,9\n\nStage,Setup\nSaw,1\n\n"
    "Holidays\n2025-03-05\n",
    "long": "job,step,machine,time,rate\na,1,x,1,0\na,2,y,2,0\nb,1,x,3,0\nb,2,y,4,0\n\nJob,Due\na,5\nb,6\n",
}
PIECES = [
    *(bytes([byte]) for byte in b'\0\xff\n\t ,;"-.019[]{}'),
    b"1e999",
    b"9" * 30,
    b"null",
    b"Total",
    b"Job",
    b"Rate",
]


def damaged(content, count=40):
    """Seeded copies of `content` that are cut short, or have parts replaced, dropped or repeated."""
    chance = random.Random(0)
    for _ in range(count):
        copy = content
        for _ in range(chance.randint(1, 3)):
            start = chance.randrange(len(copy) + 1)
            end = start + chance.choice([0, 1, 1, 2, 8, 30])
            copy = copy[:start] + chance.choice([b"", copy[start:end] * 2, chance.choice(PIECES)]) + copy[end:]
        yield copy if chance.random() < 0.8 else content[: chance.randrange(len(content))]


def count_refusals(reader, path, contents):
    refusals = 0
    for content in contents:
        path.write_bytes(content)
        try:
            reader(path)
        except InputError:
            refusals += 1
    return refusals


@pytest.mark.parametrize("name", TEXTS)
def test_damaged_text_files(file, name):
    assert isinstance(read(path := file(TEXTS[name])), Instance)
    assert 0 < count_refusals(read, path, damaged(path.read_bytes())) < 40


def test_damaged_workbooks(tmp_path):
    write_template(path := tmp_path / "a.xlsx")
    content = path.read_bytes()
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}

    def repacked(name):
        for member in damaged(members[name], 15):
            with zipfile.ZipFile(target := io.BytesIO(), "w") as archive:
                for key, value in (members | {name: member}).items():
                    archive.writestr(key, value)
            yield target.getvalue()

    for contents in (damaged(content, 15), repacked("xl/worksheets/sheet1.xml"), repacked("xl/workbook.xml")):
        assert count_refusals(read, path, contents)


@pytest.mark.parametrize(
    ("reader", "name"), [(load_results, "result.json"), (read_front, "result.json"), (read_front, "front.csv")]
)
def test_damaged_results(tmp_path, reader, name):
    save_results(noisy_runs("ampmoga", 1, seeds=1), tmp_path)
    assert count_refusals(reader, tmp_path / name, damaged((tmp_path / name).read_bytes(), 120))


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("FILE_BYTES", 20, "size in bytes"), ("OPERATIONS", 3, "jobs x machines"), ("TABLE_CELLS", 8, "number of cells")],
)
def test_limits_are_enforced(file, monkeypatch, limit, value, message):
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=f"{message}.*past the limit"):
        read(file("Job,M1,M2\na,1,2\nb,3,4\n"))


def test_what_is_no_readable_file_is_named(tmp_path, file):
    for source, message in [
        (tmp_path / "absent.csv", "absent.csv: cannot read"),
        (tmp_path, "cannot read"),
        (file(" \n", "empty"), "empty: the file is empty"),
        (file(b"\x89PNG\r\n\x1a\n\0\0", "picture"), "neither text nor"),
        ([[1, 2]], "expected a path or a DataFrame"),
    ]:
        with pytest.raises(InputError, match=message):
            read(source)


def test_a_unit_replaces_that_of_a_stored_calendar(reading):
    instance, _ = reading('{"times": [[1]], "calendar": {"start": "2027-03-01", "unit": "hours"}}', unit="minutes")
    assert instance.calendar.unit == "minutes"
