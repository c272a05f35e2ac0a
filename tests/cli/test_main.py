import re
import sys
from pathlib import Path

import pytest

from ampmoga_torch import generate, solve_many
from ampmoga_torch.cli.main import main
from ampmoga_torch.formats.instance_json import write_instance
from ampmoga_torch.formats.results import load_results
from tests.command import QUICK, logged, refusal, run


def test_the_default_run_has_a_real_front_and_says_where_it_is(capsys):
    main(["stop.evaluations=2e6"])
    (folder,) = Path("outputs").iterdir()
    names = {"instance.json", "result.json", "front.csv", "checkpoint.npz", "report.html", "schedule.xlsx", ".hydra"}
    assert names <= {path.name for path in folder.iterdir()}
    assert len(load_results(folder)[0]) >= 24
    out, err = capsys.readouterr()
    assert f"Saved in {folder}" in out
    assert "gap" not in out, "the bound is loose here"
    assert not re.search(r"\d\.\d{5}", out)
    assert not err


def test_runs_are_those_of_the_library():
    results = load_results(run("instance.jobs=12", "instance.machines=3", "seed=4", "runs=3"))
    expected = solve_many(generate(12, 3), "nsga2", range(4, 7), evaluations=1000)
    assert [(r.seed, r.sequences.tolist()) for r in results] == [(r.seed, r.sequences.tolist()) for r in expected]


NAMES = ["a=b, 'c' \"d\" [é]*.json", "${oc.env:HOME} \\${x} ${.json", "-m\\", "???", "1e3"]


