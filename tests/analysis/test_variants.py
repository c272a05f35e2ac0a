from ampmoga_torch import generate
from ampmoga_torch.analysis.variants import find_variants, numbered
from tests.made_up_runs import run

PLAIN = {"groups": 5, "members": "similar", "exchange": 0.2}


def labels(runs, defaults=None):
    return list(find_variants(runs, defaults or {}))


def test_an_ablation_is_named_by_its_one_change():
    changes = [{}, {"groups": 1}, {"members": "random"}, {"exchange": 0.0}]
    runs = [run(settings=PLAIN | change) for change in changes] + [run(algorithm="nsga2", settings={"groups": 9})]
    assert labels(runs) == ["ampmoga", "ampmoga exchange=0", "ampmoga groups=1", "ampmoga members=random", "nsga2"]


def test_a_default_goes_unsaid_even_in_the_minority():
    runs = [run(settings=PLAIN | {"groups": groups}) for groups in (10, 5, 2)]
    assert labels(runs) == ["ampmoga groups=2", "ampmoga groups=5", "ampmoga groups=10"]
    assert labels(runs, {"ampmoga": PLAIN}) == ["ampmoga", "ampmoga groups=2", "ampmoga groups=10"]


def test_nested_and_absent_settings():
    runs = [run(settings={"local": {"moves": [1, 2]}}), run()]
    assert labels(runs) == ["ampmoga local.moves=[1,2]", "ampmoga local.moves=null"]


def test_spelling_and_the_number_of_a_gpu_make_no_variant():
    runs = [run(settings={"a": 1, "b": 2}, device="cuda:0"), run(settings={"b": 2.0, "a": 1}, device="cuda:1")]
    assert labels(runs) == ["ampmoga"]


def test_back_ends_and_stops_on_one_instance_are_variants():
    assert labels([run(backend="numba"), run()]) == ["ampmoga backend=numba", "ampmoga backend=torch"]
    stops = [{"evaluations": 500}, {"evaluations": 1e4}, {"seconds": 2.5}]
    assert labels([run(budget=stop) for stop in stops]) == [
        "ampmoga stop=2.5 seconds",
        "ampmoga stop=500 evaluations",
        "ampmoga stop=10000 evaluations",
    ]


def test_a_stop_for_each_instance_is_one_variant():
    runs = [run(algorithm="ampmoga_ls", instance=generate(jobs, 2), budget={"seconds": jobs / 2}) for jobs in (3, 8, 5)]
    variants = find_variants(runs, {})
    assert list(variants) == ["ampmoga_ls"]
    assert variants["ampmoga_ls"].conditions["stop"] == "1.5 to 4 seconds"


def test_numbered_names_are_distinct():
    assert numbered(["a", "a-2", "a", "a"]) == ["a", "a-2", "a-3", "a-4"]
