"""Kept boards against the same modules in the plant's tables."""

import os
import random
from collections import defaultdict
from statistics import median

import pandas as pd
import sqlalchemy as sa

from benchmarks.servers import available
from benchmarks.stage import DIRECT, REPEATS, Figures, edit, empty_store, plant, require, timed
from pmf_core.files.board import Board, Component
from pmf_core.files.boards.sides import parse_side
from pmf_core.kept.boards import KeptRoute, Offer, keep
from pmf_core.plant.reader import open_plant, read_plant
from pmf_core.plant.tables import tables_read
from pmf_core.plant.values import flag
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, write

MODULES = 1000


def kept() -> Figures:
    """An unchanged night of 1,000 kept boards, and of the same modules in the plant's tables"""
    with plant("sqlite", MODULES) as tables, plant("sqlite", 1) as bare:
        # A board's files cannot give a BOM line to one setup.
        edit(tables, "UPDATE bom_lines SET setup_id = NULL")
        edit(bare, *(f"DELETE FROM {name}" for name in tables_read("by_module")))
        offers = _offers(tables)

        def keep_all(connection: sa.Connection) -> None:
            for module_id, offer in offers.items():
                keep(connection, module_id, offer)

        for backend in available():
            with empty_store(backend, tables) as one, empty_store(backend, bare) as other:
                with open_results(other, create=True) as database:
                    write(database, keep_all)
                require(_counts(one) == _counts(other), "the two nights differ")
                pairs = [(_cpu_seconds(one), _cpu_seconds(other)) for _ in range(REPEATS)]
                theirs, ours = map(median, zip(*pairs, strict=True))
                yield backend, f"{ours / theirs:.2f} × ({ours:.2f} s of CPU against {theirs:.2f} s)"


def _offers(settings: Settings) -> dict[str, Offer]:
    with open_plant(settings) as database, read_plant(database, None) as reader:
        rows = {name: reader.table(name).to_pylist() for name in tables_read("by_module")}
    rng, components, routes = (
        random.Random(1),
        defaultdict[str, list[Component]](list),
        defaultdict(list),
    )
    for line in rows["bom_lines"]:
        own, texts = components[line["module_id"]], (line["part"], line["package"] or "")
        side, dnp = parse_side(line["side"] or "top"), bool(flag(line["dnp"]))
        for _ in range(int(float(line["quantity"]))):
            x, y = (round(rng.uniform(0, 200), 3) for _ in "xy")
            own.append(Component(f"R{len(own) + 1}", *texts, side, dnp, x_mm=x, y_mm=y, rotation=0))
    for row in rows["module_setups"]:
        routes[row["module_id"]].append(KeptRoute("setup", row["setup_id"], row["side"]))
    return {
        name: Offer(
            board, len(board.components), "", int(row["boards_per_panel"] or 1), routes[name]
        )
        for row in rows["modules"]
        for name in [row["module_id"]]
        for board in [Board(tuple(components[name]), has_sides=True)]
    }


def _counts(settings: Settings) -> set[tuple[object, ...]]:
    folder = timed(settings, *DIRECT).output["parquet"]
    columns = ["module_id", "setup_id", "side", "placements", "subtours"]
    plans = pd.read_parquet(f"{folder}/plans.parquet", columns=columns).dropna()
    require(len(plans) >= MODULES, "most modules have no count")
    return set(plans.itertuples(index=False, name=None))


def _cpu_seconds(settings: Settings) -> float:
    """Of the whole command, without the database server's."""
    before = os.times()
    timed(settings, *DIRECT)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])
