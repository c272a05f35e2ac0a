"""The commands under uncertainty."""

import csv
import json
import math
from pathlib import Path

import numpy as np
import pytest

from ampmoga_torch import Uncertainty, generate, load_results, simulate
from ampmoga_torch.cli import plan, report
from ampmoga_torch.cli.config.command_line import for_hydra
from ampmoga_torch.cli.config.uncertainty import UncertaintySettings
from ampmoga_torch.cli.main import main
from tests.command import QUICK, logged, refusal, run

SHOP = "Time spread,30%\n\nJob,Saw,Oven,Due\na,5,8,14\nb,7,3,12\nc,2,9,30\nd,6,6,20\n"
FEW = ["uncertainty.search_scenarios=8", "uncertainty.report_scenarios=40"]


@pytest.fixture(autouse=True)
def shop():
    Path("shop.csv").write_text(SHOP)


def test_a_files_uncertainty_steers_the_search_and_typed_keys_add_to_it(capsys):
    folder = run("shop.csv", "uncertainty.rework=0.1", *FEW, "plan.write=true")
    (result,), said = load_results(folder), capsys.readouterr().out
    assert result.uncertainty == Uncertainty(time_cv=0.3, rework=0.1, search_scenarios=8, report_scenarios=40)
    assert "The search plans for the instance's own uncertainty" in said and "40 fresh scenarios" in said
    assert f"+- {result.standard_errors[0, 0]:.2g}" in said and "90% finish" in said
    assert result.history[-1].makespan == result.objectives[0, 0] and 0 < result.history[-1].hypervolume < 1
    row = logged(folder)["_hparams_/session_start_info"][0][1].metadata.plugin_data.content
    assert b"time_cv=0.3 rework=0.1" in row and b"uncertainty.rework" in row

    main([f"resume={folder}", "stop.evaluations=1500"])
    assert load_results(folder)[0].uncertainty == result.uncertainty
    assert "uncertainty cannot be set with resume" in refusal(capsys, f"resume={folder}", "uncertainty=low")

    best = load_results(folder)[0].sequences[0].tolist()
    plan.main([str(folder), "--order", *("abcd"[job] for job in best)])
    assert "no schedule of the run beats it" in capsys.readouterr().out


@pytest.mark.parametrize(("typed", "shown"), [("uncertainty.search=false", 0.3), ("uncertainty=none", None)])
def test_the_search_can_take_the_times_as_given(typed, shown):
    (result,) = load_results(folder := run("shop.csv", typed, "plan.write=true"))
    assert result.uncertainty is None and result.instance.uncertainty == (shown and Uncertainty(time_cv=shown))
    assert ("chance_late" in (folder / "schedule.csv").read_text()) == bool(shown)


def test_a_share_may_be_a_percentage():
    typed = ["uncertainty.time_cv=15%", "uncertainty.rework=[2.5%, 0.1]", "uncertainty.worst_share=50 %"]
    found = load_results(run("shop.csv", *typed, *FEW))[0].uncertainty
    assert (found.time_cv, found.rework, found.worst_share) == (0.15, (0.025, 0.1), 0.5)
    assert for_hydra(["uncertainty.time_cv=10%,0.2,30%"]) == ["uncertainty.time_cv=0.1,0.2,0.3"]
    assert UncertaintySettings(time_cv=[["15%", 0.1]], rework="5%").given() == {
        "time_cv": [[0.15, 0.1]],
        "rework": 0.05,
    }


def test_a_plan_made_on_paper_is_simulated_afterwards(capsys):
    (result,) = load_results(folder := run("shop.csv", "uncertainty=none"))
    plan.main([str(folder), "--choose", "shortest", "--time-cv", "10%", "0.4", "--scenarios", "51", "--seed", "3"])
    makespans = simulate(result.instance, result.sequences[0], Uncertainty(time_cv=[0.1, 0.4]), 51, 3)[:, 0]
    assert f"median finish {makespans.median():.4g}," in capsys.readouterr().out
    for wrong, message in (["--seed", "1"], "nothing varies"), (["--mtbf", "9"], "needs mttr"):
        with pytest.raises(SystemExit, match="2"):
            plan.main([str(folder), *wrong])
        assert message in capsys.readouterr().err


def test_scenarios_from_a_file_replace_the_instances_own():
    np.save("mine.npy", np.full((3, 4, 2), 2.0))
    (result,) = load_results(run("shop.csv", "uncertainty.factors=mine.npy"))
    assert result.objectives[0, 0] == 2 * result.nominal[0, 0]


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("uncertainty.rework=[0.1,0.1,0.1]", "uncertainty.rework must be one number or have shape [2]"),
        ("uncertainty.factors=absent.npy", "absent.npy"),
        ("algorithm=exact", "cannot handle uncertainty"),
    ],
)
def test_bad_settings_are_refused_before_the_search(capsys, typed, message):
    assert message in refusal(capsys, "shop.csv", typed)


def test_typed_values_replace_only_their_own_kind():
    own, shop = Uncertainty(time_cv=0.1, mtbf=60, mttr=5, worst_share=0.5), generate(4, 2)
    assert UncertaintySettings(mtbf=math.inf).over(own, shop) == Uncertainty(time_cv=0.1, worst_share=0.5)
    assert UncertaintySettings(rework=0.1, from_instance=False).over(own, shop) == Uncertainty(rework=0.1)
    given = Uncertainty(factors=np.ones((2, 4, 2)), worst_share=0.5)
    assert UncertaintySettings(rework=0.1).over(given, shop) == Uncertainty(rework=0.1, worst_share=0.5)


def test_settings_without_effect_get_a_warning(capsys):
    run("uncertainty.worst_share=0.1")
    assert "uncertainty.worst_share has no effect: nothing varies" in capsys.readouterr().err


def test_a_sweep_knows_its_jobs_again_and_the_report_keeps_them_apart(capsys):
    sweep = ["shop.csv", "-m", *QUICK, *FEW, "hydra.sweep.dir=sweep"]
    main([*sweep, "uncertainty.time_cv=0,0.2"])
    main([*sweep, "uncertainty.time_cv=0.2"])
    assert capsys.readouterr().out.count("skipped") == 1
    recipes = [json.loads(path.read_text()) for path in sorted(Path("sweep").glob("*time_cv=*/.hydra/recipe.json"))]
    assert sorted("uncertainty" in recipe["chosen"] for recipe in recipes) == [False, True]

    report.main(["sweep", "--no-figures"])
    assert "In 1 of 2 rows the objectives are taken over scenarios" in capsys.readouterr().err
    with next(Path("sweep/report").rglob("runs.csv")).open() as table:
        assert [row["uncertainty.time_cv"] for row in csv.DictReader(table)] == ["0", "0.2"]
