"""What a heading or a label means."""

import re
from enum import StrEnum
from functools import lru_cache
from itertools import pairwise

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, LONGEST_HEADING, normal, says, word_set
from ampmoga_torch.formats.tables.cells.uncertain import mention_in
from ampmoga_torch.formats.tables.cells.units import UNITS, measure_of, unit_in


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
    UNMODELLED = "unmodelled"
    TOTAL = "total"
    OTHER = "other"
    UNKNOWN = "unknown"


UNCERTAIN_FACTS = {Role.SPREAD: "time spread", Role.REWORK: "rework chance", Role.MTBF: "MTBF", Role.MTTR: "MTTR"}
OPERATION_FACTS = (Role.RATE, Role.SETUP, *UNCERTAIN_FACTS)
JOB_FACTS = {
    Role.DUE: "due dates",
    Role.RELEASE: "releases",
    Role.WEIGHT: "weights",
    Role.RATE: "rates",
    Role.SETUP: "fixed setups",
    Role.QUANTITY: "quantities",
    **UNCERTAIN_FACTS,
}
STAGE_FACTS = {
    Role.RATE: "rates",
    Role.SETUP: "fixed setups",
    Role.CHANGEOVER: "changeovers",
    Role.PARALLEL: "machines per stage",
    **UNCERTAIN_FACTS,
}
FOR_ALL = {  # the settings that give one value to all operations
    "rate": Role.RATE,
    "setup": Role.SETUP,
    "changeover": Role.CHANGEOVER,
    **{str(role): role for role in UNCERTAIN_FACTS},
}

_JOB, _SERIAL = word_set(vocabulary.JOB) - {"is"}, word_set(vocabulary.SERIAL)
_PRODUCT, _NAME = word_set(vocabulary.PRODUCT), word_set(vocabulary.NAME, vocabulary.PRODUCT)
_FAMILY, _MONEY, _ROUTING = word_set(vocabulary.FAMILY), word_set(vocabulary.MONEY), word_set(vocabulary.ROUTING)
_QUANTITY, _COUNT = word_set(vocabulary.QUANTITY), word_set(vocabulary.COUNT)
_SETUP, _CHANGEOVER = word_set(vocabulary.SETUP), word_set(vocabulary.CHANGEOVER)
_MACHINES, _PARALLEL, _HOW_MANY = map(word_set, (vocabulary.MACHINES, vocabulary.PARALLEL, vocabulary.HOW_MANY))
_NOT_MODELLED = {feature: word_set(listing) for feature, listing in vocabulary.NOT_MODELLED.items()}
_ONE_WORD_FEATURES = frozenset().union(*_NOT_MODELLED.values())  # with a number, as in `Buffer 2`, they are names
_ENDINGS = {Role(role): tuple(word_set(listing)) for role, listing in vocabulary.ENDINGS.items()}
_MACHINE, _STEP, _TIME = word_set(vocabulary.MACHINE), word_set(vocabulary.STEP), word_set(vocabulary.TIME)
_DUE, _TOTAL, _OTHER = word_set(vocabulary.DUE), word_set(vocabulary.TOTAL), word_set(vocabulary.OTHER)
_DATE, _FILLER = word_set(vocabulary.DATE), word_set(vocabulary.FILLER)
_PROPERTY, _OTHER_TIME = word_set(vocabulary.PROPERTY), word_set(vocabulary.OTHER_TIME)
_DETERIORATION = word_set(vocabulary.DETERIORATION)
_RATE = word_set(vocabulary.RATE) | _DETERIORATION
_QUALIFIERS = _JOB | _DATE | _FILLER | (_TIME - {"p", "t"}) | {word for word in UNITS if word != "d"} | {"j"}
_WHOLE_HEADINGS = (  # a role, its words, and the words that may go with them
    (Role.DUE, word_set(vocabulary.DUE_ALONE), _QUALIFIERS),
    (Role.RELEASE, word_set(vocabulary.RELEASE), _QUALIFIERS | {"start", "material"}),
    (Role.WEIGHT, word_set(vocabulary.WEIGHT), _QUALIFIERS | {"factor"}),
    (Role.TIME, _TIME, _JOB | _FILLER | _MACHINE | _STEP | set(UNITS) | {"ij", "run", "cycle"}),
    (Role.JOB, _JOB, _NAME | _SERIAL | _FILLER | {"work", "sales", "production"}),
    (Role.MACHINE, _MACHINE, _NAME | _SERIAL | _FILLER),
    (Role.STEP, _STEP, _NAME | _SERIAL | _FILLER | {"order"}),
    (Role.FAMILY, _FAMILY, _JOB | _NAME | _SERIAL | _SETUP | _CHANGEOVER | {"paint", "steel"}),
    (Role.NAME, _NAME, _SERIAL | _FILLER),
    (Role.TIME, frozenset(word for word in UNITS if len(word) > 3), _FILLER),
    (Role.TOTAL, word_set(vocabulary.EXTREME), _QUALIFIERS),
)
_SETTINGS = {
    "start": word_set(vocabulary.PLAN_START),
    "unit": word_set(vocabulary.TIME_UNIT),
    "times_per": word_set(vocabulary.TIMES_PER),
    "deteriorates_from": word_set(vocabulary.DETERIORATES_FROM),
}
_ABOUT_MACHINES = _PARALLEL | _MACHINES | _MACHINE | _HOW_MANY | _FILLER | _STEP | {"units", "available"}
_NEVER_A_FEATURE = _JOB | _DATE | _DUE | _MONEY | {"id"}
_NOT_OF_THE_SUBJECT = _RATE | _TIME | _SETUP | _CHANGEOVER | _FILLER | set(UNITS) | {"run", "cycle", "fixed"}


