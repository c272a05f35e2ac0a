"""Monday to Wednesday, with the files of docs/planning.md."""

from pathlib import Path

from ampmoga_torch import choose, load_results
from ampmoga_torch.cli.main import main
from tests.checker import check_timetable
from tests.command import QUICK, contents, refusal, run

MONDAY, WEDNESDAY = (
    str(Path(__file__).parents[2] / "docs" / "examples" / f"{day}.csv") for day in ("monday", "wednesday")
)


def test_wednesdays_plan_keeps_the_rules_and_leaves_mondays_folder_alone(capsys):
    before = contents(monday := run(MONDAY, "plan.write=true", folder="monday"))
    (result,) = load_results(run(WEDNESDAY, "warm_start=monday", "plan.write=true", folder="wednesday"))
    said = capsys.readouterr().out
    assert all(words in said for words in ("8 kept, 8 gone, 2 new", "Pinned first: 'A-06'", "against carrying on"))
    for rule in ("recommended", "carry_on"):
        schedule = choose(result, rule)
        check_timetable(result.instance, schedule.sequence, schedule.timetable)
        assert schedule.order[0] == "A-06"
    again = [WEDNESDAY, *QUICK, "warm_start=monday"]
    assert "must stay" in refusal(capsys, *again, "hydra.run.dir=monday", "overwrite=true")
    assert "'A-01', which is unknown, done or cancelled" in refusal(capsys, *again, "first=A-01")
    assert contents(monday) == before


def test_typed_names_pin_jobs_and_give_a_plan_that_a_resumed_run_keeps():
    Path("shop.csv").write_text("Job,Saw,Oven\n17,1,9\n18,3,7\n19,5,5\n")
    run("shop.csv", "first=[19]", "warm_start=[18,19,17]")
    main(["resume=run", "stop.evaluations=1100"])
    (result,) = load_results("run")
    assert (choose(result, "carry_on").order, choose(result).order[0]) == (["19", "18", "17"], "19")


def test_a_sweep_over_pins_has_a_job_for_each():
    main([*QUICK, "first=J1,J2", "hydra.sweep.dir=sweep", "-m"])
    firsts = {load_results(path.parent)[0].instance.first for path in Path("sweep").glob("*/result.json")}
    assert firsts == {("J1",), ("J2",)}
