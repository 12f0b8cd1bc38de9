"""The least cycle time on given heads, and the best that can be said when the effort runs out."""

from collections import Counter
from collections.abc import Sequence
from math import isqrt
from typing import NamedTuple

from pmf_core.planning.lines.plan import Shares
from pmf_core.planning.lines.question import LineModel, Lot, Part
from pmf_core.planning.lines.sharing.flows import fewest_subtours
from pmf_core.planning.lines.sharing.search import Found, Search

# The least effort for a bound and for some plan, so that even an effort of 0 gives both.
FIRST_BOUND, FIRST_PLAN = 1_000, 20_000
# A plan gets the effort once more for each 500th that it is above its bound, up to a limit.
GAP_STEPS, MOST_TIMES = 500, 6
TRIALS = 4
# The effort of timing one plan.
TIMING = 300


class Outcome(NamedTuple):
    """The best plan found, a bound in ticks, and the effort spent. No bound means no plan."""

    found: Found | None
    least: int | None
    spent: int = 0


def solve(
    line: LineModel, lots: Sequence[Lot], effort: int, floor: int = 0, ceiling: int | None = None
) -> Outcome:
    """The quickest plan up to `ceiling`, given that none is below `floor`.

    The search goes from the bound up. If that takes long, it takes ever longer turns with a
    search from above.
    """
    if not all(lot.mask for lot in lots):
        return Outcome(None, None)
    if not lots:
        cycle = max(machine.per_panel for machine in line.machines)
        return Outcome(Found(cycle, [{} for _ in line.machines]), cycle)
    exact = Search(line, lots, floor, ceiling)
    if found := exact.run(max(FIRST_BOUND, effort // 5)):
        return Outcome(found, found.cycle, exact.spent)
    best = _rough_plan(exact)
    if best is None and ceiling is None and exact.least is not None:
        best = _any_plan(exact, effort)
    turn = effort // 64 + 1
    while (least := exact.least) is not None:
        times = min(MOST_TIMES, 1 + GAP_STEPS * (exact.ceiling + 1 - least) // max(1, least))
        if (left := times * effort - exact.spent) <= 0:
            return Outcome(best, least, exact.spent)
        best = _descend(exact, min(turn, left // 8)) or best
        if found := exact.run(min(3 * turn, left // 2 + 1)):
            return Outcome(found, found.cycle, exact.spent)
        turn *= 2
    return Outcome(best, None if best is None else best.cycle, exact.spent)


def _descend(exact: Search, effort: int) -> Found | None:
    """Seek plans some way above the bound, where they are easier to find, and lower the ceiling."""
    best, failed_at = None, 0
    for _ in range(TRIALS):
        if (least := exact.least) is None or failed_at >= exact.ceiling:
            break
        # The gap that can be closed may be of any order of magnitude.
        near, far = max(failed_at - least, least // 1024) + 1, exact.ceiling - least
        trial = least + min(isqrt(near * far), far)
        if found := exact.try_for(trial, effort):
            best = _kept(exact, found.shares)
        else:
            best, failed_at = _rough_plan(exact) or best, trial
    return best


def _rough_plan(exact: Search) -> Found | None:
    """A packing that just missed its cycle time may still be the best plan so far."""
    packing, exact.last_packing = exact.last_packing, None
    if packing is None or exact.least is None or (shares := packing.rough_shares()) is None:
        return None
    return _kept(exact, shares)


def _any_plan(exact: Search, effort: int) -> Found | None:
    """A plan that merely fits the feeder slots. It lowers the ceiling, as does proof of none."""
    line, lots = exact.line, exact.lots
    # Without quantities and nozzles, many more parts are alike.
    alike: dict[tuple[int, int], list[str]] = {}
    for lot in lots:
        mask = line.pickers(line.able(lot.mask)) & ~line.loose
        alike.setdefault((lot.width, mask), []).extend(lot.names)
    plain = [Lot(1, mask, width, 1, tuple(names)) for (width, mask), names in alike.items()]
    cycle = line.longest_cycle(plain)
    search = Search(line, sorted(plain, key=lambda lot: -lot.width), cycle, cycle)
    found = search.run(max(FIRST_PLAN, effort // 4) + 100 * len(plain))
    exact.spent += search.spent
    if found is None:
        exact.ceiling = -1 if search.least is None else exact.ceiling
        return None
    quantity = {name: lot.quantity for lot in lots for name in lot.names}
    return _kept(exact, [{name: quantity[name] for name in share} for share in found.shares])


def _kept(exact: Search, shares: Shares) -> Found | None:
    """The shares with the time that they really take, if that lowers the ceiling."""
    line = exact.line
    masks = {name: lot.mask for lot in exact.lots for name in lot.names}
    groups: list[Counter[int]] = [Counter() for _ in shares]
    for machine, group, share in zip(line.machines, groups, shares, strict=True):
        for name, quantity in share.items():
            group[masks[name] & machine.mask] += quantity
    subtours = [picks.subtours for picks in fewest_subtours(line, groups)]
    exact.spent += TIMING + len(masks)
    cycle = max(
        one.per_panel + one.per_subtour * z + one.per_placement * sum(share.values())
        for one, z, share in zip(line.machines, subtours, shares, strict=True)
    )
    if cycle > exact.ceiling:
        return None
    exact.ceiling = cycle - 1
    return Found(cycle, shares)


def join_splits(line: LineModel, parts: Sequence[Part], found: Found, effort: int) -> Found:
    """Put split parts on one machine where the cycle time allows it: all at once, or singly."""
    if sum(map(len, found.shares)) == len(parts):
        return found
    homes = _homes(found)
    split = [part.name for part in sorted(parts, key=lambda p: p.quantity) if homes[part.name] > 1]
    trials = [split, *([name] for name in split)] if len(split) > 1 else [split]
    for names in trials:
        if any(homes[name] > 1 for name in names):
            feeders = {**homes, **dict.fromkeys(names, 1)}
            lots = line.lots(part._replace(feeders=feeders[part.name]) for part in parts)
            search = Search(line, lots, found.cycle, found.cycle)
            found = search.run(effort // 16 // len(trials)) or found
            homes = _homes(found)
    return found


def _homes(found: Found) -> Counter[str]:
    return Counter(name for share in found.shares for name in share)
