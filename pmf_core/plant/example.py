"""A seeded plant that is shaped like a real one, for the demo and the benchmark."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.catalog.rules import EXAMPLE_RANGES
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.plant.templates import example_geometry

CHUNK_MODULES = 2000
# A square of a board that holds one large component, or 4 by 4 small ones.
BLOCK_MM = 14

_RESISTORS = [
    f"{m}{unit}" for unit in ("R", "k") for m in (1, 2.2, 3.3, 4.7, 10, 22, 47, 100, 220, 470)
]
_CAPACITORS = [f"{m}{unit}F" for unit in "pnu" for m in (1, 2.2, 4.7, 10, 22, 47, 100)]
_CHIPS = [
    # package, designator letters, values, share of lines, typical quantity
    ("R_0402_1005Metric", "R", [f"{v} {t}%" for v in _RESISTORS for t in (0.1, 1, 5)], 24, 2.5),
    ("C_0402_1005Metric", "C", [f"{v} {u}V" for v in _CAPACITORS for u in (6.3, 16, 50)], 16, 4),
    ("R_0603_1608Metric", "R", [f"{v} {t}%" for v in _RESISTORS for t in (1, 5)], 10, 1.5),
    ("C_0603_1608Metric", "C", [f"{v} {u}V" for v in _CAPACITORS for u in (16, 50)], 9, 2),
    ("C_0201_0603Metric", "C", _CAPACITORS[:14], 2, 4),
    ("C_0805_2012Metric", "C", _CAPACITORS[10:], 4, 1.5),
    ("C_1206_3216Metric", "C", _CAPACITORS[16:], 2, 1.5),
    ("LED_0603_1608Metric", "D", ["red", "green", "amber", "blue"], 2, 1),
    ("L_0805_2012Metric", "L", ["1uH", "2.2uH", "10uH", "600R ferrite"], 2, 1),
]
_OTHERS = [
    # package, designator letters, kind of part, share of lines
    ("SOT-23", "Q", "Transistor", 5),
    ("SOT-23-5", "U", "Regulator", 4),
    ("D_SOD-123", "D", "Diode", 3),
    ("D_SMA", "D", "Rectifier", 1),
    ("Crystal_SMD_3225-4Pin_3.2x2.5mm", "Y", "Crystal", 1),
    ("SOIC-8_3.9x4.9mm_P1.27mm", "U", "Amplifier", 3),
    ("TSSOP-20_4.4x6.5mm_P0.65mm", "U", "Logic", 1.5),
    ("QFN-32-1EP_5x5mm_P0.5mm", "U", "Transceiver", 2),
    ("CP_Elec_6.3x7.7", "C", "Electrolytic", 0.7),
    ("LQFP-64_10x10mm_P0.5mm", "U", "Controller", 0.5),
    ("CONN-USBC-16", "J", "USB socket", 0.6),
    ("CONN-FFC-24", "J", "Ribbon socket", 0.5),
    ("PinHeader_1x04_P2.54mm_Vertical", "J", "Header", 0.7),
]
_PRODUCTS = ["Motor driver", "Sensor hub", "Gateway", "Power supply", "Display", "Radio", "Logger"]
_HEADS = {
    "GANTRY4-A": "N2 N3 N4 N2",
    "GANTRY4-B": "N1 N2 N3 N4",
    "GANTRY6-A": "N1 N2 N2 N3 N4 N4",
    "GANTRY6-B": "N1 N1 N2 N2 N3 N4",
    "REVOLVER12-A": "N1 N1 N1 N2 N2 N2 N2 N3 N3 N4 N4 N5",
}
# The first has no nozzle for 0201 chips, and is given few modules.
_HEAD_SHARES = [0.04, 0.29, 0.17, 0.17, 0.33]


_LINES = {"DUO": ["GANTRY6-B", "GANTRY4-B"], "TRIO": ["REVOLVER12-A", "GANTRY6-A", "GANTRY4-A"]}


def example_plant(
    modules: int, seed: int = 1, lines: int = 100, changes: bool = True
) -> Iterator[tuple[str, pa.Table]]:
    """The plant's tables by name; the large ones come in pieces. `lines` is a module's mean."""
    yield _table(
        "machines",
        [
            ("GANTRY4", 4, 2 * changes, 1.2, 0.12, 2.0, 80, 4.0),
            ("GANTRY6", 6, 3 * changes, 1.3, 0.12, 2.0, 120, 4.0),
            ("REVOLVER12", 12, 0, 1.1, 0.09, None, 120, 3.0),
        ],
    )
    yield _table("setups", [(setup, setup.partition("-")[0]) for setup in _HEADS])
    yield _table(
        "setup_positions",
        [(s, p, n) for s, head in _HEADS.items() for p, n in enumerate(head.split(), start=1)],
    )
    yield _table("nozzle_ranges", [*EXAMPLE_RANGES])
    yield _table("nozzle_packages", [("N4", "CONN-FFC-24"), ("N5", "CONN-FFC-24")])
    yield _table("nozzle_parts", [("N3", "Crystal 101")])
    yield _table("nozzle_stock", [("GANTRY4", f"N{n}", 2 if n < 4 else 1) for n in range(1, 6)])
    yield _table("packages", [("CONN-USBC-16", "smd", 8.9, 7.3)])
    rng = np.random.default_rng(seed)
    for start in range(0, modules, CHUNK_MODULES):
        ids = [_module_id(n) for n in range(start, min(modules, start + CHUNK_MODULES))]
        yield from _modules(ids, lines, rng)


def example_lines(modules: int, every: int = 1) -> Iterator[tuple[str, pa.Table]]:
    """Two lines of the plant's setups, which take turns at one module in `every`."""
    rows = [(line, s, n) for line, row in _LINES.items() for n, s in enumerate(row, start=1)]
    yield _table("line_setups", rows)
    ids = map(_module_id, range(0, modules, every))
    yield _table("module_lines", list(zip(ids, cycle(_LINES))))
    # The commonest decoupling capacitor has a second reel, and large parts come in wide tape.
    wide = {"CP_Elec_6.3x7.7": 2, "LQFP-64_10x10mm_P0.5mm": 3, "CONN-USBC-16": 2, "CONN-FFC-24": 3}
    feeders = [(part, 1, wide[package]) for part, package, *_ in _stock_room() if package in wide]
    yield _table("part_feeders", [("100nF 16V 0402", 2, 1), *feeders])


