"""The arguments of `plan_program`, checked, with everything numbered from 0."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from math import fsum
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from pmf_core.errors import InputError
from pmf_core.parametric.integers import MAX_NUMBER, Bools, Floats, Ints, whole_number
from pmf_core.planning.arguments import (
    Nozzles,
    checked_counts,
    checked_head,
    checked_list,
    checked_parts,
    checked_records,
    checked_stock,
    optional_mapping,
)
from pmf_core.planning.programs.gantry import MAX_SLOTS, Gantry, Placement, Rack

MAX_PLACEMENTS = 100_000
MAX_RANKS = 100
MICROSECONDS = 1_000_000
# The number of no nozzle.
EMPTY = 0


class Part(NamedTuple):
    """`nozzles` is a bit mask of those that pick it. `slot` is set if its feeder is fixed."""

    name: str
    quantity: int
    nozzles: int
    feeders: int
    width: int
    rank: int
    slot: int | None


@dataclass(frozen=True, eq=False)
class Question:
    gantry: Gantry
    # Busiest first.
    parts: list[Part]
    # Part by part, and by designator within a part, so that the order of the input is no factor.
    placements: list[Placement]
    nozzles: list[str | None]
    # By nozzle, and at most the number of positions.
    copies: list[int]
    head: tuple[int, ...] | None
    max_changes: int
    # The slots of all racks end to end, and those that fixed feeders take.
    slots: list[tuple[Rack, int]]
    taken: frozenset[int]

    @property
    def positions(self) -> int:
        return len(self.gantry.offsets_mm)

    @property
    def widths(self) -> dict[str, int]:
        return {part.name: part.width for part in self.parts}

    @cached_property
    def holds(self) -> Bools:
        """By position and nozzle."""
        positions = range(1, self.positions + 1)
        return np.array([[self.gantry.holds(p, name) for name in self.nozzles] for p in positions])

    @cached_property
    def kinds(self) -> list[bytes]:
        """Positions that can hold the same nozzles are of one kind."""
        return [row.tobytes() for row in self.holds]

    @cached_property
    def groups(self) -> list[Counter[int]]:
        """By rank: the number of placements for each mask of nozzles."""
        groups: list[Counter[int]] = [Counter() for _ in {part.rank for part in self.parts}]
        for part in self.parts:
            groups[part.rank][part.nozzles] += part.quantity
        return groups

    @cached_property
    def part_of(self) -> Ints:
        return np.repeat(np.arange(len(self.parts)), [part.quantity for part in self.parts])

    @cached_property
    def targets(self) -> Floats:
        x, y = self.gantry.board_mm
        return np.array([(x + p.x_mm, y + p.y_mm) for p in self.placements])

    @cached_property
    def middle(self) -> Floats:
        return np.array([fsum(axis) / len(axis) for axis in self.targets.T.tolist()])

    @cached_property
    def slot_points(self) -> Floats:
        return np.array([rack.point(slot) for rack, slot in self.slots])

    @cached_property
    def round_trips(self) -> Ints:
        """By slot: microseconds to the middle of the board, past any camera, and back."""
        points, turn = self.slot_points, np.array(self.gantry.camera_mm or self.middle)
        ways = (points - turn, turn - self.middle, self.middle - points)
        return np.asarray(sum(self.travel(way) for way in ways) * MICROSECONDS).astype(np.int64)

    def travel(self, ways: ArrayLike) -> Floats:
        """Seconds for each (x, y) of `ways`."""
        speed, rate = np.array(self.gantry.speed_mm_s), np.array(self.gantry.acceleration_mm_s2)
        ramps = np.minimum(np.abs(ways), speed * speed / rate)
        seconds: Floats = (2 * np.sqrt(ramps / rate) + (np.abs(ways) - ramps) / speed).max(axis=-1)
        return seconds


def checked_question(
    placements: Iterable[Placement],
    gantry: Gantry,
    nozzles: Nozzles,
    head: Iterable[str | None] | None,
    stock: Mapping[str, int] | None,
    max_changes: int,
    feeders: Mapping[str, int] | None,
    feeder_widths: Mapping[str, int] | None,
    fixed_slots: Mapping[str, tuple[str, int]] | None,
    ranks: Mapping[str, int] | None,
) -> Question:
    if not isinstance(gantry, Gantry):
        raise InputError(f"gantry is {gantry!r}. Give a Gantry.")
    wanted, positions = _checked_placements(placements), len(gantry.offsets_mm)
    rows = sorted(checked_parts(Counter(p.part for p in wanted), nozzles), key=lambda row: -row[1])
    mounted = () if head is None else _checked_head(head, gantry)
    names = [None, *sorted({*mounted, *(n for row in rows for n in row[2])} - {None}, key=str)]
    owned = None if stock is None else checked_stock(stock, positions)
    copies = [positions] + [
        min(positions, positions if owned is None else max(owned.get(name, 0), mounted.count(name)))
        if any(gantry.holds(position + 1, name) for position in range(positions))
        else 0
        for name in names
        if name is not None
    ]
    slots = [(rack, slot + 1) for rack in gantry.racks for slot in range(rack.slots)]
    placed, fixed_slots = [row[0] for row in rows], optional_mapping(fixed_slots, "fixed_slots")
    fed = [*placed, *fixed_slots.keys()]
    widths = dict.fromkeys(fed, 1) | checked_counts(
        feeder_widths, "feeder_widths", fed, most=MAX_SLOTS
    )
    fixed = _checked_fixed(fixed_slots, widths, gantry)
    feeders = checked_counts(feeders, "feeders", placed)
    ranks = checked_counts(ranks, "ranks", placed, least=-MAX_NUMBER)
    turns = sorted({ranks.get(part, 0) for part in placed})
    whole_number(len(turns), "The number of different ranks", most=MAX_RANKS)
    parts = [
        Part(
            name=part,
            quantity=quantity,
            nozzles=sum(1 << n for n, name in enumerate(names) if name in able and copies[n]),
            feeders=min(feeders.get(part, 1), 1 if part in fixed else quantity),
            width=widths[part],
            rank=turns.index(ranks.get(part, 0)),
            slot=fixed.get(part),
        )
        for part, quantity, able in rows
    ]
    index = {part.name: at for at, part in enumerate(parts)}
    return Question(
        gantry=gantry,
        parts=parts,
        placements=sorted(wanted, key=lambda p: (index[p.part], len(p.designator), p.designator)),
        nozzles=names,
        copies=copies,
        head=None if head is None else tuple(map(names.index, mounted)),
        max_changes=whole_number(max_changes, "max_changes") * (gantry.changer_mm is not None),
        slots=slots,
        taken=frozenset(at + step for part, at in fixed.items() for step in range(widths[part])),
    )


def _checked_placements(given: Any) -> tuple[Placement, ...]:
    placements = tuple(checked_records(given, Placement, "designator").values())
    if len(placements) > MAX_PLACEMENTS:
        raise InputError(
            f"There are {len(placements):,} placements, and a program has at most "
            f"{MAX_PLACEMENTS:,}. Plan a smaller panel."
        )
    return placements


def _checked_head(given: Iterable[str | None], gantry: Gantry) -> tuple[str | None, ...]:
    head = checked_head(given)
    if len(head) != len(gantry.offsets_mm):
        raise InputError(
            f"The head has {len(head)} positions, but the gantry has {len(gantry.offsets_mm)} "
            "offsets. Give a nozzle or None, and an offset, for each position."
        )
    for position, nozzle in enumerate(head, start=1):
        if not gantry.holds(position, nozzle):
            raise InputError(
                f"The head has {nozzle} on position {position}, which position_nozzles does not "
                "allow. Correct the head or position_nozzles."
            )
    return head


def _checked_fixed(
    fixed: Mapping[str, Any], widths: Mapping[str, int], gantry: Gantry
) -> dict[str, int]:
    """The first slot of each fixed feeder, among the slots of all racks."""
    names = [rack.name for rack in gantry.racks]
    first: dict[str, int] = {}
    owners: dict[int, str] = {}
    for part, given in fixed.items():
        what = f"The fixed feeder of part {part!r}"
        place = checked_list(given, what, "(rack, slot)")
        if len(place) != 2 or place[0] not in names:
            raise InputError(f"{what} is at {given!r}. Give (rack, slot), with a rack of {names}.")
        *before, rack = gantry.racks[: names.index(place[0]) + 1]
        slot = whole_number(place[1], f"{what}: its slot in rack {rack.name!r}", 1, rack.slots)
        if slot + widths[part] - 1 > rack.slots:
            raise InputError(
                f"{what} takes {widths[part]} slots from slot {slot} on, but rack {rack.name!r} "
                f"has {rack.slots}. Give it a lower slot."
            )
        first[part] = sum(other.slots for other in before) + slot - 1
        for step in range(widths[part]):
            if (owner := owners.setdefault(first[part] + step, part)) != part:
                raise InputError(
                    f"{what} and that of {owner!r} both take slot {slot + step} of rack "
                    f"{rack.name!r}. Move one of them."
                )
    return first
