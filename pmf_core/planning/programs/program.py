"""A program and its moves."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import StrEnum

from pmf_core.parametric.status import Status
from pmf_core.planning.schedule import Head

# In their order within a subtour.
ACTIONS = ("change", "pick", "look", "place")


@dataclass(frozen=True, slots=True)
class Move:
    """One action of one position. Subtours, positions and slots count from 1.

    A change names the nozzle that it mounts, or None if it empties the position. Those that bring
    back the first head are numbered as one subtour past the last. The other actions all name
    their component and its feeder.
    """

    subtour: int
    action: str
    position: int
    nozzle: str | None = None
    part: str | None = None
    designator: str | None = None
    rack: str | None = None
    slot: int | None = None


@dataclass(frozen=True)
class Feeder:
    """It takes `width` slots from `slot` on, and gives `picks` components for a panel."""

    part: str
    rack: str
    slot: int
    width: int
    picks: int


class Obstacle(StrEnum):
    """Why there is no program. With `ranks`, there is one once the ranks are dropped."""

    SLOTS = "slots"
    NOZZLES = "nozzles"
    CHANGES = "changes"
    RANKS = "ranks"


@dataclass(frozen=True)
class Program:
    """The quickest program found. None is quicker than `lower_bound_seconds`.

    It begins and ends with `head`. `plain_seconds` is the time of the plain pick list, with the
    busiest feeders nearest the board. With the status `infeasible`, or `unknown` if that could not
    be proved, there are no moves, and `reason` says what to do.
    """

    status: Status
    seconds: float | None
    lower_bound_seconds: float | None
    subtours: int | None
    head: Head
    moves: tuple[Move, ...]
    feeders: tuple[Feeder, ...] = ()
    plain_seconds: float | None = None
    obstacle: Obstacle | None = None
    reason: str | None = None

    @property
    def gap(self) -> float | None:
        """The most, as a share of `seconds`, that a better program could save."""
        if self.seconds is None or self.lower_bound_seconds is None:
            return None
        return 1 - self.lower_bound_seconds / self.seconds if self.seconds else 0.0

    @property
    def changes(self) -> int:
        """The changes before the last placement, which are those that `max_changes` limits."""
        return sum(m.action == "change" and m.subtour <= (self.subtours or 0) for m in self.moves)


class NoProgram(Exception):
    """Raised within planning; `plan_program` turns it into a status."""

    def __init__(self, obstacle: Obstacle, reason: str, is_proved: bool = True) -> None:
        status = Status.INFEASIBLE if is_proved else Status.UNKNOWN
        self.program = Program(status, None, None, None, (), (), obstacle=obstacle, reason=reason)


def feeders_of(
    moves: Iterable[Move], feeder_widths: Mapping[str, int] | None = None
) -> tuple[Feeder, ...]:
    """The feeders that these moves pick from, by rack and slot."""
    picks = Counter(
        (move.rack, move.slot, move.part)
        for move in moves
        if move.action == "pick"
        if move.rack is not None and move.slot is not None and move.part is not None
    )
    return tuple(
        Feeder(part, rack, slot, (feeder_widths or {}).get(part, 1), count)
        for (rack, slot, part), count in sorted(picks.items())
    )
