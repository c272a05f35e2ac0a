"""What the clocks at each position mean for the rest of a sequence. `kernels/sweep.py` explains it."""

from typing import NamedTuple

import torch
from torch import Tensor
from torch.nn.functional import pad

from ampmoga_torch.kernels.sweep import COLDEST, DUE_SOFTNESS, MEAN_SOFTNESS, PATH_SOFTNESS, SOFT_SHARE
from ampmoga_torch.kernels.tensors import total
from ampmoga_torch.kernels.torch_backend.shop import scan


class Outlook(NamedTuple):
    """Before each position and after the last: four fields [N, n + 1, m], and three [N, n + 1, 1].

    Attributes:
        clocks: When each machine is free.
        slope: Of the weighted makespan, without its soft share.
        floor: The change in that which the releases behind force, whatever the clocks.
        pace: The time of a mean operation.
        scale: What delaying everything by one such operation costs. Temperatures are shares of it.
    """

    clocks: Tensor
    gradient: Tensor
    latest: Tensor
    slope: Tensor
    floor: Tensor
    pace: Tensor
    scale: Tensor

    def at(self, positions: Tensor) -> "Outlook":
        """The rows `positions` [N, S]."""
        return Outlook(*(field.take_along_dim(positions[..., None], 1) for field in self))

    def value(self, clocks: Tensor) -> Tensor:
        """[N, S, w]: up to a constant, what the rest costs after the `clocks` [N, S, w, m] at these S rows."""
        own, gradient, latest, slope, floor, pace, _ = (field[:, :, None] for field in self)
        reach, prices = MEAN_SOFTNESS * pace, total(gradient) + COLDEST
        powers = (1 + (clocks - own) / reach).clamp(min=0) ** 8
        soft = (total(powers * gradient) / prices) ** 0.125 * prices * reach[..., 0]
        return soft + ((clocks - latest) * slope).maximum(floor).amax(-1)


def look_ahead(shop: scan.Shop, sequences: Tensor, weights: Tensor) -> Outlook:
    """The outlook of `sequences` [N, n] under `weights` [N, 2]."""
    ends, release = list(scan.completions(shop, sequences)), shop.release[sequences]
    clocks, makespan = [pad(end, (1, 0)) for end in ends], ends[-1][:, -1:]
    pace = shop.means.time + shop.means.rate * clocks[len(clocks) // 2]
    firm, for_cost = (1 - SOFT_SHARE) * weights[:, :1], weights[:, 1:]
    paying = (0.5 + (ends[-1] - shop.due[sequences]) / (DUE_SOFTNESS * pace[:, :-1])).clamp(0, 1)

    # From the last machine up: the price of each operation's end, and its deadline. The last column is the end of all.
    price = torch.cat([for_cost * shop.weights[sequences] * paying, SOFT_SHARE * weights[:, :1]], 1)
    deadline, lever = torch.full_like(release, torch.inf), torch.zeros_like(release)
    fields = []
    for machine in reversed(range(len(ends))):
        times, growth = shop.times[machine][sequences], shop.growth[machine][sequences]
        waiting = _machine_share(clocks[machine][:, :-1] - (ends[machine - 1] if machine else release), pace[:, :-1])
        passed_on = pad(growth * waiting, (0, 1), value=1.0)
        gradient = _sum_backwards(price * passed_on, passed_on)
        price = pad((price[:, :-1] + gradient[:, 1:]) * growth * (1 - waiting), (0, 1))
        latest, slope = _latest(times, growth, torch.cat([deadline, makespan], 1), torch.cat([lever, firm], 1))
        deadline, lever = latest[:, :-1], slope[:, :-1]
        fields.append((gradient, latest, slope))

    gradient, latest, slope = (torch.stack(field[::-1], -1) for field in zip(*fields, strict=True))
    floor = pad((release - deadline) * lever, (0, 1), value=-torch.inf).flip(1).cummax(1).values.flip(1)
    prices = total(gradient) + slope[..., len(ends) // 2] + for_cost * shop.means.weight
    rows = (field[..., None] for field in (floor, pace, prices * pace))
    return Outlook(torch.stack(clocks, -1), gradient, latest, slope, *rows)


def _machine_share(lead: Tensor, pace: Tensor) -> Tensor:
    """How much of an operation's price goes to its machine, which is free by `lead` later than its job."""
    lesser = 1 / (1 + (1 + lead.abs() / (PATH_SOFTNESS * pace)) ** 8)
    return torch.where(lead > 0, 1 - lesser, lesser)


def _sum_backwards(terms: Tensor, factors: Tensor) -> Tensor:
    """`x[i] = terms[i] + factors[i] * x[i + 1]` along [N, L], by doubling: a product of factors may vanish."""
    for step in (2**power for power in range((terms.shape[1] - 1).bit_length())):
        terms = terms + factors * pad(terms[:, step:], (0, step))
        factors = factors * pad(factors[:, step:], (0, step))
    return terms


def _latest(times: Tensor, growth: Tensor, deadlines: Tensor, levers: Tensor) -> tuple[Tensor, Tensor]:
    """One machine's latest clocks and slopes [N, n + 1], if passing the `deadlines` [N, n + 1] costs `levers`."""
    scale = pad(growth, (0, 1), value=1.0).cumprod(1)
    work = (pad(times, (0, 1)) / scale).cumsum(1)
    least, index = (deadlines / scale - work).flip(1).cummin(1)
    before = pad(scale[:, :-1], (1, 0), value=1.0)
    slope = (levers * scale).flip(1).gather(1, index).flip(1) / before
    return (least.flip(1) + pad(work[:, :-1], (1, 0))) * before, slope
