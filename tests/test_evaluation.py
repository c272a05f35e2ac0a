"""What `evaluate` does around the kernels."""

from functools import cache

import pytest
import torch

from ampmoga_torch import InputError, Instance, evaluate, evaluation
from ampmoga_torch.problem.sequences import as_job_numbers


@pytest.mark.parametrize("dtype", [torch.uint8, torch.int8, torch.int32, torch.float16, torch.float32, torch.float64])
def test_sequences_of_any_type_stay_on_their_device(dtype, monkeypatch):
    monkeypatch.setattr(torch.Tensor, "cpu", lambda tensor: pytest.fail("they went to the host"))
    numbers = as_job_numbers(torch.tensor([2, 0, 1], dtype=dtype), 3)
    assert (numbers.tolist(), numbers.dtype) == ([2, 0, 1], torch.int64)


@pytest.mark.parametrize(("values", "cause"), [([0.5, 1], "not 0.5"), ([0, torch.nan], "not nan"), ([True], "True")])
def test_a_tensor_of_other_things_is_refused(values, cause):
    with pytest.raises(InputError, match=cause):
        as_job_numbers(torch.tensor(values), len(values))


@pytest.mark.parametrize(("jobs", "count", "made"), [(3, 40, 40), (10_000, 5, 10)])
def test_many_small_instances_keep_their_kernels_and_few_large_ones(jobs, count, made, monkeypatch):
    select, calls = evaluation.select_kernels, []
    monkeypatch.setattr(evaluation, "select_kernels", lambda *options: calls.append(1) or select(*options))
    monkeypatch.setattr(evaluation, "_recent_kernels", cache(evaluation._recent_kernels.__wrapped__))
    for shop in 2 * [Instance(torch.full((jobs, 14), time + 1)) for time in range(count)]:
        evaluate(shop, torch.arange(jobs), backend="torch")
    assert len(calls) == made
