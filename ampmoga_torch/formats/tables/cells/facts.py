"""What a column may hold, and what the notes call it."""

from enum import StrEnum


class Role(StrEnum):
    """What a column holds. Those that `Instance` or `Uncertainty` take have the names of their arguments."""

    JOB = "job"
    NAME = "name"  # names the jobs, unless a better column does
    SERIAL = "serial"  # a running number or a code
    FAMILY = "family"
    MACHINE = "machine"
    STEP = "step"
    TIME = "time"
    DUE = "due"
    RELEASE = "release"
    WEIGHT = "weights"
    RATE = "rates"
    SETUP = "fixed_setups"
    CHANGEOVER = "changeover"
    PARALLEL = "parallel"
    QUANTITY = "quantity"
    SPREAD = "time_cv"
    REWORK = "rework"
    MTBF = "mtbf"
    MTTR = "mttr"
    CAP = "max_deterioration"
    LAG = "lags"
    STATUS = "status"
    NEXT_STAGE = "next_stage"
    PASSED_STAGE = "passed_stage"
    RESUME = "resume"  # when a job under way can go on
    ORIGIN = "origin"  # since when a job has aged
    PIN = "first"
    ALLOWED = "allowed"
    AVAILABLE = "available"
    LAST_FAMILY = "current_families"
    SPEED = "speed"
    TIME_FACTOR = "time_factor"
    QUEUE = "queues"
    UNMODELLED = "unmodelled"
    TOTAL = "total"
    OTHER = "other"  # no machine, and nothing that is read
    UNKNOWN = "unknown"  # perhaps a machine


UNCERTAIN_FACTS = {Role.SPREAD: "time spread", Role.REWORK: "rework chance", Role.MTBF: "MTBF", Role.MTTR: "MTTR"}
OPERATION_FACTS = {
    Role.RATE: "rates",
    Role.SETUP: "fixed setups",
    Role.CAP: "caps on deterioration",
    Role.LAG: "lags",
    **UNCERTAIN_FACTS,
}
JOB_FACTS = {
    Role.DUE: "due dates",
    Role.RELEASE: "releases",
    Role.WEIGHT: "weights",
    Role.QUANTITY: "quantities",
    Role.RESUME: "times to go on",
    Role.ORIGIN: "starts of deterioration",
    **OPERATION_FACTS,
}
JOB_STATE = {
    Role.STATUS: "status",
    Role.NEXT_STAGE: "next stages",
    Role.PASSED_STAGE: "stages done",
    Role.PIN: "pins",
    Role.ALLOWED: "allowed machines",
}
MACHINE_FACTS = {
    Role.AVAILABLE: "free times",
    Role.LAST_FAMILY: "last families",
    Role.SPEED: "speeds",
    Role.TIME_FACTOR: "time factors",
    Role.QUEUE: "queues",
}
STAGE_FACTS = {Role.PARALLEL: "machines per stage", Role.CHANGEOVER: "changeovers", **OPERATION_FACTS}
FOR_ALL = {  # the settings that give one value to all operations
    "rate": Role.RATE,
    "setup": Role.SETUP,
    "changeover": Role.CHANGEOVER,
    **{str(role): role for role in (Role.CAP, Role.LAG, *UNCERTAIN_FACTS)},
}
