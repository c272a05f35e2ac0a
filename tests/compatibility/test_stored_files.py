"""Files of each format open whole in every later version. The fixtures are never written again."""

import shutil
from datetime import datetime
from pathlib import Path

import numpy as np
import pytest
import torch

from ampmoga_torch import Calendar, Instance, load_results, read, resume, simulate, taillard, write_instance
from ampmoga_torch.checkpoint import load_checkpoint
from ampmoga_torch.cli.main import main
from tests.command import contents
from tests.oracle import HEURISTICS, objectives_of

FORMAT_1, FORMAT_2 = (Path(__file__).with_name(f"format{number}") for number in (1, 2))
SWEEP = ["plan.write=false", "backend=torch", "stop.evaluations=300", "logging=none", "hydra.sweep.dir=sweep", "-m"]
SHOP = Instance(
    times=[[3, 4], [2, 1], [5, 2], [1, 6], [4, 4]],
    rates=[[0.1, 0], [0, 0.5], [0.2, 0.1], [0, 0], [0.3, 0.05]],
    due=[10, None, 8, 30, -2],
    release=[0, 1, 0, 2, 0],
    weights=[1, 2, 3, 1, 0.5],
    name="Schmiede",
    jobs=["a", "b", "=c", "Öl", "5"],
    machines=["press", "oven"],
    calendar=Calendar(datetime(2030, 1, 2, 6), "hours"),
)


def test_the_instance():
    assert read(FORMAT_1 / "run" / "instance.json") == SHOP


def test_the_results():
    results = load_results(FORMAT_1 / "run")
    assert [(result.seed, result.algorithm, result.evaluations) for result in results] == [
        (seed, "ampmoga", 200) for seed in (1, 2)
    ]
    for result in results:
        assert (result.instance, result.settings["population"], result.history[-1].evaluations) == (SHOP, 8, 200)
        torch.testing.assert_close(result.objectives, objectives_of(SHOP, result.sequences))


@pytest.mark.parametrize("stored", [FORMAT_1, FORMAT_2], ids=lambda folder: folder.name)
def test_the_command_gives_its_run_more_budget(stored, tmp_path):
    folder = shutil.copytree(stored / "run", tmp_path / "run")
    main([f"resume={folder}", "stop.evaluations=400"])
    for earlier, later in zip(load_results(stored / "run"), load_results(folder), strict=True):
        assert (later.instance, later.algorithm, later.evaluations) == (SHOP, earlier.algorithm, 400)
        assert later.history[: len(earlier.history)] == earlier.history
        assert (later.objectives <= earlier.objectives[:, None] * (1 + 1e-12)).all(-1).any(-1).all()


