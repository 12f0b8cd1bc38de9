"""Speeds up the processes that pmf runs in."""

import atexit
import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import MetaPathFinder

import numpy as np
import pyarrow as pa

# A run makes millions of short-lived objects and few cycles; the default looks far too often.
GC_ALLOCATIONS = 100_000


def tune_process() -> None:
    """For one that is ours alone: the command, or one of its workers."""
    gc.set_threshold(GC_ALLOCATIONS)
    # A last collection is not worth the wait when the process is ending anyway.
    atexit.register(gc.freeze)
    # glibc hands freed arrays back to the system, to be faulted in again for the next batch,
    # unless it has once seen a larger block freed. It goes by blocks of up to 32 MB.
    np.empty(30 << 20, np.uint8)
    _spare_pandas()


@contextmanager
def fewer_collections() -> Iterator[None]:
    """For a flow that Prefect starts, in a process that may not be ours alone."""
    before = gc.get_threshold()
    gc.set_threshold(max(GC_ALLOCATIONS, before[0]))
    try:
        yield
    finally:
        gc.set_threshold(*before)


class _NoPandas(MetaPathFinder):
    def find_spec(self, fullname: str, *_: object, **__: object) -> None:
        if fullname == "pandas":
            raise ModuleNotFoundError(name=fullname)


def _spare_pandas() -> None:
    """pyarrow imports pandas, once, to see whether a list is a Series. Let it find none.

    No command uses pandas, and its import takes longer than planning a board.
    """
    sys.meta_path.insert(0, finder := _NoPandas())
    try:
        pa.array([0])
    finally:
        sys.meta_path.remove(finder)
