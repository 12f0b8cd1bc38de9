"""How a checker says that a result is wrong, and how a planner passes that on."""

from collections.abc import Iterator
from contextlib import contextmanager

from pmf_core.errors import CertificateError


def require(holds: bool, fault: str) -> None:
    if not holds:
        raise CertificateError(fault)


@contextmanager
def own_result(name: str) -> Iterator[None]:
    """A fault in what pmf has just planned is pmf's own, and not the caller's."""
    try:
        yield
    except CertificateError as fault:
        raise CertificateError(f"{name} fails its check: {fault}. Please report this.") from None
