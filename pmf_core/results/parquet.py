"""The Parquet root. Files are written out of sight, made durable, and then renamed into view."""

import json
import logging
import os
import shutil
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from pmf_core.database.column_types import arrow_schema
from pmf_core.errors import writing_to
from pmf_core.results.kinds import files_of
from pmf_core.results.tables import PARQUET_FILES

log = logging.getLogger(__name__)

CURRENT = "current.json"
_SCHEMAS = {name: arrow_schema(table.columns) for name, table in PARQUET_FILES.items()}
# These are handed over as codes, which spares the writer a look-up for each row.
_REPEATED = {"module_id", "setup_id", "line_id", "side", "run_id"}
_CODED = pa.dictionary(pa.int32(), pa.string())
_RARELY_REPEATED = {"designators", "message", "bottleneck"}


class StagedFiles:
    """The files of a run, under a name that begins with _ until `reveal`."""

    def __init__(self, root: Path, run_id: str, run_kind: str) -> None:
        self.root, self.run_id = root, run_id
        self.folder = root / f"_{run_id}"
        self.folder.mkdir(parents=True)
        self.writers = {
            name: pq.ParquetWriter(
                self.folder / f"{name}.parquet",
                pa.schema([f.with_type(_CODED) if f.name in _REPEATED else f for f in columns]),
                # Readers then see plain text, whichever way it was written.
                store_schema=False,
                compression="zstd",
                use_dictionary=[c for c in columns.names if c not in _RARELY_REPEATED],
                write_statistics=["module_id"],
            )
            for name, columns in _SCHEMAS.items()
            if name in file_names(run_kind)
        }

    def add(self, name: str, rows: pa.Table, owners: pa.Table | None = None) -> None:
        if not len(rows):
            return
        columns = file_columns(name, rows, owners, self.run_id)
        with writing_to(self.root):
            self.writers[name].write_table(pa.table(columns, schema=self.writers[name].schema))

    def reveal(self) -> None:
        for name, writer in self.writers.items():
            with writing_to(self.root):
                writer.close()
                _flush(self.folder / f"{name}.parquet")
        _flush(self.folder)
        self.folder.rename(self.root / self.run_id)
        _flush(self.root)

    def discard(self) -> None:
        """Remove whatever has not been revealed."""
        for writer in self.writers.values():
            with suppress(OSError):
                writer.close()
            writer.is_open = False
        shutil.rmtree(self.folder, ignore_errors=True)


def file_names(run_kind: str, in_format: int | None = None) -> list[str]:
    files = files_of(run_kind, in_format)
    return [*files, *["heads"] * ("plans" in files)]


def file_columns(
    name: str, rows: pa.Table, owners: pa.Table | None, run_id: str | None
) -> dict[str, Any]:
    """With `owners`, each row takes its plan's key from row `plan_id` there."""
    run = pa.DictionaryArray.from_arrays(
        np.zeros(len(rows), np.int32), pa.array([run_id], pa.string())
    )
    columns = {}
    for column in _SCHEMAS[name].names:
        if column == "run_id":
            columns[column] = run
        elif column in rows.column_names or owners is None:
            columns[column] = (
                rows[column].dictionary_encode() if column in _REPEATED else rows[column]
            )
        else:
            columns[column] = owners[column].dictionary_encode().take(rows["plan_id"])
    return columns


def file_batches(
    root: Path, run_id: str, name: str, columns: list[str]
) -> Iterator[pa.RecordBatch]:
    with pq.ParquetFile(root / run_id / f"{name}.parquet") as file:
        yield from file.iter_batches(columns=columns)


def run_folders(root: Path) -> set[str]:
    """The names under the root that may be runs, finished or not."""
    return {path.name.removeprefix("_") for path in root.glob("[!.]*") if path.is_dir()}


def remove_run_files(root: Path, run_id: str) -> bool:
    """Hide a run's folder in one step, and then delete it. Say whether it is gone.

    A folder that someone has open, or that is not ours to change, must not stop later runs.
    """
    shown, hidden = root / run_id, root / f"_{run_id}"
    shutil.rmtree(hidden, ignore_errors=True)
    try:
        with suppress(FileNotFoundError):
            shown.rename(hidden)
        with suppress(FileNotFoundError):
            shutil.rmtree(hidden)
    except OSError as error:
        log.warning(
            "The old folder %s could not be removed (%s). Close its files or correct its rights; "
            "each run tries again.",
            shown if os.path.lexists(shown) else hidden,
            error.strerror or error,
        )
        return False
    return True


def pointed_to(root: Path) -> str | None:
    """The run that current.json names, if it can be read."""
    with suppress(OSError, ValueError, LookupError, TypeError):
        return str(json.loads((root / CURRENT).read_bytes())["run_id"])
    return None


def point_to(root: Path, run_id: str, finished_at: str) -> None:
    """Name the current nightly run. The caller must be the only writer."""
    text = json.dumps({"run_id": run_id, "finished_at": finished_at}).encode() + b"\n"
    with suppress(FileNotFoundError):
        if (root / CURRENT).read_bytes() == text:
            return
    draft = root / f".{CURRENT}"
    draft.write_bytes(text)
    _flush(draft)
    draft.replace(root / CURRENT)
    _flush(root)


def _flush(path: Path) -> None:
    """Neither closing nor renaming survives a power cut unless file and folder are synced."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
