"""The few errors that pmf raises on purpose. Each message gives place, cause and remedy."""

import errno
import os
from collections.abc import Iterator
from contextlib import contextmanager


class PmfError(Exception):
    """Something that trying again will not mend."""


class InputError(PmfError, ValueError):
    """A bad argument, file or table."""


class SettingsError(PmfError):
    """A wrong setting, driver, password or query."""


class TransientError(PmfError):
    """A database fault that may pass, and is worth another try."""


class LockedError(TransientError):
    """Another session holds a lock, as an import may do for many minutes."""


class CertificateError(PmfError):
    """A result that fails its own proof."""


@contextmanager
def writing_to(place: object) -> Iterator[None]:
    """Name `place` in an OSError; one from a full disk names nothing by itself."""
    try:
        yield
    except OSError as error:
        if not error.errno:
            raise
        raise OSError(error.errno, error.strerror, str(place)) from error


def one_line(error: BaseException) -> str:
    """What went wrong, for a person."""
    if isinstance(error, PmfError):
        return str(error)
    if isinstance(error, OSError) and error.errno:
        full = error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
        remedy = "Free some disk space and run again." if full else "Check the path and its rights."
        return f"{error.filename or 'A file'}: {os.strerror(error.errno)}. {remedy}"
    if not isinstance(error, Exception):
        return "It was interrupted."
    return f"{type(error).__name__}: {' '.join(str(error).split())}"
