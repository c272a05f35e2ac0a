import csv
import json
import re
import shutil
from dataclasses import asdict
from pathlib import Path

import pytest

from ampmoga_torch import generate, solve_many
from ampmoga_torch.algorithms import AmpMoga
from ampmoga_torch.cli.report import main
from ampmoga_torch.formats.results import save_results
from tests.made_up_runs import SHOP, noisy_runs, run


def report(*arguments):
    main(list(map(str, arguments)))


def records(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def test_real_runs_give_a_page_whose_every_link_is_a_file(tmp_path):
    for number, algorithm in enumerate(["nsga2", AmpMoga(), AmpMoga(stages=1)]):
        results = solve_many(generate(8, 3), algorithm, range(3), evaluations=400, backend="torch")
        save_results(results, tmp_path / "sweep" / str(number))
    report(tmp_path)
    folder = tmp_path / "report"
    assert [row["variant"] for row in records(folder / "tables/igd.csv")] == ["ampmoga", "ampmoga stages=1", "nsga2"]
    assert len(records(folder / "runs.csv")) == 9
    links = set(re.findall(r'href="([^#"]+)"', (folder / "index.html").read_text(encoding="utf-8")))
    files = {path.relative_to(folder).as_posix() for path in folder.rglob("*.*")}
    assert links == files - {"index.html", "report.json"}
    assert {"figures/attainment-8x3-seed0.pdf", "tables/summary.tex", "tables/set_coverage.md"} <= links


@pytest.mark.filterwarnings("error::RuntimeWarning")
@pytest.mark.parametrize(("algorithms", "seeds"), [("a", 1), ("ab", 1), ("ab", 4)])
def test_identical_one_point_fronts_give_no_nan(tmp_path, algorithms, seeds):
    for algorithm in algorithms:
        save_results([run([[30, 0]], algorithm, seed=seed) for seed in range(seeds)], tmp_path / algorithm)
    report(tmp_path, "--no-figures")
    for path in (tmp_path / "report").rglob("*.*"):
        assert not re.search(r"\b(nan|inf|None)\b", path.read_text(encoding="utf-8")), path
    assert {row["mean"] for row in records(tmp_path / "report/tables/hypervolume.csv")} == {"1.0"}


def test_runs_that_cannot_be_used_are_named_and_skipped(tmp_path, capsys):
    for name in ("good", "damaged", "unfinished"):
        save_results([run()], tmp_path / name)
    save_results([run(seed=1, stopped_by="interrupt")], tmp_path / "interrupted")
    save_results([run(budget={"seconds": "ten"})], tmp_path / "edited")
    (tmp_path / "damaged/result.json").write_text("{")
    (tmp_path / "unfinished/result.json").unlink()
    (tmp_path / "failed/.hydra").mkdir(parents=True)
    (tmp_path / "refused").mkdir()
    (tmp_path / "refused/error.txt").write_text("Traceback (most recent call last):\n  ...\nKeyError: 'x'\n")
    (tmp_path / "good/loop").symlink_to(tmp_path)
    report(tmp_path, tmp_path / "good", "--no-figures")
    output, page = capsys.readouterr(), (tmp_path / "report/index.html").read_text(encoding="utf-8")
    assert "ampmoga  (instances: 1, runs: 1, baseline)" in output.out
    assert len(output.err.splitlines()) == 6
    assert f"{tmp_path / 'refused'}: the job failed: KeyError: 'x'" in output.err
    for name in ("damaged", "unfinished", "interrupted", "edited", "failed", "refused"):
        assert f"Skipped {tmp_path / name}: " in output.err
        assert f"Skipped {tmp_path / name}: " in page


def test_options_choose_and_name_variants_and_names_stay_text(tmp_path):
    for handicap, algorithm in enumerate(["ampmoga", "nsga2", "moead"]):
        save_results(noisy_runs(algorithm, 5 * handicap, instance=SHOP.replace(name="<i>shop")), tmp_path / algorithm)
    choice = ["--only", "moead", "nsga2", "--baseline", "nsga2", "--rename", "moead", "<i>M"]
    report(tmp_path, *choice, "--output", tmp_path / "new/pair", "--no-figures")
    rows = records(tmp_path / "new/pair/tables/igd.csv")
    assert [(row["variant"], row["rank_verdict"]) for row in rows] == [("<i>M", "worse"), ("nsga2", "")]
    page = (tmp_path / "new/pair/index.html").read_text(encoding="utf-8")
    assert "<i>" not in page
    assert "&lt;i&gt;shop" in page


def save_job(folder, results, **instance):
    """A folder as the command leaves it. JSON is YAML too."""
    save_results(results, folder)
    (folder / ".hydra").mkdir()
    (folder / ".hydra/config.yaml").write_text(json.dumps({"instance": instance, "algorithm": {}}))


def test_swept_values_are_columns_and_axes(tmp_path, capsys):
    for rate in (0.1, 0.02):
        save_job(tmp_path / str(rate), [run(instance=generate(4, 2, max_rate=rate))], jobs=4, max_rate=rate)
    report(tmp_path, "--no-figures", "--plot", "best_makespan")
    folder = tmp_path / "report"
    assert [row["instance.max_rate"] for row in records(folder / "runs.csv")] == ["0.02", "0.1"]
    assert "Instance & max\\_rate & ampmoga" in (folder / "tables/best_makespan.tex").read_text(encoding="utf-8")
    assert [path.name for path in folder.glob("figures/*.png")] == ["best_makespan-by-instance-max-rate.png"]
    (tmp_path / "0.1/.hydra/config.yaml").write_text("[")
    with pytest.raises(SystemExit, match="2"):
        report(tmp_path, "--plot", "best_makespan")
    assert re.search("config.yaml cannot be read.*sweep no number", capsys.readouterr().err, re.DOTALL)


def test_best_known_values_are_found_beside_the_instances_unless_the_shop_was_changed(tmp_path, capsys):
    listed = tmp_path / "best_known.csv"
    listed.write_text("file,jobs,machines,best_known\n7.txt,4,2,40\n")
    results, table = [run([[50, 900]], instance=SHOP.replace(name="7"))], "report/tables/deviation_makespan_by_size.tex"
    for name, rate in (("plain", None), ("changed", 0.1)):
        save_job(tmp_path / name, results, path=str(tmp_path / "7.txt"), rate=rate)
        report(tmp_path / name, "--no-figures")
    assert r"4x2 & 1 & 25.000 \\" in (tmp_path / "plain" / table).read_text(encoding="utf-8")
    assert "instance.rate changes the shops" in capsys.readouterr().err
    assert not (tmp_path / "changed" / table).exists()
    report(tmp_path / "changed", "--no-figures", "--best-known", listed)
    assert (tmp_path / "changed" / table).exists()
    listed.write_text("file,best_known\n8.txt,40\n")
    with pytest.raises(SystemExit, match="2"):
        report(tmp_path / "plain", "--best-known", listed)
    assert "such as '7', 4 x 2, makespan or tardiness" in capsys.readouterr().err


def test_a_sweep_and_a_report_of_the_first_release_still_serve(tmp_path):
    shutil.copytree(Path(__file__).parents[1] / "compatibility/format2/sweep", tmp_path, dirs_exist_ok=True)
    (tmp_path / "report").mkdir()
    (tmp_path / "report/runs.csv").touch()
    (tmp_path / "report/report.json").write_text('{"format": 1, "files": ["runs.csv"]}')
    report(tmp_path, "--no-figures")
    rows = records(tmp_path / "report/runs.csv")
    assert [(row["instance.max_rate"], row["variant"]) for row in rows[:4]] == [
        (rate, variant) for rate in ("0.01", "0.3") for variant in ("ampmoga", "ampmoga_ls")
    ]
    assert float(rows[-1]["deviation_makespan"]) == pytest.approx(100 * (1358 / 1278 - 1))


def test_listing_writes_nothing_and_leaves_defaults_unsaid(tmp_path, capsys):
    for population in (60, AmpMoga().population):
        save_results([run(settings=asdict(AmpMoga(population=population)))], tmp_path / str(population))
    report(tmp_path, "--list")
    assert [line.split("  ")[0] for line in capsys.readouterr().out.splitlines()] == [
        "ampmoga",
        "ampmoga population=60",
    ]
    assert not (tmp_path / "report").exists()


@pytest.mark.parametrize(("folder", "message"), [("absent", "is not a folder"), ("", "no finished runs")])
def test_a_folder_without_runs_is_one_message(tmp_path, capsys, folder, message):
    with pytest.raises(SystemExit, match="2"):
        report(tmp_path / folder)
    assert message in capsys.readouterr().err
