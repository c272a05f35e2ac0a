"""What the tests of the GPU kernels share."""

from dataclasses import fields

import torch

from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.goals import Goals
from tests.kernels.triton_setup import DEVICE
from tests.oracle import ALL_FEATURES

CPU = torch.device("cpu")
TILE = 128  # the widest tile; the others divide it
SIZES = [1, TILE - 1, TILE, TILE + 1, 2 * TILE + 1]
FULL_HYBRID = frozenset(ALL_FEATURES)
FULL_LINE = FULL_HYBRID - {"parallel", "machine_times", "queues"}


def draws(*shape, seed=0):
    return torch.rand(*shape, dtype=torch.float64, generator=torch.Generator().manual_seed(seed))


def on_device(argument):
    if isinstance(argument, Goals):
        return Goals(*map(on_device, argument))
    return argument.to(DEVICE) if isinstance(argument, torch.Tensor) else argument


def assert_same_objectives(found, expected):
    assert ((found.cpu() - expected).abs() <= 1e-12 * expected.amax(-1, keepdim=True)).all()


def assert_same_archives(found, expected):
    """All that a user of the archive can see; which free slot a newcomer gets is no part of that."""
    for field in fields(Archive):
        if field.name not in ("slots", "store", "explored"):
            assert torch.equal(getattr(found, field.name).cpu(), getattr(expected, field.name)), field.name
    assert (found.slots.sort().values.cpu() == torch.arange(found.capacity + 1)).all()
    for run, size in enumerate(expected.size.tolist()):
        assert torch.equal(found.front(run)[1].cpu(), expected.front(run)[1])
        marks = [archive.explored[run, archive.slots[run, :size]].tolist() for archive in (found, expected)]
        assert marks[0] == marks[1]
