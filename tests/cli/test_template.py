import math
from datetime import datetime

import pytest

from ampmoga_torch import Calendar, Uncertainty
from ampmoga_torch.cli.template import main
from ampmoga_torch.cli.terminal.output import say_notes
from ampmoga_torch.formats.reading import read_with_notes


def test_the_workbook_reads_back_without_any_setting(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    main([])
    assert "ampmoga orders.xlsx" in capsys.readouterr().out
    instance, notes = read_with_notes("orders.xlsx")
    assert (instance.n_jobs, instance.machines) == (8, ("Roughing", "Finishing", "Coiling"))
    assert (instance.times[0].tolist(), instance.rates[7].tolist()) == ([14, 22, 8], [0.02, 0.015, 0])
    assert instance.due[:5].tolist() == [70, 120, 180, 90, math.inf]
    assert (instance.release[5], instance.weights[3]) == (30, 3)
    assert instance.calendar == Calendar(datetime(2025, 3, 3, 6), "minutes")
    assert instance.details["Customer"][0] == "Shipyard" and not any("Warning" in note for note in notes)


def test_the_full_workbook_has_every_feature_and_leaves_no_doubt(tmp_path):
    main([str(path := tmp_path / "full.xlsx"), "--full"])
    shop, notes = read_with_notes(path)
    new = {"machine_times", "lags", "cap", "running"}
    assert (
        shop.features
        == {"rates", "due_dates", "releases", "skips", "parallel", "setups", "downtime", "from_release"} | new
    )
    assert (shop.n_jobs, shop.machines) == (11, ("Cutting", "Welding", "Painting", "Packing"))
    assert (shop.first, shop.skips[0].tolist(), shop.release[0]) == (("A-100", "A-101"), [True, True, False, False], 60)
    assert shop.machine_names == ("Laser", "Robot", "Bench", "Booth", "Packing")
    assert shop.machine_times[[1, 3]].tolist() == [[60, 240, 300, 80, 40], [60, math.inf, 262.5, 75, 45]]
    assert (shop.available.tolist(), shop.current_families.tolist()) == ([0, 60, 0, 0, 0], [-1, -1, -1, 0, -1])
    assert (shop.lags[1].tolist(), shop.max_deterioration[1, 2], shop.due[8]) == ([0, 0, 30], 10, 82 * 60)
    assert (shop.parallel.tolist(), shop.fixed_setups[1].tolist()) == ([1, 2, 1, 1], [10, 15, 0, 0])
    assert shop.family_names == ("Red", "White", "Black", "(none)")
    assert shop.setups[2, :3, :3].tolist() == [[0, 35, 15], [15, 0, 10], [30, 45, 0]] and not shop.setups[0].any()
    assert shop.first_setups[2].tolist() == [10, 10, 10, 0]
    assert shop.downtime == ((), ((1560, 1740, 1),), ((480, 540),), ())
    shifts = [("mon-fri", "06:00", "10:00"), ("mon-fri", "10:30", "14:00"), ("mon-thu", "14:00", "18:00")]
    shifts.append(("2027-03-06", "06:00", "12:00"))
    assert shop.calendar == Calendar(datetime(2027, 3, 1, 6), "minutes", shifts, ["2027-03-03", "2027-03-26"])
    failures = {"mtbf": [2400, math.inf, 1500, math.inf], "mttr": [45, 0, 30, 0]}
    assert shop.uncertainty == Uncertainty(time_cv=[0.05, 0.2, 0.1, 0.15], rework=[0, 0.03, 0.05, 0], **failures)
    assert list(shop.details) == ["Customer", "Product", "Quantity", "Colour", "Status"] and not any(
        "Warning" in note for note in notes
    )


def test_the_terminal_shows_a_table_and_then_the_warnings(capsys):
    notes = (
        "Read 2 jobs.",
        "Warning: Not used: row 9.",
        "Dates are odd.",
        "Sheet 'Orders': job names 'Job'.",
        "Units: hours.",
    )
    say_notes(notes)
    assert capsys.readouterr() == (
        "Read 2 jobs.\n  Orders  job names 'Job'\n  Units   hours\nDates are odd.\n",
        "warning: Not used: row 9.\n",
    )


def test_a_file_is_replaced_only_on_request(tmp_path, capsys):
    (path := tmp_path / "mine.xlsx").write_text("my orders")
    with pytest.raises(SystemExit, match="2"):
        main([str(path)])
    assert path.read_text() == "my orders" and "--overwrite" in capsys.readouterr().err
    main([str(path), "--overwrite"])
    assert read_with_notes(path).instance.n_jobs == 8


@pytest.mark.parametrize(("name", "message"), [("orders.csv", "must end in .xlsx"), ("absent/a.xlsx", "cannot write")])
def test_a_bad_path_gets_a_message(tmp_path, capsys, name, message):
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path / name)])
    assert message in capsys.readouterr().err
