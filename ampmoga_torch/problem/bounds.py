"""Lower bounds."""

from ampmoga_torch.problem.instance import Instance


def makespan_lower_bound(instance: Instance) -> float:
    """No order ends before its busiest machine has done all its work."""
    return instance.times.sum(0).max().item()
