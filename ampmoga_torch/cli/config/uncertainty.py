"""The `uncertainty` section: how the times vary, and whether the search plans for that."""

import math
import re
from dataclasses import asdict, dataclass, fields
from typing import Any

from ampmoga_torch.errors import check_choice
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.uncertainty import SOURCES, Uncertainty

SHARES = ("time_cv", "rework", "worst_share")
PERCENTAGE = re.compile(r"(?<![\w.+-])(\d+\.?\d*|\.\d+) ?%")


def share(text: str) -> float:
    """A fraction or a percentage. argparse puts this function's name into its message."""
    return float(text[:-1]) / 100 if text.endswith("%") else float(text)


@dataclass(frozen=True, kw_only=True)
class UncertaintySettings:
    """The arguments of `Uncertainty`, with `factors` as a file. None keeps the instance's own, or else the default.

    Attributes:
        from_instance: Whether what the instance's file states counts.
        search: Whether the search plans for the uncertainty. If not, only the plan's files show it.
    """

    time_cv: Any = None
    rework: Any = None
    mtbf: Any = None
    mttr: Any = None
    factors: str | None = None
    worst_share: float | None = None
    search_scenarios: int | None = None
    report_scenarios: int | None = None
    seed: int | None = None
    from_instance: bool = True
    search: bool = True

    def __post_init__(self) -> None:
        for key in ("from_instance", "search"):
            check_choice(key, getattr(self, key), (True, False))
        self.__dict__.update({key: _as_fractions(getattr(self, key)) for key in SHARES})

    def given(self) -> dict[str, Any]:
        """The arguments of `Uncertainty` that are set."""
        values = asdict(self)
        return {each.name: values[each.name] for each in fields(Uncertainty) if values[each.name] is not None}

    def over(self, own: Uncertainty | None, instance: Instance) -> Uncertainty | None:
        """An instance's or a result's `own` uncertainty with these settings in its place. None if nothing varies."""
        given = self.given()
        kept = {each.name: getattr(own, each.name) for each in fields(Uncertainty) if own and self.from_instance}
        if "factors" in given:
            from ampmoga_torch.formats.scenario_files import read_factors

            given["factors"] = read_factors(str(self.factors), instance)
        if "factors" in given or (kept.get("factors") is not None and given.keys() & SOURCES):
            kept = {key: kept[key] for key in kept.keys() & {"worst_share"}}  # scenarios are either given or drawn
        if self.mtbf == math.inf:
            kept.pop("mttr", None)
        uncertainty = Uncertainty(**kept | given)
        uncertainty.check_shape(instance.n_jobs, instance.n_machines)
        return None if uncertainty.is_certain else uncertainty


def _as_fractions(value: Any) -> Any:
    """`value` with a number in the place of each percentage."""
    if isinstance(value, list):
        return [_as_fractions(each) for each in value]
    return share(value) if isinstance(value, str) and PERCENTAGE.fullmatch(value) else value
