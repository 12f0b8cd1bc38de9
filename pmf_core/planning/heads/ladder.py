"""The best layout for 0, 1, 2, ... changes, each with a true lower bound."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import NamedTuple

from pmf_core.planning.effort import OutOfEffort
from pmf_core.planning.heads.greedy import find_cover, first_bound, grow_layout
from pmf_core.planning.heads.loads import solve_layouts
from pmf_core.planning.heads.question import HeadQuestion, Layout
from pmf_core.planning.heads.search import MAX_TYPES, Search
from pmf_core.planning.heads.table import fits_table, sift_heads

FIRST_ALLOWANCE = 2000


class Rung(NamedTuple):
    """The best layout found for one number of changes. No `lower_bound` means that none exists."""

    layout: Layout | None
    subtours: int | None
    lower_bound: int | None
    # Whether it is the table's: a best fixed head, with no position to spare.
    is_sifted: bool = False


NO_PLAN = Rung(None, None, None)


def climb(question: HeadQuestion) -> Iterator[Rung]:
    """Yield a rung for each number of changes, until the limit or until more cannot help.

    A rung keeps the layout below it unless it saves a subtour, so no change is made for nothing.
    """
    if not question.groups:
        yield Rung((), 0, 0)
        return
    if not all(question.candidates.masks):
        yield NO_PLAN
        return
    # Each change brings one more type into a block, so more changes than types gain nothing.
    top = min(question.max_changes, len(question.candidates.names) - 1)
    climber, rung = _Climber(question), NO_PLAN
    for changes in range(top + 1):
        if changes == 0 and fits_table(question):
            found = sift_heads(question)
            rung = Rung(found[1], found[0], found[0], is_sifted=True) if found else NO_PLAN
        else:
            rung = climber.best(rung, changes, rungs_left=top + 1 - changes)
        yield rung


def fewest_changes(question: HeadQuestion) -> int | None:
    """The fewest changes with which a plan is found to exist; None if no number is enough."""
    masks = question.candidates.masks
    for changes in range(len(question.candidates.names)) if all(masks) else ():
        with suppress(OutOfEffort):
            if find_cover(masks, question.positions + changes) is not None:
                return changes
    return None


class _Climber:
    def __init__(self, question: HeadQuestion) -> None:
        self.question = question
        self.rung = NO_PLAN
        self.changes = self.limit = 0

    @cached_property
    def search(self) -> Search:
        return Search(self.question)

    def best(self, below: Rung, changes: int, rungs_left: int) -> Rung:
        question = self.question
        self.changes = changes
        self.rung = below._replace(lower_bound=first_bound(question, changes))
        if below.layout is None:
            try:
                cover = find_cover(question.candidates.masks, question.positions + changes)
            except OutOfEffort:
                return self.rung
            if cover is None:
                return NO_PLAN
            self._adopt(grow_layout(question, cover))
        if len(question.candidates.names) > MAX_TYPES:
            return self.rung

        spent = self.search.spent
        self.limit = spent + max(0, question.effort - spent) // rungs_left
        # A hard count must not use up the effort that easier ones would repay, so start small.
        allowance = FIRST_ALLOWANCE
        while self.rung.subtours != self.rung.lower_bound and self.search.spent < self.limit:
            self._bisect(allowance, toward_bound=False)
            self._bisect(allowance, toward_bound=True)
            allowance *= 4
        if self.rung.layout != below.layout:
            with suppress(OutOfEffort):
                self._keep_todays_nozzles()
        return self.rung

    def _adopt(self, layout: Layout) -> None:
        loads = solve_layouts([(self.question, layout, self.rung.lower_bound or 0)])[0]
        self.rung = Rung(layout, loads.subtours, self.rung.lower_bound)

    def _bisect(self, allowance: int, toward_bound: bool) -> None:
        """Narrow the gap. Past an undecided count, go on toward the bound or toward the plan."""
        low, high = self.rung.lower_bound or 0, self.rung.subtours or 0
        while low < high and (left := self.limit - self.search.spent) > 0:
            middle = (low + high - 1) // 2
            try:
                layout = self.search.reach(middle, self.changes, min(allowance, left))
            except OutOfEffort:
                low, high = (low, middle) if toward_bound else (middle + 1, high)
                continue
            if layout is None:
                low = middle + 1
                self.rung = self.rung._replace(lower_bound=low)
            else:
                self._adopt(layout)
                high = self.rung.subtours or 0

    def _keep_todays_nozzles(self) -> None:
        if not any(self.question.candidates.mounted):
            return
        while self.rung.layout and (fresh := self.search.fresh_positions(self.rung.layout)):
            left = self.limit - self.search.spent
            layout = self.search.reach(self.rung.subtours or 0, self.changes, left, fresh - 1)
            if layout is None:
                return
            self._adopt(layout)
