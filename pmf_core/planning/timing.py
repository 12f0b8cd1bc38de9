"""A time estimate for one panel side. Head travel is not modelled."""

from collections.abc import Sequence
from dataclasses import dataclass

from pmf_core.planning.schedule import Schedule


@dataclass(frozen=True)
class Timings:
    """A machine's timings; None where the plant gives none."""

    seconds_per_subtour: float | None = None
    seconds_per_placement: float | None = None
    seconds_per_change: float | None = None
    seconds_per_panel: float = 0

    def seconds(self, subtours: int | None, placements: int, changes: int = 0) -> float | None:
        """The estimate, or None if a timing that it needs is missing."""
        per_subtour, per_placement = self.seconds_per_subtour, self.seconds_per_placement
        if subtours is None or per_subtour is None or per_placement is None:
            return None
        if changes and self.seconds_per_change is None:
            return None
        work = subtours * per_subtour + placements * per_placement
        return float(
            round(self.seconds_per_panel + work + changes * (self.seconds_per_change or 0), 6)
        )

    def of_schedule(self, schedule: Schedule, placements: int) -> float | None:
        """The estimate, with the changes that restore the head for the next panel."""
        changes = schedule.changes + schedule.restoring_changes
        return self.seconds(schedule.subtours, placements, changes)

    def quickest(self, schedules: Sequence[Schedule], placements: int) -> Schedule | None:
        """The schedule with the least time and then the fewest changes, if all can be timed."""
        timed = [(self.of_schedule(s, placements), s) for s in schedules if s.subtours is not None]
        if not timed or any(seconds is None for seconds, _ in timed):
            return None
        return min(timed, key=lambda pair: pair[0] or 0)[1]
