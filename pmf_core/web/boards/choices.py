"""What a planner has chosen for a board. It is kept in the address, so Back and bookmarks work."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pmf_core.catalog.rules import EXAMPLE_POSITIONS
from pmf_core.errors import InputError
from pmf_core.jobs.new_board.comparison import Place
from pmf_core.pipeline.extract.from_files import BoardFiles
from pmf_core.planning.arguments import MAX_POSITIONS
from pmf_core.plant.module import SIDES
from pmf_core.plant.values import MAX_BOARDS_PER_PANEL, MAX_QUANTITY, whole

# What each role of a column is called on the page.
COLUMNS = {
    "designator": "Designators",
    "quantity": "Quantity",
    "part": "Part number",
    "value": "Value",
    "package": "Package",
    "description": "Description",
    "side": "Board side",
    "mirror": "Mirrored",
    "dnp": "Do not place",
    "fitted": "Fitted",
    "variant": "Variant names",
    "mounting": "Mounting",
    "x": "X",
    "y": "Y",
    "rotation": "Rotation",
    "level": "Assembly level",
    "note": "Note",
}
ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "cp1252": "Western European (Windows)",
    "cp850": "Western European (DOS)",
    "mac_roman": "Western European (Mac)",
    "cp1250": "Central European",
    "cp1251": "Cyrillic (Windows)",
    "koi8_r": "Cyrillic (KOI8)",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1257": "Baltic",
    "gb18030": "Chinese, simplified",
    "big5": "Chinese, traditional",
    "cp932": "Japanese (Shift JIS)",
    "euc_jp": "Japanese (EUC)",
    "cp949": "Korean",
}
# What the files may leave in doubt, by its box: the label, and the answers.
QUESTIONS = {
    "units": ("Unit of the positions", {"mm": "mm", "inch": "Inch", "mil": "Mil"}),
    "bottom-x": (
        "The bottom's x",
        {"negated": "Negated (seen from below)", "as-is": "As it is (seen from the top)"},
    ),
}
BEST_HEAD = "head"
# Headings are trimmed, so this is none of them.
NO_COLUMN = " none"
# Before a file's name, the parameter for that workbook's sheet.
SHEET_OF = "sheet:"
_OF_THE_PLAN = ("board", "on", "positions", "panel", "quantity", "side", "variant")
_OF_THE_READING = ("sheet", "encoding", *QUESTIONS, *(f"column-{role}" for role in COLUMNS))


@dataclass(frozen=True)
class Choices:
    """`given` has the parameters that are not empty. With no `on`, all places are compared."""

    given: Mapping[str, str]

    @classmethod
    def of(cls, parameters: Mapping[str, str]) -> "Choices":
        sheets = (name for name in parameters if name.startswith(SHEET_OF))
        names = [*_OF_THE_PLAN, *_OF_THE_READING, *sheets]
        return cls({n: parameters[n].replace("\0", "\ufffd") for n in names if parameters.get(n)})

    def __getitem__(self, name: str) -> str:
        return self.given.get(name, "")

    def at(self, place: Place | None) -> "Choices":
        return self.changed(on=":".join(place) if place else BEST_HEAD)

    def changed(self, **parameters: str) -> "Choices":
        return replace(self, given={n: v for n, v in {**self.given, **parameters}.items() if v})

    @property
    def place(self) -> Place | None:
        kind, _, name = self["on"].partition(":")
        if kind == "setup":
            return Place("setup", name)
        return Place("line", name) if kind == "line" else None

    @property
    def positions(self) -> int:
        return self._count("positions", "Positions", EXAMPLE_POSITIONS, MAX_POSITIONS)

    @property
    def quantity(self) -> int | None:
        is_given = bool(self["quantity"])
        return self._count("quantity", "Boards to quote", 1, MAX_QUANTITY) if is_given else None

    @property
    def corrects_reading(self) -> bool:
        return any(name not in _OF_THE_PLAN for name in self.given)

    def files(self, paths: Sequence[Path]) -> BoardFiles:
        columns = {role: name for role in COLUMNS if (name := self[f"column-{role}"])}
        sheets = [f"{path.name}={name}" for path in paths if (name := self[SHEET_OF + path.name])]
        return BoardFiles(
            paths,
            boards_per_panel=self._count("panel", "Boards per panel", 1, MAX_BOARDS_PER_PANEL),
            side=self["side"] if self["side"] in SIDES else None,
            columns={role: "" if name == NO_COLUMN else name for role, name in columns.items()},
            sheet=sheets or self["sheet"] or None,
            variant=self["variant"] or None,
            encoding=self["encoding"] if self["encoding"] in ENCODINGS else None,
            units=self._answer("units"),
            bottom_x=self._answer("bottom-x"),
        )

    def _answer(self, question: str) -> Any:
        return self[question] if self[question] in QUESTIONS[question][1] else None

    def _count(self, name: str, label: str, usual: int, most: int) -> int:
        if (count := whole(self[name] or str(usual), 1, most)) is None:
            raise InputError(f"{label} is {self[name]!r}. Give a whole number from 1 to {most:,}.")
        return count
