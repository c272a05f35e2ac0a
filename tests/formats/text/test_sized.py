"""Numbers after two sizes."""

import pytest

from ampmoga_torch import InputError, taillard
from tests.formats import samples
from tests.formats.samples import lines

TIMES = [[5, 8, 1], [9, 3, 7], [2, 6, 5], [7, 4, 9]]
DUE = [20, 31, 18, 40]
ROWS = "5 8 1 / 9 3 7 / 2 6 5 / 7 4 9"
COLUMNS = "5 9 2 7 / 8 3 6 4 / 1 7 5 9"
LABELLED = "M1: 5 9 2 7 / M2: 8 3 6 4 / M3: 1 7 5 9"


@pytest.mark.parametrize(
    "text",
    [
        f"4 / 3 / {ROWS}",
        f"4 3 / {COLUMNS}",
        f"machines jobs / 3 4 / {COLUMNS}",
        f"# number of machines, number of jobs / 3 4 / {ROWS}",
        f"4 3 12345 48 41 / {COLUMNS}",
        f"4 3 / processing times : / {COLUMNS}",
        "4 3 / 1 5 8 1 / 2 9 3 7 / 3 2 6 5 / 4 7 4 9",
        "4 / 3 / 0 5 1 8 2 1 / 0 9 1 3 2 7 / 0 2 1 6 2 5 / 0 7 1 4 2 9",
        "3 4 / 0 5 1 8 2 1 / 0 9 1 3 2 7 / 0 2 1 6 2 5 / 0 7 1 4 2 9",
        f"4 3 / {ROWS}".replace(" / ", "\n").replace(" ", ","),
        "4;3; / 5,0;8;1 / 9;3;7 / 2;6;5 / 7;4;9",
        f"```text / // sizes / 4 3 # jobs and machines / % times, in 2 parts / {ROWS} / ```",
        f"``` / # a bare table, in 3 columns / {ROWS} / ```",
        f"# times in minutes, one line for each machine /  / # each line has a label, then 4 times /  / {LABELLED}",
        f"\x1b[31m# in red, 4 jobs\x1b[0m / {LABELLED}",
        f"3 4 / {LABELLED} # the last",
        "4 3 / J1 5 8 1 / J2 9 3 7 / J3 2 6 5 / J4 7 4 9",
        f'```json / {{"times": {TIMES}}} / ```',
        f"# week twelve / # like this: Saw 1 2 3 /  / {LABELLED}",
        '``` / # the "first, second, third / Job,A,B,C / a,5,8,1 / // 2, 3 / b,9,3,7 / #3,2,6,5 / d,7,4,9 / ```',
        "|Job|A|B|C| / |---|--:|---|---| / |a|5|8|1| / |b|9|3|7| / |c|2|6|5| / |d|7|4|9|",
    ],
)
def test_the_times_are_found(reading, text):
    instance, notes = reading(lines(text))
    assert instance.times.tolist() == TIMES
    assert instance.is_plain and not instance.has_due_dates and "Warning" not in notes


@pytest.mark.parametrize(
    "text",
    [
        f"4 / 3 / 20 31 18 40 / {ROWS}",
        f"4 3 / {ROWS} / 20 31 18 40",
        f"4 3 / {COLUMNS} / 20 31 18 40",
        f"3 4 / 20 31 18 40 / {COLUMNS}",
        f"3 4 0.4 0.6 / 20 / 31 / 18 / 40 /  / {COLUMNS}",
        f"4 / 3 / 20 / 31 / 18 / 40 / {ROWS}",
        f"4 3 / {ROWS} / Due dates: 20 31 18 40",
        "# M1 M2 M3 due / 5 8 1 20 / 9 3 7 31 / 2 6 5 18 / 7 4 9 40",
    ],
)
def test_the_due_dates_are_found(reading, text):
    instance, _ = reading(lines(text))
    assert (instance.times.tolist(), instance.due.tolist()) == (TIMES, DUE)


