"""The plant's tables as text, at one moment: a database's, a caller's own, or some of each."""

from collections.abc import Collection, Iterable
from datetime import UTC, datetime

import pyarrow as pa

from pmf_core.plant.reader import PlantReader
from pmf_core.plant.tables import tables_read, text_schema
from pmf_core.plant.tables.text_rows import Tables

MODULE_TABLES = tables_read("by_module")
SMALL_TABLES = [name for name in tables_read("whole", "by_module") if name != "bom_lines"]


class Source:
    """The `given` tables stand in for the reader's. With no reader, all others are empty."""

    def __init__(self, reader: PlantReader | None = None, given: Tables | None = None) -> None:
        self.reader, self._held = reader, dict(given or {})
        self.read_at = reader.read_at if reader else datetime.now(UTC)

    @property
    def warnings(self) -> list[str]:
        return self.reader.warnings if self.reader else []

    def table(self, name: str) -> pa.Table:
        """It is read once, and then held."""
        if name not in self._held:
            self._held[name] = pa.Table.from_batches(self.batches(name), text_schema(name))
        return self._held[name]

    def tables(self, names: Iterable[str]) -> Tables:
        return {name: self.table(name) for name in names}

    def batches(
        self, name: str, probe: bool = False, only: Collection[str] | None = None
    ) -> Iterable[pa.RecordBatch]:
        """As the reader's. Rows that are held all arrive, whatever is asked for."""
        if name in self._held:
            return [rows for rows in self._held[name].to_batches() if len(rows)]
        return self.reader.batches(name, probe=probe, only=only) if self.reader else []

    def module_ids(self) -> set[str]:
        return set(self.table("modules")["module_id"].drop_null().to_pylist())

    def do_without_modules(self) -> None:
        """A site whose only modules are kept boards needs none of the tables of modules."""
        absent = {
            name: text_schema(name).empty_table()
            for name in ("modules", "module_setups", "bom_lines")
            if self.reader and name not in self._held and self.reader.lacks(name)
        }
        if absent and ("modules" in absent or not len(self.table("modules"))):
            self._held |= absent
