"""How long a line can take once its parts of unknown size are placed too."""

from collections.abc import Iterable

from pmf_core.errors import InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.planning.lines.station import MICROSECONDS, Station, checked_stations


def cycle_with_unknown(
    plan: LinePlan, stations: Iterable[Station], unknown_placements: int
) -> float:
    """A cycle time that is enough whichever machines turn out to pick the unknown parts.

    Each unknown placement gets a subtour of its own, all on the machine that then finishes last.
    This assumes that some nozzle picks them and that a feeder slot is free.
    """
    more, row = whole_number(unknown_placements, "unknown_placements"), checked_stations(stations)
    if [load.name for load in plan.loads] != [station.name for station in row]:
        raise InputError(
            f"The plan, which is {plan.status}, has no load for each of these stations. "
            "Give an optimal or feasible plan, and the stations that it was made for."
        )
    ends = (
        station.microseconds(
            load.subtours + more, load.placements + more, load.changes + load.restoring_changes
        )
        for station, load in zip(row, plan.loads, strict=True)
    )
    return max(ends) / MICROSECONDS