def with_geometry(
    tables: Iterable[tuple[str, pa.Table]], located: int
) -> Iterator[tuple[str, pa.Table]]:
    """The same plant with gantries, and with positions and panels for its first modules."""
    steps: dict[str, float] = {}
    wanted, rng, tables = list(map(_module_id, range(located))), np.random.default_rng(1), [*tables]
    for lines in (rows for name, rows in tables if name == "bom_lines"):
        for module_id in wanted:
            if own := lines.filter(pc.field("module_id") == module_id).to_pylist():
                spots, steps[module_id] = _positions(own, rng)
                yield _table("placements", spots)
    for name, rows in tables:
        if name == "machines":
            for row in rows.to_pylist():
                size = row["positions"], row["feeder_slots"], row["positions"] > 6
                for table, own in example_geometry(row["machine_id"], *size).items():
                    yield table, pa.Table.from_pylist(own)
        if name == "modules":
            step = pa.array(map(steps.get, rows["module_id"].to_pylist()), pa.float64())
            columns = pc.ceil(pc.sqrt(rows["boards_per_panel"])).cast(pa.int64())
            panel = {"panel_columns": columns, "panel_step_x_mm": step, "panel_step_y_mm": step}
            yield name, pa.table({column: rows[column] for column in rows.column_names} | panel)
        else:
            yield name, rows


def _positions(
    lines: list[dict[str, Any]], rng: np.random.Generator
) -> tuple[list[tuple[Any, ...]], float]:
    """A module's rows of placements, and the step from one of its boards to the next."""
    chips, blocks = {package for package, *_ in _CHIPS}, list[list[str]]()
    for side in ("top", "bottom"):
        small: list[str] = []
        for line in (line for line in lines if line["side"] == side):
            names = line["designators"].split()
            small += names if line["package"] in chips else []
            blocks += [] if line["package"] in chips else [[name] for name in names]
        rng.shuffle(small)
        blocks += [small[start : start + 16] for start in range(0, len(small), 16)]
    across, spots = math.ceil(math.sqrt(len(blocks))), []
    for place, block in zip(rng.permutation(len(blocks)).tolist(), blocks, strict=True):
        for n, name in enumerate(block):
            x, y = (1.5, 1.5) if len(block) == 1 else divmod(n, 4)
            x, y = (
                BLOCK_MM * (a + b / 4) for a, b in zip(divmod(place, across), (x, y), strict=True)
            )
            spots.append((lines[0]["module_id"], name, x, y, 90 * int(rng.integers(4))))
    return spots, BLOCK_MM * across + 4.0