def test_a_caption_says_what_a_list_is(reading):
    instance, _ = reading(lines(f"4 3 / {ROWS} / # releases / 0 0 4 9 / weights / 1 2 1 3 / rates / {ROWS}"))
    assert (instance.release.tolist(), instance.weights.tolist()) == ([0, 0, 4, 9], [1, 2, 1, 3])
    assert instance.rates.tolist() == TIMES and not instance.has_due_dates


def test_machines_per_stage_are_told_from_due_dates_in_a_square_shop(reading):
    square = "5 8 1 / 9 3 7 / 2 6 5"
    assert reading(lines(f"3 / 3 / 2 1 2 / {square}"))[0].parallel.tolist() == [2, 1, 2]
    assert reading(lines(f"3 / 3 / 20 0 18 / {square}"))[0].due.tolist() == [20, 0, 18]


def test_the_layouts_of_hybrid_shops_and_of_setups(reading):
    hybrid, notes = reading(samples.HYBRID)
    assert (hybrid.times.tolist(), hybrid.parallel.tolist()) == (samples.TIMES, [2, 3])
    assert "machines per stage: line 3" in notes
    shop, _ = reading(samples.SETUPS)
    assert shop.times.tolist() == samples.TIMES and not shop.first_setups.any()
    assert shop.setups.tolist() == [[[0, 1, 2], [3, 0, 4], [5, 6, 0]], [[0, 7, 8], [9, 0, 1], [2, 3, 0]]]


@pytest.mark.parametrize(
    ("text", "layout", "times", "warns"),
    [
        (f"3 4 / {COLUMNS}", "columns", TIMES, True),
        (f"3 4 / {ROWS}", "rows", TIMES, True),
        ("3 3 / 5 9 2 / 8 3 6 / 1 7 4", "columns", [[5, 8, 1], [9, 3, 7], [2, 6, 4]], False),
    ],
)
def test_the_note_gives_the_other_reading_and_an_option_that_works(reading, text, layout, times, warns):
    first, notes = reading(lines(text))
    assert first.times.T.tolist() == times
    assert f"instance.layout={layout}" in notes and ("Warning" in notes) == warns
    other, notes = reading(lines(text), layout=layout)
    assert other.times.tolist() == times and "also fit" not in notes


def test_taillards_numbers_need_no_captions(reading):
    def bare(number):
        rows = (" ".join(f"{time:.0f}" for time in machine) for machine in taillard(number).times.T)
        return "\n".join(["20 20 479340445 2297 1911", *rows, ""])

    assert reading(bare(21))[0] == taillard(21)
    assert reading(bare(21) + bare(22), instance=2)[0] == taillard(22)


def test_a_zero_stays_a_time(reading):
    assert reading(lines("3 2 / 5 0 / 7 3 / 4 6"))[0].is_plain


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("2 / 3 / 5 9 2 7 0 0 2 / 8 3 6 4 0 0 1 / 1 7 5 9 0 0 2", "3 lines of 7 numbers.*2 lines of 3 times or 3 li"),
        (f"4 3 / {ROWS} / 6 6 6", r"5 lines of 3 numbers \(lines 2 to 6\)"),
        (f"4 3 / {ROWS}".replace("9 3 7", "9 3"), r"1 line of 2 numbers \(line 3\)"),
        ("4 3 / 5 8 1 20 / 9 3 7 31 / 2 6 5 18 / 7 4 9 40", "4 lines of 4 numbers.*header_row=0"),
        ("0.5 8 1 / 9 3 / 2 6 5", "1 line of 2 numbers.*as many numbers in every line"),
        (f"4 3 / {ROWS}".replace("7 4", "7 x"), "line 5: 'x' is not a number"),
        ("nJobs = 2; / Times = [ / [5,8], / [9,3] / ];", "a layout that is not read"),
    ],
)
def test_what_fits_no_layout_is_refused_with_its_shape(reading, text, message):
    with pytest.raises(InputError, match=message):
        reading(lines(text))


@pytest.mark.filterwarnings("error")
def test_huge_times_are_refused_without_a_warning_of_numpy(reading):
    with pytest.raises(InputError, match="1e"):
        reading(lines("3 / 2 / 20 35 30 / 1e308 8 / 7 1e308 / 4 6"))
