"""The plant's tables and columns, as people who are not programmers know them."""

import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from pmf_core.files.tables.fields import Field
from pmf_core.plant.editing.proposal import Edit, Row
from pmf_core.plant.tables import PLANT_TABLES

_WORDS = tomllib.loads(Path(__file__).with_suffix(".toml").read_text("utf-8"))
_UNITS = {"_mm": "mm", "_mm_s": "mm/s", "_mm_s2": "mm/s²"}
# Such a table has one row for a machine.
_SINGLE = ("machines", "gantries")

_TITLES = {table: words["title"] for table, words in _WORDS.items() if "help" in words}
_LABELS = {
    name: given if isinstance(given, str) else given[0]
    for table in ("machines", "gantries", "changeovers")
    for name, given in _WORDS[table]["columns"].items()
}
# A name that is a plain word counts only where it must be a table's. One in quotes is a person's.
_NAME = re.compile(
    r"(?<![\w'/-])(?:the table )?([a-z]+(?:_[a-z0-9]+)+)(?![\w'-]|\.\w)"
    r"|(?:the table |(?<=\bin ))(gantries|racks|shifts|changeovers)\b"
)
_ABSENT = re.compile(r"(setup|line) (.+) is not in \w+\. Add it there, or correct module_\1s\.")


class Box(NamedTuple):
    column: Field
    label: str
    hint: str
    unit: str


class Difference(NamedTuple):
    what: str
    before: str
    after: str


@dataclass(frozen=True)
class Topic:
    """The rows of a table that have the ids of `where`."""

    table: str
    where: Row

    @property
    def words(self) -> dict[str, Any]:
        return {"title": _plain(self.table)} | dict(_WORDS.get(self.table, {}))

    @property
    def title(self) -> str:
        of = [
            f"{_box(self.table, c).label.lower()} {self.where[c.name]}"
            for c in PLANT_TABLES[self.table].columns
            if c.name in self.where
        ]
        return f"{self.words['title']} ({', '.join(of)})" if of else str(self.words["title"])

    @property
    def boxes(self) -> list[Box]:
        columns = sorted(PLANT_TABLES[self.table].columns, key=lambda c: c.name != "sequence")
        return [_box(self.table, column) for column in columns if column.name not in self.where]

    def is_single(self, rows: list[Row]) -> bool:
        return self.table in _SINGLE and bool(self.where) and len(rows) <= 1

    def key_of(self, row: Row) -> str:
        return _told(self.boxes[: self.words.get("known_by")], row) or "All"

    def state(self, rows: list[Row]) -> dict[str, str]:
        """The rows in words. Two lists of rows have the same state only if they are the same."""
        if self.is_single(rows):
            cells = ((box, row.get(box.column.name)) for row in rows for box in self.boxes)
            return {box.label: f"{text} {box.unit}".strip() for box, text in cells if text}
        state: dict[str, list[str]] = {}
        others = self.boxes[self.words.get("known_by", len(self.boxes)) :]
        for row in rows:
            state.setdefault(self.key_of(row), []).append(_told(others, row) or "listed")
        return {key: "; ".join(sorted(set(texts))) for key, texts in state.items()}


def in_words(message: str) -> str:
    """With the titles and labels of the forms in place of the names of tables and columns."""

    def worded(found: re.Match[str]) -> str:
        words = (_TITLES | _LABELS).get(found[1] or found[2])
        return f"“{words}”" if words else found[0]

    # A kept board has no row in those tables.
    message = _ABSENT.sub(
        r"the plant has no \1 \2. Add it, or build the module elsewhere.", message
    )
    return _NAME.sub(worded, message).replace("” in machines", "” in the machine's form")


def differences(edits: Iterable[Edit]) -> list[tuple[str, list[Difference]]]:
    """By the title of each edit."""
    found = []
    for edit in edits:
        topic = Topic(edit.table, edit.where)
        was, now = topic.state(edit.before), topic.state(edit.after)
        rows = [Difference(key, was.get(key, ""), now.get(key, "")) for key in was | now]
        found.append((topic.title, [row for row in rows if row.before != row.after]))
    return found


def _box(table: str, column: Field) -> Box:
    name = column.name
    given = (_WORDS["columns"] | _WORDS.get(table, {}).get("columns", {})).get(name, _plain(name))
    label, hint = (given, column.meaning) if isinstance(given, str) else given
    unit = next((unit for end, unit in _UNITS.items() if name.endswith(end)), "")
    return Box(column, label, hint, "s" if name.startswith("seconds") else unit)


def _told(boxes: Iterable[Box], row: Row) -> str:
    cells = ((box, row.get(box.column.name)) for box in boxes)
    return ", ".join(f"{box.label} {text} {box.unit}".strip() for box, text in cells if text)


def _plain(name: str) -> str:
    return name.removesuffix("_mm").replace("_", " ").capitalize()
