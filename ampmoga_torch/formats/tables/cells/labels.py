"""What a heading or a label means. It counts only if all of it is understood: `Defect rate` is no `Rate`."""

import re
from functools import lru_cache
from itertools import pairwise

from ampmoga_torch.formats.tables.cells import vocabulary
from ampmoga_torch.formats.tables.cells.facts import FOR_ALL, JOB_FACTS, STAGE_FACTS, Role
from ampmoga_torch.formats.tables.cells.grid import Cell, text_of
from ampmoga_torch.formats.tables.cells.numbering import stem_of
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, LONGEST_HEADING, normal, says, says_only, word_set
from ampmoga_torch.formats.tables.cells.uncertain import mention_in, says_percent
from ampmoga_torch.formats.tables.cells.units import UNITS, Basis, measure_of, unit_in

NO_TIMES = word_set(vocabulary.MONEY, vocabulary.MASS, vocabulary.OTHER_MEASURES)
PLAIN_LAG = word_set("lag lags timelag")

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
_DUE, _TOTAL = word_set(vocabulary.DUE), word_set(vocabulary.TOTAL)
_DATE, _FILLER = word_set(vocabulary.DATE), word_set(vocabulary.FILLER)
_PROPERTY, _OTHER_TIME = word_set(vocabulary.PROPERTY), word_set(vocabulary.OTHER_TIME)
_DETERIORATION, _CAP, _LAG = map(word_set, (vocabulary.DETERIORATION, vocabulary.CAP, vocabulary.LAG))
_RATE = word_set(vocabulary.RATE) | _DETERIORATION
_MASS, _PLANNED, _REMARKS = map(word_set, (vocabulary.MASS, vocabulary.PLANNED, vocabulary.REMARKS))
_OTHER = word_set(vocabulary.OTHER, vocabulary.HARMLESS, vocabulary.MASS) | _QUANTITY
_QUALIFIERS = _JOB | _DATE | _FILLER | (_TIME - {"p", "t"}) | {word for word in UNITS if word != "d"} | {"j"}
_OF_A_DATE = _QUALIFIERS | word_set(vocabulary.DATE_FORMAT)
_OF_AN_AMOUNT = _JOB | _FILLER | _HOW_MANY | word_set(vocabulary.WITH_QUANTITY)
_GOODS = word_set(vocabulary.PIECES, vocabulary.BULK, vocabulary.LOT) | _PRODUCT | _COUNT
_AMOUNTS = (  # a role, its words, and the words that may go with them, in brackets too
    (Role.DUE, _DUE | word_set(vocabulary.DUE_ALONE), _OF_A_DATE | word_set(vocabulary.WITH_DUE)),
    (Role.RELEASE, word_set(vocabulary.RELEASE), _OF_A_DATE | {"start", "material"}),
    (Role.WEIGHT, word_set(vocabulary.WEIGHT), _QUALIFIERS | {"factor"}),
    (Role.QUANTITY, _QUANTITY, _OF_AN_AMOUNT | _GOODS),
    (Role.QUANTITY, _COUNT, _OF_AN_AMOUNT),
)
_LABELS = (  # the same, with any remark in brackets
    (Role.TIME, _TIME, _JOB | _FILLER | _MACHINE | _STEP | _PLANNED | set(UNITS) | {"ij", "run", "cycle"}),
    (Role.JOB, _JOB, _NAME | _SERIAL | _FILLER | {"work", "sales", "production"}),
    (Role.MACHINE, _MACHINE, _NAME | _SERIAL | _FILLER),
    (Role.STEP, _STEP, _NAME | _SERIAL | _FILLER | {"order"}),
    (Role.FAMILY, _FAMILY, _JOB | _NAME | _SERIAL | _SETUP | _CHANGEOVER | {"paint", "steel"}),
    (Role.NAME, _NAME, _SERIAL | _FILLER),
    (Role.TIME, frozenset(word for word in UNITS if len(word) > 3) - {"week"}, _FILLER),
    (Role.TOTAL, word_set(vocabulary.EXTREME), _QUALIFIERS),
)
_OF_ANY_FACT = _JOB | _FILLER | set(UNITS) | word_set("operation operations each i j ij", vocabulary.PERCENT)
_OF_A_LENGTH = _OF_ANY_FACT | _TIME | _PLANNED | _MACHINE | _STEP | word_set(vocabulary.LOT, "fixed")
_OWN_WORDS = {  # of a fact that may name a stage. Any other word must be that name
    Role.RATE: _OF_ANY_FACT | _RATE | word_set(vocabulary.WITH_RATE),
    Role.CAP: _OF_A_LENGTH | _DETERIORATION | _CAP,
    Role.LAG: _OF_A_LENGTH | _LAG | word_set(vocabulary.WITH_LAG),
    Role.SETUP: _OF_A_LENGTH | _SETUP | _CHANGEOVER,
    Role.CHANGEOVER: _OF_A_LENGTH | _SETUP | _CHANGEOVER | _FAMILY | _PRODUCT,
}
_STATUSES = {word: status for status, listing in vocabulary.STATUSES.items() for word in word_set(listing)}
_SETTINGS = {
    "start": word_set(vocabulary.PLAN_START),
    "unit": word_set(vocabulary.TIME_UNIT),
    "times_per": word_set(vocabulary.TIMES_PER),
    "deteriorates_from": word_set(vocabulary.DETERIORATES_FROM),
    "due_time": word_set(vocabulary.DUE_TIME),
    "time_zone": word_set(vocabulary.TIME_ZONE),
    "queues": word_set(vocabulary.QUEUES),
}
_ABOUT_MACHINES = _PARALLEL | _MACHINES | _MACHINE | _HOW_MANY | _FILLER | _STEP | {"units", "available"}
_NEVER_A_FEATURE = _JOB | _DATE | _DUE | _MONEY | {"id"}
_NOT_OF_THE_SUBJECT = _RATE | _TIME | _SETUP | _CHANGEOVER | _FILLER | set(UNITS) | {"run", "cycle", "fixed"}
_TOTAL_OR_EXTREME, _JOB_OR_MACHINE = _TOTAL | word_set(vocabulary.EXTREME), _JOB | _MACHINE
_NUMBERED = re.compile(r"[^(\[\d]*+\d")
_SEQUENCE = frozenset({"seq", "sequence", "pos", "position", "rank"})
_HARMLESS = word_set(vocabulary.HARMLESS, vocabulary.OF_THE_FILE) | _PROPERTY | _MASS
_OF_THE_HARMLESS = _JOB | _NAME | _FAMILY | _FILLER | (_SERIAL - _SEQUENCE)


