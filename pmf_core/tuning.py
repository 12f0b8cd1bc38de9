"""Sets up the processes that pmf runs in, mostly for speed."""

import atexit
import gc
import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager

# A run makes millions of short-lived objects and few cycles; the default looks far too often.
GC_ALLOCATIONS = 500_000
# The thread that writes needs Python's lock often and briefly, and the database idles meanwhile.
SWITCH_SECONDS = 0.0005


def tune_process() -> None:
    """For one that is ours alone: the command, or one of its workers."""
    gc.set_threshold(GC_ALLOCATIONS)
    # A last collection is not worth the wait when the process is ending anyway.
    atexit.register(gc.freeze)
    sys.setswitchinterval(SWITCH_SECONDS)
    # Workers start as python -c, which would import a stray csv.py from the working folder.
    os.environ["PYTHONSAFEPATH"] = "1"
    # NumPy would start a spinning thread for each core, and no matrix here is large.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(sys, "setdlopenflags"):
        # Arrow and OR-Tools have thousands of functions to link, of which we call a few.
        sys.setdlopenflags(os.RTLD_LAZY)


@contextmanager
def fewer_collections() -> Iterator[None]:
    """For a flow that Prefect starts, in a process that may not be ours alone."""
    before = gc.get_threshold()
    gc.set_threshold(max(GC_ALLOCATIONS, before[0]))
    try:
        yield
    finally:
        gc.set_threshold(*before)
