"""The counts in docs/gpu.md are current, and within what the kernels were designed for."""

import re
from pathlib import Path

import pytest
import triton

from scripts.count_operations import RUN_SHOPS, evaluations_per_operation, generations_table, sweep_table

PAGE = (Path(__file__).parents[3] / "docs" / "gpu.md").read_text()


def test_generations():
    assert generations_table() in PAGE


@pytest.mark.parametrize(("shop", "least"), list(zip(RUN_SHOPS, (54_000, 20_000, 2_000), strict=True)))
def test_evaluations_per_operation(shop, least):
    published = int(re.search(rf"\| {shop} \| ([\d,]+) \|", PAGE)[1].replace(",", ""))
    assert least < evaluations_per_operation(RUN_SHOPS[shop]()) == pytest.approx(published, rel=0.1)


def test_the_sweep_is_lean_and_fills_the_card():
    table = sweep_table()
    for row in table.splitlines()[2:]:
        *_, instructions, float64, _, spilled, _, share = row.strip("| ").split(" | ")
        assert (float(instructions) <= 12, float(float64) <= 0.3, spilled, share) == (True, True, "0", "50%"), row
    assert table in PAGE or f"Triton {triton.__version__}" not in PAGE
