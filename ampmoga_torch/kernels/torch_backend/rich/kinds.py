"""The kinds of rich shop, for each of which Numba has moves of its own, and what those cost."""

from enum import Enum

from ampmoga_torch.problem.instance import PLAIN, Instance


class Kind(Enum):
    LINE = "one machine in each stage"
    TAILS = "a line in which only the makespan counts, and nothing deteriorates or pauses"
    HYBRID = "parallel machines"
    HEAPS = "parallel machines that every job visits for some time, without setups and downtime"

    @classmethod
    def of(cls, instance: Instance) -> "Kind":
        features = instance.features
        if "parallel" not in features:
            return cls.TAILS if features <= {"releases", "skips", "setups"} else cls.LINE
        are_alike = features <= PLAIN | {"parallel", "from_release"} and instance.times.numpy().min() > 0
        return cls.HEAPS if are_alike and instance.parallel.numpy().max() <= instance.n_jobs else cls.HYBRID


def steps_per_try(instance: Instance) -> int:
    """About what one neighbour costs Numba, in job-machine steps of a plain shop."""
    jobs, stages, units = instance.n_jobs, instance.n_machines, int(instance.parallel.numpy().sum())
    pauses = "downtime" in instance.features
    return {
        Kind.LINE: 300 + stages * (12 * (1 + pauses) * min(jobs // 2, 80) + 600 * pauses),
        Kind.TAILS: 60 + 60 * stages,
        Kind.HYBRID: 300 + jobs * (30 * stages + 15 * units) + pauses * units * (900 + 4 * jobs),
        Kind.HEAPS: 300 + 3 * (jobs + 2 * units // stages) * (2 * stages + units) // 2,
    }[Kind.of(instance)]
