"""The `instance` section: where the shop comes from."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

from ampmoga_torch.cli.config.settings import build, check_switches, naming_keys
from ampmoga_torch.errors import InputError, check_choice, check_whole
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.reading import Reading, read_with_notes
from ampmoga_torch.problem import generate as recipe
from ampmoga_torch.problem.taillard import taillard

_TOP_RATE_TIMES_JOBS = 3  # keeps the growth over a whole schedule the same at every size


@dataclass(frozen=True, kw_only=True)
class _Drawing:
    """How rates and due dates are drawn. A `max_rate` of `auto` is 3 / jobs."""

    seed: int = 0
    max_rate: float | str = "auto"
    tightness: float = recipe.PAPER_TIGHTNESS
    due_range: float = recipe.PAPER_DUE_RANGE

    def top_rate(self, jobs: int) -> Any:
        return _TOP_RATE_TIMES_JOBS / check_whole("jobs", jobs, 1) if self.max_rate == "auto" else self.max_rate


@dataclass(frozen=True, kw_only=True)
class Generated(_Drawing):
    """A random shop by the paper's recipe."""

    jobs: int
    machines: int
    max_rate: float | str = recipe.PAPER_MAX_RATE

    def load(self) -> Reading:
        shape = {"max_rate": self.top_rate(self.jobs), "tightness": self.tightness, "due_range": self.due_range}
        return Reading(recipe.generate(self.jobs, self.machines, self.seed, **shape), ())


@dataclass(frozen=True, kw_only=True)
class _Given(_Drawing):
    """A shop onto which rates and due dates can be drawn, where it has none."""

    draw_rates: bool = False
    draw_due_dates: bool = False

    def completed(self, reading: Reading) -> Reading:
        check_switches(self, "draw_rates", "draw_due_dates")
        instance, notes = reading.instance, list(reading.notes)
        if self.draw_rates and instance.has_rates:
            notes.append("The instance has rates of its own, so none were drawn.")
        elif self.draw_rates:
            top = self.top_rate(instance.n_jobs)
            instance = recipe.draw_rates(instance, self.seed, max_rate=top)
            notes.append(f"Rates up to {top:g} were drawn from seed {self.seed}.")
        if self.draw_due_dates and instance.has_due_dates:
            notes.append("The instance has due dates of its own, so none were drawn.")
        elif self.draw_due_dates:
            instance = recipe.draw_due_dates(instance, self.seed, tightness=self.tightness, due_range=self.due_range)
            notes.append(f"Due dates were drawn from seed {self.seed}.")
        if instance is not reading.instance:
            instance = instance.replace(name=f"{instance.name}-seed{self.seed}")
        return Reading(instance, tuple(notes))


@dataclass(frozen=True, kw_only=True)
class Taillard(_Given):
    """Taillard's instance `number`."""

    number: int

    def load(self) -> Reading:
        return self.completed(Reading(taillard(self.number), ()))


@dataclass(frozen=True, kw_only=True)
class File(_Given, ReadOptions):
    """The file at `path`, with every option of the readers."""

    path: str | None = None

    def load(self) -> Reading:
        if self.path is None:
            raise InputError("instance=file needs a file: give it as the first argument, or as instance.path")
        options = {each.name: getattr(self, each.name) for each in fields(ReadOptions)}
        return self.completed(read_with_notes(str(self.path), **options))


SOURCES: dict[str, type[Generated | Taillard | File]] = {"generated": Generated, "taillard": Taillard, "file": File}


def load_instance(section: Mapping[str, Any]) -> Reading:
    """The instance that a config's section describes, and notes on how it came about."""
    values = dict(section)
    check_choice("instance.source", source := values.pop("source", None), SOURCES)
    with naming_keys("instance", list(values)):
        return build(SOURCES[source], values, "instance").load()
