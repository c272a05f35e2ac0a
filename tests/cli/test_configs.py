from dataclasses import fields
from datetime import datetime
from functools import cache
from importlib.resources import files

import pytest
from hydra import compose, initialize_config_module
from omegaconf import OmegaConf

from ampmoga_torch import Calendar, generate
from ampmoga_torch.algorithms import AmpMoga, AmpMogaLs
from ampmoga_torch.cli.config.algorithm import load_algorithm
from ampmoga_torch.cli.config.command_line import for_hydra
from ampmoga_torch.cli.config.defaults import register_defaults
from ampmoga_torch.cli.config.instance import load_instance
from ampmoga_torch.cli.config.settings import Settings, Stopping
from ampmoga_torch.cli.main import CONFIGS
from ampmoga_torch.formats.instance_json import write_instance
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.stopping import Stop

GROUPS = ("instance", "algorithm", "stop", "uncertainty", "device", "logging", "experiment", "hydra/launcher")
OPTIONS = [f"{group}={path.stem}" for group in GROUPS for path in sorted((files(CONFIGS) / group).iterdir())]


@cache
def composed(*arguments):
    register_defaults(words := for_hydra(arguments))
    with initialize_config_module(CONFIGS, version_base="1.3"):
        return compose("config", words, return_hydra_config=True)


def settings(*arguments):
    config = composed(*arguments)
    return Settings.of(
        OmegaConf.to_container(OmegaConf.masked_copy(config, list(set(config) - {"hydra"})), resolve=True)
    )


@pytest.mark.parametrize("option", OPTIONS)
def test_every_config_builds(option):
    write_instance(generate(4, 2), "shop.json")
    built = settings(option, *["shop.json"] * (option == "instance=file"))
    assert isinstance(load_algorithm(built.algorithm), Algorithm)
    assert (shop := load_instance(built.instance).instance).n_jobs >= 4
    is_preset = option.startswith("uncertainty=") and not option.endswith(("default", "none"))
    assert (built.uncertainty.over(None, shop) is not None) == is_preset


def test_every_algorithm_is_an_option_with_the_defaults_of_its_class():
    for name, kind in Algorithm.known.items():
        if kind.__module__.startswith("ampmoga_torch."):
            assert load_algorithm(settings(f"algorithm={name}").algorithm) == kind()


def test_the_defaults_leave_the_stop_to_ampmoga_ls():
    assert (load_algorithm(settings().algorithm), settings().stop) == (AmpMogaLs(), Stopping())
    assert settings("stop.seconds=10").stop.on(generate(4, 2), 1) == Stop(seconds=10)


@pytest.mark.parametrize(
    ("name", "change"),
    [
        ("all_weights", {"stages": 1}),
        ("random_members", {"similarity": "random"}),
        ("no_exchange", {"mate_other": 0}),
        ("no_archive_breeding", {"archive_children": 0}),
    ],
)
def test_an_ablation_changes_one_setting(name, change):
    built = settings(f"algorithm=ampmoga_{name}", "algorithm.population=200")
    assert load_algorithm(built.algorithm) == AmpMoga(population=200, **change)


def test_the_studies_have_the_papers_sizes_and_budget():
    paper, ablation = (composed(f"experiment={name}") for name in ("paper", "ablation"))
    for config, algorithms in ((paper, 4), (ablation, 5)):
        counts = {key: len(values.split(",")) for key, values in config.hydra.sweeper.params.items()}
        assert counts == {"instance.jobs": 5, "instance.machines": 3, "algorithm": algorithms}
        assert (config.runs, config.stop.evaluations, config.plan.write, config.logging.pictures) == (30, 1e5, False, 0)
    assert (paper.hydra.sweep.dir, ablation.hydra.sweep.dir) == ("outputs/paper", "outputs/ablation")


def test_the_top_rate_of_large_follows_the_jobs():
    built = settings("instance=large", "instance.jobs=300")
    assert load_instance(built.instance).instance == generate(300, 10, max_rate=0.01)


def test_a_file_has_every_reading_option():
    assert {field.name for field in fields(ReadOptions)} <= set(composed("instance=file").instance)


def test_a_gpu_can_be_named():
    assert [settings(f"device={name}").device for name in ("auto", "cpu", "cuda:11")] == ["auto", "cpu", "cuda:11"]


def test_rates_and_due_dates_are_drawn_only_where_they_lack():
    drawing = ["instance.draw_rates=true", "instance.draw_due_dates=true"]
    drawn = load_instance(settings("instance=taillard", *drawing).instance).instance
    assert (drawn.has_rates, drawn.has_due_dates, drawn.best_known) == (True, True, None)
    write_instance(drawn, "shop.json")
    kept, notes = load_instance(settings("shop.json", "instance.seed=5", *drawing).instance)
    assert kept == drawn
    assert sum("of its own" in note for note in notes) == 2


def test_the_features_of_a_generated_shop_are_keys():
    drawn = {"parallel": [1, 2], "skip_share": 0.2, "max_setup": 5, "families": 2, "downtime_share": 0.1}
    drawn |= {"release_range": 0.5, "deteriorates_from": "release", "objective": "flow_time", "queues": "sequence"}
    drawn |= {
        "max_lag": 4,
        "machine_spread": 1,
        "ineligible_share": 0.2,
        "available_range": 0.1,
        "max_deterioration": 9,
    }
    typed = [f"instance.{key}={value}".replace(" ", "") for key, value in drawn.items()]
    assert load_instance(settings("instance.machines=2", *typed).instance).instance == generate(20, 2, **drawn)


def test_features_can_be_put_onto_a_file():
    write_instance(shop := generate(2, 2), "shop.json")
    typed = "parallel=[1,2] skips=[[0,1],[0,0]] setups=[[0,3],[4,0]] downtime=[[[5,9]],[]] objective=flow_time"
    typed += " lags=[3] machine_times=[[1,2,null],[3,4,5]] machine_names=[A,B,C] queues=[arrival,sequence]"
    typed += " available=[0,5,0] current_families=[1,null,0] deteriorates_from=[-9,0] max_deterioration=[null,2]"
    typed += " start=2030-01-07 unit=hours shifts=[[mon-fri,06:00,14:00]] holidays=[12-25]"
    loaded = load_instance(settings("shop.json", *(f"instance.{each}" for each in typed.split())).instance).instance
    calendar = Calendar(datetime(2030, 1, 7), "hours", [("mon-fri", "06:00", "14:00")], ["12-25"])
    features = {"parallel": [1, 2], "skips": [[0, 1], [0, 0]], "setups": [[0, 3], [4, 0]], "downtime": [[(5, 9)], []]}
    features |= {"lags": 3, "machine_times": [[1, 2, None], [3, 4, 5]], "machine_names": list("ABC")}
    features |= {"queues": "sequence", "available": [0, 5, 0], "current_families": [1, None, 0]}
    features |= {"deteriorates_from": [-9, 0], "max_deterioration": [None, 2]}
    assert loaded == shop.replace(**features, objective="flow_time", calendar=calendar)


def test_text_needs_no_quotes_of_hydras():
    typed = ["instance.due_column=Due (days)", "instance.sheet=Aufträge", "instance.time_columns=[Säge, 3]"]
    section = settings("instance=file", *typed).instance
    assert [section[key] for key in ("due_column", "sheet", "time_columns")] == ["Due (days)", "Aufträge", ["Säge", 3]]
