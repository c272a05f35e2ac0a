"""What an algorithm is: settings, an explicit state and a step."""

import inspect
import warnings
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, Self, TypeVar

from torch import Tensor

from ampmoga_torch.errors import check_number, check_whole
from ampmoga_torch.kernels.interface import Kernels
from ampmoga_torch.kernels.select import Work
from ampmoga_torch.limits import INDIVIDUALS
from ampmoga_torch.problem.instance import Instance
from ampmoga_torch.problem.support import EVERY_SHOP
from ampmoga_torch.problem.uncertainty import Uncertainty
from ampmoga_torch.search.batch import Batch
from ampmoga_torch.search.outside import is_outside
from ampmoga_torch.search.stopping import Stop

State = TypeVar("State")

PAPER_EVALUATIONS = 100_000
NOT_STORED = {"stored": False}  # the metadata of a state's field that can be made again, which checkpoints leave out


@dataclass(frozen=True, kw_only=True)
class Algorithm(ABC, Generic[State]):
    """Subclass this as a frozen dataclass of settings. Without a `name` of its own, it goes by the class's.

    All that changes during a search lives in the state: a dataclass of numbers, tensors of fixed shapes and further
    such dataclasses. That is what lets a checkpoint store any algorithm.

    Attributes:
        supports: The features of the shops that it can handle; a search refuses any other by name.
        operations: The kernels to compile and try before a search on a GPU. Without any, `auto` takes the CPU.
        archive_capacity: The most points that a front can hold.
    """

    name: ClassVar[str]
    supports: ClassVar[frozenset[str]] = EVERY_SHOP  # true of all that leave the scoring to the batch
    operations: ClassVar[tuple[str, ...]] = ("uniform", "evaluate", "offer")
    known: ClassVar[dict[str, type["Algorithm[Any]"]]] = {}

    archive_capacity: int = 2000

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if is_outside(cls) and not inspect.isabstract(cls):
            cls.name = _own_name(cls)
        if "name" in vars(cls):
            Algorithm.known[cls.name] = cls

    def __post_init__(self) -> None:
        self._whole("archive_capacity", 2, INDIVIDUALS)

    @abstractmethod
    def start(self, batch: Batch) -> State:
        """The first state. It must leave at least one point in the archive."""

    @abstractmethod
    def step(self, batch: Batch, state: State) -> None:
        """Advance `state` in place, by little enough work that the clock is seen often."""

    @property
    def individuals(self) -> int:
        """How many sequences a run holds at once, for the size limits."""
        return 1

    def default_stop(self, instance: Instance) -> Stop:
        """The stop when the user gives none."""
        return Stop(evaluations=PAPER_EVALUATIONS)

    def idle_settings(self, instance: Instance) -> dict[str, str]:
        """The settings that have no effect on `instance`, each with the reason. The command warns of typed ones."""
        return {}

    def work(self, instance: Instance, stop: Stop) -> Work:
        """What a run will ask of the kernels, by which a device is chosen."""
        stop = self.default_stop(instance) if stop == Stop() else stop
        return Work(self.operations, self.individuals, stop.evaluations)

    def fitted(self, kernels: Kernels, stop: Stop) -> Self:
        """These settings with all filled in that depend on the device. A search runs and records the fitted ones."""
        return self

    def under_uncertainty(self, instance: Instance, uncertainty: Uncertainty) -> "Algorithm[Any]":
        """What takes the steps under this `uncertainty`: these settings, if they leave the scoring to the batch."""
        return self

    def resumed(self) -> Self:
        """These settings as a checkpoint may bring them: without any that make a search touch other files."""
        return self

    def metrics(self, batch: Batch, state: State) -> dict[str, Tensor]:
        """Figures [R] for monitoring, computed only when they are logged. Must not draw random numbers."""
        return {}

    def _default_stop_on(self, kernels: Kernels) -> Stop:
        """The `default_stop`, where that depends on the device."""
        return self.default_stop(kernels.instance)

    def _whole(self, key: str, low: int, high: float = float("inf")) -> None:
        object.__setattr__(self, key, check_whole(key, getattr(self, key), low, high))

    def _number(self, key: str, low: float, high: float = float("inf"), *, above: bool = False) -> None:
        object.__setattr__(self, key, check_number(key, getattr(self, key), low, high, above=above))


def work_of(algorithm: Algorithm[Any], instance: Instance, stop: Stop, fitted: Uncertainty | None) -> Work:
    """What a run will ask of the kernels. Under a `fitted` uncertainty, every scenario makes a sequence of its own."""
    if fitted is None:
        return algorithm.work(instance, stop)
    work, scenarios = algorithm.under_uncertainty(instance, fitted).work(instance, stop), fitted.search_scenarios or 1
    return work._replace(
        at_once=work.at_once * scenarios, evaluations=work.evaluations and work.evaluations * scenarios
    )


def _own_name(kind: type[Algorithm[Any]]) -> str:
    """A name under which an outside class is taken neither for one of the package nor for its parent."""
    stock = {name for name, other in Algorithm.known.items() if not is_outside(other)}
    name = vars(kind).get("name", kind.__name__)
    other = Algorithm.known.get(name, kind)
    if name.lower() not in stock and ("name" in vars(kind) or other.__module__ == kind.__module__):
        return name
    full = f"{kind.__module__}.{kind.__name__}"
    if "name" in vars(kind):
        warnings.warn(f"{name} names an algorithm of the package, so this one is recorded as {full}", stacklevel=4)
    return full
