"""A job's recipe: all that decides its front. By that a sweep knows the job again.

A setting that was left at its default then and now counts as the same, so later versions may add and retune settings.
So do queues that were left to the command: the instance counts as it was read.
"""

import hashlib
import json
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

from torch import Tensor

from ampmoga_torch.cli.config.defaults import dotted
from ampmoga_torch.cli.config.job import Job
from ampmoga_torch.cli.run.folder import HYDRA_FOLDER
from ampmoga_torch.cli.terminal.output import warn
from ampmoga_torch.compatibility import format_1_recipe
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.algorithm import Algorithm
from ampmoga_torch.search.outside import source_digest
from ampmoga_torch.search.warm_start import EarlierPlan

FILE_NAME = "recipe.json"
FORMAT = 2


class Recipe:
    """The `settings` of a job by their dotted keys, and the keys that were `chosen` and not left at a default."""

    def __init__(
        self,
        job: Job,
        instance: Instance,
        algorithm: Algorithm[Any],
        warm_start: EarlierPlan | Tensor | None,
        uncertainty: Uncertainty | None,
    ) -> None:
        stop = asdict(job.settings.stop.on(instance, job.settings.runs))
        self._warm_start = _listed(warm_start, instance)
        fixed = {key: getattr(job.settings, key) for key in ("seed", "runs", "device", "backend")}
        fixed |= {"instance": instance.fingerprint, "algorithm": algorithm.name, "warm_start": digest(self._warm_start)}
        fixed |= {"uncertainty": uncertainty.digest} if uncertainty else {}
        fixed |= {"first": instance.first_numbers} if instance.first else {}
        fixed |= {"source": source_digest(type(algorithm))} | dotted({"stop": stop})
        self.settings = fixed | dotted({"algorithm": asdict(algorithm)})
        self.chosen = [key for key in self.settings if key in fixed or key in job.chosen_keys]

    def text(self) -> str:
        return json.dumps({"format": FORMAT, "settings": self.settings, "chosen": self.chosen}, indent=1, default=str)

    def began(self, folder: Path) -> bool:
        """Whether the run in `folder` was begun by this recipe."""
        try:
            stored = json.loads((folder / HYDRA_FOLDER / FILE_NAME).read_bytes())
            if stored["format"] == 1:
                same = stored["recipe"] == digest(format_1_recipe(self.settings, self.chosen, self._warm_start))
                if same and self.settings["source"]:
                    warn(f"{folder} has no record of the algorithm's code; if that was edited, use overwrite=true")
                return same
            then, keys = stored["settings"], {*stored["chosen"], *self.chosen}
            return all(digest([then.get(key)]) == digest([self.settings.get(key)]) for key in keys)
        except (OSError, ValueError, LookupError, TypeError, AttributeError):
            return False


def _listed(warm_start: EarlierPlan | Tensor | None, instance: Instance) -> list[Any] | None:
    """The sequences, and their jobs' names unless those are the instance's, row by row."""
    if not isinstance(warm_start, EarlierPlan):
        return None if warm_start is None else warm_start.tolist()
    return warm_start.sequences.tolist() + [warm_start.jobs] * (warm_start.jobs != instance.jobs)


def digest(settings: Any) -> str:
    """A hash of plain settings, in which 1e3 and 1000 are the same."""
    text = re.sub(r"(?<=\d)\.0(?=[,}\]])", "", json.dumps(settings, sort_keys=True, default=str))
    return hashlib.sha256(text.encode()).hexdigest()
