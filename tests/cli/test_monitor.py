import math
from io import BytesIO

import pytest
from PIL import Image
from tensorboard.plugins.hparams import metadata

from ampmoga_torch import Nsga2
from ampmoga_torch.analysis.scale import Scale
from ampmoga_torch.cli.tensorboard import curves, event_file
from ampmoga_torch.formats.results import load_results
from tests.command import after_evaluations, logged, run


def fail(*arguments):
    raise OSError(28, "No space left on device")


def test_the_history_is_dense_early_and_ends_at_the_front_without_tensorboard():
    folder = run("logging=none", "stop.evaluations=30000", "runs=2")
    assert not logged(folder)
    for result in load_results(folder):
        steps = [milestone.evaluations for milestone in result.history]
        assert (steps[:3], steps[-1]) == ([100, 200, 300], 30000)
        assert 40 <= len(steps) <= 50
        assert result.history[-1].hypervolume == pytest.approx(Scale.of(result.instance).hypervolume(result.objectives))


def test_tensorboard_gets_the_mean_of_the_runs_and_pictures():
    reference = run(folder="reference")
    folder = run("algorithm=ampmoga", "runs=2", f"reference={reference}", "logging.pictures=2")
    tags, results = logged(folder), load_results(folder)
    expected = [
        (a.evaluations, (a.hypervolume + b.hypervolume) / 2) for a, b in zip(*(r.history for r in results), strict=True)
    ]
    assert [(step, value.simple_value) for step, value in tags["front/hypervolume"]] == [
        (step, pytest.approx(mean)) for step, mean in expected
    ]
    assert expected[0][1] > 0
    assert {f"front/{name}" for name in ("best_makespan", "best_tardiness", "size", "igd")} <= set(tags)
    searching = ("active_problems", "subpopulations", "diversity", "evaluations_per_second")
    assert {f"search/{name}" for name in searching} <= set(tags)
    pictures = [Image.open(BytesIO(value.image.encoded_image_string)) for _, value in tags["front/picture"]]
    assert len({picture.tobytes() for picture in pictures}) == 3


def test_the_igd_against_a_runs_own_front_falls_to_zero():
    curve = logged(run(f"reference={run(folder='reference')}"))["front/igd"]
    assert curve[0][1].simple_value > 0
    assert curve[-1][1].simple_value == pytest.approx(0, abs=1e-9)


def test_the_hparams_keys_are_the_same_for_every_algorithm():
    def row(*overrides, folder):
        ((_, value),) = logged(run(*overrides, folder=folder))[metadata.SESSION_START_INFO_TAG]
        return metadata.parse_session_start_info_plugin_data(value.metadata.plugin_data.content).hparams

    first, second = row("algorithm.population=20", folder="a"), row("algorithm=bmsa", "instance=taillard", folder="b")
    assert set(first) == set(second)
    assert (first["settings"].string_value, second["instance"].string_value) == ("population=20", "ta001")


def test_values_past_float32_are_logged_as_logarithms():
    folder = run("instance.jobs=600", "instance.machines=20", "stop.evaluations=100")
    shortest = load_results(folder)[0].objectives[0, 0].item()
    assert shortest > 1e39
    assert logged(folder)["front/log10_best_makespan"][-1][1].simple_value == pytest.approx(math.log10(shortest))


def test_failing_pictures_and_metrics_cost_only_themselves(monkeypatch, capsys):
    monkeypatch.setattr(curves, "draw_front", lambda *arguments: 1 / 0)
    monkeypatch.setattr(Nsga2, "metrics", lambda *arguments: 1 / 0)
    assert logged(run("logging.pictures=10"))["front/hypervolume"][-1][0] == 1000
    assert capsys.readouterr().err.count("warning") == 2


def test_a_failing_logger_costs_neither_the_front_nor_the_history(monkeypatch, capsys):
    after_evaluations(monkeypatch, 300, lambda: monkeypatch.setattr(event_file.EventFile, "add", fail))
    assert load_results(run())[0].history[-1].evaluations == 1000
    assert capsys.readouterr().err.count("No space left") == 1
