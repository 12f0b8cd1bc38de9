"""The plant's modules, each with the setups and lines that build it."""

from collections.abc import Sequence
from typing import NamedTuple

from pmf_core.files.boards.sides import parse_side
from pmf_core.plant.line import PlantLine
from pmf_core.plant.plant import Plant
from pmf_core.plant.problem import CAUSES, Problem
from pmf_core.plant.setup import Setup, Target
from pmf_core.plant.tables.records import Record
from pmf_core.plant.tables.text_rows import TextRow
from pmf_core.plant.values import long_names, shown

SIDES = ("top", "bottom")
MAX_DESCRIPTION = 100_000

NO_SETUP = Setup(
    None, problems=(Problem("no_setup", "it has no setup. Add one to module_setups."),)
)


class Route(NamedTuple):
    """A setup or a line, and the sides of the module that it builds."""

    target: Target
    sides: tuple[str, ...] = SIDES
    problems: tuple[Problem, ...] = ()


class Module(NamedTuple):
    module_id: str
    routes: tuple[Route, ...]
    boards_per_panel: int = 1
    volume: float = 1
    description: str | None = None
    problems: tuple[Problem, ...] = ()
    revision: str | None = None


def read_module(
    module_id: str, rows: list[Record], routes: Sequence[Route], faults: Sequence[Problem] = ()
) -> Module:
    """`rows` are the module's in modules."""
    row, description = rows[0], rows[0]["description"]
    problems = [*long_names(module_id=module_id), *faults]
    if len(rows) > 1:
        said = f"it has {len(rows)} different rows in modules. Keep one."
        problems.append(Problem("bad_module", said))
    if fault := row.faults.get("boards_per_panel"):
        problems.append(Problem("bad_module", fault.sentence()))
    if fault := row.faults.get("volume"):
        problems.append(Problem("ignored_value", fault.sentence(outcome=" and was taken as 1")))
    if description and len(description) > MAX_DESCRIPTION:
        said = (
            f"its description has over {MAX_DESCRIPTION:,} characters and was left out. Shorten it."
        )
        problems.append(Problem("ignored_value", said))
        description = None

    boards, volume = row["boards_per_panel"] or 1, 1 if row["volume"] is None else row["volume"]
    routes = routes or [Route(NO_SETUP)]
    return Module(
        module_id, tuple(routes), boards, volume, description, tuple(problems), row["revision"]
    )


def read_routes(
    on_setups: Sequence[TextRow], on_lines: Sequence[TextRow], plant: Plant
) -> list[Route]:
    """From a module's rows in module_setups and module_lines."""
    routes = []
    for setup_id, sides in _sides_by_id(on_setups):
        if (setup := plant.setups.get(setup_id)) is None:
            said = f"setup {setup_id} is not in setups. {CAUSES['unknown_setup'].remedy}"
            setup = Setup(setup_id, problems=(Problem("unknown_setup", said),))
        routes.append(_route(setup, sides, "module_setups"))
    for line_id, sides in _sides_by_id(on_lines):
        if (line := plant.lines.get(line_id)) is None:
            said = f"line {line_id} is not in line_setups. {CAUSES['unknown_line'].remedy}"
            line = PlantLine(line_id, problems=(Problem("unknown_line", said),))
        routes.append(_route(line, sides, "module_lines"))
    return routes


def _sides_by_id(rows: Sequence[TextRow]) -> list[tuple[str, list[str | None]]]:
    sides: dict[str, list[str | None]] = {}
    for name, side in rows:
        if name is not None:
            sides.setdefault(name, []).append(side)
    return sorted(sides.items())


def _route(target: Target, written: list[str | None], table: str) -> Route:
    sides: set[str] = set()
    problems = []
    for text in written:
        side = text and parse_side(text)
        sides.update([side] if side else SIDES)
        if text and not side and text.lower() != "both":
            said = f"{table} gives the side {shown(text)}. Write top, bottom or nothing."
            problems.append(Problem("unknown_side", said))
    return Route(target, SIDES if len(sides) == 2 else tuple(sides), tuple(problems))
