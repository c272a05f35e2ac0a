import openpyxl
import pytest

from ampmoga_torch.formats.reading import read_with_notes


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    """Writes text or bytes to a file, or a dictionary of sheets and their rows to a workbook."""
    folder = tmp_path_factory.mktemp("files")  # a folder for each test would cost more than most of them

    def write(content, name="shop"):
        path = folder / name
        if isinstance(content, dict):
            workbook = openpyxl.Workbook()
            workbook.remove(workbook.active)
            for title, rows in content.items():
                sheet = workbook.create_sheet(title.removeprefix("hidden "))
                sheet.sheet_state = "hidden" if title.startswith("hidden ") else "visible"
                for row in rows:
                    sheet.append(row)
            workbook.save(path)
        else:
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture
def reading(file):
    """Reads content as a file, and gives the instance and all notes as one text."""

    def read(content, **options):
        instance, notes = read_with_notes(file(content), **options)
        return instance, "\n".join(notes)

    return read
