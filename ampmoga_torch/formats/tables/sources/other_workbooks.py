"""xls, xlsb and ods workbooks."""

import io
from collections.abc import Iterator

from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.cells.grid import Grid, SparseRows, as_cell, check_cells


def read_other_workbook(content: bytes) -> list[Grid]:
    """A grid for every sheet, with the saved values of its formulas."""
    from python_calamine import PasswordError

    try:
        return list(_grids(content))
    except PasswordError:
        raise InputError("the workbook has a password; save it without one") from None
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage may end in a panic of the Rust library, which is no Exception
        raise InputError(f"the workbook is damaged ({type(error).__name__}: {error!s:.100})") from None


def _grids(content: bytes) -> Iterator[Grid]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    workbook = CalamineWorkbook.from_filelike(io.BytesIO(content))
    cells = 0
    for about in workbook.sheets_metadata:
        if about.typ == SheetTypeEnum.WorkSheet:
            sheet = workbook.get_sheet_by_name(about.name)
            check_cells(cells := cells + sheet.height * sheet.width)
            top, left = sheet.start or (0, 0)
            rows: SparseRows = {
                row: {
                    column: cell
                    for column, value in enumerate(values, left + 1)
                    if (cell := as_cell(value)) is not None
                }
                for row, values in enumerate(sheet.to_python(), top + 1)
            }
            yield Grid.of(
                rows, sheet=about.name, is_hidden=about.visible != SheetVisibleEnum.Visible, has_formats=False
            )
