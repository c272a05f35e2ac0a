"""The tails and sensitivities of a line: what the clocks at each position mean for the rest of the sequence.

`kernels/sweep.py` explains them. Clocks count working time here, so that a delay over a night is no longer than it is.
"""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from ampmoga_torch.kernels.sweep import (
    COLDEST,
    DUE_SOFTNESS,
    LONGEST_DELAY,
    MEAN_SOFTNESS,
    PATH_SOFTNESS,
    SOFT_SHARE,
    Means,
)
from ampmoga_torch.kernels.tensors import places, total
from ampmoga_torch.kernels.torch_backend.line import Schedule
from ampmoga_torch.kernels.torch_backend.step import deterioration, hours_of, operation_of, value_of, working_time
from ampmoga_torch.problem.tables import COST_FROM, FREE, WEIGHT, Tables


class Tails(NamedTuple):
    """Before each position and after the last: four fields [N, n + 1, m], and three [N, n + 1, 1].

    Attributes:
        clocks: When each machine is free.
        slope: Of the weighted makespan, without its soft share.
        floor: The change in that which the releases behind force, whatever the clocks.
        pace: The time of a mean operation.
        scale: What delaying everything by one such operation costs. Temperatures are shares of it.
    """

    clocks: Tensor
    prices: Tensor
    slack: Tensor
    slope: Tensor
    floor: Tensor
    pace: Tensor
    scale: Tensor

    def at(self, positions: Tensor) -> "Tails":
        """The rows `positions` [N, S]."""
        return Tails(*(field.take_along_dim(positions[..., None], 1) for field in self))

    def value(self, shop: Tables, free: Tensor) -> Tensor:
        """[N, S, w]: up to a constant, what the rest costs if the machines are `free` [N, S, w, m] at these S rows."""
        own, prices, slack, slope, floor, pace, _ = (field[:, :, None] for field in self)
        delays, reach, price = _worked_by(shop, free) - own, MEAN_SOFTNESS * pace, total(prices) + COLDEST
        powers = (1 + delays / reach).clamp(0, LONGEST_DELAY) ** 8
        soft = ((total(powers * prices) / price) ** 0.125 - 1) * price * reach[..., 0]
        return soft + ((delays - slack) * slope).maximum(floor).amax(-1)


