"""The sheets that programs add to a workbook."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from pmf_core.reports.program.view import CHECK_ANGLES, ProgramView
from pmf_core.reports.table import Column, Table


class _Row(NamedTuple):
    view: ProgramView
    item: Any = None


def _figure(title: str, name: str) -> Column:
    return Column(title, "amount", lambda row: row.view.figures.get(name))


def _remarks(row: _Row) -> str:
    view = row.view
    return " ".join(
        [*view.cautions, *view.findings(), CHECK_ANGLES] if view.figures else view.problems
    )


def _change(row: _Row) -> str | None:
    """Before the first placement of a subtour, and after the last of all."""
    steps, changes, step = row.view.steps, row.view.changes, row.item
    said = []
    if step.subtour in changes and (
        step.sequence == 1 or steps[step.sequence - 2].subtour < step.subtour
    ):
        said.append(f"First {changes[step.subtour]}.")
    if step.sequence == len(steps) and step.subtour + 1 in changes:
        said.append(f"Afterwards {changes[step.subtour + 1]}.")
    return " ".join(said) or None


_NAMING = [
    Column("Setup", "name", "view.name"),
    Column("Line", "text", "view.inputs.line_id", is_optional=True),
    Column("Side", "text", "view.inputs.side"),
]
_PROGRAMS = [
    _figure("Program seconds, with travel", "seconds"),
    _figure("No program takes under", "lower_bound_seconds"),
    _figure("Subtours", "subtours"),
    _figure("Placements", "placements"),
    _figure("Seconds of travel", "travel_seconds"),
    _figure("Seconds of picks", "pick_seconds"),
    _figure("Seconds at the camera", "look_seconds"),
    _figure("Seconds of placing", "place_seconds"),
    _figure("Seconds of nozzle changes", "change_seconds"),
    _figure("Seconds in the plain order", "plain_seconds"),
    Column("Head", "text", lambda row: ", ".join(n or "(empty)" for n in row.view.inputs.head)),
    Column("Remarks", "sentence", _remarks),
]
_FEEDERS = [
    Column("Rack", "text", "item.rack"),
    Column("Slot", "count", "item.slot"),
    Column("Slots taken", "count", "item.slots"),
    Column("Part", "text", "item.part"),
    Column("Package", "text", "item.package"),
    Column("Tape (mm)", "amount", "item.tape_width_mm"),
    Column("A panel takes", "count", "item.quantity"),
    Column("Fixed", "text", lambda row: "Yes" if row.item.is_fixed else None),
]
_STEPS = [
    Column("Subtour", "count", "item.subtour"),
    Column("Pick", "count", "item.pick"),
    Column("Position", "count", "item.position"),
    Column("Nozzle", "text", "item.nozzle"),
    Column("Rack", "text", "item.rack"),
    Column("Slot", "count", "item.slot"),
    Column("Part", "text", "item.part"),
    Column("Designator", "text", "item.designator"),
    Column("Board", "count", "item.board"),
    Column("x (mm)", "amount", "item.x_mm"),
    Column("y (mm)", "amount", "item.y_mm"),
    Column("Rotation", "amount", "item.rotation"),
    Column("Nozzle change", "text", _change),
]


def program_sheets(views: Sequence[ProgramView]) -> Iterator[Table]:
    if views:
        yield Table("Programs", [*_NAMING, *_PROGRAMS], [_Row(view) for view in views])
    if made := [view for view in views if view.figures]:
        feeders = [_Row(view, feeder) for view in made for feeder in view.feeders]
        yield Table("Program feeders", [*_NAMING, *_FEEDERS], feeders)
        steps = [_Row(view, step) for view in made for step in view.steps]
        yield Table("Program pick lists", [*_NAMING, *_STEPS], steps)
