"""What the night would say of a proposal. Only the faults that it adds count against it."""

from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from functools import partial
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.plant.editing.proposal import Factory, Proposal, Row
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.plant.tables.records import Record
from pmf_core.plant.tables.text_rows import rows_of
from pmf_core.plant.values import long_names
from pmf_core.plant.week.changeovers import Changeovers
from pmf_core.plant.week.shifts import read_shifts

# Its heading is required, but an empty cell means no limit.
_MAY_BE_EMPTY = ("min_width_mm", "max_width_mm")


class Verdict(NamedTuple):
    """`errors` forbid saving. `cautions` cost programs at most."""

    errors: list[str]
    cautions: list[str]
    mended: list[str]


def judge(factory: Factory, proposal: Proposal) -> Verdict:
    cells = [
        said
        for edit in proposal.edits
        for row in edit.put_in
        for said in _row_faults(edit.table, row)
        if said not in proposal.tolerated
    ]
    if cells:
        return Verdict(list(dict.fromkeys(cells)), [], [])
    before, after = faults_of(factory), faults_of(factory.after(proposal.edits))
    new = {said: is_error for said, is_error in after.items() if said not in before}
    errors = [said for said in new if new[said] and said not in proposal.tolerated]
    mended = [said for said in before if said not in after]
    mended += [s for e in proposal.edits for row in e.taken_out for s in _row_faults(e.table, row)]
    return Verdict(errors, [said for said in new if said not in errors], mended)


def faults_of(factory: Factory) -> dict[str, bool]:
    """Each sentence, and whether it is an error."""
    plant = factory.plant
    groups = (plant.machines, plant.setups, plant.lines)
    problems = [p for group in groups for thing in group.values() for p in thing.problems]
    problems += [feeders for feeders in plant.feeders.values() if isinstance(feeders, Problem)]
    return (
        dict.fromkeys(plant.warnings, True)
        | dict.fromkeys(week_faults(factory), True)
        | {problem.text: problem.severity == "error" for problem in problems}
        | {said: False for machine in plant.machines.values() for said in machine.geometry_faults}
    )


def week_faults(factory: Factory) -> list[str]:
    """The week's readers stop at a fault, so shifts are read one by one."""
    faults: list[str] = []
    year, shifts = datetime.now(UTC).year, factory.tables["shifts"]
    readings: list[Callable[[], object]] = [
        *(partial(read_shifts, [row], year) for row in rows_of(shifts, *shifts.column_names)),
        partial(Changeovers, factory.tables["changeovers"], factory.plant, faults),
    ]
    for read in readings:
        try:
            read()
        except InputError as error:
            faults.append(str(error))
    return faults


def cell_faults(table: str, row: Row, labels: Row | None = None) -> dict[str, str]:
    """By column. A form gives the `labels` by which people know the columns."""
    faults, record = {}, Record(table, row.items())
    for column in PLANT_TABLES[table].columns:
        text, label = row.get(column.name), (labels or {}).get(column.name, column.name)
        if text is None and (column.name in _MAY_BE_EMPTY or not column.required):
            continue
        if fault := record.faults.get(column.name):
            faults[column.name] = label + fault.sentence().removeprefix(column.name)
        elif text is None:
            faults[column.name] = f"{label} is empty. Fill it in."
        elif long := long_names(**{label: text}):
            faults[column.name] = long[0].text
        elif any(letter < " " for letter in text):
            faults[column.name] = (
                f"{label} has a line break or another control character. Retype it."
            )
    return faults


def _row_faults(table: str, row: Row) -> Iterator[str]:
    return (f"In {table}, {said}" for said in cell_faults(table, row).values())