def role_of(heading: object) -> Role:
    """The role that a heading announces. `Order picking` is no order, so most roles need the whole heading."""
    return _role_of(text_of(heading)[:LONGEST_HEADING])


@lru_cache(maxsize=2**14)
def _role_of(heading: str) -> Role:
    if (mention := mention_in(heading)) and not mention.is_vague:
        return Role(mention.key)
    if measure := measure_of(heading):
        return _measured_role(_role_of(measure.rest) if measure.rest else Role.TIME, heading)
    words = normal(BRACKETS.sub(" ", heading)).split() or normal(heading).split()
    remark = set(normal(" ".join(BRACKETS.findall(heading))).split())
    present = set(words)
    if role := _counting_role(heading, words, remark):
        return role
    if present & _DUE:
        return Role.OTHER if present & {"past", "amount"} else Role.DUE
    if (present | remark) & _RATE:
        return Role.OTHER if (present | remark) & _OTHER and not present & _DETERIORATION else Role.RATE
    if present & _TOTAL:
        return Role.TOTAL
    if present & {"sequence", "seq"} and "order" in present:
        return Role.SERIAL
    if _is_corner(words):
        return Role.JOB if words[0] in _JOB else Role.MACHINE
    if len(words) == 2 and len(words[0]) > 1 and len(words[1]) == 1 and words[0] in _JOB | _NAME | _MACHINE | _STEP:
        return Role.UNKNOWN  # `Job D` is no due date
    for role, keywords, companions in _WHOLE_HEADINGS:
        if "".join(words) in keywords or (present & keywords and present <= keywords | companions):
            is_mass = role is Role.WEIGHT and remark & (_OTHER | {"t", "g"})
            return Role.OTHER if is_mass else role
    return _minor_role(heading, words, remark)


def role_beside_stages(heading: str) -> Role:
    """The role of a column in a table whose rows are the stages, where `Rework` cannot name one."""
    return Role(mention.key) if (mention := mention_in(heading)) and not mention.subject else role_of(heading)


def _measured_role(role: Role, heading: str) -> Role:
    """The role of a heading with `per piece` or the like, from its other words: `Weight per piece` is a mass."""
    if role in (Role.MACHINE, Role.STEP):
        return Role.TIME
    is_job_data = role in (Role.DUE, Role.RELEASE, Role.WEIGHT, Role.RATE, Role.QUANTITY)
    return Role.OTHER if is_job_data and not says_deterioration(heading) else role


def _counting_role(heading: str, words: list[str], remark: set[str]) -> Role | None:
    """Whether a heading counts pieces or machines, or shows a feature that is not modelled."""
    present = set(words)
    if lacking_feature(heading):
        return Role.UNMODELLED
    if says_parallel(heading) and not present <= _MACHINES:  # a bare `Machines` may stand over their names
        return Role.PARALLEL
    is_count = present & _COUNT and present <= _COUNT | _JOB | _FILLER | _HOW_MANY | {"total", "ordered"}
    in_pieces = remark and remark <= _COUNT - {"units", "amount", "count"}
    is_quantity = present & _QUANTITY or "".join(words) in _QUANTITY or is_count or in_pieces
    return Role.QUANTITY if is_quantity and not (present | remark) & _MONEY else None


def _minor_role(heading: str, words: list[str], remark: set[str]) -> Role:
    """Whether a heading without a keyword speaks of a running number or of something other than a machine."""
    present = set(words)
    if present & (_SETUP | _CHANGEOVER) and not present & {"incl", "including", "inkl", "with", "and"}:
        if (present | remark) & (_OTHER | _DATE | {"start", "end"}):
            return Role.OTHER
        return Role.CHANGEOVER if present & _CHANGEOVER else Role.SETUP
    if present & _OTHER_TIME and present <= _OTHER_TIME | _QUALIFIERS:
        return Role.OTHER
    if words and words[-1] == "family":
        return Role.FAMILY
    if words and words[-1] in _PROPERTY and "to" not in present:  # but `Cut to length` is a machine
        return Role.OTHER
    if not words or words[-1].isdecimal() or (unit_in(heading) and not present & _OTHER):
        return Role.UNKNOWN
    if present <= _SERIAL:
        return Role.SERIAL
    describes = (present | remark) & (_OTHER | _DATE) or words[-1] in _SERIAL or re.search("[€$£¥]", heading)
    ending = next((role for role, endings in _ENDINGS.items() if words[-1].endswith(endings)), None)
    if ending is Role.QUANTITY or not (describes or heading.lower() in ("week", "day")):
        return ending or Role.UNKNOWN
    return Role.OTHER


