"""A part as one plan holds it, its other names, and the feeders that the plant has for it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple, TypeVar

import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.errors import InputError
from pmf_core.files.boards.designators import parse_designators
from pmf_core.planning.arguments import NozzleSet
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables.records import records_by
from pmf_core.plant.tables.text_rows import Tables, rows_by_id
from pmf_core.plant.values import shown
from pmf_core.wording import listed

T = TypeVar("T")
Rows = TypeVar("Rows", pa.Table, pa.RecordBatch)

# Stands for the package of a part that has none, wherever unknown packages are listed.
NO_PACKAGE = "(no package)"

_PLAIN_LIST = re.compile(r"[A-Za-z]++[0-9]++(?:, [A-Za-z]++[0-9]++)*+")
_OPEN, _CLOSE = "\u2039", "\u203a"
_MARKED = re.compile(f"{_OPEN}([^{_OPEN}]*?){_CLOSE}(?=, |$)")


class Feeders(NamedTuple):
    """How many feeders may hold a part, and the slots that each takes if the plant says so."""

    copies: int = 1
    width: int | None = None


class Feeding(NamedTuple):
    """What programs and weeks know of a part's reel. Plans go by part_feeders alone."""

    height_mm: float | None
    tape_width_mm: float | None
    slots: int


class Pin(NamedTuple):
    """The components of a part that its BOM lines give to one setup of a line."""

    setup_id: str
    quantity: int
    designators: str | None


class Part(NamedTuple):
    """A fitted part. `quantity` is for a panel, `designators` for a board."""

    part: str
    package: str | None
    quantity: int
    designators: str | None
    # None if the machine does not place it.
    nozzles: NozzleSet | None
    # Whether it has no nozzle only because its size is not known.
    is_unknown: bool = False
    # Whether its size is an estimate from a drawing.
    is_estimated: bool = False
    # These matter only on a line, and the width also where feeder slots are limited.
    feeders: int = 1
    feeder_width: int = 1
    pins: tuple[Pin, ...] = ()


def designator_text(names: Sequence[str]) -> str | None:
    """A list that `read_designators` gives back exactly. Only what would be misread is marked.

    >>> read_designators(designator_text(["R1", "R2-4", "J1 (a)"]))
    ['R1', 'R2-4', 'J1 (a)']
    """
    names = [name.replace("\0", "") for name in names if name]
    text = ", ".join(names)
    is_plain = text.count(",") < len(names) and _PLAIN_LIST.fullmatch(text)
    if is_plain or designators_in(text) == names:
        return text or None
    return ", ".join(
        n if n.isalnum() and _PLAIN_LIST.fullmatch(n) else _OPEN + n + _CLOSE for n in names
    )


def read_designators(text: str) -> list[str]:
    """Raises InputError for a list that is too long."""
    pieces = enumerate(_MARKED.split(text))
    return [
        name for n, piece in pieces for name in ([piece] if n % 2 else parse_designators(piece))
    ]


def designators_in(text: str | None) -> list[str]:
    """A list that cannot be read has none; its plan has a problem that says so."""
    with suppress(InputError):
        return read_designators(text or "")
    return []


def read_aliases(tables: Tables, saved: Mapping[str, str], warnings: list[str]) -> dict[str, str]:
    """By alias, the name at the end of its chain. The plant's rows win over the `saved` ones."""
    own: dict[str, str] = {}
    for alias, rows in sorted(rows_by_id(tables["part_aliases"], "alias").items(), key=str):
        if alias is not None and len(rows) == 1 and (part := rows[0][0]):
            own[alias] = part
        else:
            warnings.append(
                f"part_aliases gives the alias {shown(alias)} the part "
                f"{listed([shown(part) for (part,) in rows], most=5)}, which was ignored. "
                "Give each alias one part."
            )
    return resolved(own, saved, warnings)


def resolved(
    own: Mapping[str, str], saved: Mapping[str, str], warnings: list[str]
) -> dict[str, str]:
    """The names of a cycle are one part all the same.

    >>> resolved({"a": "b"}, {"b": "c", "c": "a", "d": "a"}, [])
    {'a': 'b', 'c': 'b', 'd': 'b'}
    """
    steps, ends = {**saved, **own}, dict[str, str]()
    for name in sorted(steps):
        path: dict[str, int] = {}
        while name in steps and name not in ends and name not in path:
            path[name], name = len(path), steps[name]
        if name in path:
            cycle = list(path)[path[name] :]
            name = min(cycle, key=lambda member: (member in own, member))
            if len(cycle) > 1 and name in own:
                warnings.append(
                    f"part_aliases has a cycle through {listed(sorted(cycle), most=5)}, which were "
                    f"all planned as {name}. Remove one of those rows."
                )
        ends |= dict.fromkeys(path, ends.get(name, name))
    return {alias: part for alias, part in sorted(ends.items()) if alias != part}


def under_all_names(by_part: Mapping[str, T], aliases: Mapping[str, str]) -> dict[str, T]:
    """What is said of one name holds for the part. What is said of its main name wins."""
    found = {
        aliases[name]: by_part[name] for name in sorted(by_part.keys() & aliases, reverse=True)
    }
    found |= {name: value for name, value in by_part.items() if name not in aliases}
    return found | {alias: found[part] for alias, part in aliases.items() if part in found}


def under_main_names(rows: Rows, aliases: Mapping[str, str]) -> Rows:
    """The rows, with each alias in their column part replaced."""
    if not aliases:
        return rows
    found = pc.index_in(rows["part"], pa.array(list(aliases)))
    names = pc.coalesce(pa.array(list(aliases.values())).take(found), rows["part"])
    return rows.set_column(rows.schema.get_field_index("part"), "part", names)


def without_package(part: str) -> Problem:
    said = f"part '{part}' has no package. Give it one, or add the part to nozzle_parts."
    return Problem("bad_line", said, part)


def read_feeders(tables: Tables) -> dict[str, Feeders | Problem]:
    """By part: its row of part_feeders, or what is wrong with it."""
    found: dict[str, Feeders | Problem] = {}
    for part, (row, *others) in records_by(tables, "part_feeders", "part").items():
        if others:
            said = f"part '{part}' has {len(others) + 1} different rows in part_feeders. Keep one."
            found[part] = Problem("bad_feeder", said, part)
        elif fault := next(iter(row.faults.values()), None):
            said = fault.sentence(f"part '{part}' in part_feeders")
            found[part] = Problem("bad_feeder", said, part)
        else:
            found[part] = Feeders(row["feeders"], row["feeder_width"])
    return found
