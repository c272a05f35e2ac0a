"""`completion_times`: the flow shop's recurrence as a differentiable function of bare tensors."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.errors import InputError
from ampmoga_torch.kernels.completion import completion_operator
from ampmoga_torch.problem.sequences import whole_numbers
from ampmoga_torch.problem.validation import as_numbers


def completion_times(times: Any, sequences: Any, rates: Any = 0, release: Any = 0) -> Tensor:
    """When each job of a sequence leaves the last machine of a permutation flow shop: [..., L], by position.

    Job j, started on machine k at time s, takes `times[j, k] + rates[j, k] * s`. The leading axes of all four
    arguments broadcast. The answer has the dtype and device of `times`, and gradients flow to all but `sequences`.
    Where a job and its machine are ready at the same moment, the gradient follows the job.

    Args:
        times: [..., n, m] in float32 or float64. Whole numbers and lists are taken as float64.
        sequences: [..., L] job numbers from 0. Jobs may be left out, and one that is repeated is made again.
        rates: Deterioration rates that broadcast to [..., n, m].
        release: Earliest starts that broadcast to [..., n].
    """
    times = _as_times(times)
    *_, jobs, machines = times.shape
    sequences = _as_sequences(sequences).to(times.device, torch.int64)
    rates, release = _beside(times, "rates", rates, (jobs, machines)), _beside(times, "release", release, (jobs,))
    shops, shape = _broadcast(times.shape[:-2], _shape(rates)[:-2], _shape(release)[:-1], sequences.shape[:-1])

    # The operator takes I instances with K sequences each, so the axes along which instances differ must come first.
    axes = [axis for axis, size in enumerate(shops) if size != 1]
    front, length = list(range(len(axes))), sequences.shape[-1]
    count, each = math.prod(shops), math.prod([size for axis, size in enumerate(shape) if axis not in axes])
    if axes != front:
        sequences = sequences.expand(*shape, length).movedim(axes, front)
        shape = list(sequences.shape[:-1])
    finish = _operator()(
        _reshaped(times, (*shops, jobs, machines), (count, jobs, machines)),
        _reshaped(sequences, (*shape, length), (count, each, length)),
        _filled(times, rates, (*shops, jobs, machines), (count, jobs, machines)),
        _filled(times, release, (*shops, jobs), (count, jobs)),
    ).view(*shape, length)
    return finish if axes == front else finish.movedim(front, axes).contiguous()


def _operator() -> Callable[..., Tensor]:
    if not torch.compiler.is_compiling():
        return completion_operator
    from ampmoga_torch.kernels.completion_in_graph import operator_in_graph

    return operator_in_graph


def _reshaped(values: Tensor, broadcast: tuple[int, ...], shape: tuple[int, ...]) -> Tensor:
    """`values.expand(broadcast).reshape(shape)`, mostly in one operation: they take most of a small call's time."""
    return (values if values.numel() == math.prod(shape) > 0 else values.expand(broadcast)).reshape(shape)


def _filled(times: Tensor, values: Tensor | float, broadcast: tuple[int, ...], shape: tuple[int, ...]) -> Tensor:
    return _reshaped(values, broadcast, shape) if isinstance(values, Tensor) else times.new_full(shape, values)


def _shape(values: Tensor | float) -> Sequence[int]:
    return values.shape if isinstance(values, Tensor) else ()


def _as_times(times: Any) -> Tensor:
    if not isinstance(times, Tensor):
        is_single = isinstance(times, np.ndarray) and times.dtype == np.float32
        times = _from_plain("times", times).to(torch.float32 if is_single else torch.float64)
    if _is_whole(times):
        times = times.double()
    if times.dtype not in (torch.float32, torch.float64):
        raise InputError(f"times must be float32 or float64, not {times.dtype}")
    if times.ndim < 2 or 0 in times.shape[-2:]:
        raise InputError(f"times must have shape [..., jobs, machines], with some of each, not {list(times.shape)}")
    return times


def _as_sequences(sequences: Any) -> Tensor:
    if not isinstance(sequences, Tensor):
        sequences = whole_numbers(sequences)
    if not _is_whole(sequences):  # checking its values would wait for the device
        raise InputError(f"sequences must be a tensor of integers, not of {sequences.dtype}")
    if sequences.ndim == 0:
        raise InputError("sequences must have shape [..., length], not be one number")
    return sequences


def _beside(times: Tensor, name: str, values: Any, last_axes: tuple[int, ...]) -> Tensor | float:
    """`values` with the dtype and device of `times`, if they broadcast to [..., *last_axes]. A number stays one."""
    if isinstance(values, (int, float)):  # torch 2.6 cannot trace a union
        return values
    if not isinstance(values, Tensor):
        values = _from_plain(name, values)
    if not (values.is_floating_point() or _is_whole(values)):
        raise InputError(f"{name} must hold real numbers, not {values.dtype}")
    shape = values.shape
    for axis in range(-min(len(shape), len(last_axes)), 0):
        if shape[axis] not in (1, last_axes[axis]):
            wanted = ", ".join(map(str, last_axes))
            raise InputError(f"{name} must broadcast to [..., {wanted}] to match times, but has shape {list(shape)}")
    return values.to(times)


def _from_plain(name: str, values: Any) -> Tensor:
    """A list or an array as a float64 tensor."""
    if isinstance(values, (list, tuple)) and any(isinstance(each, Tensor) and each.requires_grad for each in values):
        raise InputError(f"{name} is a list of tensors, which would lose their gradients; join them with torch.stack")
    return torch.from_numpy(as_numbers(name, values))


def _broadcast(*leading: Sequence[int]) -> tuple[list[int], list[int]]:
    """To what the `leading` axes of the times, rates and release broadcast, and to what with those of the sequences."""
    shape = [1] * max([len(sizes) for sizes in leading])
    for sizes in leading:
        before = shape.copy()
        for axis, size in enumerate(sizes, len(shape) - len(sizes)):
            if shape[axis] == 1:
                shape[axis] = size
            elif size not in (1, shape[axis]):
                named = zip(("times", "rates", "release", "sequences"), leading, strict=True)
                found = ", ".join(f"{name} {list(sizes)}" for name, sizes in named if sizes)
                raise InputError(
                    f"the leading axes do not broadcast: {found}. For several sequences on each of I instances, give "
                    "times the shape [I, 1, jobs, machines]"
                )
    return before, shape


def _is_whole(values: Tensor) -> bool:
    return not (values.is_floating_point() or values.is_complex() or values.dtype == torch.bool)
