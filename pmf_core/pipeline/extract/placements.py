"""Joins a module's positions with its BOM, which gives each its part, side and DNP."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from pmf_core.files.boards.sides import parse_side
from pmf_core.files.counts import handling_of
from pmf_core.pipeline.extract.snapshot import BomLine
from pmf_core.plant.part import designators_in
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions, Spot
from pmf_core.plant.tables.records import Record
from pmf_core.plant.tables.text_rows import TextRow
from pmf_core.plant.values import MAX_QUANTITY, flag, whole
from pmf_core.wording import listed

_COLUMNS = ("designator", "x_mm", "y_mm", "rotation", "part")
_PANEL = ("panel_columns", "panel_step_x_mm", "panel_step_y_mm")
_FAULTS = {
    "missing": "The BOM has {}, with no position. Add the positions, or correct the BOM.",
    "extra": "There are positions for {}, which the BOM lacks. Add any that are to be placed.",
    "repeated": "There are more positions than components for {}, so none was used. Keep one each.",
    "side": "The BOM and the positions give different sides for {}, so no position was used. "
    "Correct whichever is wrong.",
    "part": "The BOM and the positions give different parts for {}. The BOM's were planned; "
    "correct whichever is wrong.",
    "unsettled": "The positions of {} do not match the BOM's quantity on one side, and were not "
    "used. Give those BOM lines their designators.",
}


def plant_positions(rows: Iterable[TextRow]) -> Positions:
    """From a module's rows in placements, as they are written."""
    spots, faults = [], []
    for row in rows:
        record = Record("placements", zip(_COLUMNS, row, strict=True), without="module_id")
        if (name := record["designator"]) is None:
            faults.append("A row of placements has no designator, and was not used. Fill it in.")
        elif fault := next(iter(record.faults.values()), None):
            faults.append(fault.sentence(f"{name} in placements", ", so its row was not used"))
        else:
            x_mm, y_mm, rotation, part = (record[column] for column in _COLUMNS[1:])
            spots.append(Spot(name, x_mm, y_mm, rotation and rotation % 360, part))
    return Positions(spots, faults=list(dict.fromkeys(faults))[:10])


def joined(given: Positions, module: Record, bom: Sequence[BomLine], plant: Plant) -> Positions:
    """A position that is in doubt is given to no part, as it would make a wrong program."""
    doubts: dict[str, list[str]] = defaultdict(list)
    parts, spots = {line["part"] for line in bom}, []
    for spot in given.spots:
        part = plant.rules.aliases.get(spot.part or "", spot.part)
        # A file's names of parts are seldom the plant's, and that is no disagreement.
        spots.append(spot._replace(part=None if spot.component and part not in parts else part))
    spots = list(_joined(spots, bom, plant, doubts))
    faults = [
        *given.faults,
        *(module.faults[name].sentence() for name in _PANEL if name in module.faults),
        *(said.format(listed(doubts[k], most=8)) for k, said in _FAULTS.items() if doubts[k]),
    ]
    return Positions(spots, given.outline, faults=faults, **{name: module[name] for name in _PANEL})


def _joined(
    spots: Iterable[Spot], bom: Sequence[BomLine], plant: Plant, doubts: dict[str, list[str]]
) -> Iterator[Spot]:
    def is_placed(line: BomLine) -> bool:
        handling = plant.rules.handling(line["package"], line["part"], line["description"])
        return not line["dnp"] and handling.nozzles is not None

    free, mentions, unnamed = defaultdict(list), defaultdict(list), defaultdict(list)
    for spot in spots:
        free[spot.designator.casefold()].append(spot)
    # Fitted lines first, as an alternative that is not fitted may share their designator.
    for line in sorted(map(_read, bom), key=lambda line: (line["dnp"], str(line))):
        for name in (names := designators_in(line["designators"])):
            mentions[name.casefold()].append((name, line))
        if not names and not line["dnp"]:
            unnamed[line["part"]].append(line)

    for key, named in sorted(mentions.items()):
        own, fitted = free.pop(key, []), [pair for pair in named if not pair[1]["dnp"]]
        ways = {(line["part"], line["side"]) for _, line in fitted}
        if len(own) > len(fitted or named) or (own and len(ways) > 1):
            doubts["repeated"].append(named[0][0])
            yield from (spot._replace(part=None) for spot in own)
            continue
        doubts["missing"] += [name for name, line in fitted[len(own) :] if is_placed(line)]
        for spot, (name, line) in zip(own, named, strict=False):
            part = None if line["dnp"] else line["part"]
            if part and spot.side not in (None, line["side"]):
                doubts["side"].append(name)
                part = None
            elif part and spot.part not in (None, part):
                doubts["part"].append(name)
            side = spot.side or line["side"]
            yield spot._replace(designator=name, part=part, side=side, dnp=line["dnp"])

    by_part = defaultdict(list)
    for spot in (spot for own in free.values() for spot in own):
        by_part[spot.part if spot.part in unnamed and not spot.dnp else None].append(spot)
    extra = by_part.pop(None, [])
    doubts["extra"] += [spot.designator for spot in extra if _seems_placed(spot, plant)]
    yield from (spot._replace(part=None) for spot in extra)
    for part, lines in unnamed.items():
        own, sides = by_part[part], {line["side"] for line in lines}
        if len(sides) == 1 and len(own) == sum(line["quantity"] for line in lines):
            yield from (spot._replace(side=lines[0]["side"]) for spot in own)
        elif own or is_placed(lines[0]):
            doubts["unsettled" if own else "missing"].append(f"part '{part}'")
            yield from (spot._replace(part=None) for spot in own)


def _seems_placed(spot: Spot, plant: Plant) -> bool:
    """A design also lists its holes, fiducials and logos."""
    own = spot.component
    return own is None or (not own.dnp and handling_of(own, plant.rules).nozzles is not None)


def _read(line: BomLine) -> BomLine:
    quantity = whole(line["quantity"], 0, MAX_QUANTITY) or 0
    dnp = bool(flag(line["dnp"])) or not quantity
    return line | {"quantity": quantity, "dnp": dnp, "side": parse_side(line["side"] or "top")}
