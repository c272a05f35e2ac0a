"""One layer of the beam search from both ends of `kernels/beam.py`.

While jobs are tried, the machines are the first axis. Along the last one, torch's CUDA scans would give each of the
many short rows hundreds of threads.
"""

import torch
from torch import Tensor

from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.log_clock import LogClock
from ampmoga_torch.kernels.memory import batches
from ampmoga_torch.kernels.tensors import shifted, take, total
from ampmoga_torch.kernels.torch_backend.accelerations import scan
from ampmoga_torch.problem.features import PLAIN

FEATURES = PLAIN - {"releases"}


def extend(shop: scan.Shop, beam: Beam, guide: Guide, width: int, memory_bytes: int) -> Beam:
    runs, count, _ = beam.sequences.shape
    best_ratings, best_places = [], []
    for part in batches(count, runs * len(beam.open) * len(shop.times), memory_bytes):
        some = Beam(beam.sequences[:, part], beam.ends[:, part], beam.loads[:, part], beam.waste[:, part], beam.placed)
        _, loads, waste = _try_jobs(shop, some, guide, some.sequences[..., beam.open.start : beam.open.stop].long())
        bounds = loads.amax(-1)
        fits = (bounds < guide.ceiling[:, None, None]) & waste.isfinite()
        ratings, places = (bounds + guide.pull[:, None, None] * waste).where(fits, torch.inf).sort(stable=True)
        best_ratings.append(ratings[..., :BRANCHES].flatten(1))
        best_places.append(places[..., :BRANCHES].flatten(1))
    ratings, places = torch.cat(best_ratings, dim=1), torch.cat(best_places, dim=1) + beam.open.start
    kept = ratings.argsort(stable=True)[:, : beam.next_width(width)].sort().values
    children = _children(shop, beam, guide, kept // min(BRANCHES, len(beam.open)), places.gather(1, kept))
    return children._replace(waste=children.waste.where(ratings.gather(1, kept).isfinite(), torch.inf))


def _try_jobs(
    shop: scan.Shop, beam: Beam, guide: Guide, jobs: Tensor, exactly: bool = False
) -> tuple[Tensor, Tensor, Tensor]:
    """That side's ends and the loads [R, D, J, m], and the waste [R, D, J], with each of `jobs` [R, D, J] next."""

    def along_route(values: Tensor) -> Tensor:
        return values.flip(0) if beam.side else values

    clock, ends = guide.clock, along_route(beam.ends[:, :, None, beam.side].movedim(-1, 0))
    usual = times = along_route((shop.times if clock is None else clock.times.T)[:, jobs])
    if clock is not None and exactly:
        base, excess = along_route(clock.base.T[:, jobs]), along_route(clock.excess.T[:, jobs])
        times = _lengths(clock, beam.side, ends, base, excess)
    elif clock is not None:
        bends = clock.bends(_starts(ends, torch.full_like(ends, clock.pace)), beam.side)
        times = usual + along_route(clock.excess.T[:, jobs]) * bends
    starts = _starts(ends, times)
    idle = along_route(starts - ends + (times - usual))
    paid = total(idle * guide.prices_at(beam.side).T[..., None, None], axis=0)
    paid = paid + guide.job_prices_at(beam.side).gather(1, jobs.flatten(1)).view_as(jobs)
    loads = beam.loads[:, :, None] + idle.movedim(0, -1)
    return along_route(starts + times).movedim(0, -1), loads, beam.waste[..., None] + paid


def _starts(ends: Tensor, times: Tensor) -> Tensor:
    """A job's way through the machines [m, ...] is the same scan as a machine's way through the jobs."""
    work = shifted(times.cumsum(0), 0.0, axis=0)
    return work + (ends - work).cummax(0).values


def _lengths(clock: LogClock, side: int, ends: Tensor, base: Tensor, excess: Tensor) -> Tensor:
    """What a job's operations last [m, ...] on machines that are kept until `ends`."""
    ready, lengths = torch.zeros_like(ends[0]), []
    for end, own_base, own_excess in zip(ends, base, excess, strict=True):
        start = torch.maximum(ready, end)
        lengths.append(own_base + (own_excess * clock.weights(start, side)).log1p() / clock.fading)
        ready = start + lengths[-1]
    return torch.stack(lengths)


def _children(shop: scan.Shop, beam: Beam, guide: Guide, parents: Tensor, places: Tensor) -> Beam:
    """The schedules `parents` [R, W], each with the job from its place in `places` [R, W] placed next."""
    sequences, loads = take(beam.sequences, parents), take(beam.loads, parents)
    ends = take(beam.ends.flatten(2), parents).unflatten(2, (2, -1))
    copies = Beam(sequences, ends, loads, beam.waste.gather(1, parents), beam.placed)
    jobs, edge = sequences.gather(-1, places[..., None]), beam.open[-beam.side]
    tried = _try_jobs(shop, copies, guide, jobs.long(), exactly=True)
    ends[:, :, beam.side], loads, waste = (field[:, :, 0] for field in tried)
    sequences.scatter_(-1, places[..., None], sequences[..., edge, None].clone())
    sequences[..., edge] = jobs[..., 0]
    return Beam(sequences, ends, loads, waste, beam.placed + 1)
