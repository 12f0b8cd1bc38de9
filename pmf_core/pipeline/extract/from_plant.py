"""Copies what a run needs out of the plant, in one snapshot, and adds what people have kept."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar

import pyarrow as pa
import sqlalchemy as sa

from pmf_core.errors import PmfError
from pmf_core.kept.aliases import read_aliases
from pmf_core.kept.boards import TEXTS, Revision, current_revisions
from pmf_core.kept.packages import SavedPackage, read_saved, with_saved
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.batches import (
    MODULE_TABLES,
    module_ids_in,
    small_tables,
    snapshot_of,
)
from pmf_core.pipeline.extract.snapshot import Snapshot
from pmf_core.plant.plant import Plant, read_plant_tables
from pmf_core.plant.reader import PlantReader, open_plant, read_plant
from pmf_core.plant.tables import tables_read, text_schema
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.settings import Settings

T = TypeVar("T")

# Each batch costs Prefect two tasks, so there are few unless workers are to share them out.
MIN_BATCHES, MIN_SHARED_BATCHES = 8, 32


class _Source:
    """The plant, with some tables given in place of its own."""

    def __init__(self, reader: PlantReader, replaced: Tables) -> None:
        self.reader, self.replaced, self.read_at = reader, dict(replaced), reader.read_at

    @property
    def warnings(self) -> list[str]:
        return self.reader.warnings

    def table(self, name: str) -> pa.Table:
        return self.replaced[name] if name in self.replaced else self.reader.table(name)

    def batches(self, name: str, **options: Any) -> Iterable[pa.RecordBatch]:
        if name in self.replaced:
            return [rows for rows in self.replaced[name].to_batches() if len(rows)]
        return self.reader.batches(name, **options)

    def do_without_modules(self) -> None:
        """A site whose only modules are kept boards needs none of the tables of modules."""
        absent = {
            name: text_schema(name).empty_table()
            for name in ("modules", "module_setups", "bom_lines")
            if name not in self.replaced and self.reader.lacks(name)
        }
        if absent and ("modules" in absent or not len(self.table("modules"))):
            self.replaced |= absent


class _Kept:
    """Only a run cannot do without people's work. For others it is a warning."""

    def __init__(self, settings: Settings, for_a_run: bool) -> None:
        self.settings = settings if for_a_run else replace(settings, retries=0)
        self.for_a_run, self.warnings = for_a_run, list[str]()
        self.packages = self._tried("saved packages", read_saved, list[SavedPackage]())
        self.aliases = self._tried("saved aliases and kept boards", read_aliases, dict[str, str]())

    def boards(
        self, only: Collection[str] | None = None, texts: Sequence[str] = ()
    ) -> list[Revision]:
        def action(connection: sa.Connection) -> list[Revision]:
            return current_revisions(connection, only, texts)

        return self._tried("kept boards", lambda settings: read_kept(settings, action), [])

    def plant(self, tables: Tables, warnings: Sequence[str] = ()) -> Plant:
        plant = read_plant_tables(tables, self.aliases)
        said = (*warnings, *plant.warnings, *self.warnings)
        return replace(plant, rules=with_saved(plant.rules, self.packages), warnings=said)

    def _tried(self, what: str, read: Callable[[Settings], T], without: T) -> T:
        # A store that is out of reach is waited for once.
        if self.warnings or not self.settings.has_results:
            return without
        try:
            return read(self.settings)
        except PmfError as error:
            if self.for_a_run:
                raise
            self.warnings.append(f"The {what} could not be read, and were not used. {error}")
            return without


def extract_modules(
    settings: Settings,
    module_ids: Sequence[str] = (),
    for_a_run: bool = False,
    positions: bool = False,
    replaced: Tables | None = None,
) -> Snapshot:
    """Read the named modules, or all, with the tables in `replaced` in place of the plant's.

    A run reads positions only if it has a gantry to use them on.
    """
    return extract_chosen(
        settings, lambda *_: module_ids or None, (), for_a_run, positions, replaced
    )


def extract_chosen(
    settings: Settings,
    choose: Callable[[PlantReader, Collection[str]], Collection[str] | None],
    also: Sequence[str] = (),
    for_a_run: bool = False,
    positions: bool = False,
    replaced: Tables | None = None,
) -> Snapshot:
    """The modules that `choose` names among all the ids, or all if it gives None.

    It may read the tables in `also`, which are then of the same moment.
    """
    is_shared = settings.dask_address or (settings.workers or 1) > 1
    min_batches = MIN_SHARED_BATCHES if is_shared else MIN_BATCHES

    def action(reader: PlantReader) -> Snapshot:
        # After the plant's moment, so that a run has every board that was kept before its read_at.
        source, kept = _Source(reader, replaced or {}), _Kept(settings, for_a_run)
        if listed := kept.boards():
            source.do_without_modules()
        tables = small_tables(source)
        wanted = choose(reader, module_ids_in(tables) | {b.module_id for b in listed if b.routes})
        is_located = positions or (for_a_run and len(tables["gantries"]) > 0)
        boards = kept.boards(wanted, TEXTS[: 1 + is_located]) if listed else []
        plant = kept.plant(tables, reader.warnings)
        return snapshot_of(source, tables, plant, wanted, min_batches, is_located, boards)

    apart = [*also, *(["placements"] if positions or for_a_run else [])]
    return from_reader(settings, action, tables_read("whole", "by_module") + apart)


def extract_plant(
    settings: Settings, probe_modules: bool = False, for_a_run: bool = False
) -> tuple[Plant, datetime]:
    """Read only setups, lines and rules, and say when. The other queries can be tried too."""
    small = tables_read("whole")

    def action(reader: PlantReader) -> tuple[Plant, datetime]:
        source, kept = _Source(reader, {}), _Kept(settings, for_a_run)
        if probe_modules and kept.boards():
            source.do_without_modules()
        for name in MODULE_TABLES if probe_modules else ():
            list(source.batches(name, probe=True))
        tables = {name: reader.table(name) for name in small}
        return kept.plant(tables, reader.warnings), reader.read_at

    return from_reader(settings, action, small + MODULE_TABLES * probe_modules)


def without_plant(settings: Settings) -> Plant:
    """What people have kept, for a site that has no plant yet."""
    empty = {name: text_schema(name).empty_table() for name in tables_read("whole")}
    return _Kept(settings, for_a_run=False).plant(empty)


def plant_modules(settings: Settings) -> set[str]:
    """The ids of the plant's own modules."""

    def action(reader: PlantReader) -> set[str]:
        source = _Source(reader, {})
        source.do_without_modules()
        return module_ids_in({"modules": source.table("modules")})

    return from_reader(settings, action, ["modules"])


def from_reader(
    settings: Settings, action: Callable[[PlantReader], T], tables: Collection[str]
) -> T:
    def attempt() -> T:
        with read_plant(database, settings.queries_dir, tables) as reader:
            return action(reader)

    with open_plant(settings) as database:
        return database.retrying(attempt)
