import pytest

from ampmoga_torch.cli.plan import main
from ampmoga_torch.formats.results import save_results
from tests.small_plans import MILL, NOTES, ODD_NAMES, result_of, solved

RESULT = solved(MILL)
ORDERS = [[MILL.jobs[job] for job in sequence] for sequence in RESULT.sequences]


@pytest.fixture
def run(tmp_path):
    """A folder with two seeds, each of which found half of the front."""
    halves = RESULT.sequences.tensor_split(2)
    save_results([result_of(MILL, half) for half in halves], tmp_path / "run")
    return tmp_path / "run"


def order_in(folder):
    return [line[0] for line in (folder / "schedule.csv").read_text().splitlines()[1::3]]


@pytest.mark.parametrize(
    ("options", "row"),
    [
        (["--choose", "shortest"], 0),
        (["--choose", "least_late"], -1),
        (["--weights", "0", "1"], -1),
        (["--max-makespan", str(RESULT.objectives[1, 0].item())], 1),
    ],
)
def test_it_chooses_again_from_the_joint_front(run, capsys, options, row):
    main([str(run / "result.json"), *options])
    assert order_in(run) == ORDERS[row]
    assert f"order: {', '.join(ORDERS[row])}" in capsys.readouterr().out


def test_an_output_folder_leaves_the_run_alone(run, tmp_path):
    main([str(run), "--order", "f, e, d, c, b, a", "--output", str(tmp_path / "mine")])
    main([str(run), "--choose", "shortest", "--output", str(tmp_path / "short")])
    assert (order_in(tmp_path / "mine"), order_in(tmp_path / "short")) == (list("FEDCBA"), ORDERS[0])
    assert not (run / "schedule.csv").exists()


@pytest.mark.parametrize(("order", "verdict"), [(ORDERS[1], "no schedule of the run beats"), ("FEDCBA", "a better")])
def test_a_typed_order_is_scored_and_nothing_is_written(run, capsys, order, verdict):
    main([str(run), "--order", *order])
    assert verdict in capsys.readouterr().out
    assert not (run / "schedule.csv").exists()


def test_the_head_of_an_order_is_followed_by_the_runs_schedule(run, tmp_path):
    main([str(run), "--choose", "shortest"])
    main([str(run), "--order", "f, b", "--output", str(tmp_path / "mine")])
    assert order_in(tmp_path / "mine") == ["F", "B", *(job for job in ORDERS[0] if job not in "FB")]


def test_a_typed_order_may_be_shorter_than_all(tmp_path, capsys):
    save_results(result_of(MILL, RESULT.sequences[1:]), tmp_path)
    main([str(tmp_path), "--order", *ORDERS[0]])
    assert "shorter than every schedule" in capsys.readouterr().out


def test_the_reading_of_the_file_is_shown_again(tmp_path, capsys):
    save_results(result_of(MILL.replace(notes=NOTES), RESULT.sequences), tmp_path)
    main([str(tmp_path), "--output", str(tmp_path / "again")])
    assert NOTES[2] in capsys.readouterr().out
    page = (tmp_path / "again" / "report.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("Read 6 jobs", "the column Colour", "quantity was not applied"))


def test_a_name_cannot_steer_the_terminal(tmp_path, capsys):
    save_results(solved(MILL.replace(jobs=ODD_NAMES)), tmp_path)
    main([str(tmp_path)])
    assert r"{{ 7 }}\x1b" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--max-makespan", "1"], "the shortest takes"),
        (["--choose", "best"], "must be one of"),
        (["--order", "A", "A"], "repeats 'A'"),
        (["--choose", "carry_on"], "no plan to carry on with"),
        (["--order", "A", "--choose", "shortest"], "--order fixes the schedule"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(run, capsys, options, message):
    with pytest.raises(SystemExit, match="2"):
        main([str(run), *options])
    assert message in capsys.readouterr().err
    assert not (run / "report.html").exists()


def test_a_folder_without_a_run_is_named(tmp_path, capsys):
    with pytest.raises(SystemExit, match="2"):
        main([str(tmp_path)])
    assert "result.json" in capsys.readouterr().err
