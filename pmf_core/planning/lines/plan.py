"""The answer for one board on a line, and laying it out from each machine's share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.lines.station import MICROSECONDS, Station
from pmf_core.planning.schedule import Assignment, Head, Mount, fixed_mounts
from pmf_core.planning.subtours.batch import plan_batch
from pmf_core.planning.subtours.demand import Demand

# By machine: how many components of which parts it places.
Shares = list[dict[str, int]]


@dataclass(frozen=True)
class Load:
    """One machine's share of a panel, which it starts and ends with `head` on.

    Without changes, it has the fewest subtours that `head` needs. `changes` are those before the
    last placement, one before the first subtour too, and `restoring_changes` bring back `head`.
    `seconds` includes both. No `mounts` means that `head` stays on.
    """

    name: str
    head: Head
    subtours: int
    placements: int
    seconds: float
    assignments: tuple[Assignment, ...]
    changes: int = 0
    mounts: tuple[Mount, ...] = ()
    restoring_changes: int = 0


@dataclass(frozen=True)
class SlotShortage:
    """Only `stations` can take `parts`, which need `needed` feeder slots. They have `available`.

    If that looks enough, the feeders are too wide to be fitted into what each machine has left.
    """

    stations: tuple[str, ...]
    parts: tuple[str, ...]
    needed: int
    available: int


@dataclass(frozen=True)
class LinePlan:
    """The best plan found, with a load for each station. None is quicker than the lower bound.

    The status is `optimal` only when `cycle_seconds` is proved least, and `feasible` when the
    effort ran out first. `infeasible` and `unknown` (left undecided) have no cycle and no loads.
    An infeasible plan has `unpickable`, the parts that no machine or not their pinned machine can
    pick, or a `slot_shortage`. With chosen heads or changes it may have neither: each part has a
    nozzle in stock, but the positions or the changes are too few for all that are needed.
    """

    status: Status
    cycle_seconds: float | None
    lower_bound_seconds: float | None
    loads: tuple[Load, ...] = ()
    unpickable: tuple[str, ...] = ()
    slot_shortage: SlotShortage | None = None


def lay_out(
    shares: Shares,
    stations: Sequence[Station],
    heads: Sequence[Head],
    nozzles: Mapping[str, NozzleSet],
) -> tuple[Load, ...]:
    """Each machine's load in the fewest subtours, as if its share were a board."""
    names = [sorted(share, key=str) for share in shares]
    boards = [[(nozzles[part], shares[m][part]) for part in own] for m, own in enumerate(names)]
    plans = plan_batch(Demand.of(boards, heads))
    parts = [(m, part) for m, own in enumerate(names) for part in own]
    subtours, assignments = plans.subtours.tolist(), [list[Assignment]() for _ in heads]
    picks = (plans.part.tolist(), plans.position.tolist(), plans.quantity.tolist())
    for row, position, quantity in zip(*picks, strict=True):
        m, part = parts[row]
        if (nozzle := heads[m][position]) is not None:
            assignments[m].append(Assignment(part, position + 1, nozzle, quantity))
    loads = []
    for m, station in enumerate(stations):
        placements = sum(shares[m].values())
        seconds = station.microseconds(subtours[m], placements) / MICROSECONDS
        mounts = fixed_mounts(heads[m], subtours[m]) if placements else ()
        counts = subtours[m], placements, seconds
        loads.append(Load(station.name, heads[m], *counts, tuple(assignments[m]), mounts=mounts))
    return tuple(loads)
