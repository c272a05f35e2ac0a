"""A plain shop under uncertainty as one would write it in SimPy, with breakdowns as interrupts."""

import random
from collections.abc import Generator, Sequence
from typing import Any

import numpy as np
import simpy
from numpy.typing import NDArray

from ampmoga_torch import Instance, Uncertainty

Events = Generator[simpy.Event, Any, None]


class Machine:
    def __init__(self, env: simpy.Environment, luck: random.Random, risk: Uncertainty, fails_idle: bool) -> None:
        self.env, self.queue = env, simpy.Resource(env)
        self.worker: simpy.Process | None = None
        self.repair: simpy.Event | None = None
        if risk.mtbf is not None:
            env.process(self._fail(luck, risk, fails_idle))

    def work(self, left: float) -> Events:
        while left > 0:
            if self.repair:
                yield self.repair
            self.worker, began = self.env.active_process, self.env.now
            try:
                yield self.env.timeout(left)
                left = 0
            except simpy.Interrupt:
                left -= self.env.now - began
            self.worker = None

    def _fail(self, luck: random.Random, risk: Uncertainty, fails_idle: bool) -> Events:
        while True:
            yield self.env.timeout(luck.expovariate(1 / risk.mtbf))
            if self.worker:
                self.worker.interrupt()
            elif not fails_idle:
                continue
            self.repair = self.env.timeout(luck.expovariate(1 / risk.mttr))
            yield self.repair
            self.repair = None


def simulate_in_simpy(
    shop: Instance, sequence: Sequence[int], risk: Uncertainty, scenarios: int, fails_idle: bool = False
) -> NDArray[np.float64]:
    """The objectives [scenarios, 2], for a shop without releases and a `risk` whose settings are single numbers."""
    luck, times, rates = random.Random(0), shop.times.tolist(), shop.rates.tolist()

    def one_pass() -> float:
        return luck.gammavariate(risk.time_cv**-2, risk.time_cv**2) if risk.time_cv else 1.0

    def route(env: simpy.Environment, machines: list[Machine], job: int, finish: NDArray[np.float64]) -> Events:
        for machine, time, rate in zip(machines, times[job], rates[job], strict=True):
            with machine.queue.request() as turn:
                yield turn
                factor = one_pass()
                while luck.random() < risk.rework:
                    factor += one_pass()
                yield from machine.work(factor * (time + rate * env.now))
        finish[job] = env.now

    finishes = np.empty((scenarios, shop.n_jobs))
    for finish in finishes:
        env = simpy.Environment()
        machines = [Machine(env, luck, risk, fails_idle) for _ in range(shop.n_machines)]
        env.run(env.all_of([env.process(route(env, machines, job, finish)) for job in sequence]))
    return np.stack([finishes.max(1), (finishes - shop.cost_from.numpy()).clip(min=0) @ shop.weights.numpy()], axis=1)
