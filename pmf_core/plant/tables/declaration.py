"""How a plant table is declared. The night, a form and an importer all check values by this."""

from dataclasses import replace
from typing import Any, Literal, NamedTuple

from pmf_core.files.tables.fields import Field, Kind

# "whole" for every plan, "by_module" as it grows with the modules, "apart" only by who asks for it.
Reading = Literal["whole", "by_module", "apart"]


class PlantTable(NamedTuple):
    name: str
    columns: tuple[Field, ...]
    required: bool = True
    read: Reading = "whole"
    # Set if the first release lacked the table, so that a site may use its name for something else.
    # One that does not fit is taken as empty, with a warning only if one of these gave rows.
    goes_with: tuple[str, ...] | None = None

    @property
    def names(self) -> list[str]:
        return [column.name for column in self.columns]

    @property
    def is_later(self) -> bool:
        return self.goes_with is not None


def later_table(
    name: str, *columns: Field, goes_with: tuple[str, ...], read: Reading = "whole"
) -> PlantTable:
    return PlantTable(name, columns, required=False, read=read, goes_with=goes_with)


def required(name: str, kind: Kind, meaning: str, **rules: Any) -> Field:
    return Field(name, kind, required=True, meaning=meaning, **rules)


def optional(name: str, kind: Kind, meaning: str, **rules: Any) -> Field:
    return Field(name, kind, meaning=meaning, **rules)


def later_column(name: str, kind: Kind, meaning: str, **rules: Any) -> Field:
    return optional(name, kind, meaning, is_later=True, **rules)


def heading(column: Field) -> Field:
    """An id that exports often write only on the first of its rows."""
    return replace(column, groups=True)


# The bounds of a coordinate or an offset.
ANYWHERE: dict[str, Any] = {"least": -100_000, "most": 100_000}

MODULE = required("module_id", "text", "The module")
SETUP = required("setup_id", "text", "The setup")
MACHINE = required("machine_id", "text", "The machine")
LINE = required("line_id", "text", "The line of machines")
NOZZLE = required("nozzle", "text", "A nozzle type, in any letter case")
PART = required("part", "text", "The part; letter case matters")
PACKAGE = required("package", "package", "The package or footprint, in any letter case")
