"""The command's own settings, and the way from a section of the config to a dataclass."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, TypeVar

from ampmoga_torch.analysis.choice import RECOMMENDED, Preference
from ampmoga_torch.checkpoint import DEFAULT_SECONDS
from ampmoga_torch.cli.config.uncertainty import UncertaintySettings
from ampmoga_torch.errors import InputError, check_choice, check_number, check_whole
from ampmoga_torch.formats.strict_json import check_keys
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.search.stopping import Stop

Section = TypeVar("Section")


@dataclass(frozen=True)
class Stopping(Stop):
    """A stop that may also give each run `seconds_per_operation` x jobs x machines."""

    seconds_per_operation: float | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        self.per_operation(self.seconds_per_operation, 1)  # only a check

    def on(self, instance: Instance, runs: int) -> Stop:
        operations = runs * instance.n_jobs * instance.n_machines
        return Stop(self.evaluations, self.seconds, self.patience).per_operation(self.seconds_per_operation, operations)


@dataclass(frozen=True)
class Logging:
    """What is recorded and shown during a search.

    Attributes:
        tensorboard: Whether to write TensorBoard events.
        progress: Whether to show a progress bar, or plain lines.
        points: Evenly spread records in a run. Its early part gets some more.
        seconds: The longest time between two records.
        pictures: Pictures of the front in a run, for TensorBoard.
    """

    tensorboard: bool = True
    progress: bool = True
    points: int = 40
    seconds: float = 30
    pictures: int = 10

    def __post_init__(self) -> None:
        check_switches(self, "tensorboard", "progress")
        check_whole("points", self.points, 1)
        check_number("seconds", self.seconds, 0)
        check_whole("pictures", self.pictures, 0)


@dataclass(frozen=True)
class Checkpointing:
    """The `seconds` between two checkpoints."""

    seconds: float = DEFAULT_SECONDS

    def __post_init__(self) -> None:
        check_number("seconds", self.seconds, 0)


@dataclass(frozen=True)
class Planning(Preference):
    """Whether to `write` the report page and a schedule, and which point of the front that is."""

    choose: str = RECOMMENDED
    write: bool = True

    def __post_init__(self) -> None:
        check_switches(self, "write")
        Preference(self.choose, self.weights, self.max_makespan)  # only a check: these are saved as they were typed


@dataclass(frozen=True, kw_only=True)
class Settings:
    """The whole config. `instance` and `algorithm` stay as they were written: their keys depend on their kind.

    Attributes:
        focus: The name of one objective, to put all effort on.
        seed: The first of the seeds of `runs` runs.
        warm_start: The plan to begin from: a run's folder, its front or schedule, or job names in order.
        first: Names of jobs that every sequence begins with, in place of those that the file pins.
        reference: A front to measure the IGD against.
        resume: The folder of a run to go on with.
        overwrite: Whether a run that is in the folder may be replaced.
        report: Whether `ampmoga-report` follows; `tables` leaves out its figures.
    """

    instance: dict[str, Any] = field(default_factory=dict)
    algorithm: dict[str, Any] = field(default_factory=dict)
    stop: Stopping = field(default_factory=Stopping)
    uncertainty: UncertaintySettings = field(default_factory=UncertaintySettings)
    focus: str | None = None
    seed: int = 0
    runs: int = 1
    device: str = "auto"
    backend: str = "auto"
    memory_mb: float | None = None
    warm_start: str | list[str] | None = None
    first: str | list[str] | None = None
    reference: str | None = None
    resume: str | None = None
    overwrite: bool = False
    report: bool | str = False
    logging: Logging = field(default_factory=Logging)
    checkpoint: Checkpointing = field(default_factory=Checkpointing)
    plan: Planning = field(default_factory=Planning)

    def __post_init__(self) -> None:
        check_switches(self, "overwrite")
        check_choice("report", self.report, (True, False, "tables"))
        object.__setattr__(self, "seed", check_whole("seed", self.seed, 0))
        object.__setattr__(self, "runs", check_whole("runs", self.runs, 1))

    @classmethod
    def of(cls, config: Mapping[str, Any]) -> "Settings":
        """The checked settings in a resolved config."""
        sections = {"stop": Stopping, "logging": Logging, "checkpoint": Checkpointing, "plan": Planning}
        sections |= {"uncertainty": UncertaintySettings}
        built: dict[str, Any] = {name: build(kind, config.get(name, {}), name) for name, kind in sections.items()}
        return build(cls, {**config, **built}, "the config")

    @property
    def seeds(self) -> range:
        return range(self.seed, self.seed + self.runs)


def build(kind: type[Section], values: Any, section: str) -> Section:
    """The dataclass `kind` with `values`. Faults name the key as it is typed."""
    known = [each for each in fields(kind) if each.init]  # type: ignore[arg-type]
    required = [each.name for each in known if each.default is MISSING and each.default_factory is MISSING]
    check_keys(section, values, [each.name for each in known], required)
    with naming_keys(section, [] if kind is Settings else list(values)):
        return kind(**values)


@contextmanager
def naming_keys(section: str, keys: list[str]) -> Iterator[None]:
    """Put `section` in front of a message that begins with one of its `keys`."""
    try:
        yield
    except InputError as error:
        if str(error).partition(" ")[0] in keys:
            raise InputError(f"{section}.{error}") from None
        raise


def defaults_of(kind: type) -> dict[str, Any]:
    """The default of each field of a dataclass that has one."""
    return {
        each.name: each.default_factory() if callable(each.default_factory) else each.default
        for each in fields(kind)
        if each.init and (each.default is not MISSING or each.default_factory is not MISSING)
    }


def check_switches(settings: object, *keys: str) -> None:
    """Refuse what is neither true nor false."""
    for key in keys:
        check_choice(key, getattr(settings, key), (True, False))
