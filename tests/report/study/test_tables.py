from ampmoga_torch import generate
from ampmoga_torch.analysis.study import Study
from ampmoga_torch.report.study.tables import Cell, study_tables
from tests.made_up_runs import noisy_runs, run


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


def test_the_normalisation_is_recorded():
    (record,) = tables_of([run([[10, 7], [12, 3]]), run([[20, 9]], seed=1)])["normalisation"].records
    assert [record[f"{name}_at_{end}"] for name in ("makespan", "tardiness") for end in (0, 1)] == [10, 20, 3, 9]
