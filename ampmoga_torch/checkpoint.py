"""Saving a search between two steps, and going on from there.

A checkpoint is a zip of NumPy arrays and one JSON header. Nothing in it is pickled or names code to import, and zip's
checksums show damage.
"""

import json
import math
import time
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import asdict, fields, is_dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import torch
from torch import Tensor

from ampmoga_torch.algorithms import as_algorithm
from ampmoga_torch.compatibility import has_older_state, stored_settings
from ampmoga_torch.errors import InputError, check_number
from ampmoga_torch.formats.atomic import replacing
from ampmoga_torch.formats.files import PathLike
from ampmoga_torch.formats.instance_json import instance_from_dict, instance_to_dict
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.memory import OutOfMemoryError, explaining_lack_of_memory
from ampmoga_torch.kernels.select import select_kernels
from ampmoga_torch.kernels.tensors import places
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.sequences import as_sequences
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.algorithm import NOT_STORED, work_of
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.search import Search
from ampmoga_torch.search.stopping import Stop

FORMAT = 4
FILE_NAME = "checkpoint.npz"
DEFAULT_SECONDS = 60

_COUNTERS = ("evaluations", "seconds", "drawn", "proven")
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, LookupError, TypeError, ValueError, RuntimeError, OSError)


class Checkpointer:
    """An observer that saves into `folder` every `seconds`, and when the search ends."""

    def __init__(self, folder: PathLike, seconds: float = DEFAULT_SECONDS) -> None:
        self.folder = Path(folder)
        self.seconds = check_number("checkpoint.seconds", seconds, 0)
        self._saved_at = time.monotonic()

    def __call__(self, search: Search) -> None:
        if search.stopped_by or time.monotonic() - self._saved_at >= self.seconds:
            try:
                save_checkpoint(search, self.folder)
            finally:
                self._saved_at = time.monotonic()


def save_checkpoint(search: Search, folder: PathLike) -> None:
    """Replace the checkpoint in `folder` atomically."""
    batch = search.batch
    values = {name: getattr(owner, key) for name, owner, key in _leaves(search)}
    arrays = {name: value for name, value in values.items() if isinstance(value, Tensor)}
    header = {
        "format": FORMAT,
        "instance": instance_to_dict(search.instance),
        "algorithm": search.algorithm.name,
        "settings": asdict(search.algorithm),
        "seeds": search.seeds,
        "stop": asdict(batch.stop),
        "device": str(search.kernels.device),
        "backend": search.kernels.name,
        "memory_mb": search.kernels.memory_bytes / 2**20,
        "memory_by_default": search.kernels._memory_by_default,
        "numbers": {name: value for name, value in values.items() if name not in arrays},
        "annex": search.annex,
        "sample": batch.sample and {"digest": batch.sample.scenarios.digest, "numpy": np.__version__},
    }
    for prefix, each in _batches(search):
        arrays |= {prefix + name: array for name, array in _pack_fronts(each.archive).items()}
    stored = {name: array.cpu().numpy() for name, array in arrays.items()}
    if (uncertainty := search.uncertainty) is not None and uncertainty.factors is not None:
        stored["factors"], uncertainty = uncertainty.factors, replace(uncertainty, factors=None)  # too many for JSON
    header["uncertainty"] = uncertainty and uncertainty.to_dict()
    with replacing(Path(folder) / FILE_NAME) as file:
        np.savez(file, allow_pickle=False, header=np.frombuffer(json.dumps(header).encode(), np.uint8), **stored)


