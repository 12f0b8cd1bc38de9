"""The rows that an OpenPnP configuration adds to what the plant knows of parts and packages."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from pmf_core.files.boards.components import part_name
from pmf_core.files.designs.formats.openpnp import split_part
from pmf_core.files.machines.configuration import Configuration, Package
from pmf_core.jobs.openpnp.machine import Rows
from pmf_core.plant.plant import Plant
from pmf_core.wording import listed

NARROW_TAPE_MM = 8
# Sources differ by about so much on the width of one body.
LEEWAY = 1.15
# OpenPnP keeps its fiducials among the packages. An RFID chip is none.
_FIDUCIAL = re.compile(r"(?<!r)fid|fiducial", re.IGNORECASE)


def part_rows(config: Configuration, plant: Plant, assumed: list[str]) -> Rows:
    """A new rule would hide the plant's own, so it repeats the nozzles that those give."""
    packages = {n: p for n, p in config.packages.items() if n and not _FIDUCIAL.search(n)}
    rows: Rows = defaultdict(list)
    rules = plant.rules
    for name, package in packages.items():
        for nozzle in sorted({*package.tips, *(rules.handling(name).nozzles or ())}):
            rows["nozzle_packages"] += [{"nozzle": nozzle, "package": name}] * bool(package.tips)
    for name, part in config.parts.items():
        if not name or part.package not in packages:
            continue
        # A board's file gives only the part's id, from which its package and value are guessed.
        guessed, value, _ = split_part(name)
        if (on_boards := part_name(value, guessed)) != name:
            rows["part_aliases"].append({"alias": on_boards, "part": name})
        if guessed.casefold() != part.package.casefold() and (tips := packages[part.package].tips):
            for nozzle in sorted({*tips, *(rules.handling(guessed, name).nozzles or ())}):
                rows["nozzle_parts"].append({"nozzle": nozzle, "part": name})
    wide = {f.part for f in config.feeders if f.part and (f.tape_width_mm or 0) > NARROW_TAPE_MM}
    if wide and any(machine.racks for machine in plant.machines.values()):
        # A width in part_feeders holds on every machine, where feeders would then overlap.
        assumed.append(
            f"The wide tapes of {listed(sorted(wide), most=5)} take slots by their width, so they "
            "fit no rack of one slot (part_feeders: feeder_width, which holds on every machine)."
        )
    elif wide:
        rows["part_feeders"] = [{"part": part, "feeder_width": 1} for part in sorted(wide)]
        assumed.append(
            "Each wide tape that is loaded takes one slot, on any machine (part_feeders)."
        )
    rows["packages"] = list(_sizes(config, packages))
    if ranges := list(_ranges(packages)):
        rows["nozzle_ranges"] = ranges
        assumed.append(
            "Each tip also picks other packages about as wide as its own (nozzle_ranges)."
        )
    return rows


def _sizes(config: Configuration, packages: dict[str, Package]) -> Iterator[dict[str, Any]]:
    """A package is as tall as its tallest part."""
    heights, tapes = defaultdict[str, list[float]](list), {}
    for part in config.parts.values():
        heights[part.package] += [part.height_mm] if part.height_mm else []
    for feeder in config.feeders:
        if feeder.part in config.parts and feeder.tape_width_mm:
            tapes[config.parts[feeder.part].package] = feeder.tape_width_mm
    for name, package in packages.items():
        sizes = (
            *(package.size_mm or (None, None)),
            max(heights[name], default=None),
            tapes.get(name),
        )
        if any(sizes):
            columns = ("length_mm", "width_mm", "height_mm", "tape_width_mm")
            given = {column: mm and round(mm, 3) for column, mm in zip(columns, sizes, strict=True)}
            yield {"package": name, "mounting": "smd"} | given


def _ranges(packages: dict[str, Package]) -> Iterator[dict[str, Any]]:
    widths = defaultdict[str, list[float]](list)
    for package in packages.values():
        for tip in package.tips:
            widths[tip] += [package.size_mm[1]] if package.size_mm else []
    for tip, found in sorted(widths.items()):
        if found:
            least, most = round(min(found) / LEEWAY, 2), round(max(found) * LEEWAY, 2)
            yield {"nozzle": tip, "min_width_mm": least, "max_width_mm": most}
