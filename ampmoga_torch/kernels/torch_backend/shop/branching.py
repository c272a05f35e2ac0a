"""One layer of a beam search."""

import torch
from torch import Tensor

from ampmoga_torch.kernels.beam import BRANCHES, Beam, Guide
from ampmoga_torch.kernels.tensors import shifted, take, total
from ampmoga_torch.kernels.torch_backend.shop import scan


def extend(shop: scan.Shop, beam: Beam, guide: Guide, width: int, memory_bytes: int) -> Beam:
    runs, count, _ = beam.sequences.shape
    best_ratings, best_places = [], []
    for part in scan.batches(count, runs * len(beam.open) * len(shop.times), memory_bytes):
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


def _try_jobs(shop: scan.Shop, beam: Beam, guide: Guide, jobs: Tensor) -> tuple[Tensor, Tensor, Tensor]:
    """That side's ends and the loads [R, D, J, m], and the waste [R, D, J], with each of `jobs` [R, D, J] next."""

    def along_route(values: Tensor) -> Tensor:
        return values.flip(-1) if beam.side else values

    times, ends = shop.times.T[jobs], beam.ends[:, :, None, beam.side]
    # The job's way through the machines is the same scan as a machine's way through the jobs.
    work = shifted(along_route(times).cumsum(-1), 0.0)
    starts = along_route(work + (along_route(ends) - work).cummax(-1).values)
    idle = starts - ends
    paid = total(idle * guide.idle_prices[beam.side]) + guide.job_prices[beam.side][jobs]
    return starts + times, beam.loads[:, :, None] + idle, beam.waste[..., None] + paid


def _children(shop: scan.Shop, beam: Beam, guide: Guide, parents: Tensor, places: Tensor) -> Beam:
    """The schedules `parents` [R, W], each with the job from its place in `places` [R, W] placed next."""
    sequences, loads = take(beam.sequences, parents), take(beam.loads, parents)
    ends = take(beam.ends.flatten(2), parents).unflatten(2, (2, -1))
    copies = Beam(sequences, ends, loads, beam.waste.gather(1, parents), beam.placed)
    jobs, edge = sequences.gather(-1, places[..., None]), beam.open[-beam.side]
    ends[:, :, beam.side], loads, waste = (field[:, :, 0] for field in _try_jobs(shop, copies, guide, jobs.long()))
    sequences.scatter_(-1, places[..., None], sequences[..., edge, None].clone())
    sequences[..., edge] = jobs[..., 0]
    return Beam(sequences, ends, loads, waste, beam.placed + 1)
