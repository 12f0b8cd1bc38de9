"""The plant's tables of which nozzle picks what."""

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

import pyarrow as pa

from pmf_core.catalog.footprints import Footprint
from pmf_core.catalog.rules import MOUNTINGS, NozzleRules, WidthRange
from pmf_core.planning.arguments import NozzleSet
from pmf_core.plant.tables.text_rows import Tables, rows_of
from pmf_core.plant.values import amount, shown
from pmf_core.wording import listed

_OF_REELS = ("height_mm", "tape_width_mm")


def read_rules(tables: Tables, spelling: Mapping[str, str], warnings: list[str]) -> NozzleRules:
    return NozzleRules(
        by_part=_nozzle_sets(tables["nozzle_parts"], "part", spelling, warnings),
        by_package=_nozzle_sets(tables["nozzle_packages"], "package", spelling, warnings),
        ranges=_ranges(tables["nozzle_ranges"], spelling, warnings),
        packages=site_packages(tables["packages"], warnings),
    )


def _nozzle_sets(
    table: pa.Table, key: str, spelling: Mapping[str, str], warnings: list[str]
) -> dict[str, NozzleSet]:
    found = defaultdict(set)
    for name, nozzle in zip(table[key].to_pylist(), table["nozzle"].to_pylist(), strict=True):
        if name is None or nozzle is None:
            warnings.append(
                f"nozzle_{key}s has a row with nozzle {shown(nozzle)} and {key} {shown(name)}, "
                "which was ignored. Fill in both."
            )
        else:
            found[name if key == "part" else name.casefold()].add(spelling[nozzle.casefold()])
    return {name: tuple(sorted(nozzles)) for name, nozzles in found.items()}


def _ranges(table: pa.Table, spelling: Mapping[str, str], warnings: list[str]) -> list[WidthRange]:
    ranges = []
    for nozzle, least, most in rows_of(table, "nozzle", "min_width_mm", "max_width_mm"):
        low, high = amount(least or "0"), math.inf if most is None else amount(most)
        if nozzle is None or low is None or high is None or low > high or least is most is None:
            warnings.append(
                f"nozzle_ranges gives nozzle {shown(nozzle)} the widths {shown(least)} to "
                f"{shown(most)}, which was ignored. Give a nozzle and two rising numbers."
            )
        else:
            ranges.append(WidthRange(spelling[nozzle.casefold()], low, high))
    return ranges


def site_packages(table: pa.Table, warnings: list[str]) -> dict[str, Footprint]:
    packages: dict[str, Footprint] = {}
    rows = rows_of(table, "package", "mounting", "length_mm", "width_mm", *_OF_REELS)
    for package, written, *given in sorted(rows, key=str):
        sides, later = given[:2], dict(zip(_OF_REELS, given[2:], strict=True))
        sizes = [amount(side) for side in sides if side is not None]
        for name, text in later.items():
            if package and text is not None and not amount(text, most=1000):
                warnings.append(
                    f"packages gives {package} the {name} {shown(text)}, which was ignored. "
                    "Give a number above 0, up to 1,000."
                )
        of_reels = [amount(text, most=1000) or None for text in later.values()]
        if package is None or (written is None and not sizes and not any(of_reels)):
            continue  # offered to be filled in, and not yet filled
        mounting = (written or "smd").lower().replace("-", "_").replace(" ", "_")
        length_mm, width_mm = map(amount, sides)
        if length_mm and width_mm and length_mm < width_mm:
            length_mm, width_mm = width_mm, length_mm
        if mounting not in MOUNTINGS or not all(sizes):
            warnings.append(
                f"packages gives {package} the mounting {shown(written)} and the size "
                f"{shown(sides[0])} × {shown(sides[1])}, which was ignored. "
                f"Write {listed(MOUNTINGS, 'or')}, and sizes above 0."
            )
            continue
        entry = Footprint(package, mounting, length_mm, width_mm, *of_reels)
        if replace(packages.setdefault(package.casefold(), entry), package=package) != entry:
            warnings.append(f"packages has different rows for {package}. Keep one.")
    return packages
