"""The command chooses the queues of a hybrid shop, unless the config or the file has."""

import json
from pathlib import Path

from ampmoga_torch import generate, load_results
from ampmoga_torch.cli.main import main
from ampmoga_torch.formats.instance_json import instance_to_dict, write_instance
from tests.command import QUICK, refusal, run

SHOP = generate(6, 2, parallel=[3, 1], max_setup=30, families=3)
TYPED = [f"instance.{each}" for each in ("jobs=6", "machines=2", "parallel=[3,1]", "max_setup=30", "families=3")]


def instance_of(*arguments, folder="run"):
    return load_results(run(*arguments, "backend=torch", folder=folder))[0].instance


def test_the_choice_is_printed_and_stored_and_a_resumed_run_keeps_it(capsys):
    assert instance_of(*TYPED) == SHOP.replace(queues="sequence")
    assert "in the order of the sequence at M2." in capsys.readouterr().out
    main(["resume=run", *TYPED, "stop.evaluations=1100"])
    assert load_results("run")[0].evaluations == 1100


def test_typed_and_stored_queues_stay(capsys):
    assert instance_of(*TYPED, "instance.queues=arrival") == SHOP
    write_instance(SHOP, "stored.json")
    assert instance_of("stored.json", folder="stored") == SHOP
    assert "instance.queues=auto is likely" in capsys.readouterr().out
    Path("by_hand.json").write_text(
        json.dumps(instance_to_dict(SHOP) | {"format": None}).replace('"format": null,', "")
    )
    assert "queues" in instance_of("by_hand.json", folder="by_hand").features


def test_a_sweep_notices_that_the_file_now_states_other_queues(capsys):
    by_hand = {key: value for key, value in instance_to_dict(SHOP).items() if key != "format"}
    sweep = ["shop.json", *QUICK, "backend=torch", "hydra.sweep.dir=sweep", "-m"]
    Path("shop.json").write_text(json.dumps(by_hand))
    main(sweep)
    Path("shop.json").write_text(json.dumps(by_hand | {"queues": "arrival"}))
    assert "overwrite=true" in refusal(capsys, *sweep)


def test_a_sweep_from_before_the_command_chose_is_not_run_again(capsys, monkeypatch):
    sweep = [*QUICK, *TYPED, "backend=torch", "hydra.sweep.dir=sweep", "-m"]
    with monkeypatch.context() as before:
        before.setattr("ampmoga_torch.cli.run.start.with_queues", lambda instance: (instance, ()))
        main(sweep)
    main(sweep)
    assert "finished before" in capsys.readouterr().out
