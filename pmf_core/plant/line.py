"""The plant's lines: rows of setups that a panel passes one after another."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from pmf_core.planning.lines.station import MAX_STATIONS, TIMINGS
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup, Target
from pmf_core.plant.tables.text_rows import Tables, TextRow, rows_by_id
from pmf_core.plant.values import amount, id_key, long_names, shown
from pmf_core.wording import listed


@dataclass(frozen=True, eq=False)
class PlantLine(Target):
    """All its `problems` are errors."""

    line_id: str
    row: tuple[Setup, ...] = ()
    problems: tuple[Problem, ...] = ()
    kind: ClassVar[str] = "line"

    @property
    def name(self) -> str:
        return self.line_id

    @property
    def setups(self) -> tuple[Setup, ...]:
        return self.row


def read_lines(
    tables: Tables, setups: Mapping[str, Setup], warnings: list[str]
) -> dict[str, PlantLine]:
    by_line = rows_by_id(
        tables["line_setups"].select(["line_id", "setup_id", "sequence"]), "line_id"
    )
    if by_line.pop(None, None):
        warnings.append("line_setups has rows with no line_id, which were left out. Fill it in.")
    spellings = defaultdict(list)
    for line_id in sorted(by_line):
        spellings[id_key(line_id)].append(line_id)
    return {
        line_id: _line(line_id, rows, spellings[id_key(line_id)], setups)
        for line_id, rows in by_line.items()
    }


def _line(
    line_id: str, rows: list[TextRow], spellings: list[str], setups: Mapping[str, Setup]
) -> PlantLine:
    problems = long_names(line_id=line_id)
    # No table lists the lines, so a slip would otherwise make two short lines of one.
    if len(spellings) > 1:
        said = f"line_setups spells the line as {listed([shown(name) for name in spellings])}."
        problems.append(Problem("misspelt_id", f"{said} Spell it one way, or name them apart."))
    members = []
    for setup_id in _in_sequence(line_id, rows, problems):
        if setup_id is None or setup_id not in setups:
            said = f"line {line_id} has the setup {shown(setup_id)}, which is not in setups."
            problems.append(Problem("unknown_setup", f"{said} Add it, or correct line_setups."))
        else:
            members.append(setups[setup_id])
            problems += setups[setup_id].errors
    faults = [*_faults_of_the_row(members), *(() if problems else _gaps(members))]
    problems += [Problem("bad_line_setup", f"on line {line_id}, {fault}") for fault in faults]
    return PlantLine(line_id, tuple(dict.fromkeys(members)), tuple(dict.fromkeys(problems)))


def _in_sequence(line_id: str, rows: list[TextRow], problems: list[Problem]) -> list[str | None]:
    places = []
    for setup_id, text in rows:
        if (sequence := amount(text)) is None and text is not None:
            said = f"on line {line_id}, the sequence of {shown(setup_id)} is {shown(text)}."
            problems.append(Problem("bad_line_setup", f"{said} Give a number from 0."))
        places.append((sequence is None, sequence or 0, setup_id or ""))
    return [setup_id or None for _, _, setup_id in sorted(places)]


def _faults_of_the_row(members: Sequence[Setup]) -> Iterator[str]:
    for machine_id, count in Counter(setup.machine.machine_id for setup in members).items():
        if machine_id and count > 1:
            yield f"machine {machine_id} stands {count} times. Keep one of its rows in line_setups."
    if len(members) > MAX_STATIONS:
        yield f"there are {len(members)} machines. Keep to {MAX_STATIONS}."


def _gaps(members: Sequence[Setup]) -> Iterator[str]:
    """The values that a lone machine's count does without, but that decide a line's sharing."""
    machines = [setup.machine for setup in members]
    is_timed = any(machine.has_timings for machine in machines)
    for machine in machines:
        if names := [name for name in ("feeder_slots", *TIMINGS) if name in machine.ignored]:
            yield machine.ignored[names[0]].sentence(machine.title)
        elif is_timed and machine.timings.seconds_per_subtour is None:
            yield (
                f"{machine.title} lacks seconds_per_subtour. "
                "Give it for all machines, or no timings."
            )