def role_of(heading: object) -> Role:
    """The role that a heading announces. A fact such as `Saw rate` counts only if `is_general` or it names a stage."""
    return _role_of(text_of(heading)[:LONGEST_HEADING])


@lru_cache(maxsize=2**14)
def _role_of(heading: str) -> Role:
    if (mention := mention_in(heading)) and not mention.is_vague:
        return Role(mention.key)
    if measure := measure_of(heading):
        return _measured_role(_role_of(measure.rest) if measure.rest else Role.TIME, measure.basis)
    bare = normal(BRACKETS.sub(" ", heading)) or normal(heading)
    words, remark = bare.split(), _remark(heading)
    if role := _phrase_role(heading, vocabulary.OF_JOBS) or _shop_role(heading, words, remark):
        return role
    if len(words) == 2 and len(words[0]) > 1 and len(words[1]) == 1 and words[0] in _JOB | _NAME | _MACHINE | _STEP:
        return Role.UNKNOWN  # `Job D` is no due date
    for role, keywords, companions in _AMOUNTS:
        if says_only(bare, keywords, companions):
            scale = set(filter(str.isdecimal, remark)) if role is Role.WEIGHT else set()  # as in `Weight (1-5)`
            return role if remark <= keywords | companions | scale else Role.OTHER
    if says_only(bare, _TOTAL, _QUALIFIERS | _MACHINE):
        return Role.TOTAL
    if says(bare, _SEQUENCE) and "order" in words:
        return Role.SERIAL
    if _is_corner(words):
        return Role.JOB if words[0] in _JOB else Role.MACHINE
    for role, keywords, companions in _LABELS:
        if says_only(bare, keywords, companions) and not (role is Role.TIME and remark & (_OTHER | _SETUP)):
            return role
    return _length_role(words, remark) or _role_by_one_word(heading, words, remark)