def _module_id(number: int) -> str:
    return f"PCB-{1001 + number}"


def faulty_modules() -> Iterator[tuple[str, pa.Table]]:
    """A few modules with the faults that plants have."""
    names = ["PROTO-1", "PROTO-2", "PROTO-3", "PROTO-4", "PROTO-5"]
    yield _table("modules", [(name, 1, 5, "Prototype") for name in names])
    yield _table("module_setups", [(name, "GANTRY6-A", None) for name in names[:4]])
    chip = "R_0402_1005Metric"
    lines = [(name, "10k 1% 0402", chip, 3, "top", "R1-R3") for name in names] + [
        ("PROTO-1", "1k 1% 0402", chip, -2, "top", None),
        ("PROTO-2", "10k 1% 0402", "R_0603_1608Metric", 1, "top", "R4"),
        ("PROTO-3", "Shield can", "SHIELD-A7", 1, "top", "SH1"),
        ("PROTO-4", "1k 1% 0402", chip, 4, "top", "R4 R5 R6"),
    ]
    yield _table("bom_lines", [(*line, False, None) for line in lines])


def _table(name: str, rows: list[tuple[Any, ...]]) -> tuple[str, pa.Table]:
    """The rows may stop short of the table's last columns."""
    columns = list(zip(*rows, strict=True))
    return name, pa.table(columns, names=PLANT_TABLES[name].names[: len(columns)])


def _stock_room() -> list[tuple[str, str, str, float, float]]:
    """Each part with its package, designator letters, share of lines and typical quantity."""
    parts = [
        (f"{value} {package.split('_')[1]}", package, letters, share / len(values), typical)
        for package, letters, values, share, typical in _CHIPS
        for value in values
    ]
    return parts + [
        (f"{kind} {100 + n}", package, letters, share / 12, 0.4)
        for package, letters, kind, share in _OTHERS
        for n in range(12)
    ]


def _modules(
    ids: list[str], lines: int, rng: np.random.Generator
) -> Iterator[tuple[str, pa.Table]]:
    parts = _stock_room()
    shares = np.array([part[3] for part in parts])
    typical = np.array([part[4] for part in parts])
    modules, routings, bom = [], [], []
    for module_id in ids:
        panel, volume = int(rng.choice([1, 1, 1, 2, 4, 6])), float(int(rng.lognormal(3.5, 1.2)) + 1)
        modules.append((module_id, panel, volume, str(rng.choice(_PRODUCTS))))
        routings.append((module_id, str(rng.choice(list(_HEADS), p=_HEAD_SHARES)), None))
        count = min(len(parts), int(rng.integers(lines // 2, lines * 3 // 2 + 1)))
        chosen = rng.choice(len(parts), count, replace=False, p=shares / shares.sum())
        quantities = np.minimum(150, 1 + typical[chosen] * rng.pareto(1.6, count)).astype(int)
        # Half of the modules have passives on the bottom too.
        below = (rng.random(count) < 0.4 * rng.integers(2)) & (typical[chosen] >= 1)
        unfitted = rng.random(count) < 0.02
        used: dict[str, int] = {}
        for index, quantity, bottom, dnp in zip(
            chosen.tolist(), quantities.tolist(), below.tolist(), unfitted.tolist(), strict=True
        ):
            part, package, letters, _, _ = parts[index]
            first = used.get(letters, 1)
            used[letters] = first + quantity
            names = " ".join([f"{letters}{n}" for n in range(first, first + quantity)])
            side = "bottom" if bottom else "top"
            bom.append((module_id, part, package, quantity, side, names, dnp, None))
    yield _table("modules", modules)
    yield _table("module_setups", routings)
    yield _table("bom_lines", bom)
