"""Giving whole parts to machines, the largest first, so that every cut stays wide enough."""

from collections import deque
from collections.abc import Iterable

from pmf_core.planning.lines.plan import Shares
from pmf_core.planning.lines.question import LineModel, Lot
from pmf_core.planning.lines.sharing.bound import Bound


def even_shares(line: LineModel, settled: Iterable[Lot]) -> Shares:
    """Each machine's parts. One that is settled on several is divided evenly."""
    shares: Shares = [{} for _ in line.machines]
    for lot in settled:
        able = line.able(lot.mask)
        for place, m in enumerate(able):
            if quantity := (lot.quantity + place) // len(able):
                shares[m].update(dict.fromkeys(lot.names, quantity))
    return shares


class Packing:
    """One greedy try, at a cycle time and subtours that the bound allows."""

    def __init__(self, bound: Bound, cycle: int, subtours: list[int]) -> None:
        self.bound, self.cuts, self.line = bound, bound.cuts, bound.line
        table = bound.rooms(cycle, subtours, subtours)[: len(self.cuts.masks)]
        # By machine and cut, and by cut.
        self.rooms: list[list[int]] = [list(rooms) for rooms in zip(*table, strict=True)]
        pairs = zip(table, bound.rules.values(), strict=False)
        self.slack = [sum(rooms) - rule.demand for rooms, rule in pairs]
        self.free = dict(bound.free)
        self.spare_slots = [cut.spare for cut in bound.slot_cuts]
        self.parts_left = sum([len(lot.names) for lot in bound.state.open])
        self.settled = list(bound.state.settled)
        self.waiting: deque[Lot] = deque()

    def pack(self, lots: Iterable[Lot]) -> Lot | None:
        """Settle the open lots in this order, or return the first that finds no room."""
        self.waiting = deque(lots)
        while self.waiting:
            lot = self.waiting[0]
            names = lot.names
            while names:
                self.bound.effort.spend(2 + len(self.slack) * len(self.rooms) // 16)
                if not (count := self._place_whole(lot, names) or self._split(lot, names[0])):
                    self.waiting[0] = lot._replace(names=names)
                    return lot
                names = names[count:]
                self.parts_left -= count
            self.waiting.popleft()
        return None

    def rough_shares(self) -> tuple[Shares, bool]:
        """All parts settled, the rest where the least is lacking, and whether the slots suffice."""
        while self.waiting:
            lot = self.waiting.popleft()
            for name in lot.names:
                able = self.line.able(lot.mask)
                m = max(able, key=lambda m: (self._feeders(lot, m) > 0, self._room(lot, m)))
                self._settle(lot, m, (name,))
        return even_shares(self.line, self.settled), min(self.free.values(), default=0) >= 0

    def _settle(self, lot: Lot, m: int, names: tuple[str, ...]) -> None:
        self._take(lot, m, len(names) * lot.quantity, len(names))
        mask = lot.mask & self.line.machines[m].mask
        self.settled.append(Lot(lot.quantity, mask, lot.width, 1, names))

    def _place_whole(self, lot: Lot, names: tuple[str, ...]) -> int:
        """Put as many as fit on the machine with the most room for each feeder slot."""
        best, choice, count = 0.0, 0, 0
        for m in self.line.able(lot.mask):
            if (feeders := self._feeders(lot, m)) and (room := self._room(lot, m)) >= lot.quantity:
                score = room / min(self.free.get(m, self.parts_left), self.parts_left)
                if score > best:
                    best, choice = score, m
                    count = min(len(names), feeders, room // lot.quantity)
        if count:
            self._settle(lot, choice, names[:count])
        return count

    def _split(self, lot: Lot, name: str) -> int:
        """Fill the roomiest machines with one part. 1 if its feeders are enough for that."""
        left, mask, able = lot.quantity, 0, list(self.line.able(lot.mask))
        for _ in range(lot.feeders if lot.feeders > 1 else 0):
            room, m = max((self._feeders(lot, m) and self._room(lot, m), m) for m in able)
            if room <= 0:
                break
            self._take(lot, m, min(room, left), 1)
            able.remove(m)
            mask |= lot.mask & self.line.machines[m].mask
            if (left := left - room) <= 0:
                self.settled.append(lot._replace(mask=mask, names=(name,)))
                return 1
            if not able:
                break
        return 0

    def _room(self, lot: Lot, m: int) -> int:
        """The most components that the machine can take and still do its part of every cut."""
        rooms, slack = self.rooms[m], self.slack
        inside, outside = self.cuts.reach(lot.mask, m)
        most = min([rooms[k] for k in inside])
        for k, both in outside:
            needed = rooms[k] - slack[k]
            if (left := rooms[both] - needed if needed > 0 else rooms[both]) < most:
                most = left
        return most

    def _feeders(self, lot: Lot, m: int) -> int:
        """How many such feeders the machine can take and leave slots for the parts to come."""
        if m not in self.free:
            return self.parts_left
        slots = self.free[m]
        for cut, spare in zip(self.bound.slot_cuts, self.spare_slots, strict=True):
            if spare < slots and m in cut.machines and lot.mask & ~cut.mask:
                slots = spare
        return max(0, slots) // lot.width

    def _take(self, lot: Lot, m: int, components: int, feeders: int) -> None:
        rooms = self.rooms[m]
        inside, outside = self.cuts.reach(lot.mask, m)
        # A wider cut comes later, so its room is still the old one when it is read.
        for k, both in outside:
            if (lost := rooms[k] - rooms[both] + components) > 0:
                rooms[k] -= lost
                self.slack[k] -= lost
        for k in inside:
            rooms[k] -= components
        if m in self.free:
            self.free[m] -= feeders * lot.width
            for index, cut in enumerate(self.bound.slot_cuts):
                if m in cut.machines and lot.mask & ~cut.mask:
                    self.spare_slots[index] -= feeders * lot.width
