"""What every back end of `completion_times` must pass."""

import torch

from ampmoga_torch import completion_times

# The leading axes of the instances and of the sequences, then jobs, machines and the length of a sequence.
CASES = [
    ((), (), 1, 1, 1),
    ((), (35,), 6, 7, 6),
    ((3,), (3,), 5, 11, 3),
    ((2, 1), (9,), 4, 5, 7),
    ((2, 1), (11,), 5, 4, 17),
    ((3,), (2, 1), 3, 2, 3),
    ((2, 1, 3), (2, 2, 1), 3, 2, 2),
    ((2,), (0, 1), 3, 2, 3),
    ((0,), (), 3, 2, 3),
]


def random_case(shops, orders, jobs, machines, length):
    """Times, sequences, rates and releases. Jobs may be repeated or left out."""
    chance = torch.Generator().manual_seed(0)
    times, rates = torch.rand(2, *shops, jobs, machines, dtype=torch.float64, generator=chance)
    release = torch.rand(*shops, jobs, dtype=torch.float64, generator=chance) * 30
    return times * 10, torch.randint(jobs, (*orders, length), generator=chance), rates / 10, release


def loop(times, sequences, rates, release):
    """The recurrence as the model states it, for torch to differentiate."""
    jobs, machines = times.shape[-2:]
    free, finish = [times.new_zeros(())] * machines, []
    for job in sequences.unbind(-1):
        chosen = job[..., None] == torch.arange(jobs)
        clock = (release * chosen).sum(-1)
        time, rate = ((each * chosen[..., None]).sum(-2) for each in torch.broadcast_tensors(times, rates))
        for machine in range(machines):
            start = torch.maximum(clock, free[machine])
            free[machine] = clock = start + time[..., machine] + rate[..., machine] * start
        finish.append(clock)
    return torch.stack(finish, -1)


def with_gradients(function, times, sequences, rates, release):
    """The completions, and the gradients of a sum in which each has another weight."""
    times, rates, release = inputs = [each.clone().requires_grad_() for each in (times, rates, release)]
    finish = function(times, sequences, rates, release)
    weights = torch.arange(finish.numel()).view(finish.shape).remainder(7).add(1).to(finish)
    return finish, *torch.autograd.grad(finish, inputs, weights)


def assert_like_the_loop(case, dtype, device="cpu"):
    given = [each.to(device, dtype if each.is_floating_point() else None) for each in case]
    for found, expected in zip(with_gradients(completion_times, *given), with_gradients(loop, *case), strict=True):
        torch.testing.assert_close(found, expected.to(device, dtype), rtol=100 * torch.finfo(dtype).eps, atol=0)


def check_ties(device="cpu"):
    """With equal times, the second job reaches the second machine just as the first job leaves it."""
    times, release = (torch.full(shape, value, device=device) for shape, value in (((2, 2), 1.0), ((2,), 0.0)))
    finish = completion_times(times.requires_grad_(), [0, 1], release=release.requires_grad_())
    finish[-1].backward()
    assert (times.grad.tolist(), release.grad.tolist()) == ([[1, 0], [1, 1]], [1, 0])


def check_nan(device="cpu"):
    times = torch.ones(3, 7, device=device)
    release = times.new_tensor([0, torch.nan, 0])
    assert completion_times(times, [0, 1, 2], release=release).isnan().tolist() == [False, True, True]
    on_each_machine = times.repeat(7, 1, 1)
    on_each_machine[:, 1].diagonal().fill_(torch.nan)
    assert completion_times(on_each_machine, [0, 1, 2]).isnan().tolist() == [[False, True, True]] * 7
