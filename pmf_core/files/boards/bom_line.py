"""One line of a BOM or placement file, with its cells looked up by role."""

import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from itertools import groupby

from pmf_core.files.boards.columns import Columns
from pmf_core.files.boards.marks import is_placeholder
from pmf_core.files.sheets.numbers import is_coordinate, parse_number
from pmf_core.files.sheets.package_cells import is_recognized, package_text
from pmf_core.files.sheets.sheet import SheetRow

_QUANTITY_UNIT = re.compile(
    r"\s*(?:\(\D*\)|ks|pcs?\.?|ea|each|x|stk?\.?|stück|шт\.?|[个個只颗])$|^x", re.I
)
PLAIN_LIST = re.compile(r"(?:[A-Z]{1,3}[1-9]\d{0,2}(?:[, ]+|$))+")
PASSIVE = re.compile(r"[RC]\d")
# What is counted must not repeat down a merged cell.
_UNMERGED = ("designator", "quantity")
DESCRIBING = ("part", "value", "package", "description")


@dataclass
class BomLine:
    """A row of components, with any rows that continue its designators."""

    row: SheetRow
    header: SheetRow
    columns: Columns
    block: int = 0
    section: str = ""
    designators: list[str] = field(default_factory=list)
    tagged_dnp: set[str] = field(default_factory=set)
    quantity: int | None = None
    # Whether the written quantity no longer goes with the designators that are left.
    is_trimmed: bool = False
    # Not fitted in the chosen variant, or part of a sub-assembly that is not.
    is_left_out: bool = False
    # In an indented BOM: the row of its sub-assembly, and how often that is built.
    parent: int = 0
    copies: int = 1
    is_assembly: bool = False
    is_source: bool = False

    @property
    def headed_cells(self) -> list[tuple[str, str]]:
        return list(zip(self.header.cells, self.row.cells, strict=False))

    @property
    def roles(self) -> dict[int, str]:
        """By column."""
        return {column: role for role, found in self.columns.items() for column in found}

    def with_role(self, role: str, moved: Collection[int]) -> Columns:
        """The columns, with some of them given to another role."""
        kept = {name: [c for c in found if c not in moved] for name, found in self.columns.items()}
        kept[role] = [*kept.get(role, ()), *moved]
        return {name: found for name, found in kept.items() if found}

    def cells(self, role: str) -> list[str]:
        at = self.row.at if role in _UNMERGED else self.row.shown_at
        return [at(column) for column in self.columns.get(role, ())]

    def cell(self, role: str) -> str:
        """The role's first cell that says something."""
        return self._said.get(role, "")

    @cached_property
    def _said(self) -> dict[str, str]:
        said = {}
        for role, columns in self.columns.items():
            at = self.row.at if role in _UNMERGED else self.row.shown_at
            for column in columns:
                if (cell := at(column)) and not is_placeholder(cell):
                    said[role] = cell
                    break
        return said

    @cached_property
    def has_place(self) -> bool:
        return is_coordinate(self.cell("x")) and is_coordinate(self.cell("y"))

    @property
    def has_package(self) -> bool:
        """Whether its package is one that we know."""
        return is_recognized(package_text(self.cell("package")))

    @property
    def is_described(self) -> bool:
        return any(map(self.cell, DESCRIBING))


def by_header(lines: Iterable[BomLine]) -> list[list[BomLine]]:
    """The lines of each table; a header that is repeated on every page heads one table."""
    return [list(table) for _, table in groupby(lines, key=lambda line: line.header.cells)]


@lru_cache(maxsize=1024)
def parse_quantity(cell: str) -> int | None:
    # ERP systems print whole quantities with three decimals, and no board needs 1,000 exactly.
    text = re.sub(r"[.,]000$", "", _QUANTITY_UNIT.sub("", cell))
    number = parse_number(text) if text else None
    return int(number) if number is not None and number >= 0 and number == int(number) else None