def pace_at(shop: Tables, means: Means, jobs: Tensor, moments: Tensor) -> Tensor:
    """How long a mean operation of the `jobs` takes at those `moments`."""
    origin, cap = value_of(shop.origins, jobs, 0), value_of(shop.caps, jobs, (shop.jobs.shape[1] - 4) // 4)
    return means.time + deterioration(moments, means.rate, origin, cap).clamp(min=0)


def pass_backwards(shop: Tables, means: Means, sequences: Tensor, schedule: Schedule, weights: Tensor) -> Tails:
    """The tails of `sequences` [N, n] with their `schedule`, under `weights` [N, 2]."""
    clocks = _worked_by(shop, schedule.machines[..., FREE])
    finish = schedule.arrivals[..., -1]
    count = len(shop.machines)
    leads = _worked_by(shop, schedule.ready) - _worked_by(shop, schedule.arrivals[..., :-1])
    final_slack = _worked_by(shop, finish.amax(1, keepdim=True).expand(-1, count)) - clocks[:, -1]
    pace = pace_at(shop, means, torch.cat([sequences, sequences[:, -1:]], 1), clocks[..., count // 2] * means.stretch)
    for_makespan, for_cost = (means.stretch * weights).split(1, 1)
    lateness = finish - shop.jobs[sequences, COST_FROM]
    paying = (0.5 + lateness / (DUE_SOFTNESS * pace[:, :-1] * means.stretch)).clamp(0, 1)

    # From the last machine up, along each job's own path. The last column is the end of all.
    price = torch.cat([for_cost * shop.jobs[sequences, WEIGHT] * paying, SOFT_SHARE * for_makespan], 1)
    slack, slope, fields = torch.full_like(finish, torch.inf), torch.zeros_like(finish), []
    for machine in reversed(range(count)):
        operation, skips = operation_of(shop, sequences, machine)
        visits = torch.ones_like(sequences, dtype=torch.bool) if skips is None else ~skips
        lead, growth = leads[..., machine], _growth(clocks[:, :-1, machine] * means.stretch, *operation[1:])
        waiting = _machine_share(lead, pace[:, :-1])
        passed_on = pad((growth * waiting).where(visits, 1.0), (0, 1), value=1.0)
        prices = _sum_backwards(price * passed_on * pad(visits, (0, 1), value=True), passed_on)
        price = pad(((price[:, :-1] + prices[:, 1:]) * growth * (1 - waiting)).where(visits, price[:, :-1]), (0, 1))
        idle = (-lead).clamp(min=0) * visits
        limits = torch.cat([slack.where(visits, torch.inf), final_slack[:, machine, None]], 1)
        slacks, slopes = _least_slack(idle, growth, limits, torch.cat([slope, (1 - SOFT_SHARE) * for_makespan], 1))
        slack, slope = (slacks[:, :-1] + lead).where(visits, slack), slopes[:, :-1].where(visits, slope)
        fields.append((prices, slacks, slopes))

    prices, slacks, slopes = (torch.stack(field[::-1], -1) for field in zip(*fields, strict=True))
    floor = pad(-slack * slope, (0, 1), value=-torch.inf).flip(1).cummax(1).values.flip(1)
    scale = (total(prices) + slopes[..., count // 2] + for_cost * means.weight) * pace
    return Tails(clocks, prices, slacks, slopes, *(field[..., None] for field in (floor, pace, scale)))


def _worked_by(shop: Tables, moments: Tensor) -> Tensor:
    """`moments` [..., m] in each machine's working time."""
    return working_time(moments, hours_of(shop, places(moments)))


def _growth(start: Tensor, growth: Tensor | None, rate: Tensor, origin: Tensor, cap: Tensor | None) -> Tensor:
    """By how much an operation's end moves with its start."""
    if growth is not None:
        return growth
    return 1 + rate * (deterioration(start, rate, origin, cap) == deterioration(start, rate, origin, None))


def _machine_share(lead: Tensor, pace: Tensor) -> Tensor:
    """How much of an operation's price goes to its machine, which is ready by `lead` later than its job."""
    lesser = 1 / (1 + (1 + lead.abs() / (PATH_SOFTNESS * pace)) ** 8)
    return torch.where(lead > 0, 1 - lesser, lesser)


def _sum_backwards(terms: Tensor, factors: Tensor) -> Tensor:
    """`x[i] = terms[i] + factors[i] * x[i + 1]` along [N, L], by doubling: a product of factors may vanish."""
    for step in (2**power for power in range((terms.shape[1] - 1).bit_length())):
        terms = terms + factors * pad(terms[:, step:], (0, step))
        factors = factors * pad(factors[:, step:], (0, step))
    return terms


def _least_slack(idle: Tensor, growth: Tensor, limits: Tensor, slopes: Tensor) -> tuple[Tensor, Tensor]:
    """One machine's `slack[i] = idle[i] + min(limits[i], slack[i + 1]) / growth[i]` and its slope, [N, n + 1] each.

    Passing one of the `limits` [N, n + 1] costs its `slopes` [N, n + 1].
    """
    scale = pad(growth, (0, 1), value=1.0).cumprod(1)
    before = pad(scale[:, :-1], (1, 0), value=1.0)
    spare = (pad(idle, (0, 1)) / before).cumsum(1)
    least, index = (limits / scale + spare).flip(1).cummin(1)
    slope = (slopes * scale).flip(1).gather(1, index).flip(1) / before
    return (least.flip(1) - pad(spare[:, :-1], (1, 0))) * before, slope
