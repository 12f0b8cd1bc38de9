"""A form made from the declarations of plant tables, and the edits that it comes back as."""

import calendar
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from typing import NamedTuple

from starlette.datastructures import FormData

from pmf_core.errors import InputError
from pmf_core.plant.editing.checks import cell_faults
from pmf_core.plant.editing.proposal import Edit, Factory, Row, row_of
from pmf_core.plant.editing.saving import TABLES
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.web.conflicts import seen_in, unchanged
from pmf_core.web.factory.words import Topic

# A longer table is edited by looking up one part, package or module at a time.
MAX_ROWS = 300
SPARE_ROWS = 12
# These number the rows. The form fills them in, so alone they make no row.
_COUNTERS = {"setup_positions": "position", "head_offsets": "position", "line_setups": "sequence"}


class FormRow(NamedTuple):
    """`name` begins those of its boxes. It follows the row, so a draft finds its row again."""

    name: str
    label: str
    cells: Row
    is_stored: bool = False
    is_hidden: bool = False
    # A browser would empty a box for numbers that holds anything else.
    wrong: tuple[str, ...] = ()


@dataclass(frozen=True)
class Section(Topic):
    stored: list[Row]
    # It shows a row for each number up to this.
    count: int = 0

    @property
    def value(self) -> str:
        return json.dumps([self.table, self.where])

    @property
    def name(self) -> str:
        return _short(self.value)

    @property
    def is_too_long(self) -> bool:
        return len(self.stored) > MAX_ROWS

    def rows(self) -> Iterator[FormRow]:
        if self.is_single(self.stored):
            yield self._stored(f"{self.name}.one", "", next(iter(self.stored), {}))
            return
        repeats = Counter[str]()
        for row in self.stored:
            repeats[key := self.key_of(row)] += 1
            yield self._stored(f"{self.name}.{_short(f'{key} {repeats[key]}')}", key, row)
        counter = _COUNTERS.get(self.table, "")
        taken = {row.get(counter) for row in self.stored}
        free = [
            n for n in range(1, len(taken) + self.count + SPARE_ROWS + 1) if str(n) not in taken
        ]
        shown = sum(n <= self.count for n in free) if self.count else not self.stored
        for index, number in enumerate(free[: shown + SPARE_ROWS]):
            cells = {counter: str(number)} if counter else {}
            label = self.key_of(cells) if counter else f"New row {index + 1}"
            yield FormRow(f"{self.name}.new{number}", label, cells, is_hidden=index >= shown)

    def _stored(self, name: str, label: str, row: Row) -> FormRow:
        return FormRow(name, label, row, True, wrong=tuple(row and cell_faults(self.table, row)))


def section(factory: Factory, table: str, count: int = 0, find: str = "", **where: str) -> Section:
    """Of a table that is too long for a form, only the rows of the name to `find`."""
    whole = Section(table, where, factory.rows(table, **where), count)
    if find and whole.is_too_long and (column := whole.words.get("found_by")):
        return section(factory, table, count, "", **where, **{column: find})
    return whole


def suggestions(factory: Factory) -> dict[str, list[str]]:
    """By column, the names that its boxes offer."""
    plant = factory.plant
    mounted = {nozzle for setup in plant.setups.values() for nozzle in setup.head if nozzle}
    return {
        "nozzle": sorted(plant.rules.nozzles | mounted),
        "setup_id": sorted(plant.setups),
        "line_id": sorted(plant.lines),
        "rack": sorted({rack.name for each in plant.machines.values() for rack in each.racks}),
        "side": ["top", "bottom"],
        "day": ["Monday-Friday", *calendar.day_name],
    }


def read_edits(factory: Factory, form: FormData) -> list[Edit]:
    """Only of the sections that were typed in, so that colleagues may change the others."""
    typed: dict[str, dict[str, Row]] = defaultdict(lambda: defaultdict(dict))
    for name, value in form.multi_items():
        if name.count(".") == 2:
            of, row, column = name.split(".")
            typed[of][row][column] = str(value)
    seen, edits, faults, now = seen_in(form), [], list[str](), {}
    for value in map(str, form.getlist("section")):
        topic = _topic(value)
        rows = _rows(topic, typed[_short(value)], factory.rows(topic.table, **topic.where))
        edit = factory.edit(topic.table, rows, **topic.where)
        if topic.state(edit.after) != seen.get(topic.title):
            edits.append(edit)
            now[topic.title] = topic.state(edit.before)
            labels = {box.column.name: box.label for box in topic.boxes}
            faults += [
                f"{topic.title}: {said}"
                for row in edit.put_in
                for said in cell_faults(topic.table, row, labels).values()
            ]
    with unchanged(form, lambda: now):
        if faults:
            raise InputError("\n".join(dict.fromkeys(faults)))
    return edits


def _rows(topic: Topic, typed: dict[str, Row], stored: list[Row]) -> Iterator[Row]:
    """An emptied row goes, like a removed one. One that was stored empty stays."""
    for name, cells in typed.items():
        row = row_of(topic.table, cells | topic.where)
        is_filled = row.keys() - {_COUNTERS.get(topic.table), *topic.where}
        stays = topic.table == "machines" or (not name.startswith("new") and row in stored)
        if "remove" not in cells and (is_filled or stays):
            yield row


def _topic(value: str) -> Topic:
    with suppress(ValueError, TypeError, AttributeError, RecursionError):
        table, where = json.loads(value)
        if table in TABLES and where.keys() <= set(PLANT_TABLES[table].names):
            return Topic(table, {name: str(text) for name, text in where.items()})
    raise InputError("This form is not one of the desk's. Open the page again.")


def _short(text: str) -> str:
    return sha256(text.encode(errors="replace")).hexdigest()[:10]
