"""A table to be written, as whole columns, so that a large one costs little Python for each cell."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

# By heading: objects for texts, datetime64[s] for dates, or numbers. NaT and what is not finite are blank.
Columns = dict[str, NDArray[Any]]


def number_rows(numbers: NDArray[Any]) -> list[bytes]:
    """Each row of `numbers` [rows, k] between commas, in the fewest digits that read back exactly.

    orjson does this ten times as fast as `repr`.
    """
    text = orjson.dumps(np.ascontiguousarray(numbers), option=orjson.OPT_SERIALIZE_NUMPY)
    return text[2:-2].replace(b"null", b"").split(b"],[")


def text_cells(texts: NDArray[Any], encode: Callable[[str], bytes]) -> list[bytes]:
    """`texts` [rows] through `encode`, which sees each distinct one once."""
    return list(map(cache(encode), texts.tolist()))