def _is_corner(words: list[str]) -> bool:
    """Whether the words are like `Job / Machine`, of which the first tells what the rows are."""
    return len(words) == 2 and bool(set(words) & _JOB) and bool(set(words) & _MACHINE)


def topic_of(title: str) -> Role:
    """What a table with this title or sheet name is about."""
    if normal(title) == "spread":  # but a sheet `Rework` may hold jobs
        return Role.SPREAD
    words = set(normal(title).split())
    role = Role.SETUP if role_of(title) is Role.CHANGEOVER else role_of(title)
    is_about_more = (role is Role.RATE and words & _TIME) or (role is Role.SETUP and stage_fact_named(title) is None)
    if role in JOB_FACTS and not is_about_more:
        return role
    return Role.TIME if words & (_TIME - {"p", "t"} | _ROUTING) or measure_of(title) else Role.UNKNOWN


def is_total_label(label: str) -> bool:
    """Whether a row's label is like `Total` or `Sum per machine`, and not a name such as `Total Oil 17`."""
    words = set(normal(BRACKETS.sub(" ", label[:LONGEST_HEADING])).split())
    return bool(words & _TOTAL) and words <= _TOTAL | _QUALIFIERS | _MACHINE | {"load", "sub"}


def says_due_or_release(label: Cell) -> bool:
    """Whether a row's label can hardly be a job's name, as `Target` or `Delivery` could."""
    is_plain = bool(set(normal(label).split()) & (_DUE | {"release"}))
    return is_plain and role_of(label) in (Role.DUE, Role.RELEASE) and stem_of(label) is None


def says_deterioration(text: str) -> bool:
    return says(text, _DETERIORATION)


def subject_of(heading: str) -> str:
    """The machine in a heading such as `Rate of Mill` or `Mill time (min)`."""
    if (mention := mention_in(heading)) and (mention.subject and not mention.is_vague):
        return mention.subject
    measure = measure_of(plain := BRACKETS.sub(" ", heading))
    words = (measure.rest if measure else normal(plain)).split()
    return " ".join(word for word in words if word not in _NOT_OF_THE_SUBJECT)


def says_product(heading: str) -> bool:
    """Whether a column with this heading names kinds of things, of which there may be several orders."""
    return says(heading, _PRODUCT) or role_of(heading) is Role.FAMILY


def says_parallel(heading: object) -> bool:
    """Whether a heading over numbers is like `Machines` or `Number of machines`, and not like `Machine number`."""
    words = normal(BRACKETS.sub(" ", text_of(heading)[:LONGEST_HEADING])).split()
    present = set(words)
    has_count = bool(present & _MACHINE and present & {"count", "qty", "quantity", "anzahl"})
    return present <= _ABOUT_MACHINES and bool(present & (_PARALLEL | _MACHINES) or has_count)


def machines_in(heading: str) -> tuple[str, int | None]:
    """The stage and the number of its machines, for a heading such as `Oven (3 machines)` or `Oven (x3)`."""
    for remark in BRACKETS.finditer(heading):
        words = normal(remark[1].replace("\N{MULTIPLICATION SIGN}", "x")).split()
        numbers = [word for word in words if word.isdecimal() and len(word) < 4]
        says_count = words[1:] and (words[0] == "x" or words[0] in numbers)  # unlike `(machine 3)`
        if says_count and len(numbers) == 1 and set(words) <= {*numbers, "x"} | _MACHINE | _MACHINES | _PARALLEL:
            return (heading[: remark.start()] + heading[remark.end() :]).strip() or heading, int(numbers[0])
    return heading, None


def lacking_feature(heading: str) -> str | None:
    """The feature that a heading such as `Batch size` shows and the model lacks."""
    words = normal(heading).split()
    if not set(words).isdisjoint(_NEVER_A_FEATURE) or stem_of(heading) in _ONE_WORD_FEATURES:
        return None
    phrases = {*words, *map("".join, pairwise(words))}
    return next((feature for feature, known in _NOT_MODELLED.items() if phrases & known), None)


def stage_fact_named(label: Cell) -> Role | None:
    """What a row or a cell with this label says of the machines, if it names none of them."""
    if not isinstance(label, str):
        return None
    if says_parallel(label):
        return Role.PARALLEL
    if (mention := mention_in(label)) and not mention.is_vague:
        return None if mention.subject else Role(mention.key)
    is_general = role_of(label) in STAGE_FACTS and subject_of(label) in ("", "jobs", "operation", "operations")
    return role_of(label) if is_general else None


def setting_named(label: Cell) -> str | None:
    """The option that a label beside a single value stands for."""
    if not isinstance(label, str):
        return None
    joined = normal(label).replace(" ", "")
    if name := next((name for name, known in _SETTINGS.items() if joined in known), None):
        return name
    fact = stage_fact_named(label)
    return next((name for name, role in FOR_ALL.items() if role is fact), None)
