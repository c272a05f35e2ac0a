"""What nothing in the package needs any more, but released programs and stored files may."""

import json
import warnings
from collections.abc import Collection, Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

from ampmoga_torch.errors import check_number, check_whole
from ampmoga_torch.kernels.archive import Archive
from ampmoga_torch.kernels.torch_backend.insertion import moved, window
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.problem.instance import Instance

# Of AMP-MOGA's generation, which `ampmoga_ls` once ran too.
_GENERATION = (
    "archive_children", "children", "duplicates_last", "leader_order", "mate_archive", "mate_other", "mate_own",
    "problems", "ranges", "similarity", "stages", "subpopulation", "weight_floor",
)  # fmt: skip
_NOT_IN_FORMAT_1 = {"focus", "uncertainty", "first"}  # settings that the first sweeps did not have


@dataclass(frozen=True, kw_only=True)
class RetiredSettings:
    """Those of an iterated greedy search, which annealing has replaced in `ampmoga_ls`."""

    passes: float = 1.5
    cooling: float = 1.0
    episode: int = 3
    band: float = 2.5
    scout_every: int = 4

    def _check_retired(self) -> None:
        checked = {
            "passes": check_number("passes", self.passes, 0, 100, above=True),
            "cooling": check_number("cooling", self.cooling, 1, 1e6),
            "episode": check_whole("episode", self.episode, 1),
            "band": check_number("band", self.band, 0),
            "scout_every": check_whole("scout_every", self.scout_every, 0, INDIVIDUALS),
        }
        self.__dict__.update(checked)

    def warn_of_retired(self) -> None:
        retired = {*_GENERATION, *(field.name for field in fields(RetiredSettings))}
        for field in fields(self):
            if field.name in retired and getattr(self, field.name) != field.default:
                warnings.warn(f"{field.name} has no effect: ampmoga_ls no longer reads it", stacklevel=2)


class ReleasedKernels:
    """Methods of `Kernels` for algorithms from outside the package."""

    def reinsert(
        self: Any, archive: Archive, sequences: Tensor, jobs: Tensor, weights: Tensor, placed: int, width: int
    ) -> tuple[Tensor, Tensor]:
        """Move `jobs` [R, B, T] of `sequences` [R, B, n], one after another, each to the best of `width` places.

        The best place is the first with the least sum of objectives under `weights` [R, B, 2]; with both weights zero
        the job stays. Move t sees only the first `placed + t + 1` jobs, which builds up a partial sequence. Every
        complete neighbour is offered to the archive. Returns the new sequences and their objectives [R, B, 2].
        """
        complete, stays = sequences.shape[-1], (weights == 0).all(-1, keepdim=True)
        for move, job in enumerate(jobs.unbind(-1)):
            length = min(placed + move + 1, complete)
            origins = (sequences == job[..., None]).byte().argmax(-1)
            targets = window(origins, length, min(width, length))
            tried = self.insertions(sequences[..., :length], origins, width)
            if length == complete:
                self.offer(archive, moved(sequences, origins, targets).flatten(1, 2), tried.flatten(1, 2))
            best = (tried * weights[:, :, None]).sum(-1).argmin(-1, keepdim=True)
            best = torch.where(stays, origins[..., None] - targets[..., :1], best)
            sequences = moved(sequences, origins, targets.gather(-1, best))[:, :, 0]
        return sequences, tried.take_along_dim(best[..., None], dim=2)[:, :, 0]

    def move_steps(self: Any, width: int, appending: bool = False) -> int:
        """About how many job-machine steps `insertions` into `width` places cost."""
        return self.instance.n_jobs * self.instance.n_machines * (8 if self._is_classic else 4 + width // 2)


def has_older_state(header: dict[str, Any]) -> bool:
    """Whether a checkpoint holds a state that its algorithm no longer has. It goes on from its whole fronts."""
    return header["algorithm"] == "ampmoga_ls" and header["format"] < 4


def stored_settings(header: dict[str, Any], instance: Instance) -> dict[str, Any]:
    """Those of a checkpoint. Before format 4, `walkers` could be the size of a population that bred a hybrid shop."""
    settings = header["settings"]
    if has_older_state(header) and "parallel" in instance.features and (settings.get("walkers") or 0) > 32:
        return settings | {"walkers": None}
    return settings


def format_1_configs(
    config: dict[str, Any], algorithm: str | None, changed: Collection[str], typed: Collection[str]
) -> list[dict[str, Any]]:
    """What the first sweeps may have hashed for the name of a job's folder.

    They took the defaults too, but for those of an algorithm whose YAML file listed none.
    """
    if any(key.partition(".")[0] in _NOT_IN_FORMAT_1 for key in changed):
        return []
    kinds = {"instance": config["instance"].get("source"), "algorithm": algorithm, "stop": "stop"}
    then = {key: value for key, value in config.items() if key not in _NOT_IN_FORMAT_1}
    then |= {key: _format_1_section(key, str(kind), config[key], {*changed, *typed}) for key, kind in kinds.items()}
    return [then, then | {"algorithm": config["algorithm"]}]


def format_1_recipe(settings: Mapping[str, Any], chosen: Collection[str], warm_start: Any) -> dict[str, Any] | None:
    """What the first sweeps hashed as the recipe of these dotted `settings`; None if they had no such job."""
    if settings.keys() & _NOT_IN_FORMAT_1:
        return None

    def section(name: str, kind: str) -> dict[str, Any]:
        values = {key.partition(".")[2]: value for key, value in settings.items() if key.startswith(f"{name}.")}
        return _format_1_section(name, kind, values, chosen)

    values = section("algorithm", algorithm := settings["algorithm"])
    for key, default in (("beam", 0.8), ("beam_memory_mb", 256)):  # left out while they were at their defaults
        if algorithm == "ampmoga_ls" and values[key] == default:
            del values[key]
    return {
        "instance": settings["instance"],
        "algorithm": [algorithm, values],
        "stop": section("stop", "stop"),
        "warm_start": warm_start,
        "seeds": [settings["seed"], settings["runs"]],
        "kernels": [settings["device"], settings["backend"]],
    }


def _format_1_section(name: str, kind: str, values: Mapping[str, Any], chosen: Collection[str]) -> dict[str, Any]:
    """A section's `chosen` values among the defaults that its `kind` had when format 1 was written."""
    defaults = json.loads(Path(__file__).with_name("format_1_defaults.json").read_bytes()).get(kind, values)
    return {**defaults, **{key: value for key, value in values.items() if f"{name}.{key}" in chosen}}
