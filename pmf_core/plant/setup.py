"""The plant's setups: each a machine with a head."""

from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

from pmf_core.planning.lines.station import TIMINGS, Station
from pmf_core.planning.schedule import Head
from pmf_core.plant.machine import Machine
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables.records import Record, records_by
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.plant.values import long_names, misspellings, misspelt, shown
from pmf_core.wording import listed


class Target(ABC):
    """Where a module is built: a line of setups, or one setup, which is a line of one."""

    # Also the kind of result that a plan on it is.
    kind: ClassVar[str]
    problems: tuple[Problem, ...]

    @property
    @abstractmethod
    def name(self) -> str | None: ...

    @property
    @abstractmethod
    def setups(self) -> tuple["Setup", ...]: ...

    @property
    def title(self) -> str:
        return f"{self.kind} {self.name}" if self.name else "this head"

    @property
    def errors(self) -> list[Problem]:
        return [problem for problem in self.problems if problem.severity == "error"]

    @property
    def is_timed(self) -> bool:
        """If not, each station counts a subtour as one second, so that subtours are balanced."""
        return any(setup.machine.timings.seconds_per_subtour is not None for setup in self.setups)

    @cached_property
    def feeder_slots(self) -> int | None:
        """Of all its machines together; None means enough."""
        slots = [setup.machine.feeder_slots for setup in self.setups]
        return None if None in slots else sum(filter(None, slots))

    def takes(self, setup_id: str) -> bool:
        """Whether it places a BOM line that names this setup. "No setup" stands in for any."""
        return any(setup.setup_id in (None, setup_id) for setup in self.setups)

    @cached_property
    def stations(self) -> tuple[Station, ...]:
        """On today's heads, each named after its setup. With an error, there are none."""
        return tuple(
            replace(s, max_changes=0, seconds_per_change=0) for s in self.changing_stations
        )

    @cached_property
    def changing_stations(self) -> tuple[Station, ...]:
        """The same, with the nozzle changes that their machines allow."""
        return () if self.errors else tuple(map(self._station, self.setups))

    def _station(self, setup: "Setup") -> Station:
        machine, names = setup.machine, (*TIMINGS, "seconds_per_change") * self.is_timed
        return Station(
            setup.setup_id or "",
            setup.head,
            **{name: getattr(machine.timings, name) or 0 for name in names},
            feeder_slots=machine.feeder_slots,
            stock=machine.stock,
            max_changes=machine.max_changes,
            position_nozzles=machine.position_nozzles,
        )


@dataclass(frozen=True, eq=False)
class Setup(Target):
    """`problems` include its machine's. With an error among them, the head may be empty."""

    setup_id: str | None
    machine: Machine = Machine()  # noqa: RUF009 (frozen)
    head: Head = ()
    problems: tuple[Problem, ...] = ()
    kind: ClassVar[str] = "setup"

    @property
    def name(self) -> str | None:
        return self.setup_id

    @property
    def setups(self) -> tuple["Setup", ...]:
        return (self,)


def read_setups(
    tables: Tables, machines: Mapping[str, Machine], spelling: Mapping[str, str]
) -> dict[str, Setup]:
    """`spelling` gives each nozzle's one name by its case-folded form."""
    positions, setups = records_by(tables, "setup_positions", "setup_id"), {}
    for setup_id, rows in records_by(tables, "setups", "setup_id").items():
        if setup_id is not None:
            machine = _machine_of(setup_id, [row["machine_id"] for row in rows], machines)
            setups[setup_id] = _mounted(setup_id, machine, positions.get(setup_id, []), spelling)
    for setup_id, names in misspellings(positions, setups).items():
        found = [misspelt("setup_positions", "setup", name, setup_id) for name in names]
        setups[setup_id] = replace(setups[setup_id], problems=(*setups[setup_id].problems, *found))
    return setups


def _machine_of(setup_id: str, named: list[str], machines: Mapping[str, Machine]) -> Machine:
    if len(named) > 1:
        on = listed(list(map(shown, named)))
        said = f"setup {setup_id} is on the machines {on}. Keep one row in setups."
    elif named[0] not in machines:
        said = (
            f"the machine of setup {setup_id} is {shown(named[0])}, which is not in "
            "machines. Add the machine, or correct the setup."
        )
    else:
        return machines[named[0]]
    return Machine(problems=(Problem("bad_setup", said),))


def _mounted(
    setup_id: str, machine: Machine, rows: list[Record], spelling: Mapping[str, str]
) -> Setup:
    head: list[str | None] = [None] * machine.positions
    problems = [*machine.problems, *long_names(setup_id=setup_id, machine_id=machine.machine_id)]
    for row in rows if head else ():
        if row["nozzle"] is None:
            continue
        nozzle, position = spelling[row["nozzle"].casefold()], row["position"]
        problems += long_names(nozzle=nozzle)
        if row.faults or position > len(head):
            written = shown(row.faults["position"].written) if row.faults else position
            said = (
                f"setup {setup_id} uses position {written}, but {machine.title} has "
                f"positions 1 to {len(head)}. Correct the position or the machine."
            )
            problems.append(Problem("bad_setup", said))
        elif head[position - 1] not in (None, nozzle):
            said = (
                f"setup {setup_id} has both {head[position - 1]} and {nozzle} on position "
                f"{position}. Keep one row in setup_positions."
            )
            problems.append(Problem("bad_setup", said))
        else:
            head[position - 1] = nozzle
    if machine.stock is not None and (over := Counter(filter(None, head)) - Counter(machine.stock)):
        said = (
            f"setup {setup_id} mounts more of {listed(sorted(over))} than nozzle_stock gives "
            f"{machine.title}. Advice keeps to the stock; correct it if it is wrong."
        )
        problems.append(Problem("ignored_value", said))
    return Setup(setup_id, machine, tuple(head), tuple(problems))
