"""`completion_times` in plain torch, for any device. `kernels/completion.py` gives the shapes of the arguments."""

from collections.abc import Iterator

import torch
from torch import Tensor

from ampmoga_torch.kernels.torch_backend.step import step
from ampmoga_torch.problem.sequences import check_job_range

_TRACED_CELLS = 2**24  # operations whose starts and gradients are held at once


class TorchCompletion:
    """The instances' jobs are numbered through, so that all B sequences are of one long table [I * n, m].

    Triton's subclass replaces the two passes.
    """

    def finish(self, times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor) -> Tensor:
        jobs = _numbered_through(sequences, times.shape[1])
        clocks = release.flatten()[jobs]
        self.forward(times.flatten(0, 1), rates.flatten(0, 1), jobs, clocks, None, None)
        return clocks.T.contiguous().view(sequences.shape)

    def gradients(
        self, times: Tensor, sequences: Tensor, rates: Tensor, release: Tensor, weights: Tensor
    ) -> tuple[Tensor, Tensor, Tensor]:
        count, length, machines = len(times), sequences.shape[2], times.shape[2]
        by_times, by_rates = (times.new_zeros(machines, release.numel()) for _ in range(2))
        by_release, tables = release.new_zeros(release.numel()), (times.flatten(0, 1), rates.flatten(0, 1))
        at_once = max(_TRACED_CELLS // max(length * machines, 1), 1)
        all_jobs, all_weights = _numbered_through(sequences, times.shape[1]), weights.flatten(0, 1).T
        for jobs, flows in zip(all_jobs.split(at_once, 1), all_weights.split(at_once, 1), strict=True):
            jobs, flows = jobs.contiguous(), flows.clone(memory_format=torch.contiguous_format)
            starts, paths = (times.new_empty(machines, *jobs.shape) for _ in range(2))
            self.forward(*tables, jobs, release.flatten()[jobs], starts, paths)
            self.backward(tables[1], jobs, flows, paths)
            by_times.index_add_(1, jobs.flatten(), paths.flatten(1))
            by_rates.index_add_(1, jobs.flatten(), starts.mul_(paths).flatten(1))
            by_release.index_add_(0, jobs.flatten(), flows.flatten())
        by_times, by_rates = (each.T.contiguous().view(times.shape) for each in (by_times, by_rates))
        return by_times, by_rates, by_release.view(count, times.shape[1])

    def forward(
        self, times: Tensor, rates: Tensor, jobs: Tensor, clocks: Tensor, starts: Tensor | None, paths: Tensor | None
    ) -> None:
        """Turn the releases of `jobs` [L, B] in `clocks` [L, B] into completions.

        Where given, `starts` [m, L, B] gets each operation's start. `paths` [m, L, B] gets 1 where that is the job's
        arrival, and 0 where the job waited for the machine.
        """
        free = clocks.new_zeros(times.shape[1], jobs.shape[1])
        for machine, position in _diagonals(len(free), jobs):
            cell, arrival = (jobs[position], machine[:, None]), clocks[position]
            _, start, end, _ = step(arrival, free[machine], None, times[cell], None, rates[cell], None, None, None)
            clocks[position] = free[machine] = end
            if starts is not None and paths is not None:
                starts[machine, position], paths[machine, position] = start, (start == arrival).to(paths)

    def backward(self, rates: Tensor, jobs: Tensor, flows: Tensor, paths: Tensor) -> None:
        """Turn the gradients of the completions in `flows` [L, B] into those of the releases.

        Each operation's end passes its gradient, times 1 + rate, to the end that it waited for. The gradients of the
        ends replace the `paths`.
        """
        from_next_job = flows.new_zeros(rates.shape[1], jobs.shape[1])
        for machine, position in _diagonals(len(from_next_job), jobs, backwards=True):
            own = flows[position] + from_next_job[machine]
            passed = own + own * rates[jobs[position], machine[:, None]]
            follows_job = paths[machine, position] > 0
            flows[position], from_next_job[machine] = passed.where(follows_job, 0), passed.where(~follows_job, 0)
            paths[machine, position] = own


def _numbered_through(sequences: Tensor, jobs: int) -> Tensor:
    """[L, I * K] rows of the long table. They are within it even before a GPU has run the check."""
    check_job_range(sequences, jobs)
    first = torch.arange(len(sequences), device=sequences.device)[:, None, None] * jobs
    return (sequences.clamp(0, jobs - 1) + first).flatten(0, 1).T.contiguous()


def _diagonals(machines: int, jobs: Tensor, backwards: bool = False) -> Iterator[tuple[Tensor, Tensor]]:
    """The machines and positions of operations that do not wait for each other: L + m - 1 groups in place of L x m."""
    sums = range(len(jobs) + machines - 1)
    for total in reversed(sums) if backwards else sums:
        machine = torch.arange(max(total - len(jobs) + 1, 0), min(total + 1, machines), device=jobs.device)
        yield machine, total - machine
