"""Sorts the plant's modules and the kept boards into the batches of a snapshot."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator
from contextlib import ExitStack
from dataclasses import replace
from functools import cache, partial

import numpy as np
import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.kept.boards import Revision
from pmf_core.pipeline.extract.assemblies import Assemblies
from pmf_core.pipeline.extract.from_kept import KeptBoards
from pmf_core.pipeline.extract.placements import joined, plant_positions
from pmf_core.pipeline.extract.snapshot import Boms, Snapshot
from pmf_core.pipeline.extract.source import MODULE_TABLES, Source
from pmf_core.pipeline.extract.spool import Spool
from pmf_core.plant.module import read_module, read_routes
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions
from pmf_core.plant.problem import Problem
from pmf_core.plant.tables.records import Record, records_by
from pmf_core.plant.tables.text_rows import rows_by_id
from pmf_core.plant.values import id_key, misspellings, misspelt
from pmf_core.results.reading import Reading
from pmf_core.text_columns import distinct
from pmf_core.wording import counted, listed, suggestion

_ROUTES = (("module_setups", "setup_id"), ("module_lines", "line_id"))
_NEEDED = ("module_setups", "setups", "machines", "setup_positions")


def snapshot_of(
    source: Source,
    plant: Plant,
    wanted: Collection[str] | None = None,
    min_batches: int = 1,
    positions: bool = False,
    boards: Collection[Revision] = (),
) -> Snapshot:
    of_plant, is_whole = source.module_ids(), wanted is None
    kept = KeptBoards(boards, of_plant, plant)
    known = of_plant | kept.own.keys()
    chosen = known if wanted is None else set(wanted)
    for module_id in chosen - known:
        hint = suggestion(module_id, sorted(known)) or " To plan a new module, give its file."
        raise InputError(f"The plant has no module {module_id!r}.{hint}")

    with ExitStack() as held:
        spool = Spool(sorted(chosen), min_batches)
        held.callback(spool.close)
        assemblies = Assemblies(of_plant, _routed(source), plant)
        held.callback(assemblies.unrouted.close)
        for name in ("modules", "module_setups", "module_lines"):
            for rows in source.table(name).to_batches():
                spool.add(name, rows)
        for name, table in kept.tables().items():
            spool.add(name, table.combine_chunks().to_batches()[0])
        for rows in _bom_lines(source, None if is_whole else chosen & of_plant, assemblies):
            spool.add("bom_lines", rows, without=kept.own)
            assemblies.note(rows)
        for rows in source.batches("placements", only=wanted) if positions else ():
            spool.add("placements", rows)
        close = held.pop_all().close
    assemblies.misspelt = faults = _misspelt(spool, of_plant, known)

    def batch(number: int) -> Boms:
        boms = kept.completed(assemblies.expanded(_boms(spool, number, plant, faults)))
        return replace(boms, positions=partial(_positions, spool, number, boms, kept))

    reading = _reading(source, plant, spool, kept, is_whole)
    return Snapshot(plant, reading, spool.batch_count, batch, close)


def _routed(source: Source) -> set[str]:
    """The modules that have a setup or a line."""
    rows = (
        source.table(name).select(["module_id", target]).drop_null() for name, target in _ROUTES
    )
    return {module_id for table in rows for module_id in table["module_id"].to_pylist()}


def _bom_lines(
    source: Source, wanted: set[str] | None, assemblies: Assemblies
) -> Iterator[pa.RecordBatch]:
    """All; or those of the wanted modules and their sub-assemblies, in any spelling of the ids."""
    # Only the whole table can tell whether a module with no route is a phantom.
    if wanted is None or not wanted <= assemblies.routed:
        yield from source.batches("bom_lines")
        return
    asked: set[str] = set()
    while keys := set(map(id_key, wanted)) - asked:
        asked |= keys
        for rows in source.batches("bom_lines", only=wanted):
            is_asked, name = distinct(rows["module_id"], lambda name: id_key(name or "") in keys)
            yield rows.filter(np.array(is_asked, bool)[name])
        wanted = {name for name in assemblies.parents if id_key(name) not in asked}


def _misspelt(spool: Spool, of_plant: set[str], known: set[str]) -> dict[str, list[Problem]]:
    """A database may join amp to AMP. We do not, and so must not plan AMP without those rows."""
    faults: dict[str, list[Problem]] = defaultdict(list)
    for table in MODULE_TABLES:
        for module_id, names in misspellings(spool.strays[table].keys() - known, of_plant).items():
            faults[module_id] += [misspelt(table, "module", name, module_id) for name in names]
    return dict(faults)


def _module_rows(spool: Spool, number: int) -> dict[int, list[Record]]:
    return records_by({"modules": spool.batch("modules", number)}, "modules", "module")


def _boms(spool: Spool, number: int, plant: Plant, faults: dict[str, list[Problem]]) -> Boms:
    own = _module_rows(spool, number)
    on_setups, on_lines = (
        rows_by_id(spool.batch(name, number).select(["module", target, "side"]), "module")
        for name, target in _ROUTES
    )
    # Many modules are built alike.
    modules, routes_of = [], cache(partial(read_routes, plant=plant))
    for index, module_id in enumerate(spool.ids(number)):
        routes = routes_of(tuple(on_setups.get(index, ())), tuple(on_lines.get(index, ())))
        modules.append(read_module(module_id, own[index], routes, faults.get(module_id, ())))
    return Boms(modules, spool.batch("bom_lines", number), plant)


def _positions(spool: Spool, number: int, boms: Boms, kept: KeptBoards) -> dict[str, Positions]:
    """A module's come from one place, as two would seldom share their origin."""
    rows, names = rows_by_id(spool.batch("placements", number), "module"), spool.ids(number)
    found, given = {}, {n: plant_positions(own) for n, own in rows.items()}
    for n, name in enumerate(names):
        if name in kept.own and (positions := kept.positions(name)):
            found[name] = positions
            given.pop(n, None)
        elif n not in given and (positions := kept.positions(name)):
            given[n] = positions
    own, lines = _module_rows(spool, number) if given else {}, defaultdict(list)
    for line in boms.named_rows.filter(np.isin(boms.rows["module"], list(given))).to_pylist():
        lines[line["module"]].append(line)
    return found | {names[n]: joined(given[n], own[n][0], lines[n], boms.plant) for n in given}


