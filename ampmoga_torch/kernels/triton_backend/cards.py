"""What a kind of GPU can do. All prices are estimates from counts of instructions, and none is tuned on hardware."""

from typing import NamedTuple

import torch

from ampmoga_torch.problem.instance import Instance

_HERTZ = 1.4e9
_MARGIN = 2  # a card may be this much slower than the counts say, and still be in time


class Step(NamedTuple):
    """One job on one machine in a sweep, with its share of the move's other work.

    Attributes:
        instructions: Of which so many are `arithmetic`.
        latency: The cycles that a warp would take if it were alone.
        warps: How many on each processor are worth having.
    """

    instructions: float
    arithmetic: float
    latency: float
    warps: int

    @classmethod
    def of(cls, instance: Instance) -> "Step":
        step = cls(12, 3, 50, 32) if instance.is_plain else cls(70, 12, 400, 16)
        if "downtime" in instance.features:
            step = cls(400, 130, 2000, 16)
        if "parallel" in instance.features:  # with its queues. More warps would crowd those out of the cache
            step = cls(step.instructions + 40, step.arithmetic + 5, step.latency + 200, 4)
        return step


class Card(NamedTuple):
    """A GPU with so many `processors`.

    Attributes:
        programs: The most that a processor holds at once.
        issued: A processor's instructions a cycle, for a warp each.
        float64_cycles: What a processor takes for one such instruction in float64.
    """

    processors: int
    programs: int
    issued: int
    float64_cycles: int

    @classmethod
    def of(cls, device: torch.device) -> "Card":
        """`meta` stands for an A100, and the CPU for one of its processors."""
        if device.type != "cuda":
            return A100 if device.type == "meta" else A100._replace(processors=1)
        card = torch.cuda.get_device_properties(device)
        kind = None if torch.version.hip else _KINDS.get((card.major, card.minor))
        return (kind or T4)._replace(processors=card.multi_processor_count)

    def warps(self, step: Step) -> int:
        """How many keep it busy."""
        return self.processors * min(self.programs, step.warps)

    def steps_per_second(self, step: Step, warps: int, in_float32: bool) -> float:
        """What each of so many `warps` can be relied on to make."""
        sharing = -(-warps // self.processors)
        issuing = max(step.instructions / self.issued, 0 if in_float32 else step.arithmetic * self.float64_cycles)
        cycles = max(step.latency * -(-sharing // min(self.programs, step.warps)), sharing * issuing)
        return _HERTZ / (_MARGIN * cycles)


A100, T4, RTX_4090 = Card(108, 32, 3, 1), Card(40, 16, 2, 16), Card(128, 24, 3, 16)
# By compute capability. A card that is not listed counts as the slowest kind.
_KINDS = {
    **dict.fromkeys([(7, 0), (8, 0), (9, 0), (10, 0)], A100),
    **dict.fromkeys([(8, 9), (12, 0)], RTX_4090),
    (8, 6): RTX_4090._replace(programs=16),
}
