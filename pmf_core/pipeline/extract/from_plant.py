"""Copies what a run needs out of the plant, in one snapshot."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from datetime import datetime
from functools import cache, partial
from typing import Protocol, TypeVar

import numpy as np
import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.pipeline.extract.assemblies import Assemblies
from pmf_core.pipeline.extract.placements import joined, plant_positions
from pmf_core.pipeline.extract.snapshot import Boms, Snapshot
from pmf_core.pipeline.extract.spool import Spool
from pmf_core.plant.module import read_module, read_routes
from pmf_core.plant.plant import Plant, read_plant_tables
from pmf_core.plant.positions import Positions
from pmf_core.plant.problem import Problem
from pmf_core.plant.reader import PlantReader, open_plant, read_plant
from pmf_core.plant.tables import tables_read
from pmf_core.plant.tables.records import records_by
from pmf_core.plant.tables.text_rows import Tables, rows_by_id
from pmf_core.plant.values import id_key, misspellings, misspelt
from pmf_core.results.reading import Reading
from pmf_core.settings import Settings
from pmf_core.text_columns import distinct
from pmf_core.wording import counted, listed, suggestion

T = TypeVar("T")

# Each batch costs Prefect two tasks, so there are few unless workers are to share them out.
MIN_BATCHES, MIN_SHARED_BATCHES = 8, 32
MODULE_TABLES = tables_read("by_module")
_ROUTES = (("module_setups", "setup_id"), ("module_lines", "line_id"))
_NEEDED = ("module_setups", "setups", "machines", "setup_positions")


class Source(Protocol):
    """The plant's tables as text, at one moment: a database's, or a caller's DataFrames."""

    read_at: datetime

    @property
    def warnings(self) -> list[str]: ...

    def table(self, name: str) -> pa.Table: ...

    def batches(
        self, name: str, *, only: Collection[str] | None = None
    ) -> Iterable[pa.RecordBatch]: ...


def extract_modules(
    settings: Settings,
    module_ids: Sequence[str] = (),
    for_a_run: bool = False,
    positions: bool = False,
) -> Snapshot:
    """Read the named modules, or all. Only a run cannot do without what people have kept.

    A run reads positions only if it has a gantry to use them on.
    """
    return extract_chosen(settings, lambda *_: module_ids or None, (), for_a_run, positions)


def extract_chosen(
    settings: Settings,
    choose: Callable[[PlantReader, Collection[str]], Collection[str] | None],
    also: Sequence[str] = (),
    for_a_run: bool = False,
    positions: bool = False,
) -> Snapshot:
    """The modules that `choose` names among all the ids, or all if it gives None.

    It may read the tables in `also`, which are then of the same moment.
    """
    is_shared = settings.dask_address or (settings.workers or 1) > 1
    min_batches = MIN_SHARED_BATCHES if is_shared else MIN_BATCHES

    def action(reader: PlantReader) -> Snapshot:
        tables = small_tables(reader)
        plant = _plant(reader, tables, settings, for_a_run)
        is_located = positions or (for_a_run and len(tables["gantries"]) > 0)
        wanted = choose(reader, _module_ids(tables))
        return snapshot_of(reader, tables, plant, wanted, min_batches, is_located)

    apart = [*also, *(["placements"] if positions or for_a_run else [])]
    return _read(settings, action, tables_read("whole", "by_module") + apart)


def extract_plant(
    settings: Settings, probe_modules: bool = False, for_a_run: bool = False
) -> tuple[Plant, datetime]:
    """Read only setups, lines and rules, and say when. The other queries can be tried too."""
    small = tables_read("whole")

    def action(reader: PlantReader) -> tuple[Plant, datetime]:
        for name in MODULE_TABLES if probe_modules else ():
            list(reader.batches(name, probe=True))
        tables = {name: reader.table(name) for name in small}
        return _plant(reader, tables, settings, for_a_run), reader.read_at

    return _read(settings, action, small + MODULE_TABLES * probe_modules)


def _read(settings: Settings, action: Callable[[PlantReader], T], tables: Collection[str]) -> T:
    def attempt() -> T:
        with read_plant(database, settings.queries_dir, tables) as reader:
            return action(reader)

    with open_plant(settings) as database:
        return database.retrying(attempt)


