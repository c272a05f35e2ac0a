import json
import logging
import os
import signal
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import torch
from tensorboard.plugins.hparams import metadata

from ampmoga_torch import generate, solve
from ampmoga_torch.cli import main as command
from ampmoga_torch.cli import report
from ampmoga_torch.cli.config.settings import Settings
from ampmoga_torch.cli.main import main
from ampmoga_torch.cli.run.sweep import spread_device
from ampmoga_torch.formats.instance_json import write_instance
from ampmoga_torch.formats.results import load_results
from ampmoga_torch.report import plan_files
from tests.command import QUICK, after_evaluations, contents, logged, refusal, run

SWEEP = [*QUICK, "-m", "hydra.sweep.dir=sweep"]


def finished():
    return [load_results(path)[0] for path in sorted(Path("sweep").glob("*/result.json"))]


def test_a_sweep_run_again_does_only_the_new_jobs_and_returns_the_same_figures(monkeypatch, capsys):
    returned, start_job = [], command.start_job
    monkeypatch.setattr(command, "start_job", lambda job: returned.append(start_job(job)))
    main([*SWEEP, "seed=1,2"])
    before = {path: data for path, data in contents("sweep").items() if path.name != "multirun.yaml"}
    main([*SWEEP, "seed=0,1,2", "stop.evaluations=1e3"])
    assert before.items() <= contents("sweep").items()
    assert capsys.readouterr().out.count("skipped") == 2
    assert returned[2:] == [result.history[-1].hypervolume for result in finished()]
    assert returned[:2] == returned[3:]


def test_a_job_is_known_again_after_its_settings_changed_unless_they_were_typed(capsys):
    main(SWEEP)
    (path,) = Path("sweep").glob("*/.hydra/recipe.json")
    recipe = json.loads(path.read_text())
    del recipe["settings"]["algorithm.mutation"]
    recipe["settings"] |= {"algorithm.population": 60, "algorithm.retired": 1}
    path.write_text(json.dumps(recipe))
    main(SWEEP)
    assert "finished before" in capsys.readouterr().out
    assert "overwrite=true" in refusal(capsys, *SWEEP, "algorithm.population=100")


def test_a_failed_job_fails_the_sweep_after_the_others(capsys):
    assert "algorithm.population must be" in refusal(capsys, *SWEEP, "algorithm.population=1,20")
    assert [result.settings["population"] for result in finished()] == [20]
    (error,) = Path("sweep").glob("*/error.txt")
    assert "algorithm.population" in error.read_text()


def test_a_signal_ends_the_sweep_and_the_next_call_goes_on(monkeypatch, capsys):
    after_evaluations(monkeypatch, 400, lambda: os.kill(os.getpid(), signal.SIGTERM))
    with pytest.raises(SystemExit, match="143"):
        main([*SWEEP, "seed=0,1"])
    assert [result.evaluations for result in finished()] == [400]
    main([*SWEEP, "seed=0,1"])
    assert "going on from 400" in capsys.readouterr().out
    assert finished()[0].sequences.tolist() == load_results(run())[0].sequences.tolist()


def test_a_job_that_ended_while_it_wrote_its_plan_writes_it_the_next_time(monkeypatch, capsys):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="143"):
        patch.setattr(plan_files, "write_schedule", lambda *_: os.kill(os.getpid(), signal.SIGTERM))
        main([*SWEEP, "plan.write=true"])
    (result,) = Path("sweep").glob("*/result.json")
    stored = result.read_bytes()
    main([*SWEEP, "plan.write=true"])
    assert (result.with_name("schedule.xlsx").exists(), result.read_bytes()) == (True, stored)
    main([*SWEEP, "plan.write=true"])
    assert capsys.readouterr().out.count("finished before, skipped") == 1


def test_a_sweeps_report_does_not_print_what_libraries_log(monkeypatch, capsys):
    monkeypatch.setattr(report, "main", lambda words: logging.getLogger("fontTools.subset").info("glyf pruned"))
    main([*SWEEP, "report=true"])
    printed = capsys.readouterr().out
    assert ("Launching 1 jobs" in printed, "glyf" in printed) == (True, False)


def test_a_changed_file_is_neither_skipped_nor_overwritten(capsys):
    write_instance(generate(5, 2), "shop.json")
    main(["shop.json", *SWEEP])
    write_instance(generate(6, 2), "shop.json")
    assert "overwrite=true" in refusal(capsys, "shop.json", *SWEEP)
    assert finished()[0].instance.n_jobs == 5


