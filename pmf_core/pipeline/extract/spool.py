"""Modules' rows sorted into batches on disk, so that memory does not grow with the plant."""

import tempfile
from collections import Counter, defaultdict
from collections.abc import Container, Sequence

import numpy as np
import pyarrow as pa

from pmf_core.errors import writing_to
from pmf_core.pipeline.extract.snapshot import batch_schema
from pmf_core.text_columns import distinct

MAX_BATCH_MODULES = 1000
MIN_PIECE_ROWS = 1000


class Spool:
    """Takes rows in any order. In place of its id, each gets its `module`'s index in the batch."""

    def __init__(self, module_ids: Sequence[str], min_batches: int = 1) -> None:
        self.module_ids = module_ids
        self.batch_modules = min(MAX_BATCH_MODULES, max(1, -(-len(module_ids) // min_batches)))
        self.batch_count = -(-len(module_ids) // self.batch_modules)
        # By table: the rows kept, and those of other modules by module.
        self.rows: Counter[str] = Counter()
        self.strays: dict[str, Counter[str | None]] = defaultdict(Counter)
        self._number = {module_id: index for index, module_id in enumerate(module_ids)}
        # A file with no name is gone even after kill -9.
        self._file = tempfile.TemporaryFile()  # noqa: SIM115
        self._pieces: dict[tuple[str, int], list[tuple[int, int]]] = defaultdict(list)

    def add(self, table: str, rows: pa.RecordBatch, without: Container[str | None] = ()) -> None:
        """The rows of the modules in `without` are strays too."""
        names, index = distinct(rows["module_id"], lambda name: name)
        numbers = np.array(
            [-1 if name in without else self._number.get(name or "", -1) for name in names],
            np.int64,
        )
        counts = np.bincount(index)
        self.strays[table].update({names[i]: int(counts[i]) for i in np.flatnonzero(numbers < 0)})
        batch, module = np.divmod(numbers[index], self.batch_modules)
        rows = rows.set_column(0, "module", pa.array(module))
        # Plants mostly keep a module's rows together, and sorting is needless then.
        if np.count_nonzero(np.diff(batch)) > len(batch) // MIN_PIECE_ROWS:
            order = np.argsort(batch, kind="stable")
            batch, rows = batch[order], rows.take(order)
        starts = np.flatnonzero(np.diff(batch, prepend=-2))
        sizes = np.diff(starts, append=len(batch))
        for number, start, size in zip(batch[starts].tolist(), starts, sizes.tolist(), strict=True):
            if number >= 0:
                piece = rows.slice(start, size).serialize()
                self._pieces[table, number].append((self._file.tell(), piece.size))
                with writing_to(tempfile.gettempdir()):
                    self._file.write(piece)
                    self._file.flush()
                self.rows[table] += size

    def ids(self, number: int) -> Sequence[str]:
        return self.module_ids[number * self.batch_modules : (number + 1) * self.batch_modules]

    def batch(self, table: str, number: int) -> pa.RecordBatch:
        columns = batch_schema(table)
        pieces = [pa.RecordBatch.from_pylist([], columns)]
        for start, size in self._pieces[table, number]:
            self._file.seek(start)
            pieces.append(pa.ipc.read_record_batch(self._file.read(size), columns))
        return pa.concat_batches(pieces)

    def close(self) -> None:
        self._file.close()