@pytest.mark.parametrize("names", [*([name] for name in NAMES), NAMES], ids=str)
def test_a_file_may_have_any_name(names):
    shops = [generate(5, 2, seed=seed) for seed in range(len(names))]
    for name, shop in zip(names, shops, strict=True):
        write_instance(shop, name)
    main([*names, *QUICK, "logging=none"])
    solved = [load_results(result)[0].instance for result in Path("outputs").rglob("result.json")]
    assert sorted(solved, key=lambda shop: shop.name) == shops


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("absent.xlsx", "absent.xlsx: cannot read"),
        ("a.csv b.csv", "'a.csv' is neither"),
        ("*.csv", "none matches"),
        (".", "no instance in ."),
        ("algorithm=nsga2 focus=makespan", "takes no focus"),
        ("stop.seconds_per_operation=0", "stop.seconds_per_operation must be"),
        ("-m instance.path=glob(*)", "nothing to run"),
        ("a.csv instance=taillard", "not both"),
        ("instance=file", "needs a file"),
        ("algorithm=nsga3", "\n  nsga2"),
        ("algorithm.populaton=9", "did you mean 'population'"),
        ("algorithm.population=1", "algorithm.population must be a whole number from 2"),
        ("algorithm._target_=pathlib.Path", "subclass of Algorithm"),
        ("stop.second=3", "there is no setting stop.second"),
        ("stop.seconds=-1", "stop.seconds must be a number above 0"),
        ("instance=large instance.jobs=0", "instance.jobs must be"),
        ("instance.jobs=9000 instance.machines=20", "overflow"),
        ("device=cuda:99", "not available"),
        ("runs=1e12", "past the limit"),
        ("seed=1,2", "--multirun"),
        ("seed=${nothing}", "nothing"),
        ("plan.choose=best", "plan.choose must be one of"),
        ("logging.points=0", "logging.points must be"),
        ("warm_start=nowhere", "nowhere"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_no_folder(arguments, cause, capsys):
    message = refusal(capsys, *arguments.split())
    assert message.startswith("error: ")
    assert cause in message
    assert not list(Path().glob("outputs/*"))


def test_a_warm_start_keeps_the_earlier_front():
    first = run("stop.evaluations=5000", folder="first, é")
    second = run(f"warm_start={first}", "stop.evaluations=100", "seed=1")
    assert load_results(second)[0].objectives.tolist() == load_results(first)[0].objectives.tolist()


def test_the_summary_has_the_best_known_gap_and_a_full_archive(capsys):
    overrides = ("instance=taillard", "instance.draw_due_dates=true", "algorithm.archive_capacity=2")
    shortest = load_results(run(*overrides))[0].objectives[0, 0].item()
    out = capsys.readouterr().out
    assert f"Best known 1,278 (gap {shortest / 1278 - 1:.2%})" in out
    assert "The archive filled" in out
    assert "Due dates were drawn" in out


def test_flow_time_goes_by_its_name_and_focus_reaches_the_search_and_the_plan(capsys):
    folder = run("algorithm=ampmoga_ls", "instance.objective=flow_time", "focus=flow_time", "plan.write=true")
    (result,) = load_results(folder)
    assert (result.settings["focus"], result.objective_names) == ("flow_time", ("makespan", "flow_time"))
    assert "front/best_flow_time" in logged(folder)
    summary, plan = re.split("least flow time:|best found:", capsys.readouterr().out)  # the second of a lone point
    assert "order:" in plan
    texts = [summary, result.summary(), (folder / "front.csv").read_text(), *logged(folder)]
    main(["resume=run", "algorithm=ampmoga_ls", "stop.evaluations=1100", "plan.write=false"])
    assert load_results(folder)[0].settings == result.settings
    assert not [text for text in texts if "tardiness" in text]


def test_settings_without_effect_are_named(capsys):
    write_instance(generate(4, 2, max_rate=0), "shop.json")
    idle = ["instance.max_rate=0.1", "instance.draw_due_dates=true", "instance.seed=1", "instance.encoding=utf-8"]
    idle += ["plan.choose=shortest", "logging.pictures=3", "hydra.sweep.dir=x", "stop.seconds=500"]
    run("shop.json", *idle, "instance.objective=flow_time", "logging=none", "stop.seconds_per_operation=9")
    named = re.findall(r"warning: (\S+) has no effect", capsys.readouterr().err)
    assert sorted(named) == sorted(each.partition("=")[0] for each in idle)


def test_the_time_limit_per_operation_is_for_each_run(capsys):
    folder = run("stop.seconds_per_operation=0.3", "runs=3")
    assert load_results(folder)[0].budget == {"evaluations": 1000, "seconds": 90, "patience": None}
    assert "90 seconds for all runs (30 each)" in capsys.readouterr().out


def test_paths_count_from_where_the_command_was_typed_and_notes_stay_with_the_run(capsys):
    Path("orders.csv").write_text("job,saw,drill,quantity\na,1,2,5\nb,3,1,7\n")
    Path("due.csv").write_text("job,due\na,3\nb,9\n")
    files = ("orders.csv", "instance.second_file=due.csv")
    first = run(*files, folder="first")
    assert "warning: " in capsys.readouterr().err
    run(*files, "hydra.job.chdir=true", "warm_start=first", "reference=first")
    main(["resume=run", "stop.evaluations=1100"])
    notes = load_results("run")[0].instance.notes
    assert notes == load_results(first)[0].instance.notes
    assert any(note.startswith("Warning: ") for note in notes)


def test_a_list_of_files_counts_from_there_too_and_a_list_of_jobs_stays():
    Path("orders.csv").write_text("job,saw,drill\na,1,2\nb,3,1\n")
    Path("due.csv").write_text("job,due\na,3\nb,9\n")
    (result,) = load_results(
        run("orders.csv", "instance.second_file=[due.csv]", "warm_start=[b,a]", "hydra.job.chdir=true")
    )
    assert (result.instance.due.tolist(), result.carrying_on.sequence) == ([3, 9], (1, 0))


def test_the_plan_settings_reach_the_plan(capsys):
    run("instance=large", "instance.jobs=30", "plan.write=true", "plan.weights=[3,1]")
    assert "weights 3 : 1" in capsys.readouterr().out


def test_a_terminal_gets_a_bar(capsys, monkeypatch):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("TERM", "xterm")
    run()
    assert "━" in capsys.readouterr().out


def test_help_has_examples_groups_and_settings(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--help"])
    out = capsys.readouterr().out
    assert all(part in out for part in ("ampmoga orders.xlsx", "ampmoga_no_exchange", "population: 100"))


OUTSIDE = """
from dataclasses import dataclass
from ampmoga_torch.search.algorithm import Algorithm

@dataclass
class Nothing:
    pass

@dataclass(frozen=True, kw_only=True)
class Guessing(Algorithm):
    name = "guessing"
    guesses: int = 10

    def start(self, batch):
        self.step(batch, None)
        return Nothing()

    def step(self, batch, state):
        batch.evaluate(batch.permutations(self.guesses, batch.instance.n_jobs))
"""


def test_an_edited_algorithm_is_run_anew_beside_its_old_results(capsys, monkeypatch):
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    for text in (OUTSIDE, f"# a remark\n{OUTSIDE}", OUTSIDE.replace("(self.guesses,", "(2 * self.guesses,")):
        Path("mine/algorithm").mkdir(parents=True, exist_ok=True)
        Path("mine/guessing.py").write_text(text)
        Path("mine/algorithm/guessing.yaml").write_text("_target_: guessing.Guessing")
        main([*QUICK, "--config-dir", "mine", "algorithm=guessing", "logging=none", "-m", "hydra.sweep.dir=sweep"])
        sys.modules.pop("guessing").Algorithm.known.pop("guessing")
    assert capsys.readouterr().out.count("finished before") == 1
    assert len({load_results(path)[0].source for path in Path("sweep").glob("*/result.json")}) == 2


def test_an_outside_algorithm_is_a_module_and_a_yaml_file_and_is_never_imported_from_a_checkpoint(capsys):
    Path("mine/algorithm").mkdir(parents=True)
    Path("mine/guessing.py").write_text(OUTSIDE)
    Path("mine/algorithm/guessing.yaml").write_text("_target_: guessing.Guessing")
    naming = ["--config-dir", "mine", "algorithm=guessing", "algorithm.guesses=50"]
    assert load_results(run(*naming))[0].settings["guesses"] == 50

    def forget():
        sys.modules.pop("guessing").Algorithm.known.pop("guessing")

    forget()
    assert "guessing" in refusal(capsys, "resume=run", "--config-dir", "mine")
    assert "guessing" not in sys.modules
    main(["resume=run", "stop.evaluations=2000", *naming])
    forget()
    assert load_results("run")[0].evaluations == 2000
