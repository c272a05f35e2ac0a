from ampmoga_torch import generate, taillard
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.report.study.cells import Cell
from ampmoga_torch.report.study.tables import study_tables
from tests.made_up_runs import SHOP, noisy_runs, run


def tables_of(runs):
    return {table.name: table for table in study_tables(Study.of(runs))}


def test_the_summary_counts_instances_from_the_variants_side():
    runs = []
    for jobs, handicap in enumerate([0, 0, 0, 5, 9, 9], start=3):
        instance = generate(jobs, 2)
        runs += noisy_runs("ampmoga", 5, instance=instance) + noisy_runs("rival", handicap, instance=instance)
    tables = tables_of(runs)
    baseline, rival = tables["summary"].rows
    assert tables["summary"].header[:3] == ["Variant", "Set coverage", "Hypervolume"]
    assert baseline[:3] == [Cell("ampmoga"), Cell("n/a"), Cell("(1.58)")]
    assert rival[:3] == [Cell("rival"), Cell("3/1/2"), Cell("3/1/2 (1.42)", best=True)]
    assert [row[2].marks for row in tables["igd"].rows] == ["++", "++", "++", "==", "--", "--"]
    assert [row[2].best for row in tables["igd"].rows] == [True] * 4 + [False] * 2


def test_a_single_seed_has_a_mean_and_nothing_else():
    table = tables_of([run([[10, 0]]), run([[20, 0]], "rival"), run(instance=generate(5, 2))])["igd"]
    assert [row[1:] for row in table.rows] == [
        [Cell("0.0000", best=True), Cell("1.0000")],
        [Cell("0.0000"), Cell("n/a")],
    ]
    assert (table.records[1]["deviation"], table.records[1]["t_p"]) == (None, None)


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def test_deviations_are_averaged_by_size_and_every_instance_weighs_the_same():
    runs = [run([[1278 * factor, 0]], instance=taillard(1), seed=seed) for seed, factor in enumerate([1, 1.01, 1.02])]
    runs += [run([[1359 * 1.03, 0]], instance=taillard(2)), run([[1582 * 1.08, 0]], instance=taillard(11))]
    runs += [run([[1278, 0]], "rival", instance=taillard(1)), run([[1582 * 1.1, 0]], "rival", instance=taillard(11))]
    tables = tables_of([*runs, run()])
    assert texts(by_size := tables["deviation_makespan_by_size"]) == [
        ["20x5", "2", "2.000", "0.000 (1)"],
        ["20x10", "1", "8.000", "10.000"],
        ["all", "3", "4.000", "5.000 (2)"],
    ]
    assert [[cell.best for cell in row[2:]] for row in by_size.rows] == [[False, False], [True, False], [False, False]]
    assert texts(tables["deviation_makespan"])[0] == ["ta001", "1278", "1.000 ± 1.000", "0.000"]
    assert texts(tables["runs"])[2] == ["ta001", "ampmoga", "1", "0", "1290.8", "1.000", "0"]


def test_flow_time_goes_by_its_own_name_also_beside_tardiness():
    flow = [run([[1278, 15000], [1300, 14033 * 1.02]], instance=taillard(1).replace(objective="flow_time"))]
    alone = tables_of(flow)
    assert "tardiness" not in str(alone).lower()
    assert texts(alone["deviation_flow_time_by_size"])[-1] == ["all", "1", "2.000"]
    mixed = tables_of([*flow, run()])
    assert [[row[0] for row in texts(mixed[f"best_{name}"])] for name in ("tardiness", "flow_time")] == [
        [SHOP.name],
        ["ta001"],
    ]
    assert texts(mixed["normalisation"])[0][-2:] == ["n/a", "n/a"]


def test_the_time_per_run_is_shown_and_an_unequal_one_is_flagged_in_every_comparison():
    shared = {"budget": {"seconds": 0.5}, "seconds": 0.5, "instance": taillard(1)}
    tables = tables_of(noisy_runs("ampmoga", 0, runs=5, **shared) + noisy_runs("rival", 0, runs=60, **shared))
    assert texts(tables["effort"]) == [["ta001", "0.1 s / 0", "0.00833 s / 0 †"]]
    for name in tables.keys() - {"variants", "normalisation", "runs"}:
        assert "†" in " ".join(texts(tables[name])[-1]), name
        assert "† The budget for each run" in tables[name].caption
        assert tables[name].records[-1]["equal_budget"] is False


def test_the_normalisation_is_recorded():
    (record,) = tables_of([run([[10, 7], [12, 3]]), run([[20, 9]], seed=1)])["normalisation"].records
    assert [record[f"{name}_at_{end}"] for name in ("makespan", "tardiness") for end in (0, 1)] == [10, 20, 3, 9]
