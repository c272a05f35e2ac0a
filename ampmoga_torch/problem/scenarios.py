"""Drawing scenarios. The host draws them for every back end, so that a seed gives the same ones everywhere."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ampmoga_torch import limits
from ampmoga_torch.errors import InputError, check_whole
from ampmoga_torch.problem.instance import Instance, check_instance, overflows
from ampmoga_torch.problem.uncertainty import DEFAULT_SCENARIOS, Uncertainty, as_uncertainty
from ampmoga_torch.problem.validation import Floats, Integers

_BLOCK_CELLS = 2**15  # about so many factors share their random streams; a change would change all scenarios
_LEAST_CV = 1e-100
_MOST_FAILURES = 1e9  # expected in one pass. More would vary no more than these do
_NOISE, _REWORK, _FAILURES = range(3)


@dataclass(frozen=True)
class Scenarios:
    """The first `count` scenarios of a `seed`, or the given ones from `first` on. None is drawn until it is needed.

    Attributes:
        is_sample: Whether these are for a search, which has its own random streams and matches their means.
    """

    instance: Instance
    uncertainty: Uncertainty
    count: int
    seed: int
    first: int = 0
    is_sample: bool = False

    @classmethod
    def of(
        cls, instance: Instance, uncertainty: Any = None, count: int | None = None, seed: int | None = None
    ) -> "Scenarios":
        """From the arguments of `simulate`."""
        if uncertainty is None and (uncertainty := check_instance(instance).uncertainty) is None:
            raise InputError(f"{instance.name} states no uncertainty; give one, such as Uncertainty(time_cv=0.2)")
        uncertainty = as_uncertainty(uncertainty)
        uncertainty.check_shape(check_instance(instance).n_jobs, instance.n_machines)
        given = 0 if uncertainty.factors is None else len(uncertainty.factors)
        if given and seed is not None:
            raise InputError("a seed has no effect on scenarios of your own; leave it out")
        count = (given or DEFAULT_SCENARIOS) if count is None else count
        seed = uncertainty.seed if seed is None else check_whole("seed", seed, 0, 2**63 - 1)
        return cls(instance, uncertainty, check_whole("scenarios", count, 1, given or limits.SCENARIOS), seed)

    @classmethod
    def for_search(cls, instance: Instance, fitted: Uncertainty) -> "Scenarios":
        """The fixed sample. Of given scenarios it takes the first."""
        return cls(instance, fitted, fitted.search_scenarios or 0, fitted.seed, is_sample=True)

    @classmethod
    def for_report(cls, instance: Instance, fitted: Uncertainty) -> "Scenarios":
        """The fresh ones, which are those of `simulate`. Of given scenarios it takes the last."""
        count = fitted.report_scenarios or 0
        return cls(instance, fitted, count, fitted.seed, 0 if fitted.factors is None else len(fitted.factors) - count)

    def parts(self, size: int) -> Iterator[Floats]:
        """The factors [size, n, m] in turn; the last part may be smaller. A scenario that could overflow is refused."""
        drawn = itertools.chain.from_iterable(
            [self._moment_matched] if self.is_sample and self._is_drawn else self._blocks()
        )
        for start in range(0, self.count, size):
            stop = min(start + size, self.count)
            if self._is_drawn:
                factors = np.array(list(itertools.islice(drawn, stop - start)))
            else:
                factors = self.uncertainty.factors[self.first + start : self.first + stop]
            self._check(factors)
            yield factors

    def check(self) -> None:
        """Refuse now what `parts` would refuse later."""
        for _ in self.parts(32 * self._block):
            pass

    def mean(self) -> Floats:
        """[n, m] each operation's expected factor."""
        uncertainty = self.uncertainty
        if not self._is_drawn:
            return uncertainty.factors[self.first : self.first + self.count].mean(0)
        return np.broadcast_to((1 + uncertainty.repair_share) / (1 - self._rework), self._shape)

    @cached_property
    def digest(self) -> float:
        """A weighted sum that tells samples apart. Unlike a hash, it can be compared across computers' rounding."""
        sums = np.concatenate([factors.sum((1, 2)) for factors in self.parts(32 * self._block)])
        return float(np.sum(sums * np.sqrt(np.arange(1, self.count + 1))))

    def _check(self, factors: Floats) -> None:
        if not overflows(self.instance, factors.max(0)):
            return
        if any(overflows(self.instance, each) for each in factors):
            raise InputError(
                f"in some scenarios the completion times of {self.instance.name} could overflow float64. Use lower "
                "rates, or less uncertainty: a factor multiplies the deterioration too"
            )

    @cached_property
    def _moment_matched(self) -> Floats:
        """All factors, scaled to each operation's true mean, so that a search cannot exploit sampling error."""
        factors = np.concatenate(list(itertools.islice(self._blocks(), -(-self.count // self._block))))[: self.count]
        means = factors.mean(0)
        np.divide(factors, means, out=factors, where=means > 0)
        factors[:, means == 0] = 1
        return np.multiply(factors, self.mean(), out=factors)

    def _blocks(self) -> Iterator[Floats]:
        """Drawn factors without end. Each source has its own stream, so a change of one leaves the others' draws."""
        shape = self._block, *self._shape
        for block in itertools.count():
            factors = _passes(self._stream(block, _NOISE), np.ones(()), self._spread, shape)
            if self._rework.any():
                self._add_rework(self._stream(block, _REWORK), factors)
            if self.uncertainty.repair_share.any():
                self._add_repairs(self._stream(block, _FAILURES), factors)
            yield factors

    def _add_rework(self, stream: np.random.Generator, factors: Floats) -> None:
        failed = np.flatnonzero(stream.random(factors.shape) < self._rework)
        chance, spread = (_at(failed, each) for each in (self._rework, self._spread))
        factors.flat[failed] += _passes(stream, stream.geometric(1 - chance), spread, failed.shape)

    def _add_repairs(self, stream: np.random.Generator, factors: Floats) -> None:
        """Failures are a Poisson process in an operation's typical working time, and repairs are exponential."""
        shares = self.uncertainty.repair_share
        with np.errstate(over="ignore"):
            expected = factors * np.minimum(self._typical_times / self.uncertainty.mtbf, _MOST_FAILURES)
            after_first = expected - stream.standard_exponential(factors.shape)
            hit = np.flatnonzero(after_first > 0)
            repairs = stream.standard_gamma(1 + stream.poisson(after_first.take(hit)))
            factors.flat[hit] *= 1 + _at(hit, shares) * repairs / expected.take(hit)

    def _stream(self, block: int, source: int) -> np.random.Generator:
        key = np.random.SeedSequence(self.seed, spawn_key=(int(self.is_sample), source, block))
        return np.random.Generator(np.random.PCG64(key))

    @property
    def _is_drawn(self) -> bool:
        return self.uncertainty.factors is None

    @property
    def _block(self) -> int:
        return max(_BLOCK_CELLS // math.prod(self._shape), 1)

    @property
    def _shape(self) -> tuple[int, int]:
        return self.instance.n_jobs, self.instance.n_machines

    @cached_property
    def _typical_times(self) -> Floats:
        """[n, m] what each operation takes halfway through a schedule of mean jobs, whatever the order."""
        shop, stages = self.instance, np.arange(self.instance.n_machines)
        times, rates, origin = shop.times.numpy(), shop.rates.numpy(), shop.origin.numpy().mean()
        before = shop.n_jobs / (2 * shop.parallel.numpy()) + stages  # operations, one after another
        if not origin and "cap" not in shop.features and (growth := np.log1p(rates).mean()):
            before = np.expm1(before * growth) / np.expm1(growth)
        starts = np.maximum(before * times.mean(), shop.release.numpy().mean() + stages * times.mean())
        return times + np.minimum(rates * (starts - origin), shop.max_deterioration.numpy())

    @cached_property
    def _spread(self) -> Floats:
        return np.array(self.uncertainty.time_cv)

    @cached_property
    def _rework(self) -> Floats:
        return np.array(self.uncertainty.rework)


def draw_scenarios(
    instance: Instance, uncertainty: Any = None, scenarios: int | None = None, seed: int | None = None
) -> Floats:
    """The factors [scenarios, n, m] that `simulate` uses for the same arguments."""
    wanted = Scenarios.of(instance, uncertainty, scenarios, seed)
    cells = wanted.count * instance.n_jobs * instance.n_machines
    limits.check_limit("scenarios x jobs x machines", cells, limits.SCENARIO_CELLS)
    return next(wanted.parts(wanted.count))


def _passes(stream: np.random.Generator, count: Any, spread: Floats, shape: tuple[int, ...]) -> Floats:
    """Sums of `count` gamma passes, each with a mean of 1 and the `spread`. Both broadcast to the `shape`."""
    variance = np.maximum(spread, _LEAST_CV) ** 2
    drawn = stream.standard_gamma(count / variance, shape) * variance if spread.any() else np.zeros(shape)
    return drawn if spread.all() else np.where(spread > 0, drawn, count)


def _at(cells: Integers, setting: Floats) -> Floats:
    """A `setting` [], [m] or [n, m] at these flat `cells` of a block."""
    return setting.take(cells % setting.size)
