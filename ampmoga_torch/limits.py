"""Sizes past which input is refused before anything is allocated. All are well above real use."""

from ampmoga_torch.errors import InputError

FILE_BYTES = 512 * 2**20
UNPACKED_WORKBOOK_BYTES = 512 * 2**20
WORKBOOK_TEXT_BYTES = 512 * 2**20  # of all cells, with their repeats
BINARY_WORKBOOK_BYTES = 256 * 2**20  # of memory to load an xls or xlsb file, and for each of its bytes:
BINARY_WORKBOOK_GROWTH = 64
SPANNED_CELLS = 12_000_000  # between the corners of all sheets of an ods, xls or xlsb file
REPEATED_CELLS = 1_000_000  # filled cells that an ods file gives as repeats of another
JSON_NESTING = 32
OPERATIONS = 10_000_000  # jobs x machines
PARALLEL_MACHINES = 1_000  # in one stage
SETUP_CELLS = 20_000_000  # stages x families x families
WORKING_WINDOWS = 5_000_000  # spans between downtime, of all machines with different hours, until they repeat
TABLE_CELLS = 30_000_000  # rows x columns in use, in all sheets of a file
TABLES = 1_000  # in all sheets of a file
EMPTY_CELLS = 1_000_000  # among the rows and columns in use, beyond ten for each filled cell
SCENARIOS = 1_000_000
SCENARIO_CELLS = 20_000_000  # scenarios x jobs x machines that are held at once: the given ones, or a search's sample
OUTCOMES = 500_000_000  # numbers that one simulation returns
RUNS = 100_000
INDIVIDUALS = 10_000_000  # runs x population
STORED_GENES = 2_000_000_000  # runs x (population + archive capacity) x jobs
EXACT_MEMORY_MB = 65_536  # each of the two tables of branch and bound
MIP_ROWS = 100_000  # jobs x jobs x machines


def check_limit(what: str, size: int, limit: int) -> None:
    """Refuse a `size` past its `limit`."""
    if size > limit:
        raise InputError(f"{what} is {size:,}, past the limit of {limit:,}")


def check_shop_size(jobs: int, machines: int) -> None:
    """Refuse a shop with too many operations."""
    check_limit(f"jobs x machines ({jobs:,} x {machines:,})", jobs * machines, OPERATIONS)


def check_setup_size(stages: int, families: int) -> None:
    """Refuse tables of setups with too many cells."""
    if (cells := stages * families**2) > SETUP_CELLS:
        raise InputError(
            f"the setups' stages x families x families ({stages:,} x {families:,} x {families:,}) is {cells:,}, past "
            f"the limit of {SETUP_CELLS:,}; group the jobs into fewer families"
        )