def _plant(reader: PlantReader, tables: Tables, settings: Settings, for_a_run: bool) -> Plant:
    plant = read_plant_tables(tables)
    warnings = [*reader.warnings, *plant.warnings]
    if settings.has_results:
        # Imported here, as a what-if with no store has no use for its tables.
        from pmf_core.kept.packages import with_saved

        rules = with_saved(plant.rules, settings, None if for_a_run else warnings)
        plant = replace(plant, rules=rules)
    return replace(plant, warnings=tuple(warnings))


def small_tables(source: Source) -> Tables:
    return {
        name: source.table(name)
        for name in tables_read("whole", "by_module")
        if name != "bom_lines"
    }


def snapshot_of(
    source: Source,
    tables: Tables,
    plant: Plant,
    wanted: Collection[str] | None = None,
    min_batches: int = 1,
    positions: bool = False,
) -> Snapshot:
    known, is_whole = _module_ids(tables), wanted is None
    chosen = known if wanted is None else set(wanted)
    for module_id in chosen - known:
        hint = suggestion(module_id, sorted(known)) or " To plan a new module, give its file."
        raise InputError(f"The plant has no module {module_id!r}.{hint}")

    with ExitStack() as held:
        spool = Spool(sorted(chosen), min_batches)
        held.callback(spool.close)
        assemblies = Assemblies(known, _routed(tables), plant)
        held.callback(assemblies.unrouted.close)
        for name in ("modules", "module_setups", "module_lines"):
            for rows in tables[name].to_batches():
                spool.add(name, rows)
        for rows in _bom_lines(source, None if is_whole else chosen, assemblies):
            spool.add("bom_lines", rows)
            assemblies.note(rows)
        for rows in source.batches("placements", only=wanted) if positions else ():
            spool.add("placements", rows)
        close = held.pop_all().close
    assemblies.misspelt = faults = _misspelt(spool, known)

    def batch(number: int) -> Boms:
        boms = assemblies.expanded(_boms(spool, number, plant, faults))
        return replace(boms, positions=partial(_positions, spool, number, boms))

    return Snapshot(
        plant, _reading(source, tables, plant, spool, is_whole), spool.batch_count, batch, close
    )


def _module_ids(tables: Tables) -> set[str]:
    return set(tables["modules"]["module_id"].drop_null().to_pylist())


def _routed(tables: Tables) -> set[str]:
    """The modules that have a setup or a line."""
    rows = (tables[name].filter(tables[name][target].is_valid()) for name, target in _ROUTES)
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


def _misspelt(spool: Spool, known: set[str]) -> dict[str, list[Problem]]:
    """A database may join amp to AMP. We do not, and so must not plan AMP without those rows."""
    faults: dict[str, list[Problem]] = defaultdict(list)
    for table in MODULE_TABLES:
        for module_id, names in misspellings(spool.strays[table], known).items():
            faults[module_id] += [misspelt(table, "module", name, module_id) for name in names]
    return dict(faults)


def _boms(spool: Spool, number: int, plant: Plant, faults: dict[str, list[Problem]]) -> Boms:
    own = records_by({"modules": spool.batch("modules", number)}, "modules", "module")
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


def _positions(spool: Spool, number: int, boms: Boms) -> dict[str, Positions]:
    rows = rows_by_id(spool.batch("placements", number), "module")
    if not rows:
        return {}
    own = records_by({"modules": spool.batch("modules", number)}, "modules", "module")
    lines = defaultdict(list)
    for line in boms.rows.filter(np.isin(boms.rows["module"], list(rows))).to_pylist():
        lines[line["module"]].append(line)
    return {
        boms.modules[n].module_id: joined(plant_positions(rows[n]), own[n][0], lines[n], boms.plant)
        for n in rows
    }


def _reading(source: Source, tables: Tables, plant: Plant, spool: Spool, is_whole: bool) -> Reading:
    warnings = list(dict.fromkeys([*plant.warnings, *source.warnings]))
    empty = [name for name in _NEEDED if not len(tables[name])]
    if not plant.rules.nozzles:
        empty.append("the nozzle rules")
        warnings.append(
            "No rule says which nozzle picks what. "
            "Fill nozzle_ranges, nozzle_packages or nozzle_parts."
        )
    strays = spool.strays if is_whole else defaultdict(Counter)
    for table in (*MODULE_TABLES, "placements"):
        warnings += _left_out(table, strays[table])
    lost = strays["bom_lines"]
    sizes = len(spool.module_ids), spool.rows["bom_lines"]
    return Reading(source.read_at, *sizes, warnings, lost.total(), empty)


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
