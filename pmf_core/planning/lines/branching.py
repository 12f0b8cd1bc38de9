"""The order in which heads, and changes, are searched by branch and bound."""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from typing import Any, TypeVar

from pmf_core.planning.effort import OutOfEffort

B = TypeVar("B", bound=tuple[Any, ...])

# The effort for one board on a line that is partly undecided, and on one that is settled.
BOUND_EFFORT, PLAN_EFFORT = 2_500, 6_000
# Building a line and its cuts.
SETTING_UP = 200


def explore(waiting: list[B], children_of: Callable[[B], Iterable[B]]) -> None:
    """Follow the least branch of the heap down to its end, then the least of all, and so on.

    When the effort runs out, every branch that is not settled is in `waiting`.
    """
    branch = None
    while branch or waiting:
        branch = branch or heappop(waiting)
        try:
            children = sorted(children_of(branch))
        except OutOfEffort:
            heappush(waiting, branch)
            return
        branch = children.pop(0) if children else None
        for child in children:
            heappush(waiting, child)
