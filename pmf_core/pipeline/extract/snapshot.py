"""What a run has read, handed on in batches of modules."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import pyarrow as pa

from pmf_core.catalog.rules import Handling
from pmf_core.plant.module import Module
from pmf_core.plant.part import under_main_names
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions
from pmf_core.plant.tables import text_schema
from pmf_core.results.reading import Reading

# The setup_id of a BOM line whose part is a module that is built by itself. No id holds a NUL.
BUILT_APART = "\0"

# A row of `Boms.rows`, by column.
BomLine = dict[str, Any]


def batch_schema(table: str) -> pa.Schema:
    """A plant table's columns, with the module's index in the batch in place of its id."""
    return text_schema(table).set(0, pa.field("module", pa.int64()))


@dataclass(frozen=True)
class Boms:
    """Some modules, and their rows of bom_lines with an index into `modules` in place of the id."""

    modules: Sequence[Module]
    rows: pa.RecordBatch
    plant: Plant
    # The last so many rows stand in for sub-assemblies, whose own rows have these fates.
    taken_in: int = 0
    fates: Counter[str] = field(default_factory=Counter)
    # By row, where a board's files have said more than rows of bom_lines can.
    handlings: Mapping[int, Handling] = field(default_factory=dict)
    # By module, where it has any. Counts do without them, so they are read only when asked for.
    positions: Callable[[], Mapping[str, Positions]] = dict

    @property
    def named_rows(self) -> pa.RecordBatch:
        """With parts as plans name them. A size is still read from the name as written."""
        return under_main_names(self.rows, self.plant.rules.aliases)


class Snapshot(NamedTuple):
    """The modules to plan, in order of id, with their BOM lines and the plant's setups."""

    plant: Plant
    reading: Reading
    batch_count: int
    batch: Callable[[int], Boms]
    close: Callable[[], None] = lambda: None

    def batches(self) -> Iterator[Boms]:
        return map(self.batch, range(self.batch_count))
