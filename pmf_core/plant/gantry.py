"""Where things are in a machine. A fault here is kept as a sentence, and costs only programs."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from pmf_core.errors import InputError
from pmf_core.planning.programs.gantry import Gantry, Point, Rack
from pmf_core.plant.tables.records import Record
from pmf_core.wording import listed

GEOMETRY_TABLES = ("gantries", "head_offsets", "racks", "loaded_feeders", "position_nozzles")

# One machine's rows, by table.
Rows = Mapping[str, Sequence[Record]]


class LoadedFeeder(NamedTuple):
    """It has a rack and a slot only if it has both, and the machine has them too."""

    part: str
    rack: str | None = None
    slot: int | None = None
    is_fixed: bool = False


def slots_in_racks(rows: Sequence[Record]) -> int | None:
    """It goes by `slots` alone, so that a wrong coordinate changes no count."""
    slots = {(row["rack"], row["slots"]) for row in rows}
    if not slots or len(dict(slots)) < len(slots) or any(count is None for _, count in slots):
        return None
    return sum(count for _, count in slots)


def read_geometry(
    title: str,
    positions: int,
    seconds_per_change: float,
    rows: Rows,
    spelling: Mapping[str, str],
) -> dict[str, Any]:
    """The fields of `Machine`, by name."""
    faults = [
        fault.sentence(f"{title} in {table}")
        for table in GEOMETRY_TABLES
        for row in rows[table]
        for fault in row.faults.values()
    ]
    racks = _racks(title, rows["racks"], faults)
    loaded = _loaded(title, rows["loaded_feeders"], racks, faults)
    holds = _position_nozzles(title, positions, rows["position_nozzles"], spelling, faults)
    gantry = None
    if rows["gantries"] or rows["head_offsets"]:
        faults += _gaps(title, positions, rows)
        try:
            gantry = None if faults else _gantry(rows, racks, seconds_per_change, holds)
        except InputError as error:
            faults.append(f"the gantry of {title} cannot be used. {error}")
    return {
        "gantry": gantry,
        "geometry_faults": tuple(dict.fromkeys(faults)),
        "racks": racks,
        "loaded": loaded,
        "position_nozzles": holds,
        "wants_programs": bool(rows["gantries"] or rows["head_offsets"]),
    }


def _racks(title: str, rows: Sequence[Record], faults: list[str]) -> tuple[Rack, ...]:
    """By name; none unless all are sound."""
    racks, names = [], Counter(row["rack"] for row in rows)
    for row in rows:
        name = row["rack"]
        if name is None:
            faults.append(f"a rack of {title} has no name. Fill it in, in racks.")
        elif names[name] > 1:
            faults.append(f"rack '{name}' of {title} has {names[name]} rows in racks. Keep one.")
        elif not row.faults:
            try:
                first, step = _pair(row, "{}_mm"), _pair(row, "step_{}_mm")
                racks.append(Rack(name, first, step, row["slots"]))
            except InputError as error:
                faults.append(f"a row of {title} in racks cannot be used. {error}")
    return tuple(sorted(racks, key=lambda rack: rack.name)) if len(racks) == len(rows) else ()


def _loaded(
    title: str, rows: Sequence[Record], racks: Sequence[Rack], faults: list[str]
) -> tuple[LoadedFeeder, ...]:
    slots, loaded = {rack.name: rack.slots for rack in racks}, []
    for row in (row for row in rows if row["part"] is not None):
        part, rack, slot, is_fixed = row["part"], row["rack"], row["slot"], bool(row["fixed"])
        if rack is None and len(racks) == 1:
            rack = racks[0].name
        if slot is not None and slot <= slots.get(rack, 0):
            loaded.append(LoadedFeeder(part, rack, slot, is_fixed))
            continue
        loaded.append(LoadedFeeder(part, is_fixed=is_fixed))
        # A program could otherwise put another feeder where this one sits.
        if is_fixed and racks and not row.faults:
            room = listed([f"1 to {count} of '{name}'" for name, count in slots.items()], "or")
            faults.append(
                f"the fixed feeder of part '{part}' on {title} is in none of its slots. "
                f"Give it a rack and a slot in loaded_feeders: {room}."
            )
    return tuple(loaded)


def _position_nozzles(
    title: str,
    positions: int,
    rows: Sequence[Record],
    spelling: Mapping[str, str],
    faults: list[str],
) -> dict[int, tuple[str, ...]]:
    holds = defaultdict(set)
    for row in (row for row in rows if not row.faults):
        if row["nozzle"] is None or row["position"] > positions:
            faults.append(
                f"position_nozzles gives {title} {row['nozzle'] or 'no nozzle'} on position "
                f"{row['position']}. Give a nozzle, and a position from 1 to {positions}."
            )
        else:
            holds[row["position"]].add(spelling[row["nozzle"].casefold()])
    return {position: tuple(sorted(holds[position])) for position in sorted(holds)}


def _gaps(title: str, positions: int, rows: Rows) -> list[str]:
    gaps = []
    if (count := len(rows["gantries"])) != 1:
        gaps.append(f"{title} has {count or 'no'} rows in gantries. Give it one.")
    if not rows["racks"]:
        gaps.append(f"{title} has no rows in racks. Add one for each row of feeder slots.")
    given = sorted(row["position"] for row in rows["head_offsets"] if row["position"])
    if given != list(range(1, positions + 1)):
        has = f"the positions {listed(list(map(str, given)), most=24)}" if given else "no position"
        gaps.append(
            f"head_offsets has {has} of {title}. Give one row for each of 1 to {positions}; "
            "those of a revolver are all at 0, 0."
        )
    for row in (row for row in rows["gantries"] if not row.faults):
        gaps += [
            f"{title} has only one of {what}_x_mm and {what}_y_mm in gantries. Give both or none."
            for what in ("camera", "changer")
            if _pair(row, what + "_{}_mm").count(None) == 1
        ]
    return gaps


def _gantry(
    rows: Rows,
    racks: Sequence[Rack],
    seconds_per_change: float,
    holds: Mapping[int, Sequence[str]],
) -> Gantry:
    [row], offsets = rows["gantries"], sorted(rows["head_offsets"], key=lambda row: row["position"])

    def place_of(what: str) -> Point | None:
        return None if row[f"{what}_x_mm"] is None else _pair(row, what + "_{}_mm")

    return Gantry(
        [_pair(offset, "{}_mm") for offset in offsets],
        racks,
        board_mm=_pair(row, "board_{}_mm"),
        speed_mm_s=_pair(row, "{}_speed_mm_s"),
        acceleration_mm_s2=_pair(row, "{}_acceleration_mm_s2"),
        seconds_per_pick=row["seconds_per_pick"],
        seconds_per_place=row["seconds_per_place"],
        gang_picks=row["gang_picks"],
        camera_mm=place_of("camera"),
        seconds_per_look=row["seconds_per_look"],
        changer_mm=place_of("changer"),
        seconds_per_change=seconds_per_change,
        position_nozzles=holds or None,
    )


def _pair(row: Record, name: str) -> tuple[Any, Any]:
    return row[name.format("x")], row[name.format("y")]
