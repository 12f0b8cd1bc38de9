"""The answer for a week."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pmf_core.planning.lines.plan import Load

# Parts by station.
Feeders = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Batch:
    """One job on one line, from the start of its changeover to the end of its last panel.

    In the changeover each station has the feeders of `unload` taken off and those of `load` put
    on. `keep` has the others that are then on it, whether this batch uses them or a later one.
    """

    job: str
    line: str
    start_seconds: float
    end_seconds: float
    cycle_seconds: float
    loads: tuple[Load, ...]
    load: Feeders
    unload: Feeders
    keep: Feeders
    late_seconds: float

    @property
    def feeders_loaded(self) -> int:
        return sum(map(len, self.load.values()))


@dataclass(frozen=True)
class Week:
    """The best week found. No week of the same jobs is busy for less than the lower bound.

    `batches` are in order of their start, and `left_out` has the reason for each other job.
    `leave_on` names the feeders that are worth leaving on all week, the most used first.
    `by_due_date` is the plain plan for the same jobs, for comparison.
    """

    late_seconds: float
    busy_seconds: float
    lower_bound_seconds: float
    feeders_loaded: int
    left_out: Mapping[str, str]
    batches: tuple[Batch, ...]
    leave_on: Feeders = field(default_factory=dict)
    by_due_date: "Week | None" = field(default=None, repr=False)
