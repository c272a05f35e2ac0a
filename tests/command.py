"""Calling the `ampmoga` command in this process, and reading what it wrote."""

from collections import defaultdict
from pathlib import Path

import pytest
from tensorboard.backend.event_processing.event_file_loader import LegacyEventFileLoader

from ampmoga_torch.algorithms import Nsga2
from ampmoga_torch.cli.main import main

QUICK = ["algorithm=nsga2", "stop.evaluations=1000", "plan.write=false", "logging.pictures=0"]


def run(*overrides, folder="run"):
    """A quick run into `folder`."""
    main([*QUICK, f"hydra.run.dir={folder}", *overrides])
    return Path(folder)


def refusal(capsys, *arguments):
    """The message with which the command refuses `arguments`."""
    capsys.readouterr()
    with pytest.raises(SystemExit) as stop:
        main(arguments)
    message = capsys.readouterr().err
    assert stop.value.code == 2
    assert "Traceback" not in message
    return message


def contents(folder):
    """The bytes of every file below `folder`."""
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def logged(folder):
    """The steps and values of each TensorBoard tag, as TensorBoard's own reader finds them."""
    tags = defaultdict(list)
    for path in sorted(Path(folder).glob("events.out.tfevents.*")):
        for event in LegacyEventFileLoader(str(path)).Load():
            for value in event.summary.value:
                tags[value.tag].append((event.step, value))
    return dict(tags)


def after_evaluations(monkeypatch, evaluations, action):
    """Call `action` once, in the middle of the next NSGA-II search."""
    step = Nsga2.step

    def stepping(self, batch, state):
        step(self, batch, state)
        if batch.evaluations >= evaluations:
            monkeypatch.setattr(Nsga2, "step", step)
            action()

    monkeypatch.setattr(Nsga2, "step", stepping)