def load_checkpoint(
    location: PathLike,
    *,
    instance: Instance | None = None,
    stop: Stop | None = None,
    device: str | torch.device | None = None,
    backend: str | None = None,
    memory_mb: float | None = None,
) -> Search:
    """The search saved in a folder or file, ready to `run`.

    Args:
        instance: If given, the checkpoint must be for these numbers.
        stop: Replaces the saved stop, unless it is empty. Budgets count from the first start.
        device: Replaces the saved device, and `backend` the saved back end. The front may then differ by rounding.
        memory_mb: Replaces the saved memory budget.
    """
    path = Path(location) / FILE_NAME if Path(location).is_dir() else Path(location)
    if not path.is_file():
        raise InputError(f"there is no checkpoint at {path}")
    try:
        with explaining_lack_of_memory():
            arrays = _read_arrays(path)
            header = _checked_header(arrays.pop("header"))
            saved = instance_from_dict(header["instance"])
            if instance is not None and instance.fingerprint != saved.fingerprint:
                raise InputError(f"it is for another instance: {saved!r}, not {instance!r}")
            algorithm = as_algorithm(header["algorithm"], **stored_settings(header, saved)).resumed()
            stop = stop if stop and stop != Stop() else Stop(**header["stop"])
            backend = backend or ("auto" if device else header["backend"])
            if memory_mb is None and not header.get("memory_by_default"):  # which another device may not have free
                memory_mb = header.get("memory_mb")
            device = device or _saved_device(header["device"])
            uncertainty = header.get("uncertainty") and Uncertainty(
                **header["uncertainty"], factors=arrays.get("factors")
            )
            kernels = select_kernels(saved, device, backend, memory_mb, work_of(algorithm, saved, stop, uncertainty))
            search = Search(kernels, algorithm, header["seeds"], stop, uncertainty=uncertainty)
            _restore(search, header["numbers"] | arrays | (_fresh_state(search) if has_older_state(header) else {}))
            search.annex = dict(header["annex"])
            _compare_samples(search, header.get("sample"))
    except InputError as error:
        kind = OutOfMemoryError if isinstance(error, OutOfMemoryError) else InputError
        raise kind(f"cannot resume from {path}: {error}") from None
    except _DAMAGE as error:
        raise InputError(f"cannot resume from {path}: it is damaged or no checkpoint ({error})") from error
    return search


def _checked_header(text: Tensor) -> Any:
    header = json.loads(text.numpy().tobytes())
    if header["format"] not in range(1, FORMAT + 1):
        raise InputError(
            f"it has format {header['format']}, and this version reads up to {FORMAT}: upgrade ampmoga_torch"
        )
    return header


def _saved_device(name: str) -> str:
    """The device that the search ran on. Where there are fewer GPUs now, the active one stands in."""
    if 0 < torch.cuda.device_count() <= (torch.device(name).index or 0):
        warnings.warn(f"the search ran on {name}, which is not here; it goes on with the active GPU", stacklevel=3)
        return "cuda"
    return name


def _compare_samples(search: Search, saved: dict[str, Any] | None) -> None:
    """Warn if the seed now gives other scenarios: NumPy may change its distributions in any release."""
    sample = search.batch.sample
    if saved and sample and not math.isclose(saved["digest"], sample.scenarios.digest, rel_tol=1e-12):
        warnings.warn(
            f"NumPy {np.__version__} draws other scenarios than NumPy {saved['numpy']} did for the saved search. It "
            "goes on with the new ones, so its front will differ from that of an unbroken run",
            stacklevel=3,
        )


def _batches(search: Search) -> list[tuple[str, Batch]]:
    """Each with the prefix of its stored names."""
    return [(prefix, batch) for prefix, batch in (("", search.batch), ("draft.", search.batch.draft)) if batch]


def _leaves(search: Search) -> Iterator[tuple[str, object, str]]:
    """The stored name, the owner and the attribute of all that changes in a search, but for the fronts."""

    def below(prefix: str, owner: Any) -> Iterator[tuple[str, object, str]]:
        for field in fields(owner):
            if field.metadata == NOT_STORED:
                continue
            if is_dataclass(value := getattr(owner, field.name)):
                yield from below(f"{prefix}.{field.name}", value)
            else:
                yield f"{prefix}.{field.name}", owner, field.name

    for prefix, batch in _batches(search):
        yield from ((prefix + key, batch, key) for key in _COUNTERS)
        yield from (
            (f"{prefix}archive.{key}", batch.archive, key) for key in ("size", "admitted", "overflowed", "open")
        )
    yield from below("patience", search.patience)
    yield from below("state", search.state)


