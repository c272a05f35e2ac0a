"""An uncertainty as short texts, by which runs are told apart and named."""

import hashlib
from collections.abc import Hashable
from dataclasses import fields

import numpy as np

from ampmoga_torch.analysis.labels import spelled
from ampmoga_torch.problem.result import Result
from ampmoga_torch.problem.uncertainty import Uncertainty

SAMPLING = ("search_scenarios", "report_scenarios", "seed")  # these change how well objectives are known, not what
NO_ASSUMPTIONS = {
    each.name: "" if each.default is None else f"{each.default:g}"
    for each in fields(Uncertainty)
    if each.name not in SAMPLING
}

_LONGEST_TEXT = 40


def settings_of(uncertainty: Uncertainty | None) -> dict[str, str]:
    """The fields that are not at their defaults. A long array stands as its shape and a hash."""
    texts = {}
    for each in fields(uncertainty) if uncertainty else ():
        value = getattr(uncertainty, each.name)
        if isinstance(value, np.ndarray) or value != each.default:
            texts[each.name] = _short(value)
    return texts


def assumptions(uncertainty: Uncertainty | None) -> dict[str, str]:
    """Those of the settings that say what the objectives mean."""
    return {name: text for name, text in settings_of(uncertainty).items() if name not in SAMPLING}


def problem_of(run: Result) -> Hashable:
    """Equal for runs whose objectives compare: on one instance, with the same pinned jobs and uncertainty."""
    return run.instance.fingerprint, run.instance.first_numbers, tuple(assumptions(run.uncertainty).items())


def measure_name(uncertainty: Uncertainty | None) -> str:
    """What a front's objectives are, as words before their names: `mean`, or nothing for the times as given."""
    if uncertainty is None:
        return ""
    return "mean" if uncertainty.worst_share == 1 else f"worst-{100 * uncertainty.worst_share:g}% mean"


def _short(value: object) -> str:
    if isinstance(value, int):
        return str(value)
    array = np.asarray(value, dtype=np.float64)
    if array.size <= _LONGEST_TEXT and len(text := spelled({"": array.tolist()})[""]) <= _LONGEST_TEXT:
        return text
    return f"{'x'.join(map(str, array.shape))}#{hashlib.sha256(array.tobytes()).hexdigest()[:8]}"
