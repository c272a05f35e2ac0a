import os
import random
import runpy
import signal
import tempfile
from pathlib import Path

import pytest

from ampmoga_torch import Uncertainty, generate, solve, write_instance
from ampmoga_torch.cli.main import main
from ampmoga_torch.cli.run.folder import holding
from ampmoga_torch.formats.results import load_results
from ampmoga_torch.report import plan_files
from tests.command import QUICK, after_evaluations, contents, logged, refusal, run

SCRIPT = Path(__file__).parents[2] / "scripts" / "kill_and_resume.py"


def front(folder):
    return Path(folder, "front.csv").read_text()


def steps(folder, tag="front/hypervolume"):
    return [step for step, _ in logged(folder)[tag]]


def fill_the_disk(monkeypatch, spared=None):
    """Writes fail as on a full disk, but for those below the folder `spared`."""
    replace = Path.replace

    def replacing(self, target):
        if spared is None or not self.is_relative_to(spared):
            raise OSError(28, "No space left on device")
        return replace(self, target)

    monkeypatch.setattr(Path, "replace", replacing)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_the_front_and_says_how_to_go_on(number, monkeypatch, capsys):
    after_evaluations(monkeypatch, 400, lambda: os.kill(os.getpid(), number))
    with pytest.raises(SystemExit, match=str(128 + number)):
        run("runs=2", "logging.points=5")
    assert "ampmoga resume=run" in capsys.readouterr().out
    assert [(each.stopped_by, each.evaluations) for each in load_results("run")] == [("interrupt", 400)] * 2
    main(["resume=run"])
    assert front("run") == front(run("runs=2", folder="unbroken"))
    assert steps("run") == sorted(set(steps("run")))
    assert not Path("run/report.html").exists(), "the saved settings apply"
    assert not Path("outputs").exists()


def test_what_was_logged_after_the_last_checkpoint_is_not_doubled(monkeypatch):
    after_evaluations(monkeypatch, 700, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        run("logging.pictures=10")
    main(["resume=run"])
    unbroken = run("logging.pictures=10", folder="unbroken")
    assert (steps("run"), steps("run", "front/picture")) == (steps(unbroken), steps(unbroken, "front/picture"))


def test_sigkill_changes_nothing(tmp_path):
    assert runpy.run_path(SCRIPT)["check_case"]("small_batch", 2, tmp_path, random.Random(0)) == []


def test_a_finished_run_takes_more_budget_and_keeps_its_reference():
    run(f"reference={run(folder='reference')}")
    Path("reference/result.json").unlink()
    main(["resume=run", "stop.evaluations=2000", "plan.write=true"])
    assert front("run") == front(run("stop.evaluations=2000", folder="long"))
    assert steps("run", "front/igd") == [milestone.evaluations for milestone in load_results("run")[0].history]
    assert Path("run/report.html").exists()


@pytest.mark.parametrize(
    ("change", "words"), [({"first": ["J2"]}, "pinned jobs"), ({"uncertainty": Uncertainty(rework=0.1)}, "uncertainty")]
)
def test_a_resumed_run_says_which_changes_of_its_file_it_leaves_out(change, words, capsys):
    shop = generate(5, 2).replace(first=["J1"])
    write_instance(shop, "shop.json")
    run("shop.json")
    main(["shop.json", "resume=run", "stop.evaluations=1100"])
    assert "keeps" not in capsys.readouterr().err
    write_instance(shop.replace(**change), "shop.json")
    main(["shop.json", "resume=run", "stop.evaluations=1200"])
    assert f"the run keeps its {words}" in capsys.readouterr().err


def test_the_folders_yaml_files_are_never_read():
    (run() / ".hydra/config.yaml").write_text("algorithm: {_target_: absent.Class}\nseed: ${absent:}")
    main(["resume=run", "stop.evaluations=1100"])
    assert load_results("run")[0].evaluations == 1100


def test_the_command_resumes_a_checkpoint_of_the_library():
    solve(generate(8, 2), "nsga2", evaluations=300, checkpoint="run")
    main(["resume=run", "stop.evaluations=500", "plan.write=false"])
    assert load_results("run")[0].evaluations == 500


def test_a_refused_call_leaves_a_run_as_it_was(capsys):
    before = contents(run())
    for arguments, cause in {
        "hydra.run.dir=run seed=1": "overwrite=true",
        "hydra.run.dir=run overwrite=true runs=1e9": "past the limit",
        "resume=run instance.jobs=7": "another instance",
        "resume=run algorithm=moead": "cannot change",
        "resume=run seed=3": "seed cannot be set",
        "resume=run stop.evaluations=500": "first start",
        "resume=elsewhere": "nothing to resume",
    }.items():
        assert cause in refusal(capsys, *arguments.split())
    assert contents("run") == before


def test_an_unfinished_runs_checkpoint_stays_and_a_damaged_one_is_named(capsys):
    Path("run").mkdir()
    Path("run/checkpoint.npz").write_bytes(b"PK")
    assert "ampmoga resume=run" in refusal(capsys, "hydra.run.dir=run")
    assert "damaged" in refusal(capsys, "resume=run")


def test_overwrite_replaces_all_of_a_run_and_nothing_else():
    (run("plan.write=true") / "notes.txt").write_text("mine")
    run("overwrite=true", "stop.evaluations=200")
    assert steps("run") == [100, 200]
    assert (Path("run/notes.txt").exists(), Path("run/report.html").exists()) == (True, False)


def test_a_second_process_is_kept_out_of_a_running_ones_folder(capsys):
    with holding(run(), wait=False):
        assert "another run is at work" in refusal(capsys, "resume=run")


def test_runs_of_the_same_second_get_folders_of_their_own():
    for _ in range(2):
        main(QUICK)
    assert len(list(Path("outputs").glob("*/result.json"))) == 2


def test_an_unusable_folder_is_found_before_the_search(capsys, monkeypatch):
    after_evaluations(monkeypatch, 0, lambda: pytest.fail("the search began"))
    Path("file").touch()
    assert "file" in refusal(capsys, *QUICK, "hydra.run.dir=file/run")
    fill_the_disk(monkeypatch)
    assert "No space left" in refusal(capsys, *QUICK, "hydra.run.dir=run")


def test_a_full_disk_costs_neither_the_front_nor_the_last_checkpoint(capsys, monkeypatch, tmp_path):
    (spare := tmp_path / "spare").mkdir()
    with monkeypatch.context() as patch:
        patch.setattr(tempfile, "tempdir", str(spare))
        after_evaluations(patch, 500, lambda: fill_the_disk(patch, spare))
        message = refusal(capsys, *QUICK, "hydra.run.dir=run", "checkpoint.seconds=0")
    (rescued,) = spare.iterdir()
    assert str(rescued) in message
    main(["resume=run"])
    assert "from 400 evaluations" in capsys.readouterr().out
    assert front("run") == front(rescued)


def test_with_no_room_anywhere_the_front_is_printed(capsys, monkeypatch, tmp_path):
    expected = front(run(folder="unbroken"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    after_evaluations(monkeypatch, 500, lambda: fill_the_disk(monkeypatch))
    with pytest.raises(SystemExit, match="2"):
        run()
    assert expected in capsys.readouterr().out


def test_a_failing_plan_does_not_cost_the_front(monkeypatch, capsys):
    monkeypatch.setattr(plan_files, "write_plan", lambda *arguments, **options: 1 / 0)
    assert load_results(run("plan.write=true"))[0].evaluations == 1000
    assert "ampmoga-plan run" in capsys.readouterr().err