def test_swept_values_are_in_folder_names_and_hparams_and_a_job_keeps_its_folder(capsys):
    main([*SWEEP, "instance.max_rate=0.01,0.3"])
    folders = sorted(Path("sweep").glob("20x5*"))
    assert [folder.name[:-11] for folder in folders] == [f"20x5_nsga2_seed0_max_rate={rate}" for rate in (0.01, 0.3)]
    ((_, value),) = logged(folders[1])[metadata.SESSION_START_INFO_TAG]
    row = metadata.parse_session_start_info_plugin_data(value.metadata.plugin_data.content).hparams
    assert row["instance.max_rate"].number_value == 0.3
    main([*SWEEP, "instance.max_rate=0.01", "memory_mb=64,128"])
    out, err = capsys.readouterr()
    assert (out.count("finished before"), "a sweep over memory_mb has no effect" in err) == (2, True)


@pytest.mark.filterwarnings("error:Nothing says")  # looking through the files must not warn of their contents
def test_a_folder_is_a_sweep_over_its_instances_that_ends_in_a_report(capsys):
    Path("shops/more").mkdir(parents=True)
    write_instance(generate(5, 2), "shops/more/one.json")
    entry = "instance {}\n++++++\na shop\n2 2\n0 1 1 2\n0 3 1 {}\n++++++\n"
    Path("shops/two.txt").write_text(entry.format("a", 4) + entry.format("b", 5))
    Path("shops/README").write_text("Two files of shops.\n")
    Path("shops/bounds.csv").write_text("name,lower,upper\none,1,2\ntwo,3,4\n")
    main(["shops", *QUICK, "logging=none", "hydra.sweep.dir=shops/sweep", "report=tables"])
    err = capsys.readouterr().err
    assert ("skipped shops/README" in err, "skipped shops/bounds.csv" in err) == (True, True)
    names = [load_results(path)[0].instance.name for path in sorted(Path("shops/sweep").glob("*/result.json"))]
    assert names == ["5x2-seed0", "a", "b"]
    assert list(Path("shops/sweep/report").rglob("*.tex"))
    main(["shops/", *QUICK, "hydra.sweep.dir=shops/sweep"])
    assert capsys.readouterr().out.count("finished before") == 3


def test_the_gpus_take_turns(monkeypatch):
    monkeypatch.setattr(torch.cuda, "device_count", lambda: 2)
    assert [spread_device(Settings(), number) for number in range(3)] == ["auto:0", "auto:1", "auto:0"]
    assert spread_device(Settings(device="cuda"), 1) == "cuda:1"
    kept = (Settings(device="cpu"), Settings(device="cuda:0"), Settings(backend="numba"))
    assert [spread_device(settings, 1) for settings in kept] == ["cpu", "cuda:0", "auto"]


def test_other_processes_do_the_jobs_and_one_may_fail():
    write_instance(generate(5, 2), name := "${a}, é.json")
    arguments = [name, *SWEEP, "algorithm.population=1,20", "hydra/launcher=joblib", "hydra.launcher.n_jobs=2"]
    done = subprocess.run([sys.executable, "-m", "ampmoga_torch", *arguments], capture_output=True, text=True)
    assert (done.returncode, "algorithm.population must be" in done.stderr) == (2, True), done.stderr
    assert [result.settings["population"] for result in finished()] == [20]
    assert list(Path("sweep").glob("*_population=20_*"))


PREEMPTED = """
import os, signal
from pathlib import Path
from ampmoga_torch import Nsga2

class Preempted(Nsga2):
    def step(self, batch, state):
        super().step(batch, state)
        if batch.evaluations == 300:
            os.kill(os.getpid(), signal.SIGTERM)
        if batch.evaluations == 500:
            (saved,) = Path("sweep").glob("*/checkpoint.npz")
            Path("after_notice.npz").write_bytes(saved.read_bytes())
            os.kill(os.getpid(), signal.SIGUSR2)
"""


def test_a_job_that_slurm_preempts_is_queued_again_and_goes_on(capsys):
    Path("preempted.py").write_text(PREEMPTED)
    write_instance(generate(20, 5), name := "${a}, é.json")
    arguments = [name, *SWEEP, "algorithm._target_=preempted.Preempted", "hydra/launcher=submitit_local"]
    assert "algorithm.population must be" in refusal(capsys, *arguments, "algorithm.population=1,100")
    assert "going on from 500" in "".join(path.read_text() for path in Path("sweep/.submitit").rglob("*.out"))
    assert finished()[0].sequences.tolist() == solve(generate(20, 5), "nsga2", evaluations=1000).sequences.tolist()
    with np.load("after_notice.npz") as file:
        assert json.loads(file["header"].tobytes())["numbers"]["evaluations"] == 300
