"""What can be simulated of Windows: its signals, locks, open files, paths and code pages."""

import enum
import io
import multiprocessing
import os
import signal
import sys
import time
from pathlib import Path
from unittest.mock import Mock, call

import pytest
from hydra.core.override_parser.overrides_parser import OverridesParser

from ampmoga_torch import InputError, generate, load_results, write_instance
from ampmoga_torch.cli import system
from ampmoga_torch.cli.config.command_line import for_hydra
from ampmoga_torch.cli.main import main
from ampmoga_torch.cli.run.folder import holding, resume_command
from ampmoga_torch.cli.run.signals import exiting_on_signals
from ampmoga_torch.formats.atomic import write_text
from tests.command import QUICK, after_evaluations, refusal, run


@pytest.fixture(autouse=True)
def windows(monkeypatch):
    monkeypatch.setattr(system, "WINDOWS", True)
    members = {"CTRL_C_EVENT": 0, **signal.Signals.__members__}
    monkeypatch.setattr(signal, "Signals", enum.IntEnum("Signals", members))
    monkeypatch.setattr(signal, "SIGBREAK", signal.SIGUSR1, raising=False)
    plain_open = os.open

    def opening(path, *arguments, **options):
        if Path(path).is_dir():
            raise PermissionError(13, "Permission denied")
        return plain_open(path, *arguments, **options)

    monkeypatch.setattr(os, "open", opening)


def keep_open(monkeypatch, name, tries):
    """The file `name` can be neither replaced nor removed, for so many `tries`."""
    left = iter(range(tries))
    error = PermissionError(13, "Access is denied", name)
    error.winerror = 5

    def guarded(action):
        def act(*paths, **options):
            if paths[-1].name == name and next(left, None) is not None:
                raise error
            return action(*paths, **options)

        return act

    monkeypatch.setattr(Path, "replace", guarded(Path.replace))
    monkeypatch.setattr(Path, "unlink", guarded(Path.unlink))
    monkeypatch.setattr(time, "sleep", lambda seconds: None)


def test_ctrl_break_saves_a_run_and_only_one_process_can_resume_it(monkeypatch, capsys):
    after_evaluations(monkeypatch, 400, lambda: os.kill(os.getpid(), signal.SIGBREAK))
    with pytest.raises(SystemExit):
        run(folder="week 12")
    assert 'ampmoga resume="week 12"' in capsys.readouterr().out
    with holding(Path("week 12"), wait=False):
        assert "another run is at work" in refusal(capsys, "resume=week 12")
    main(["resume=week 12"])
    assert load_results("week 12")[0].evaluations == 1000


def test_workers_get_time_to_save_before_they_are_killed(monkeypatch):
    watch = Mock()
    monkeypatch.setattr(multiprocessing, "active_children", lambda: [watch])
    monkeypatch.setattr(time, "sleep", watch.sleep)
    with pytest.raises(SystemExit, match="130"), exiting_on_signals():
        signal.raise_signal(signal.SIGINT)
    assert watch.mock_calls == [call.sleep(3), call.terminate()]


def test_a_file_is_replaced_once_a_scanner_lets_go_and_stays_whole_while_excel_has_it(monkeypatch):
    keep_open(monkeypatch, "schedule.csv", 2)
    write_text("schedule.csv", "first")
    keep_open(monkeypatch, "schedule.csv", 99)
    with pytest.raises(InputError, match="if another program has it open, close it"):
        write_text("schedule.csv", "second")
    assert {path.name: path.read_text() for path in Path().iterdir()} == {"schedule.csv": "first"}


def test_an_overwrite_that_an_open_workbook_stops_spares_the_front(monkeypatch, capsys):
    (run() / "schedule.xlsx").touch()
    keep_open(monkeypatch, "schedule.xlsx", 99)
    assert "schedule.xlsx" in refusal(capsys, *QUICK, "hydra.run.dir=run", "overwrite=true")
    assert load_results("run")[0].evaluations == 1000


@pytest.mark.parametrize("path", [r"\\server\plans\week12", r"C:\runs\(old)\=1", r"D:\Pläne 2027\ x", "runs\\"])
@pytest.mark.parametrize("key", ["hydra.run.dir", "warm_start"])
def test_backslashes_reach_hydra_as_separators(key, path):
    (override,) = OverridesParser.create().parse_overrides(for_hydra([f"{key}={path}"]))
    assert override.value() == path.replace("\\", "/")


def test_a_printed_path_has_quotes_only_where_it_needs_them():
    assert resume_command(Path(r"C:\outputs\2027-03-01")) == r"ampmoga resume=C:\outputs\2027-03-01"
    assert resume_command(Path(r"R&D\run")) == r'ampmoga resume="R&D\run"'


def test_a_job_has_a_short_folder_in_which_other_systems_find_it(monkeypatch, capsys):
    values = [
        "algorithm.mutation=0.123456",
        "algorithm.population=20",
        "instance.max_rate=0.0123456",
        "instance.seed=12",
    ]
    sweep = [*QUICK, "-m", "hydra.sweep.dir=sweep", *(word.replace("=", "=choice(") + ")" for word in values)]
    main(sweep)
    assert [len(path.parent.name) for path in Path("sweep").glob("*/result.json")] == [91]
    monkeypatch.setattr(system, "WINDOWS", False)
    main(sweep)
    assert "finished before" in capsys.readouterr().out


def test_hydra_can_print_any_name_into_a_pipe(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(pipe := io.BytesIO(), "cp1252", write_through=True))
    main(["订单.xlsx", "--cfg", "job"])
    assert rb"\u8ba2\u5355.xlsx" in pipe.getvalue()


def test_no_file_is_read_or_written_in_the_systems_code_page(monkeypatch):
    monkeypatch.setattr(io, "text_encoding", lambda encoding, level=2: encoding or "cp1252")
    write_instance(generate(4, 2).replace(jobs=["Ж", "é", "订", "d"]), "订单.json")
    folder = run("订单.json", "plan.write=true", "report=tables")
    assert load_results(folder)[0].instance.jobs == ("Ж", "é", "订", "d")
    assert "订" in (folder / "schedule.csv").read_text(encoding="utf-8")
