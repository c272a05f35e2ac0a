from ampmoga_torch import generate
from ampmoga_torch.analysis.labels import numbered
from ampmoga_torch.analysis.variants import find_variants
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
    stops = {3: 1.5, 8: 4, 5: 2}
    runs = [run(algorithm="ampmoga_ls", instance=generate(n, 2), budget={"seconds": stops[n]}) for n in stops]
    variants = find_variants(runs, {})
    assert list(variants) == ["ampmoga_ls"]
    assert variants["ampmoga_ls"].conditions["stop"] == "1.5 to 4 seconds"


def test_a_time_per_operation_is_one_variant_over_all_sizes():
    runs = [run(instance=generate(n, 2), budget={"seconds": rate * n * 2}) for n in (3, 6, 7) for rate in (0.03, 0.06)]
    assert labels(runs) == ["ampmoga stop=30 ms x jobs x machines", "ampmoga stop=60 ms x jobs x machines"]


def test_batches_that_share_the_same_seconds_differ_by_their_size():
    assert labels([run(budget={"seconds": 0.5}, runs=runs) for runs in (5, 60)]) == [
        "ampmoga runs=5",
        "ampmoga runs=60",
    ]
    assert labels([run(runs=runs) for runs in (5, 60)]) == ["ampmoga"]


def test_edited_code_is_another_variant_even_on_another_instance():
    runs = [run(source="a" * 64), run(source="b" * 64, instance=generate(5, 2))]
    assert labels(runs) == ["ampmoga code=aaaaaaaa", "ampmoga code=bbbbbbbb"]


def test_a_config_tells_an_older_subclass_and_a_warm_start_from_the_stock_run():
    stock, from_python, subclass, warm = (run(algorithm="nsga2") for _ in range(4))
    configs = {
        stock: {"algorithm": {"_target_": "ampmoga_torch.algorithms.Nsga2"}},
        subclass: {"algorithm": {"_target_": "mine.Mine"}},
        warm: {"warm_start": "front.csv"},
    }
    found = find_variants([stock, from_python, subclass, warm], {}, configs)
    assert {label: list(variant.runs) for label, variant in found.items()} == {
        "nsga2": [stock, from_python],
        "nsga2 code=mine.Mine": [subclass],
        "nsga2 warm_start=front.csv": [warm],
    }


def test_versions_are_variants_where_they_meet():
    assert labels([run(), run(version="2.0", runs=9)]) == ["ampmoga version=2.0", "ampmoga version=unrecorded"]
    assert labels([run(), run(version="2.0", instance=generate(5, 2))]) == ["ampmoga"]


def test_numbered_names_are_distinct():
    assert numbered(["a", "a-2", "a", "a"]) == ["a", "a-2", "a-3", "a-4"]
