"""A fault whose message may name servers, users and paths goes to the desk's log alone."""

import logging

from pmf_core.errors import PmfError, one_line

log = logging.getLogger(__name__)


def logged(error: Exception) -> str:
    """Log it, and return what a planner can do about it."""
    is_foreseen = isinstance(error, PmfError | OSError)
    log.error("%s", one_line(error), exc_info=None if is_foreseen else error)
    return "Try again in a minute. If it goes on, ask whoever runs pmf to look at the desk's log."
