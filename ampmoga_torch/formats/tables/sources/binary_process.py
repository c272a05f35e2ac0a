"""The process that `binary` starts: a workbook on its input, and the pickled sheets on its output.

Its arguments are the limits on bytes and on cells. It imports nothing of the package, which would take seconds.
"""

import io
import pickle
import sys
from contextlib import suppress
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def load(content: bytes, most_cells: int) -> tuple[str, int, list[Any]]:
    """A fault or "", the cells that the sheets span, and each sheet's name, state, start, values and merged ranges."""
    area, sheets = 0, []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        for about in (about for about in book.sheets_metadata if about.typ == SheetTypeEnum.WorkSheet):
            sheet = book.get_sheet_by_name(about.name)
            if (area := area + sheet.height * sheet.width) > most_cells:
                return "", area, []
            merged = [[(row + 1, column + 1) for row, column in ends] for ends in sheet.merged_cell_ranges or ()]
            sheets.append(
                (about.name, about.visible != SheetVisibleEnum.Visible, sheet.start, sheet.to_python(), merged)
            )
    except PasswordError:
        return "the workbook has a password; save it without one", 0, []
    except MemoryError:
        raise
    except BaseException as error:  # a panic of Rust is no Exception
        return f"the workbook is damaged ({type(error).__name__}: {error!s:.100})", 0, []
    return "", area, sheets


if __name__ == "__main__":
    most_bytes, most_cells = map(int, sys.argv[1:])
    with suppress(ImportError, ValueError, OSError):  # not every system has such limits, and a lower one may be set
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (most_bytes, most_bytes))
    pickle.dump(load(sys.stdin.buffer.read(), most_cells), sys.stdout.buffer)
