"""Count what a search asks of a GPU, and print the tables of docs/gpu.md. Needs Triton, but no GPU.

The tensors are on the `meta` device. A torch operation and a Triton launch count one each. Views and bare allocations
start nothing, and count none.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from typing import Any
from unittest.mock import patch

import torch
from torch.utils._python_dispatch import TorchDispatchMode

from ampmoga_torch import AmpMogaLs, generate
from ampmoga_torch.algorithms import as_algorithm
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop

JOBS, MACHINES, RUNS = 50, 10, 30
ALGORITHMS = ("ampmoga", "nsga2", "moead", "bmsa")
SWEPT_SIZES = ((50, 20), (500, 20), (2000, 20))
META = torch.device("meta")
_FREE = {"empty", "empty_like", "new_empty", "_unsafe_view"}
_LAUNCH = "ampmoga_torch.kernels.triton_backend.jit.Kernel.launch"
_LAYOUTS: dict[Any, Any] = {}


class Dispatched(TorchDispatchMode):
    """Keeps the name, the arguments and the result of each operation."""

    def __init__(self) -> None:
        super().__init__()
        self.calls: list[tuple[str, Any, Any]] = []
        self.kernels: set[Any] = set()
        self.count = 0

    def __torch_dispatch__(self, operation: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result, name = _outcome(operation, args, kwargs or {}), operation.overloadpacket.__name__
        self.calls.append((name, (args, kwargs), result))
        self.count += not (operation.is_view or name in _FREE)
        return result

    def note_launch(self, kernel: Any, grid: tuple[int, ...], arguments: list[Any], constants: Any) -> None:
        self.calls.append((kernel.function.__name__, arguments, None))
        self.kernels.add(kernel)
        self.count += 1


def _outcome(operation: Any, args: Any, kwargs: Any) -> Any:
    """Torch works out the shapes of `meta` tensors in Python, and slowly, so the answers are remembered."""
    if operation.is_view or operation._schema.is_mutable:
        return operation(*args, **kwargs)
    if (key := (operation, _described(args), _described(tuple(kwargs.items())))) in _LAYOUTS:
        shape, strides, dtype = _LAYOUTS[key]
        return torch.empty_strided(shape, strides, dtype=dtype, device=META)
    result = operation(*args, **kwargs)
    if isinstance(result, torch.Tensor) and result.is_meta:
        _LAYOUTS[key] = result.shape, result.stride(), result.dtype
    return result


def _described(value: Any) -> Any:
    if isinstance(value, torch.Tensor):
        return value.shape, value.stride(), value.dtype, value.device
    if isinstance(value, list | tuple):
        return tuple(map(_described, value))
    return type(value), value


def backends() -> list[type[Kernels]]:
    """The back ends that can run on a GPU."""
    if find_spec("triton") is None:
        return [Kernels]
    from ampmoga_torch.kernels.triton_backend.shop.kernels import TritonKernels

    return [Kernels, TritonKernels]


@contextmanager
def recording() -> Iterator[Dispatched]:
    """Record what is dispatched. Triton kernels are noted and not run."""
    with Dispatched() as dispatched:
        if find_spec("triton") is None:
            yield dispatched
            return
        with patch(_LAUNCH, lambda *call: dispatched.note_launch(*call)):
            yield dispatched


def generations_table() -> str:
    """The operations in a generation of each genetic algorithm, with its default settings and all problems active."""
    instance, rows = generate(JOBS, MACHINES), []
    for name in ALGORITHMS:
        rows.append([name, *(_generation(name, backend(instance, META)) for backend in backends())])
    return _table(["a generation of", "`torch`", "`triton`"], rows)


def sweep_table() -> str:
    """The default search on an A100."""
    rows = [[f"{jobs:,} x {machines}", *_sweep_figures(jobs, machines)] for jobs, machines in SWEPT_SIZES]
    heads = "walkers x segments", "instructions a step", "of them float64", "registers", "spilled bytes"
    return _table(["shop", *heads, "resident warps", "of the A100's 6,912"], rows)


def evaluations_per_operation() -> int:
    """Over a whole default run at 50 x 10."""
    with recording() as dispatched:
        search = Search(backends()[-1](generate(JOBS, MACHINES), META), AmpMogaLs(), [0], Stop())
        while search.batch.evaluations_left:
            search.algorithm.step(search.batch, search.state)
            search.patience.update(search.batch)
            dispatched.calls.clear()
    return search.batch.evaluations // dispatched.count


def _generation(name: str, kernels: Kernels) -> int:
    with recording() as dispatched:
        search = Search(kernels, as_algorithm(name), range(RUNS), Stop())
        search.batch.progress = 0.99
        for _ in range(2):  # the first fills the caches
            dispatched.count = 0
            search.algorithm.step(search.batch, search.state)
    return dispatched.count


def _sweep_figures(jobs: int, machines: int) -> list[Any]:
    from scripts.gpu_code import A100, A100_WARPS, MachineCode, compiling_for

    with compiling_for(A100, only="sweep") as launches:
        search = Search(backends()[-1](generate(jobs, machines), META), AmpMogaLs(), [0], Stop())
        while search.state.cycle.swept < 2:
            search.algorithm.step(search.batch, search.state)
    _, (segments, walkers), compiled = max(launches, key=lambda launch: math.prod(launch.grid))
    code = MachineCode(compiled)
    # Each step of the recurrence has one load of 128 bits.
    loop = max(code.innermost_loops(), key=lambda opcodes: opcodes.count("LDG.E.128"))
    steps, resident = loop.count("LDG.E.128"), min(walkers * segments, code.resident_warps)
    per_step = len(loop) / steps, sum(opcode.startswith("D") for opcode in loop) / steps
    usage = code.registers, code.spilled_bytes, f"{resident:,}", f"{resident / A100_WARPS:.0%}"
    return [f"{walkers:,} x {segments}", *(f"{count:.1f}" for count in per_step), *usage]


def _table(heads: list[str], rows: list[list[Any]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [heads, ["---"] * len(heads), *rows])


if __name__ == "__main__":
    print(sweep_table(), end="\n\n")
    print(f"A default run at 50 x 10 makes {evaluations_per_operation():,} evaluations per operation.", end="\n\n")
    print(generations_table())
