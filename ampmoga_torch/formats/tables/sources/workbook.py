"""Telling the kinds of workbook apart, and answering damage with one error."""

import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.grid import Grid
from ampmoga_torch.formats.tables.sources.binary import open_binary
from ampmoga_torch.formats.tables.sources.ods import open_ods
from ampmoga_torch.formats.tables.sources.sheet import Sheet
from ampmoga_torch.formats.tables.sources.xlsx import open_xlsx

_ZIP = b"PK\x03\x04"
_OLD_OFFICE = b"\xd0\xcf\x11\xe0"


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _OLD_OFFICE))


def read_workbook(content: bytes) -> list[Grid]:
    """A grid for every sheet, with the saved values of its formulas."""
    return [sheet.load() for sheet in open_workbook(content)]


def open_workbook(content: bytes) -> list[Sheet]:
    """The sheets, none of which is loaded before it is asked for."""
    with _reporting_damage():
        return [Sheet(name, _reporting_damage()(load)) for name, load in _sheets(content)]


def _sheets(content: bytes) -> list[Sheet]:
    if content.startswith(_OLD_OFFICE):
        return open_binary(content)
    archive = zipfile.ZipFile(io.BytesIO(content))
    # zipfile unpacks no more than a member's stated size, so the statement can be trusted.
    size = sum(member.file_size for member in archive.infolist())
    limits.check_limit("the unpacked size in bytes", size, limits.UNPACKED_WORKBOOK_BYTES)
    names = archive.namelist()
    if "xl/workbook.bin" in names:
        return open_binary(content)
    if "xl/workbook.xml" in names:
        return open_xlsx(content, archive)
    if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
        return open_ods(content, archive)
    raise InputError("this archive is no workbook; save the table as xlsx, ods or CSV")


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # the libraries raise errors of every kind, and a panic of Rust is no Exception
        raise InputError(f"the workbook is damaged ({type(error).__name__}: {error!s:.100})") from None
