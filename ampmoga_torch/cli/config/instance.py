"""The `instance` section: where the shop comes from."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any

from ampmoga_torch.cli.config.settings import build, check_switches, naming_keys
from ampmoga_torch.errors import InputError, check_choice, check_whole
from ampmoga_torch.formats.notes import Reading, shortlist
from ampmoga_torch.formats.options import ReadOptions
from ampmoga_torch.formats.reading import read_with_notes
from ampmoga_torch.problem import generate as recipe
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.taillard import taillard

DRAWN_NOTES = {"rates": "Rates up to", "due dates": "Due dates were drawn"}  # how the notes on a draw begin

_TOP_RATE_TIMES_JOBS = 3  # keeps the growth over a whole schedule the same at every size
_QUEUES_IN_WORDS = {"sequence": "in the order of the sequence", "arrival": "by arrival"}
_DRAWN = {  # a setting, and the feature that it draws
    "skip_share": "skips",
    "max_setup": "setups",
    "downtime_share": "downtime",
    "max_lag": "lags",
    "machine_spread": "machine_times",
    "ineligible_share": "machine_times",
    "available_range": "available",
}


@dataclass(frozen=True, kw_only=True)
class Features:
    """Arguments of `Instance` that replace the shop's own. None keeps those."""

    objective: str | None = None
    parallel: Any = None
    skips: Any = None
    setups: Any = None
    families: Any = None
    first_setups: Any = None
    fixed_setups: Any = None
    downtime: Any = None
    deteriorates_from: Any = None
    max_deterioration: Any = None
    lags: Any = None
    machine_times: Any = None
    machine_names: Any = None
    queues: Any = None
    available: Any = None
    current_families: Any = None

    def given_of(self, *names: str) -> dict[str, Any]:
        """Those of the settings `names` that are set; by default of all the features."""
        names = names or tuple(each.name for each in fields(Features))
        return {name: getattr(self, name) for name in names if getattr(self, name) is not None}


@dataclass(frozen=True, kw_only=True)
class _Drawing(Features):
    """How rates and due dates are drawn. A `max_rate` of `auto` is 3 / jobs."""

    seed: int = 0
    max_rate: float | str = "auto"
    tightness: float = recipe.PAPER_TIGHTNESS
    due_range: float = recipe.PAPER_DUE_RANGE

    def top_rate(self, jobs: int) -> Any:
        return _TOP_RATE_TIMES_JOBS / check_whole("jobs", jobs, 1) if self.max_rate == "auto" else self.max_rate


@dataclass(frozen=True, kw_only=True)
class Generated(_Drawing):
    """A random shop by the paper's recipe, with the arguments of `generate`. `families` may also be a count."""

    jobs: int
    machines: int
    max_rate: float | str = recipe.PAPER_MAX_RATE
    skip_share: float | None = None
    max_setup: int | None = None
    downtime_share: float | None = None
    release_range: float | None = None
    max_lag: int | None = None
    machine_spread: float | None = None
    ineligible_share: float | None = None
    available_range: float | None = None

    def load(self) -> Reading:
        drawn = self.given_of("tightness", "due_range", "parallel", "objective", "max_deterioration")
        drawn |= self.given_of("release_range", *_DRAWN)
        if isinstance(self.deteriorates_from, str):
            drawn |= self.given_of("deteriorates_from")
        if not isinstance(self.families, list):
            drawn |= self.given_of("families")
        for drawing, name in _DRAWN.items():
            if len(self.given_of(name, drawing)) == 2:
                raise InputError(f"{name} would replace what instance.{drawing} draws; give only one of them")
        instance = recipe.generate(self.jobs, self.machines, self.seed, max_rate=self.top_rate(self.jobs), **drawn)
        listed = {name: value for name, value in self.given_of().items() if name not in drawn}
        return Reading(instance.replace(**listed) if listed else instance, ())