def _remark(heading: str) -> set[str]:
    """The words in brackets, apart from a time unit and those that change nothing."""
    remarks = [remark[1] for remark in BRACKETS.finditer(heading) if not unit_in(remark[0])]
    return set(normal(" ".join(remarks)).split()) - _REMARKS if BRACKETS.sub("", heading).strip() else set()


def _phrase_role(heading: str, patterns: dict[str, str]) -> Role | None:
    is_plain = _remark(heading) <= word_set(vocabulary.YES, vocabulary.NO, vocabulary.DATE_FORMAT, vocabulary.PERCENT)
    bare = normal(BRACKETS.sub(" ", heading))
    role = next((Role(role) for role, pattern in patterns.items() if is_plain and re.fullmatch(pattern, bare)), None)
    return None if unit_in(heading) and role in (Role.SPEED, Role.TIME_FACTOR) else role  # `Speed (pcs/h)` is no factor


def role_beside_stages(heading: str) -> Role:
    """The role of a column in a table whose rows are stages or machines, where `Rework` cannot name one."""
    if (mention := mention_in(heading)) and not mention.subject:
        return Role(mention.key)
    role = _phrase_role(heading, vocabulary.OF_MACHINES) or role_of(heading)
    return Role.OTHER if role in STAGE_FACTS and not is_general(heading) else role


def _measured_role(role: Role, basis: Basis) -> Role:
    """The role of a heading with `per piece` or the like, from its other words: `Weight per piece` is a mass."""
    if role in (Role.MACHINE, Role.STEP):
        return Role.TIME
    return Role.OTHER if role in JOB_FACTS | STAGE_FACTS and not (basis is Basis.ORDER and role in _OWN_WORDS) else role


def _shop_role(heading: str, words: list[str], remark: set[str]) -> Role | None:
    """Whether a heading speaks of deterioration, of a stage's machines or of a feature that is not modelled."""
    present = {*words, *remark}
    if lacking_feature(heading):
        return Role.UNMODELLED
    if says_parallel(heading) and not present <= _MACHINES:  # a bare `Machines` may stand over their names
        return Role.PARALLEL
    if not present & _RATE:
        return None
    role = Role.CAP if present & _CAP and present & _DETERIORATION else Role.RATE
    has_other_unit = not {word for word in remark if not word.isdecimal() and len(word) > 1} <= _OWN_WORDS[role]
    return Role.OTHER if has_other_unit or present & _MONEY or (role is Role.CAP and "%" in heading) else role


def _length_role(words: list[str], remark: set[str]) -> Role | None:
    """Whether a heading speaks of setups or lags. `Saw with setup` is a machine."""
    present = {*words, *map("".join, pairwise(words))}
    if present & _LAG:
        role = Role.OTHER if present & {"to", "before"} and "next" not in present else Role.LAG
    elif present & (_SETUP | _CHANGEOVER) and not present & {"incl", "including", "inkl", "with", "and"}:
        role = Role.CHANGEOVER if present & _CHANGEOVER else Role.SETUP
    else:
        return None
    is_other = role is Role.OTHER or present & (_OTHER | _DATE | {"start", "end"}) or not remark <= _OWN_WORDS[role]
    return Role.OTHER if is_other else role


def _role_by_one_word(heading: str, words: list[str], remark: set[str]) -> Role:
    """Whether a heading that is not understood has a word which no machine has in its name."""
    present, last = set(words), words[-1] if words else ""
    if present & (_DUE | _TOTAL | _QUANTITY) or says_only(" ".join(words), _OTHER_TIME, _QUALIFIERS | _PLANNED):
        return Role.OTHER
    if last == "family":
        return Role.FAMILY
    if last in _PROPERTY and "to" not in present:  # but `Cut to length` is a machine
        return Role.OTHER
    if not words or last.isdecimal() or (unit_in(heading) and not present & _OTHER):
        return Role.UNKNOWN
    describes = (present | remark) & (_OTHER | _DATE) or re.search("[€$£¥]", heading)
    if describes or heading.lower() in ("week", "day"):
        return Role.OTHER
    if last in _SERIAL:
        return Role.SERIAL
    return next((role for role, endings in _ENDINGS.items() if last.endswith(endings)), Role.UNKNOWN)


