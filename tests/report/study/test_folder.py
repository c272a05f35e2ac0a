import pytest

from ampmoga_torch import InputError
from ampmoga_torch.report.study.folder import replace_report


def contents(folder):
    files = (path for path in folder.rglob("*") if path.is_file() and path.name != "report.json")
    return {path.relative_to(folder).as_posix(): path.read_text() for path in files}


def test_a_new_report_replaces_the_old_one_and_nothing_else(tmp_path):
    replace_report(tmp_path, {"index.html": b"old", "figures/gone.png": b"old"})
    (tmp_path / "figures/mine.png").write_text("mine")
    replace_report(tmp_path, {"index.html": b"new"})
    assert contents(tmp_path) == {"index.html": "new", "figures/mine.png": "mine"}


@pytest.mark.parametrize("name", ["index.html", "report.json"])
def test_a_file_of_the_users_is_not_overwritten(tmp_path, name):
    (tmp_path / name).write_text("[1]")
    with pytest.raises(InputError, match=f"{name} exists and is not part of an earlier report"):
        replace_report(tmp_path, {"runs.csv": b"", "index.html": b""})
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "[1]")]


def test_a_manifest_reaches_nothing_outside_its_folder(tmp_path):
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "report").mkdir()
    (tmp_path / "report/report.json").write_text('{"format": 1, "files": ["../mine"]}')
    replace_report(tmp_path / "report", {})
    assert contents(tmp_path) == {"mine": "mine"}


def test_a_file_in_place_of_the_folder(tmp_path):
    (tmp_path / "report").touch()
    with pytest.raises(InputError, match="cannot write the report"):
        replace_report(tmp_path / "report", {"index.html": b""})
