"""Gives feeders their slots, batch by batch, on the machines that have racks."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from math import dist

from pmf_core.planning.lines.station import MICROSECONDS, to_microseconds
from pmf_core.planning.week.plan import Batch, Week
from pmf_core.results.kinds.line.columns import part_of
from pmf_core.results.kinds.week.inputs import Shelves
from pmf_core.results.kinds.week.jobs import Jobs, loaded_on

# A rack's name, and the lowest slot that a feeder takes there.
Seat = tuple[str, int]
Seats = dict[str, Seat]


class Racks:
    """One machine's, as the batches so far have left them."""

    def __init__(self, shelves: Shelves) -> None:
        self.shelves, loaded = shelves, loaded_on(shelves)
        self.fixed = {part for part, feeder in loaded.items() if feeder.is_fixed}
        self.seats: Seats = {p: (x.rack, x.slot) for p, x in loaded.items() if x.rack and x.slot}
        self.sizes = {rack.name: rack.slots for rack in shelves.racks}
        # The board lies about in the middle of the racks.
        points = {(r.name, n + 1): r.point(n + 1) for r in shelves.racks for n in range(r.slots)}
        middle = [sum(axis) / len(points) for axis in zip(*points.values(), strict=True)]
        self._central = sorted(points, key=lambda seat: round(dist(points[seat], middle), 3))

    def width(self, part: str) -> int:
        return self.shelves.widths.get(part_of(part), 1)

    def taken_by(self, part: str, seat: Seat) -> list[Seat]:
        return [(seat[0], seat[1] + n) for n in range(self.width(part))]

    def change(self, on: Collection[str], picks: Mapping[str, int]) -> Seats:
        """Seats for the feeders that will be `on`, moving few of those that are there.

        If the racks cannot take them all, those that stay keep theirs and some others get none.
        """
        stay = {part: seat for part, seat in self.seats.items() if part in on}
        fixed = {part: seat for part, seat in stay.items() if part in self.fixed}
        wanted = sorted(on, key=lambda part: (-self.width(part), -picks.get(part, 0), part))
        seats = self._filled(stay, wanted, self._central)
        if len(seats) < len(on):
            packed = self._filled(fixed, wanted, sorted(self._central))
            seats = (
                packed if len(packed) == len(on) else self._filled(stay, wanted, self._central, 0)
            )
        return seats

    def _filled(
        self, given: Seats, wanted: Iterable[str], order: list[Seat], most_moves: float = 1e9
    ) -> Seats:
        """`wanted` has the widest first. Each may push out narrower ones, which come later."""
        seats = dict(given)
        holder = {slot: p for p, seat in seats.items() for slot in self.taken_by(p, seat)}
        for part in (part for part in wanted if part not in seats):
            width, best = self.width(part), None
            for seat in (seat for seat in order if seat[1] + width - 1 <= self.sizes[seat[0]]):
                there = {holder[slot] for slot in self.taken_by(part, seat) if slot in holder}
                may_go = all(self.width(x) < width and x not in self.fixed for x in there)
                if may_go and len(there) <= (len(best[1]) - 1 if best else most_moves):
                    best = seat, there
                    if not there:
                        break
            if best:
                for other in best[1]:
                    del seats[other]
                seats[part] = best[0]
                holder = {slot: other for slot, other in holder.items() if other in seats}
                holder |= dict.fromkeys(self.taken_by(part, best[0]), part)
        return seats


def with_moves(batch: Batch, machine: str, moved: Collection[str]) -> Batch:
    """A feeder that is moved is taken off and loaded again."""
    return replace(
        batch,
        load={**batch.load, machine: tuple(sorted([*batch.load[machine], *moved]))},
        unload={**batch.unload, machine: tuple(sorted([*batch.unload[machine], *moved]))},
        keep={**batch.keep, machine: tuple(x for x in batch.keep[machine] if x not in moved)},
    )


def retimed(week: Week, batches: Iterable[Batch], jobs: Jobs) -> Week:
    """The week of these batches, in their order, with the time that moving feeders takes."""
    free_at, ends, timed = defaultdict[str, int](int), Counter[str | None](), []
    late = busy = 0
    for batch in batches:
        job, line = jobs.sides[batch.job].job, jobs.lines[batch.line]
        start = max(to_microseconds(batch.start_seconds), ends[job.after])
        start = max(start, *(free_at[machine] for machine in batch.load))
        ends[job.name] = end = (
            start
            + to_microseconds(line.seconds_per_changeover)
            + to_microseconds(line.seconds_per_feeder) * batch.feeders_loaded
            + to_microseconds(batch.cycle_seconds) * job.panels
        )
        free_at |= dict.fromkeys(batch.load, end)
        over = 0 if job.due_seconds is None else max(0, end - to_microseconds(job.due_seconds))
        late, busy = late + over, busy + end - start
        times = (microseconds / MICROSECONDS for microseconds in (start, end, over))
        names = ("start_seconds", "end_seconds", "late_seconds")
        timed.append(Batch(**vars(batch) | dict(zip(names, times, strict=True))))
    return replace(
        week,
        late_seconds=late / MICROSECONDS,
        busy_seconds=busy / MICROSECONDS,
        feeders_loaded=sum(batch.feeders_loaded for batch in timed),
        batches=tuple(sorted(timed, key=lambda batch: batch.start_seconds)),
    )
