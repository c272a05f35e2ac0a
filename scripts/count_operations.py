"""Count what a search asks of a GPU, and print the tables of docs/gpu.md. Needs Triton, but no GPU.

The tensors are on the `meta` device. A torch operation and a Triton launch count one each. Views and bare allocations
start nothing, and count none.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from importlib import import_module
from importlib.util import find_spec
from typing import Any
from unittest.mock import patch

import torch
from torch.utils._python_dispatch import TorchDispatchMode

from ampmoga_torch import AmpMogaLs, Calendar, Instance, generate
from ampmoga_torch.algorithms import as_algorithm
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.select import _OLDEST_TRITON
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop

JOBS, MACHINES, RUNS = 50, 10, 30
ALGORITHMS = ("ampmoga", "nsga2", "moead", "bmsa")
SWEPT_SIZES = ((50, 20), (500, 20), (2000, 20))
_SHIFTS = Calendar(datetime(2027, 1, 4), "minutes", [("mon-fri", "06:00", "22:00")])
RUN_SHOPS = {
    "50 x 10": lambda: generate(JOBS, MACHINES),
    "500 x 20 with setups and shifts": lambda: generate(500, 20, max_rate=0.006, max_setup=9, families=8).replace(
        calendar=_SHIFTS
    ),
    "200 x 5 with 3 machines a stage": lambda: generate(200, 5, max_rate=0.015, parallel=3),
}
META = torch.device("meta")
_TRITON = import_module("triton").__version__ if find_spec("triton") else "0.0"
HAS_TRITON = tuple(map(int, _TRITON.split(".")[:2])) >= _OLDEST_TRITON  # an old torch brings an old Triton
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
    if not HAS_TRITON:
        return [Kernels]
    from ampmoga_torch.kernels.triton_backend.kernels import TritonKernels

    return [Kernels, TritonKernels]


@contextmanager
def recording() -> Iterator[Dispatched]:
    """Record what is dispatched. Triton kernels are noted and not run."""
    with Dispatched() as dispatched:
        if not HAS_TRITON:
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
    """The default search's kernel on two kinds of card."""
    rows = [
        [f"{jobs:,} x {machines}", card, *_sweep_figures(jobs, machines, card)]
        for card in ("A100", "T4")
        for jobs, machines in SWEPT_SIZES
    ]
    heads = "chains x segments", "instructions a step", "of them float64", "registers", "spilled bytes"
    return _table(["shop", "card", *heads, "resident warps", "of the card's"], rows)


def evaluations_per_operation(shop: Instance) -> int:
    """Over a whole default run on an A100."""
    with recording() as dispatched:
        search = Search(backends()[-1](shop, META), AmpMogaLs(), [0], Stop())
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


def _sweep_figures(jobs: int, machines: int, card: str) -> list[Any]:
    from ampmoga_torch.kernels.triton_backend import cards
    from scripts import gpu_code

    kernels, target = backends()[-1](generate(jobs, machines, max_rate=3 / jobs), META), getattr(gpu_code, card)
    kernels._card = kind = getattr(cards, card)  # type: ignore[attr-defined]
    with gpu_code.compiling_for(target, only="sweep") as launches:
        search = Search(kernels, AmpMogaLs(construct=False), [0], Stop())
        while search.state.cycle.swept < 2:
            search.algorithm.step(search.batch, search.state)
    _, (segments, chains), compiled = max(launches, key=lambda launch: math.prod(launch.grid))
    code, most_warps = gpu_code.MachineCode(compiled), gpu_code.MOST_WARPS[target.arch]
    # Each step of the recurrence has one fused multiplication, and no other loop loads as many pairs.
    loop = max(code.innermost_loops(), key=lambda opcodes: sum(each.startswith("LDG.E.64") for each in opcodes))
    steps = loop.count("FFMA")
    resident = min(chains * segments, kind.processors * min(code.resident_warps, kind.programs))
    per_step = len(loop) / steps, sum(opcode.startswith("D") or "F64" in opcode for opcode in loop) / steps
    usage = code.registers, code.spilled_bytes, f"{resident:,}", f"{resident / (kind.processors * most_warps):.0%}"
    return [f"{chains:,} x {segments}", *(f"{count:.1f}" for count in per_step), *usage]


def _table(heads: list[str], rows: list[list[Any]]) -> str:
    return "\n".join(f"| {' | '.join(map(str, row))} |" for row in [heads, ["---"] * len(heads), *rows])


if __name__ == "__main__":
    print(sweep_table(), end="\n\n")
    runs = [[name, f"{evaluations_per_operation(shop()):,}"] for name, shop in RUN_SHOPS.items()]
    print(_table(["a default run on an A100", "evaluations per operation"], runs), end="\n\n")
    print(generations_table())
