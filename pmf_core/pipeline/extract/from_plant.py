"""Copies what a run needs out of the plant, in one snapshot, and adds what people have kept."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from datetime import datetime
from typing import TypeVar

import sqlalchemy as sa

from pmf_core.errors import PmfError
from pmf_core.kept.aliases import read_aliases
from pmf_core.kept.boards import TEXTS, Revision, current_revisions
from pmf_core.kept.packages import SavedPackage, read_saved, with_saved
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.extract.batches import snapshot_of
from pmf_core.pipeline.extract.snapshot import Snapshot
from pmf_core.pipeline.extract.source import MODULE_TABLES, SMALL_TABLES, Source
from pmf_core.plant.plant import Plant, read_plant_tables
from pmf_core.plant.reader import PlantReader, open_plant, read_plant
from pmf_core.plant.tables import tables_read
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.settings import Settings

T = TypeVar("T")

# Each batch costs Prefect two tasks, so there are few unless workers are to share them out.
MIN_BATCHES, MIN_SHARED_BATCHES = 8, 32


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

    def plant(self, source: Source) -> Plant:
        plant = read_plant_tables(source.tables(tables_read("whole")), self.aliases)
        said = (*source.warnings, *plant.warnings, *self.warnings)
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
        source, kept = Source(reader, replaced), _Kept(settings, for_a_run)
        if listed := kept.boards():
            source.do_without_modules()
        tables = source.tables(SMALL_TABLES)
        wanted = choose(reader, source.module_ids() | {b.module_id for b in listed if b.routes})
        is_located = positions or (for_a_run and len(tables["gantries"]) > 0)
        boards = kept.boards(wanted, TEXTS[: 1 + is_located]) if listed else []
        return snapshot_of(source, kept.plant(source), wanted, min_batches, is_located, boards)

    apart = [*also, *(["placements"] if positions or for_a_run else [])]
    return from_reader(settings, action, tables_read("whole", "by_module") + apart)


def extract_plant(
    settings: Settings, probe_modules: bool = False, for_a_run: bool = False
) -> tuple[Plant, datetime]:
    """Read only setups, lines and rules, and say when. The other queries can be tried too."""

    def action(reader: PlantReader) -> tuple[Plant, datetime]:
        source, kept = Source(reader), _Kept(settings, for_a_run)
        if probe_modules and kept.boards():
            source.do_without_modules()
        for name in MODULE_TABLES if probe_modules else ():
            list(source.batches(name, probe=True))
        return kept.plant(source), reader.read_at

    return from_reader(settings, action, tables_read("whole") + MODULE_TABLES * probe_modules)


def without_plant(settings: Settings) -> Plant:
    """What people have kept, for a site that has no plant yet."""
    return _Kept(settings, for_a_run=False).plant(Source())


def plant_modules(settings: Settings) -> set[str]:
    """The ids of the plant's own modules."""

    def action(reader: PlantReader) -> set[str]:
        source = Source(reader)
        source.do_without_modules()
        return source.module_ids()

    return from_reader(settings, action, ["modules"])


def from_reader(
    settings: Settings, action: Callable[[PlantReader], T], tables: Collection[str]
) -> T:
    def attempt() -> T:
        with read_plant(database, settings.queries_dir, tables) as reader:
            return action(reader)

    with open_plant(settings) as database:
        return database.retrying(attempt)