def _reading(
    source: Source, plant: Plant, spool: Spool, kept: KeptBoards, is_whole: bool
) -> Reading:
    warnings = list(dict.fromkeys([*plant.warnings, *source.warnings]))
    empty = [name for name in _NEEDED if not len(source.table(name))]
    if not plant.rules.nozzles:
        empty.append("the nozzle rules")
        warnings.append(
            "No rule says which nozzle picks what. "
            "Fill nozzle_ranges, nozzle_packages or nozzle_parts."
        )
    # Kept boards must not hide that the plant's own BOMs are gone.
    if kept.own and source.module_ids() and not spool.rows["bom_lines"]:
        empty.append("bom_lines")
    strays = spool.strays if is_whole else defaultdict(Counter)
    for table in (*MODULE_TABLES, "placements"):
        warnings += _left_out(table, strays[table])
    sizes = len(spool.module_ids), spool.rows["bom_lines"] + kept.bom_lines
    return Reading(source.read_at, *sizes, warnings, strays["bom_lines"].total(), empty)


def _left_out(table: str, strays: Counter[str | None]) -> Iterator[str]:
    if strays[None]:
        rows = counted(strays[None], "row")
        yield f"Left out: {rows} of {table} with no module_id. Fill it in on every row."
    if names := sorted(filter(None, strays)):
        rows = counted(
            strays.total() - strays[None], "BOM line" if table == "bom_lines" else f"{table} row"
        )
        yield (
            f"Left out: {rows} of modules that are not in modules ({listed(names, most=5)}). "
            "Add them there if they are to be planned."
        )
