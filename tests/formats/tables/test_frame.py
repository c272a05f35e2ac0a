import math

import pandas as pd
import pytest

from ampmoga_torch import InputError
from ampmoga_torch.formats.reading import read

TIMES = [[5, 8], [7, 3]]
FRAME = pd.DataFrame({"Job": [17, 12], "Saw": [5, 7], "Drill": [8.0, 3.0]})


@pytest.mark.parametrize(
    ("frame", "jobs"),
    [
        (FRAME, ("17", "12")),
        (FRAME.convert_dtypes(), ("17", "12")),
        (FRAME.set_index("Job"), ("17", "12")),
        (FRAME.set_axis([40, 9]), ("17", "12")),
        (FRAME.melt("Job", var_name="Machine", value_name="Time").set_index(["Job", "Machine"]), ("17", "12")),
        (pd.DataFrame(TIMES), ("J1", "J2")),
        (pd.DataFrame(TIMES, index=["a", "b"]), ("a", "b")),
        (pd.DataFrame(TIMES, columns=[10, 20]), ("J1", "J2")),
        (pd.DataFrame(TIMES, index=["J1", "J2"], columns=["M1", "M2"]).T, ("J1", "J2")),
    ],
)
def test_frames_of_many_shapes(frame, jobs):
    instance = read(frame)
    assert (instance.times.tolist(), instance.jobs) == (TIMES, jobs)


def test_timestamps_and_a_second_frame():
    dates = pd.DataFrame({"Job": [12, 17], "Due": pd.to_datetime(["2025-03-04", None])})
    assert read(FRAME, second_file=dates, start=pd.Timestamp("2025-03-03"), unit="hours").due.tolist() == [math.inf, 24]


@pytest.mark.parametrize("missing", [None, math.nan, pd.NA])
def test_a_missing_time_is_a_fault(missing):
    with pytest.raises(InputError, match=r"row 3, column B: the cell is blank.*Saw"):
        read(FRAME.assign(Saw=[5, missing]))