@pytest.mark.parametrize(
    ("typed", "jobs"),
    [
        ("instance.jobs=5 instance.machines=2 instance.max_rate=0.01,0.3 algorithm=ampmoga_ls,ampmoga_no_exchange", 4),
        ("shop.json algorithm.beam=0.5", 1),
        ("instance=taillard instance.draw_due_dates=true algorithm=nsga2 algorithm.population=8", 1),
    ],
)
def test_a_finished_sweep_is_not_run_again(typed, jobs, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    shutil.copy(FORMAT_1 / "run" / "instance.json", "shop.json")
    before = contents(shutil.copytree(FORMAT_2 / "sweep", "sweep"))
    main([*typed.split(), *SWEEP])
    assert capsys.readouterr().out.count("finished before") == jobs
    Path("sweep/multirun.yaml").unlink()
    assert contents("sweep") == before
    assert len(list(Path("sweep").iterdir())) == 6


def test_a_job_of_the_first_sweeps_is_not_one_whose_file_now_pins_jobs(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    write_instance(SHOP.replace(first="b"), "shop.json")
    shutil.copytree(FORMAT_2 / "sweep", "sweep")
    with pytest.raises(SystemExit):
        main(["shop.json", "algorithm.beam=0.5", *SWEEP])
    assert "already holds result.json" in capsys.readouterr().err


@pytest.mark.parametrize("algorithm", [*HEURISTICS, "exact", "mip"])
def test_each_algorithms_checkpoint(algorithm, tmp_path):
    shutil.copy(FORMAT_1 / f"{algorithm}.npz", tmp_path / "checkpoint.npz")
    search = load_checkpoint(tmp_path, instance=SHOP)
    (stored,) = search.results()
    assert (stored.instance, stored.algorithm, stored.seed) == (SHOP, algorithm, 3)
    torch.testing.assert_close(search.fronts()[0], objectives_of(SHOP, stored.sequences))
    (finished,) = resume(tmp_path, evaluations=3000)
    assert finished.evaluations > stored.evaluations
    assert (finished.objectives <= stored.objectives[:, None] * (1 + 1e-12)).all(-1).any(-1).all()


def test_annealing_of_format_3_goes_on_from_its_whole_front(tmp_path):
    shutil.copy(FORMAT_1.with_name("format3") / "ampmoga_ls.npz", tmp_path / "checkpoint.npz")
    search = load_checkpoint(tmp_path, instance=SHOP.replace(objective="flow_time", rates=0.01))
    (stored,), (finished,) = search.results(), resume(tmp_path, evaluations=20_000)
    with np.load(FORMAT_1.with_name("format3") / "ampmoga_ls.npz") as arrays:
        assert search.fronts()[0].tolist() == arrays["front.objectives"].tolist()
    assert (finished.objectives <= stored.objectives[:, None] * (1 + 1e-12)).all(-1).any(-1).all()


@pytest.mark.parametrize("folder", [FORMAT_1, FORMAT_2], ids=lambda folder: folder.name)
def test_a_classic_shop_goes_on_with_beam_search(folder, tmp_path):
    shutil.copy(folder / "ampmoga_ls_classic.npz", tmp_path / "checkpoint.npz")
    (stored,) = load_checkpoint(tmp_path, instance=taillard(11)).results()
    assert (stored.seed, stored.settings["walkers"], stored.settings["beam"]) == (3, 2, 0.8)
    (finished,) = resume(tmp_path, evaluations=100_000)
    assert finished.objectives[0, 0] < stored.objectives[0, 0]
    assert load_checkpoint(tmp_path).state.beams.width > 9


def test_a_run_under_uncertainty_opens_and_goes_on(tmp_path):
    folder = shutil.copytree(FORMAT_1.with_name("format3") / "uncertain", tmp_path / "run")
    (stored,) = load_results(folder)
    assert stored.uncertainty == stored.instance.uncertainty == load_checkpoint(folder).uncertainty
    assert (stored.uncertainty.time_cv, stored.uncertainty.rework) == (0.2, (0.1, 0))
    torch.testing.assert_close(stored.nominal, objectives_of(stored.instance, stored.sequences))
    torch.testing.assert_close(stored.objectives, simulate(stored.instance, stored.sequences, scenarios=20).mean(1))
    assert resume(folder, evaluations=400)[0].evaluations == 400


@pytest.mark.parametrize("stored", ["format3/bred_hybrid.npz", "format4/pinned_hybrid.npz"])
def test_a_hybrid_shop_goes_on_with_its_whole_front_and_a_few_chains(stored, tmp_path):
    shutil.copy(Path(__file__).parent / stored, tmp_path / "checkpoint.npz")
    search = load_checkpoint(tmp_path)
    with np.load(tmp_path / "checkpoint.npz") as arrays:
        front = torch.from_numpy(arrays["front.objectives"])
    assert torch.equal(search.fronts()[0], front)
    (finished,) = resume(tmp_path, evaluations=40_000)
    assert finished.settings["walkers"] == 8
    assert (finished.objectives <= front[:, None]).all(-1).any(-1).all()
    assert search.first == (() if "bred" in stored else (4,))
    assert (finished.sequences[:, : len(search.first)] == 4).all()