@dataclass(frozen=True, kw_only=True)
class _Given(_Drawing):
    """A shop onto which rates and due dates can be drawn, where it has none."""

    draw_rates: bool = False
    draw_due_dates: bool = False

    def completed(self, reading: Reading) -> Reading:
        check_switches(self, "draw_rates", "draw_due_dates")
        instance, notes = reading.instance, list(reading.notes)
        if features := self.given_of():
            instance = instance.replace(**features)
            notes.append(f"As set: {', '.join(f'{name} {value!s:.60}' for name, value in features.items())}.")
        undrawn = instance
        if self.draw_rates and not instance.has_rates:
            top = self.top_rate(instance.n_jobs)
            instance = recipe.draw_rates(instance, self.seed, max_rate=top)
            notes.append(f"{DRAWN_NOTES['rates']} {top:g} were drawn from seed {self.seed}.")
        elif self.draw_rates:
            notes.append("The instance has rates of its own, so none were drawn.")
        if self.draw_due_dates and not instance.has_due_dates:
            instance = recipe.draw_due_dates(instance, self.seed, tightness=self.tightness, due_range=self.due_range)
            notes.append(f"{DRAWN_NOTES['due dates']} from seed {self.seed}.")
        elif self.draw_due_dates:
            notes.append("The instance has due dates of its own, so none were drawn.")
        name = instance.name if instance is undrawn else f"{instance.name}-seed{self.seed}"
        return Reading(instance.replace(name=name, notes=notes), tuple(notes))


@dataclass(frozen=True, kw_only=True)
class Taillard(_Given):
    """Taillard's instance `number`."""

    number: int

    def load(self) -> Reading:
        return self.completed(Reading(taillard(self.number), ()))


@dataclass(frozen=True, kw_only=True)
class File(_Given, ReadOptions):
    """The file at `path`, with every option of the readers. `shifts` and `holidays` are those of a `Calendar`."""

    path: str | None = None
    shifts: Any = None
    holidays: Any = None

    def load(self) -> Reading:
        if self.path is None:
            raise InputError("instance=file needs a file: give it as the first argument, or as instance.path")
        options = {each.name: getattr(self, each.name) for each in fields(ReadOptions)}
        instance, notes = read_with_notes(str(self.path), **options)
        rest = replace(self, deteriorates_from=None)  # the reader has applied it, and kept ages from before time 0
        return rest.completed(Reading(self._with_hours(instance), notes))

    def _with_hours(self, instance: Instance) -> Instance:
        if not (hours := self.given_of("shifts", "holidays")):
            return instance
        if instance.calendar is None:
            raise InputError(f"{next(iter(hours))} need real dates: set instance.start and instance.unit")
        return instance.replace(calendar=replace(instance.calendar, **hours))


SOURCES: dict[str, type[Generated | Taillard | File]] = {"generated": Generated, "taillard": Taillard, "file": File}


def leaves_queues_open(instance: Instance) -> bool:
    """Whether the command has queues to choose: neither the config nor the file has."""
    return "parallel" in instance.features and instance.n_machines > 1 and not instance.states_queues


def with_queues(instance: Instance) -> Reading:
    """`instance` with the queues that the command chooses, if it does, and a note on those of a hybrid shop."""
    if "parallel" not in instance.features or instance.n_machines == 1:
        return Reading(instance, ())
    whose = "Queues"
    if leaves_queues_open(instance):
        whose = "Queues, as chosen (instance.queues sets others)"
        instance = instance.replace(queues="auto", best_known=instance.best_known)
    later = list(zip(instance.machines, instance.queues, strict=True))[1:]
    groups = {words: [stage for stage, own in later if own == queue] for queue, words in _QUEUES_IN_WORDS.items()}
    note = f"{whose}: {'; '.join(f'{words} at {shortlist(stages)}' for words, stages in groups.items() if stages)}."
    return Reading(instance.replace(notes=(*instance.notes, note)), (note,))


def load_instance(section: Mapping[str, Any]) -> Reading:
    """The instance that a config's section describes, and notes on how it came about."""
    values = dict(section)
    check_choice("instance.source", source := values.pop("source", None), SOURCES)
    with naming_keys("instance", list(values)):
        return build(SOURCES[source], values, "instance").load()