def is_general(heading: str) -> bool:
    """Whether the heading of a fact has no word but the fact's own, and so holds for every stage."""
    if mention := mention_in(heading):
        return not mention.subject
    measure = measure_of(heading)
    words = set((measure.rest if measure else normal(BRACKETS.sub(" ", heading))).split())
    return (role := role_of(heading)) not in _OWN_WORDS or words <= _OWN_WORDS[role]


def is_harmless(heading: str) -> bool:
    """Whether all of a heading is known to have no bearing on a plan, as `Unit price` and `Order date` have none."""
    if role_of(heading) in (*JOB_FACTS, Role.UNMODELLED):
        return False
    words = set(normal(heading).split())
    if words & _MASS or ("weight" in words and words & {"t", "g"}):
        words -= {"weight", "gewicht", "net", "gross", "t", "g"}
    if words & _HARMLESS or "order" in words:
        words -= _DATE
    if words & _HARMLESS:
        words -= _GOODS | _TOTAL | set(UNITS) | word_set(vocabulary.PER, "rate mm cm")
    is_known = words <= _HARMLESS | _OF_THE_HARMLESS and not says_percent(heading)
    return bool(normal(heading)) and (is_known or role_of(heading) is Role.TOTAL)


def _is_corner(words: list[str]) -> bool:
    """Whether the words are like `Job / Machine`, of which the first tells what the rows are."""
    return len(words) == 2 and bool(set(words) & _JOB) and bool(set(words) & _MACHINE)


def topic_of(title: str) -> Role:
    """What a table with this title or sheet name is about."""
    if normal(title) == "spread":  # but a sheet `Rework` may hold jobs
        return Role.SPREAD
    words = set(normal(title).split())
    role = Role.SETUP if role_of(title) is Role.CHANGEOVER else role_of(title)
    if role in JOB_FACTS and is_general(title):
        return role
    if words & (_TIME - {"p", "t"} | _ROUTING) or (role is not Role.OTHER and measure_of(title)):
        return Role.TIME
    return Role.OTHER if words & (_RATE | NO_TIMES) else Role.UNKNOWN


def is_total_label(label: str) -> bool:
    """Whether a row's label is like `Total` or `Sum per machine`, and not a name such as `Total Oil 17`."""
    words = set(normal(BRACKETS.sub(" ", label[:LONGEST_HEADING])).split())
    return bool(words & _TOTAL) and words <= _TOTAL | _QUALIFIERS | _MACHINE | {"load", "sub"}


def status_named(cell: object) -> str | None:
    """`open`, `started`, `done` or `cancelled`."""
    return _STATUSES.get(normal(cell).replace(" ", ""))


def hints_at_total(label: object) -> bool:
    return says(label, _TOTAL_OR_EXTREME)


def heads_names(cell: Cell) -> bool:
    """Whether the cell is a heading such as `Job` or `Machine`."""
    return may_be_label(cell) and says(cell, _JOB_OR_MACHINE) and role_of(cell) in (Role.JOB, Role.MACHINE)


def may_be_label(cell: Cell) -> bool:
    """Whether the cell is words without a number, as the label of a setting or of a special row is."""
    return isinstance(cell, str) and not _NUMBERED.match(cell)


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
    own = {Role.CAP: _CAP, Role.LAG: _LAG | word_set(vocabulary.WITH_LAG)}.get(role_of(heading), ())
    return " ".join(word for word in words if word not in _NOT_OF_THE_SUBJECT and word not in own)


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
    is_a_name = role_of(label) is Role.LAG and not says(label, _TIME | PLAIN_LAG)  # a job may be called Transport
    return role_of(label) if role_of(label) in STAGE_FACTS and is_general(label) and not is_a_name else None


def setting_named(label: Cell) -> str | None:
    """The option that a label beside a single value stands for."""
    if not isinstance(label, str):
        return None
    joined = normal(label).replace(" ", "")
    if name := next((name for name, known in _SETTINGS.items() if joined in known), None):
        return name
    fact = stage_fact_named(label)
    return next((name for name, role in FOR_ALL.items() if role is fact), None)
