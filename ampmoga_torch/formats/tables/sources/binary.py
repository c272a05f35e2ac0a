"""xls and xlsb workbooks.

calamine allocates whatever their records claim, and aborts if it cannot. So it runs in a process of its own, with a
limit on its memory.
"""

import pickle
import subprocess
import sys
from functools import partial
from pathlib import Path

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError
from ampmoga_torch.formats.tables.sources.sheet import Marks, Sheet, grid_of

_PROGRAM = Path(__file__).with_name("binary_process.py")


def open_binary(content: bytes) -> list[Sheet]:
    most_bytes = limits.BINARY_WORKBOOK_BYTES + limits.BINARY_WORKBOOK_GROWTH * len(content)
    command = [sys.executable, "-P", str(_PROGRAM), str(most_bytes), str(limits.SPANNED_CELLS)]
    process = subprocess.run(command, input=content, capture_output=True, check=False)
    if process.returncode:
        megabytes = most_bytes // 2**20
        raise InputError(
            f"the workbook claims memory past the limit of {megabytes:,} MB, or is damaged; save it as xlsx"
        )
    fault, area, sheets = pickle.loads(process.stdout)
    limits.check_limit("the number of cells that the sheets span", area, limits.SPANNED_CELLS)
    if fault:
        raise InputError(fault)
    return [
        Sheet(
            name, partial(grid_of, rows, start, Marks(merged=merged), sheet=name, is_hidden=hidden, has_formats=False)
        )
        for name, hidden, start, rows, merged in sheets
    ]