def _fresh_state(search: Search) -> dict[str, Any]:
    """The algorithm's state by its stored names. Its first cycle starts from the front."""
    return {name: getattr(owner, key) for name, owner, key in _leaves(search) if name.startswith("state.")}


def _pack_fronts(archive: Archive) -> dict[str, Tensor]:
    """The points of all runs, one after another, without the archive's empty room."""
    runs, points = (places(archive.slots) < archive.size[:, None]).nonzero(as_tuple=True)
    slots = archive.slots[runs, points]
    return {
        "front.objectives": archive.objectives[runs, points],
        "front.sequences": archive.store[runs, slots].int(),
        "front.explored": archive.explored[runs, slots],
    }


def _restore(search: Search, values: dict[str, Any]) -> None:
    """Overwrite a fresh search, whose own values say what type, shape and device each stored one must have."""
    jobs = search.instance.n_jobs
    search.state = _unshared(search.state)
    for name, owner, key in _leaves(search):
        fresh, stored = getattr(owner, key), values[name]
        if key == "sequences":
            as_sequences(stored, jobs)  # the kernels trust them
        if isinstance(fresh, Tensor):
            if not isinstance(stored, Tensor) or (stored.shape, stored.dtype) != (fresh.shape, fresh.dtype):
                raise ValueError(f"{name} has the wrong shape or type")
            # Kernels may hold views of the archive.
            stored = fresh.copy_(stored) if isinstance(owner, Archive) else stored.to(fresh.device)
        setattr(owner, key, stored)
    for prefix, batch in _batches(search):
        own = {name.removeprefix(prefix): value for name, value in values.items() if name.startswith(prefix)}
        _unpack_fronts(batch.archive, own, jobs)


def _unpack_fronts(archive: Archive, values: dict[str, Any], jobs: int) -> None:
    sizes = values["archive.size"]
    if not ((sizes >= 1) & (sizes <= archive.capacity)).all():
        raise ValueError("a front has an impossible size")
    held = (torch.arange(archive.capacity) < sizes[:, None]).nonzero(as_tuple=True)
    archive.slots[:] = places(archive.slots)
    archive.objectives.fill_(torch.inf)
    archive.objectives[held] = values["front.objectives"].to(archive.objectives)
    archive.store[held] = as_sequences(values["front.sequences"], jobs).to(archive.store)
    archive.explored[held] = values["front.explored"].to(archive.explored)


def _unshared(state: Any) -> Any:
    """A copy in which no two fields are the same dataclass, as they may be at the start and not later."""
    if not is_dataclass(state) or isinstance(state, type):
        return state
    return replace(
        state, **{field.name: _unshared(getattr(state, field.name)) for field in fields(state) if field.init}
    )


def _read_arrays(path: Path) -> dict[str, Tensor]:
    """All arrays of the file. What an array claims to hold is checked against the file before it is allocated."""
    arrays = {}
    with zipfile.ZipFile(path) as archive:
        if sum(member.file_size for member in archive.infolist()) > path.stat().st_size:
            raise ValueError("it claims to hold more than its size")
        for member in archive.infolist():
            with archive.open(member) as file:
                np.lib.format.read_magic(file)
                shape, transposed, dtype = np.lib.format.read_array_header_1_0(file)
                data = bytearray(file.read())
            if dtype.hasobject or math.prod(shape) * dtype.itemsize != len(data):
                raise ValueError(f"{member.filename} is no plain array of its stated size")
            array = np.frombuffer(data, dtype).reshape(shape, order="F" if transposed else "C")
            arrays[member.filename.removesuffix(".npy")] = torch.from_numpy(array).contiguous()
    return arrays
