"""Gives feeders their slots, batch by batch, on the machines that have racks."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Set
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
        self._on = set(loaded)
        self.sizes = {rack.name: rack.slots for rack in shelves.racks}
        # The board lies about in the middle of the racks.
        points = {(r.name, n + 1): r.point(n + 1) for r in shelves.racks for n in range(r.slots)}
        middle = [sum(axis) / len(points) for axis in zip(*points.values(), strict=True)]
        self._central = sorted(points, key=lambda seat: round(dist(points[seat], middle), 3))

    def width(self, part: str) -> int:
        return self.shelves.widths.get(part_of(part), 1)

    def taken_by(self, part: str, seat: Seat) -> list[Seat]:
        return [(seat[0], seat[1] + n) for n in range(self.width(part))]

    def change(self, batch: Batch, machine: str, picks: Mapping[str, int]) -> Batch:
        """Seat the batch's feeders, and return it with what making room for wide ones adds.

        One that is in the way is moved, or if it is idle comes off until it is needed.
        """
        planned, before = {*batch.keep[machine], *batch.load[machine]}, self.seats
        wanted = planned & (self._on | picks.keys())
        stay = {part: seat for part, seat in before.items() if part in wanted}
        idle = stay.keys() - picks.keys() - self.fixed
        needed = sorted(wanted - idle, key=lambda p: (-self.width(p), -picks.get(p, 0), p))
        fixed = {part: seat for part, seat in stay.items() if part in self.fixed}
        for given, order in (stay, self._central), (fixed, sorted(self._central)):
            self.seats = self._filled(given, needed, order, stay.keys() - self.fixed, idle)
            if self.seats.keys() >= set(needed):
                break
        else:
            # Those that stay keep their seats, and some new ones get none.
            self.seats = self._filled(stay, needed, self._central, idle, idle)
        was_on, self._on = self._on, wanted - (idle - self.seats.keys())
        keep = {p for p in was_on & self._on if p not in stay or self.seats.get(p) == stay[p]}
        return replace(
            batch,
            keep={**batch.keep, machine: tuple(sorted(keep))},
            load={**batch.load, machine: tuple(sorted(self._on - keep))},
            unload={**batch.unload, machine: tuple(sorted(was_on - keep))},
        )

    def _filled(
        self, given: Seats, needed: list[str], order: list[Seat], movable: Set[str], idle: Set[str]
    ) -> Seats:
        """`needed` has the widest first. Each may push out idle ones, and narrower ones."""
        seats = dict(given)
        holder = {slot: p for p, seat in seats.items() for slot in self.taken_by(p, seat)}
        for part in (part for part in needed if part not in seats):
            width, options = self.width(part), []
            for seat in (seat for seat in order if seat[1] + width - 1 <= self.sizes[seat[0]]):
                there = {holder[slot] for slot in self.taken_by(part, seat) if slot in holder}
                if all(x in movable and self.width(x) < width for x in there - idle):
                    options.append((seat, there))
                    if not there:
                        break
            if options:
                seat, there = min(options, key=lambda pair: (len(pair[1] - idle), len(pair[1])))
                for other in there:
                    del seats[other]
                holder = {slot: other for slot, other in holder.items() if other in seats}
                holder |= dict.fromkeys(self.taken_by(part, seat), part)
                seats[part] = seat
        return seats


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
        begins, is_done, by = (time / MICROSECONDS for time in (start, end, over))
        timed.append(replace(batch, start_seconds=begins, end_seconds=is_done, late_seconds=by))
    gone = {(name, p) for batch in timed for name, parts in batch.unload.items() for p in parts}
    leave_on = {n: tuple(p for p in x if (n, p) not in gone) for n, x in week.leave_on.items()}
    return replace(
        week,
        leave_on=leave_on,
        late_seconds=late / MICROSECONDS,
        busy_seconds=busy / MICROSECONDS,
        feeders_loaded=sum(batch.feeders_loaded for batch in timed),
        batches=tuple(sorted(timed, key=lambda batch: batch.start_seconds)),
    )
