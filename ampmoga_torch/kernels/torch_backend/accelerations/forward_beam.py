"""One layer of the forward beam search of `kernels/forward_beam.py`.

While jobs are tried, the machines are the first axis. Along the last one, torch's CUDA scans would give each of the
many short rows hundreds of threads.
"""

import torch
from torch import Tensor

from ampmoga_torch.kernels.beam import BRANCHES
from ampmoga_torch.kernels.forward_beam import GAP_PRICE, ForwardBeam, ForwardGuide
from ampmoga_torch.kernels.memory import batches
from ampmoga_torch.kernels.tensors import take, total
from ampmoga_torch.kernels.torch_backend.accelerations import scan
from ampmoga_torch.problem.features import PLAIN

FEATURES = PLAIN


def grow(shop: scan.Shop, beam: ForwardBeam, guide: ForwardGuide, memory_bytes: int) -> ForwardBeam:
    (searches, width, machines), edge = beam.clocks.shape, beam.placed
    candidates = beam.sequences[..., edge : edge + guide.window]
    branches, best = min(BRANCHES, width, candidates.shape[-1]), []
    for part in batches(width, searches * guide.window * machines, memory_bytes):
        rated = _try_jobs(shop, beam, guide, beam.clocks[:, part], beam.paid[:, part], candidates[:, part].long())[0]
        best.append([field[..., :branches].flatten(1) for field in rated.sort(stable=True)])
    ratings, places = (torch.cat(field, dim=1) for field in zip(*best, strict=True))
    kept = ratings.argsort(stable=True)[:, :width].sort().values
    sequences, clocks, paid = (take(field, kept // branches) for field in beam[:-1])
    places = edge + places.gather(1, kept)[..., None]
    jobs = sequences.gather(-1, places)
    _, clocks, paid = _try_jobs(shop, beam, guide, clocks, paid, jobs.long())
    sequences.scatter_(-1, places, sequences[..., edge, None].clone())
    sequences[..., edge] = jobs[..., 0]
    return ForwardBeam(sequences, clocks[:, :, 0], paid[:, :, 0], edge + 1)


def _try_jobs(
    shop: scan.Shop, beam: ForwardBeam, guide: ForwardGuide, clocks: Tensor, paid: Tensor, jobs: Tensor
) -> tuple[Tensor, Tensor, Tensor]:
    """Ratings [N, D, J], clocks [N, D, J, m] and payments [N, D, J, 2] with each of `jobs` [N, D, J] next."""
    machines, now = len(shop.times), beam.clocks[:, :1, None]
    pace = shop.means.time + shop.means.rate * now[..., machines // 2]
    times, growth, free = shop.times[:, jobs], shop.growth[:, jobs], clocks.movedim(-1, 0)[..., None]
    # The job's way through the machines is the same scan as a machine's way through the jobs.
    ends = scan.scan_machine(free.maximum(shop.release[jobs]), times, growth, axis=0)
    idle = total(((ends - times) / growth - free) * guide.idle_prices.T[..., None, None], axis=0)
    waste = paid[..., 1:] + idle + pace * guide.job_prices.gather(1, jobs.flatten(1)).view_as(jobs)
    late, later = ((end - shop.due[jobs]).clamp(min=0) for end in (ends[-1], now[..., -1] + guide.window * pace))
    cost = paid[..., :1] + guide.weights[:, None, None] * shop.weights[jobs] * (late - later)

    errors = ends.diff(dim=0) / pace - guide.gaps[:, beam.placed, None, None]
    uneven = total(errors.square(), axis=0) * pace * (GAP_PRICE / machines) if machines > 1 else 0
    shape = uneven + total(ends * guide.clock_prices.T[..., None, None], axis=0)
    ratings = cost + guide.levers[:, beam.placed, None, None] * (waste + shape)
    return ratings, ends.movedim(0, -1), torch.stack([cost, waste], -1)
