"""Count the operations that a generation dispatches to a GPU. Needs no GPU: the tensors are on the `meta` device.

A torch operation and a Triton launch count one each. Views and bare allocations start nothing, and count none.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from importlib.util import find_spec
from typing import Any, NamedTuple
from unittest.mock import patch

import torch
from torch.utils._python_dispatch import TorchDispatchMode

from ampmoga_torch import generate
from ampmoga_torch.algorithms import as_algorithm
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop

JOBS, MACHINES, RUNS = 50, 10, 30
ALGORITHMS = ("ampmoga", "nsga2", "moead", "bmsa")
META = torch.device("meta")
_FREE = {"empty", "empty_like", "new_empty", "_unsafe_view"}


class Row(NamedTuple):
    """The operations of one piece of `work` on each back end; `triton` is None where it is not installed."""

    work: str
    torch: int
    triton: int | None


class Dispatched(TorchDispatchMode):
    """Keeps the name, the arguments and the result of each operation."""

    def __init__(self) -> None:
        super().__init__()
        self.calls: list[tuple[str, Any, Any]] = []
        self.kernels: set[Any] = set()
        self.count = 0

    def __torch_dispatch__(self, operation: Any, types: Any, args: Any = (), kwargs: Any = None) -> Any:
        result, name = operation(*args, **(kwargs or {})), operation.overloadpacket.__name__
        self.calls.append((name, (args, kwargs), result))
        self.count += not (operation.is_view or name in _FREE)
        return result

    def note_launch(self, kernel: Any, grid: tuple[int, ...], arguments: list[Any], constants: Any) -> None:
        self.calls.append((kernel.function.__name__, arguments, None))
        self.kernels.add(kernel)
        self.count += 1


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
        with patch("ampmoga_torch.kernels.triton_backend.jit.Kernel.launch", autospec=True) as launch:
            launch.side_effect = dispatched.note_launch
            yield dispatched


def count_operations() -> list[Row]:
    """A generation of each algorithm with its default settings and all problems active, and one insertion move."""
    instance, rows = generate(JOBS, MACHINES), []
    works = {name: partial(_generation, name) for name in ALGORITHMS} | {"insertion move": _insertion_move}
    for name, prepare in works.items():
        counts = [_count(prepare, backend(instance, META)) for backend in backends()]
        rows.append(Row(name, counts[0], counts[1] if len(counts) > 1 else None))
    return rows


def _count(prepare: Callable[[Kernels], Callable[[], Any]], kernels: Kernels) -> int:
    with recording() as dispatched:
        work = prepare(kernels)
        work()  # fills the caches
        before = dispatched.count
        work()
        return dispatched.count - before


def _generation(name: str, kernels: Kernels) -> Callable[[], Any]:
    search = Search(kernels, as_algorithm(name), range(RUNS), Stop())
    search.batch.progress = 0.99
    return partial(search.algorithm.step, search.batch, search.state)


def _insertion_move(kernels: Kernels) -> Callable[[], Any]:
    """One job of each of 16 sequences per run tries all places, and the neighbours are offered to the archive."""
    sequences = torch.empty(RUNS, 16, JOBS, dtype=torch.int64, device=META)
    jobs, weights = sequences.new_empty(RUNS, 16, 1), sequences.new_empty(RUNS, 16, 2, dtype=torch.float64)
    archive = Archive.empty(RUNS, as_algorithm("ampmoga").archive_capacity, JOBS, META)
    return partial(kernels.reinsert, archive, sequences, jobs, weights, JOBS, JOBS)


def as_table(rows: list[Row]) -> str:
    """`rows` in Markdown."""
    lines = [f"| {row.work} | {row.torch} | {row.triton or 'not installed'} |" for row in rows]
    return "\n".join(["| work | `torch` | `triton` |", "| --- | --- | --- |", *lines])


if __name__ == "__main__":
    print(f"Operations dispatched for {RUNS} runs at {JOBS} jobs x {MACHINES} machines\n")
    print(as_table(count_operations()))
