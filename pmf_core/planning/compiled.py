"""Compiles the inner loops of searches. Numba is slow to load, so import this only to search.

Compiled code is kept in `NUMBA_CACHE_DIR` if that is set, else beside the source, else in the
user's cache folder. Where none can be written, each process compiles for itself.
"""

import inspect
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

from numba import njit
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def compiled(function: F) -> F:
    """Compile `function` at its first call. It may call compiled code of its own folder only."""
    # Numba renews its cache when the function's own file changes, but not when a callee's does.
    # It files the code under this name, so a change anywhere in the folder compiles anew.
    function.__qualname__ += "_" + _digest(Path(inspect.getfile(function)).parent)
    dispatcher = njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    # Raised when no folder can be written. With NUMBA_DISABLE_JIT there is nothing to keep.
    with suppress(RuntimeError, AttributeError):
        dispatcher.enable_caching()
        _make_forgiving(dispatcher._cache)
    return cast(F, dispatcher)


def inner(function: F) -> F:
    """Compile `function` into the `compiled` code that calls it. It cannot make or return arrays.

    It counts no references, which makes a call with a tuple of arrays several times quicker.
    Called from Python, it is plain Python.
    """
    return cast(F, register_jitable(_nrt=False, error_model="numpy")(function))


def inlined(function: F) -> F:
    """As `inner`, but copied into each caller: quicker still, and slower to compile."""
    return cast(F, register_jitable(_nrt=False, error_model="numpy", forceinline=True)(function))


def _make_forgiving(kept: Any) -> None:
    """A cache that a power cut has damaged, or that a full disk cannot take, only costs time."""
    load, save = kept.load_overload, kept.save_overload

    def load_or_forget(*arguments: Any) -> Any:
        try:
            return load(*arguments)
        except Exception:
            with suppress(OSError):
                kept.flush()
            return None

    def save_if_possible(*arguments: Any) -> None:
        with suppress(Exception):
            save(*arguments)

    kept.load_overload, kept.save_overload = load_or_forget, save_if_possible


@cache
def _digest(folder: Path) -> str:
    sources = [*sorted(folder.glob("*.py")), Path(__file__)]
    return sha256(b"".join(path.read_bytes() for path in sources if path.is_file())).hexdigest()[:8]
