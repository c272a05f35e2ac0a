"""The record of which cells have gone into the plan. `account` answers for all others."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from ampmoga_torch.formats.notes import shortlist
from ampmoga_torch.formats.tables.cells.spelling import BRACKETS, normal
from ampmoga_torch.formats.tables.layout.headings import Table
from ampmoga_torch.formats.tables.layout.settings import Setting


def phrase_for(what: str, source: str) -> str:
    """Such as `due dates 'Termin'`. A heading that says the same, such as `'Due date'`, stands alone."""
    return source if normal(BRACKETS.sub("", source)).rstrip("s") == normal(what).rstrip("s") else f"{what} {source}"


@dataclass
class Use:
    """What has become of one table. Columns count from 0, and rows have their numbers in the file.

    Attributes:
        spare_columns: With `spare_rows`, what is left out for a good reason: as a sum, or because the user says so.
        objection: Why the table cannot be used, and what to do.
    """

    columns: set[int] = field(default_factory=set)
    rows: set[int] = field(default_factory=set)
    spare_columns: set[int] = field(default_factory=set)
    spare_rows: set[int] = field(default_factory=set)
    objection: str = ""


class Ledger:
    """Holds the file's `settings`, and gathers `phrases` on what was read at each place."""

    def __init__(self, settings: dict[str, list[Setting]]) -> None:
        self.settings = settings
        self.used_settings: set[str] = set()
        self.phrases: dict[str, list[str]] = defaultdict(list)
        self._uses: dict[int, Use] = defaultdict(Use)

    def of(self, table: Table) -> Use:
        """The record of a table, which all selections of its rows share."""
        return self._uses[id(table.source)]

    def use(self, table: Table, columns: Iterable[int | None], what: str = "", how: str = "") -> None:
        """Enter `columns` and all rows of `table` as used. The notes then say that they hold `what`, and `how`."""
        given = [column for column in columns if column is not None]
        self.of(table).columns.update(given)
        self.of(table).rows.update(table.body.rows)
        if what:
            self.say(table, phrase_for(what, shortlist(map(table.label, given), 5)) + how)

    def say(self, table: Table, phrase: str) -> None:
        self.phrases[table.place].append(phrase)

    def reject(self, table: Table, objection: str) -> None:
        self.of(table).objection = objection

    def setting(self, name: str) -> Setting | None:
        """The cell that gives a setting, which thereby counts as used."""
        self.used_settings.add(name)
        return self.settings[name][0] if name in self.settings else None
