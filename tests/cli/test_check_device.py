"""`ampmoga --check-device`."""

import pytest
import torch

from ampmoga_torch.cli import check_device
from ampmoga_torch.cli.main import main
from ampmoga_torch.kernels.numba_backend.kernels import NumbaKernels

FEW = {"plain line": [trial for trial in check_device.TRIALS["plain line"] if trial.operation in ("evaluate", "breed")]}


@pytest.fixture(autouse=True)
def a_short_search(monkeypatch):
    for name, value in (("_TIMED_JOBS", 20), ("_TIMED_MACHINES", 5), ("_TIMED_SECONDS", 0.05)):
        monkeypatch.setattr(check_device, name, value)


def test_the_cpu_back_ends_agree_in_every_shop_and_are_timed(capsys):
    main(["--check-device", "device=cpu"])
    block = capsys.readouterr().out.split("```")[1]
    assert f"torch {torch.__version__}" in block
    for shop, trials in check_device.TRIALS.items():
        assert f"numba on cpu, {shop}: {len(trials)} of {len(trials)} agree" in block
    assert block.count("evaluations a second") == 2
    assert block.endswith("All kernels agree.\n")


def test_a_wrong_kernel_is_named_and_fails_the_check(capsys, monkeypatch):
    monkeypatch.setattr(check_device, "TRIALS", FEW)
    monkeypatch.setattr(NumbaKernels, "breed", lambda self, pool, *_: pool)
    with pytest.raises(SystemExit, match="1"):
        main(["device=cpu", "--check-device"])
    out = capsys.readouterr().out
    assert "1 of 2 agree\n    breed: breed differs" in out
    assert ("numba on cpu: left out" in out, "FAILED: numba on cpu" in out) == (True, True)


def test_other_settings_are_refused(capsys):
    with pytest.raises(SystemExit):
        main(["--check-device", "seed=1"])
    assert "takes only a device" in capsys.readouterr().err
