"""`completion_times` beside a loop in torch, and beside `evaluate`."""

from collections.abc import Callable
from functools import partial

import torch
from torch import Tensor

from ampmoga_torch import completion_times, evaluate, generate
from benchmarks.measuring import heading, median_seconds, row

JOBS, MACHINES = 50, 10
BATCHES = (512, 16), (512, 1)  # instances, and sequences on each
REPEATS = 30


def torch_loop(times: Tensor, sequences: Tensor, rates: Tensor) -> Tensor:
    """The peer: n x m steps, each two operations on contiguous rows that span the whole batch."""
    count, each, length = sequences.shape
    rows = (sequences + JOBS * torch.arange(count, device=times.device)[:, None, None]).view(-1, length).T.contiguous()
    times, growth = (table.reshape(-1, MACHINES).T.contiguous().unbind() for table in (times, 1 + rates))
    free, finish = [times[0].new_zeros(count * each)] * MACHINES, []
    for jobs in rows:
        clock = free[0]
        for machine in range(MACHINES):
            start = torch.maximum(clock, free[machine]) if machine else clock
            time, factor = times[machine].index_select(0, jobs), growth[machine].index_select(0, jobs)
            free[machine] = clock = torch.addcmul(time, factor, start)
        finish.append(clock)
    return torch.stack(finish, -1).view(sequences.shape)


def with_gradients(function: Callable[..., Tensor], times: Tensor, sequences: Tensor, rates: Tensor) -> object:
    times, rates = times.detach().requires_grad_(), rates.detach().requires_grad_()
    return torch.autograd.grad(function(times, sequences, rates).sum(), (times, rates))


def completion_speed(device: str) -> None:
    """`completion_times` on many instances beside a batched torch loop, and on one beside `evaluate`."""
    torch.manual_seed(0)
    heading(f"{JOBS}x{MACHINES}, instances x sequences", "dtype", "gradients", "ours, ms", "torch loop, ms", "ratio")
    for count, each in BATCHES:
        sequences = torch.rand(count, each, JOBS, device=device).argsort()
        for dtype in (torch.float64, torch.float32):
            times, rates = torch.rand(2, count, 1, JOBS, MACHINES, dtype=dtype, device=device)
            shops = 100 * times, sequences, rates / 20
            torch.testing.assert_close(completion_times(*shops), torch_loop(*shops))
            for label, call in {"no": lambda function, *shops: function(*shops), "yes": with_gradients}.items():
                works = (partial(call, function, *shops) for function in (completion_times, torch_loop))
                ours, theirs = median_seconds(*works, repeats=REPEATS)
                figures = f"{ours * 1e3:.2f}", f"{theirs * 1e3:.1f}", f"{theirs / ours:.1f}"
                row(f"{count} x {each}", str(dtype).removeprefix("torch."), label, *figures)

    shop = generate(JOBS, MACHINES, max_rate=0.05)
    times, rates = shop.times.to(device), shop.rates.to(device)
    heading("sequences on one instance", "ours, ms", "evaluate, ms", "ours / evaluate")
    for each in (100, 1000, 8192, 100_000):
        sequences = torch.rand(each, JOBS, device=device).argsort()
        works = partial(completion_times, times, sequences, rates), partial(evaluate, shop, sequences, device=device)
        ours, theirs = median_seconds(*works, repeats=REPEATS)
        row(f"{each:,}", f"{ours * 1e3:.2f}", f"{theirs * 1e3:.2f}", f"{ours / theirs:.2f}")
