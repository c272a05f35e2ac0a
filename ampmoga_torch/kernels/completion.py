"""The torch operators behind `completion_times`, with their rules for autograd, tracing and `vmap`.

They take I instances with K sequences each: `times` and `rates` [I, n, m], `sequences` [I, K, L] and `release` [I, n].
The gradient is an operator too, so that it can be compiled and mapped. It computes the schedule again, and so the
forward pass keeps nothing but its inputs.
"""

import warnings
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import torch
from torch import Tensor
from torch.autograd import forward_ad

from ampmoga_torch.kernels.torch_backend.completion import TorchCompletion

_SHOPS = "Tensor times, Tensor sequences, Tensor rates, Tensor release"
_FINISH, _GRADIENTS = "ampmoga_torch::completion_times", "ampmoga_torch::completion_times_backward"

# `torch.library.custom_op` would be shorter, but its first call imports the compiler, which takes seconds.
torch.library.define(_FINISH, f"({_SHOPS}) -> Tensor", tags=torch.Tag.pt2_compliant_tag)
torch.library.define(
    _GRADIENTS, f"({_SHOPS}, Tensor weights) -> (Tensor, Tensor, Tensor)", tags=torch.Tag.pt2_compliant_tag
)
_finish = torch.ops.ampmoga_torch.completion_times.default
_gradients = torch.ops.ampmoga_torch.completion_times_backward.default


def completion_operator(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor) -> Tensor:
    """The completions on the last machine [I, K, L]."""
    # An operator's own autograd rule fails under `torch.func`, and drops a forward-mode tangent in silence.
    if torch._C._are_functorch_transforms_active() or forward_ad._current_level >= 0:
        return _Finish.apply(times, sequences, rates, release)
    if times.requires_grad or rates.requires_grad or release.requires_grad:
        return _finish(times, sequences, rates, release)
    with torch._C._AutoDispatchBelowAutograd():  # as the rule would, after a detour through Python
        return _finish(times, sequences, rates, release)


@cache
def backend_for(device: torch.device) -> Any:
    """What has the methods `finish` and `gradients` on this device."""
    if device.type == "cpu":
        from ampmoga_torch.kernels.numba_backend import completion

        return completion
    if device.type == "cuda":
        try:
            from ampmoga_torch.kernels.triton_backend.completion import TritonCompletion

            return TritonCompletion.compiled_for(device)
        except Exception as error:  # Triton is missing, or its compiler or driver fails in a way of its own
            warnings.warn(f"completion_times uses plain torch on {device}, as Triton fails: {error}", stacklevel=2)
    return TorchCompletion()


def _run(method: str, times: Tensor, *others: Tensor) -> Any:
    _check(times, *others)
    return getattr(backend_for(times.device), method)(*map(Tensor.contiguous, (times, *others)))


def _check(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor, weights: Tensor | None = None) -> None:
    """The kernels trust these, and anyone can call an operator."""
    shape, dtype, device = times.shape, times.dtype, times.device
    if not (
        (len(shape), sequences.ndim, sequences.dtype, sequences.device) == (3, 3, torch.int64, device)
        and dtype in (torch.float32, torch.float64)
        and shape[0] == sequences.shape[0]
        and 0 not in shape[1:]
        and (rates.shape, rates.dtype, rates.device) == (shape, dtype, device)
        and (release.shape, release.dtype, release.device) == (shape[:2], dtype, device)
        and (weights is None or (weights.shape, weights.dtype, weights.device) == (sequences.shape, dtype, device))
    ):
        raise ValueError("the operator's tensors do not match each other; call ampmoga_torch.completion_times")


class _Finish(torch.autograd.Function):
    """The operator's autograd rule, in the form that `torch.func` takes too."""

    generate_vmap_rule = True

    @staticmethod
    def forward(*shops: Tensor) -> Tensor:
        return _finish(*shops)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Tensor, ...], output: Tensor) -> None:
        ctx.save_for_backward(*inputs)

    @staticmethod
    def backward(ctx: Any, weights: Tensor) -> tuple[Tensor | None, ...]:
        times, rates, release = _Gradients.apply(*ctx.saved_tensors, weights)
        return times, None, rates, release


class _Gradients(torch.autograd.Function):
    """Those of `(weights * finish).sum()` for the times, the rates and the releases."""

    generate_vmap_rule = True

    @staticmethod
    def forward(*inputs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
        return _gradients(*inputs)

    @staticmethod
    def setup_context(ctx: Any, inputs: tuple[Tensor, ...], output: Any) -> None:
        pass

    @staticmethod
    def backward(ctx: Any, *weights: Tensor) -> None:
        raise NotImplementedError("completion_times has no second derivative")


def _as_more_instances(operator: Callable[..., Any], info: Any, axes: Any, *inputs: Tensor) -> tuple[Any, Any]:
    """The rule for `vmap`: its batch joins the axis of the instances."""
    size = info.batch_size
    stacked = [
        each.expand(size, *each.shape) if axis is None else each.movedim(axis, 0)
        for each, axis in zip(inputs, axes, strict=True)
    ]
    answer, split = operator(*(each.flatten(0, 1) for each in stacked)), stacked[0].shape[:2]
    if isinstance(answer, Tensor):
        return answer.unflatten(0, split), 0
    return tuple(each.unflatten(0, split) for each in answer), (0,) * len(answer)


def _mapped_finish(info: Any, axes: Any, times: Tensor, sequences: Tensor, *others: Tensor) -> tuple[Tensor, int]:
    """A batch of sequences alone joins the other sequences, so that no instance is copied."""
    if any(axis is not None for axis in (axes[0], *axes[2:])):
        return _as_more_instances(_finish, info, axes, times, sequences, *others)
    sequences = sequences.movedim(axes[1], 1)
    return _finish(times, sequences.flatten(1, 2), *others).view(sequences.shape), 1


def _fake_finish(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor) -> Tensor:
    return times.new_empty(sequences.shape)


def _fake_gradients(times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor, weights: Tensor) -> Any:
    return tuple(each.new_empty(each.shape) for each in (times, rates, release))


for _name, _method, _fake, _function, _mapped in (
    (_FINISH, "finish", _fake_finish, _Finish, _mapped_finish),
    (_GRADIENTS, "gradients", _fake_gradients, _Gradients, partial(_as_more_instances, _gradients)),
):
    torch.library.impl(_name, "default", partial(_run, _method))
    torch.library.register_fake(_name, _fake)
    torch.library.register_autograd(_name, _function.backward, setup_context=_function.setup_context)
    torch.library.register_vmap(_name, _mapped)
