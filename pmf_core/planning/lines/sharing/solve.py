"""The least cycle time on given heads, and the best that can be said when the effort runs out."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from pmf_core.planning.lines.plan import Shares
from pmf_core.planning.lines.question import LineModel, Lot, Part
from pmf_core.planning.lines.sharing.flows import fewest_subtours
from pmf_core.planning.lines.sharing.search import Found, Search

# The effort of the first turn, and of the search for some plan. Even an effort of 0 gets both.
FIRST_TURN, FIRST_PLAN = 12_000, 20_000
# A plan gets the effort once more for each 500th that it is above its bound, up to a limit.
GAP_STEPS, MOST_TIMES = 500, 6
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

    The turns do not depend on `effort`, which only says after which one to stop. So more effort
    never gives a slower plan or a lower bound.
    """
    if not all(lot.mask for lot in lots):
        return Outcome(None, None)
    if not lots:
        cycle = max(machine.per_panel for machine in line.machines)
        return Outcome(Found(cycle, [{} for _ in line.machines]), cycle)
    exact, best = Search(line, lots, floor, ceiling), None
    for best in _turns(exact, must_plan=ceiling is None):
        if (least := exact.least) is None:
            break
        if exact.spent >= effort * min(MOST_TIMES, 1 + _gap(exact, least)):
            return Outcome(best, least, exact.spent)
    return Outcome(best, None if best is None else best.cycle, exact.spent)


def _gap(exact: Search, least: int) -> int:
    return GAP_STEPS * (exact.ceiling + 1 - least) // max(1, least)


def _turns(exact: Search, must_plan: bool) -> Iterator[Found | None]:
    """The best plan after each turn. The search goes from the bound up, and annealing meets it."""
    best, start = None, None
    for number in count():
        turn = FIRST_TURN + exact.spent // 8
        if found := exact.run(turn):
            exact.ceiling = found.cycle - 1
            yield found
        if exact.least is not None and exact.last_packing:
            start, fits = exact.last_packing.rough_shares()
            best, exact.last_packing = (fits and _kept(exact, start)) or best, None
        if best is None and must_plan and exact.least is not None:
            best = _any_plan(exact, FIRST_PLAN + turn)
        yield best
        if (least := exact.least) is not None and (start := best.shares if best else start):
            # The compiler takes longer to load than most boards take to plan.
            from pmf_core.planning.lines.annealing.shares import annealed

            # The further the plan is from the bound, the less is to be hoped of the search.
            effort = turn * min(2 + _gap(exact, least), 4**number, 2 * MOST_TIMES) // 4
            exact.spent += effort
            if shares := annealed(exact.line, exact.lots, start, least, exact.ceiling, effort):
                best = _kept(exact, shares) or best
            yield best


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
    found = search.run(effort + 100 * len(plain))
    exact.spent += search.spent
    if found is None:
        exact.ceiling = -1 if search.least is None else exact.ceiling
        return None
    quantity = {name: lot.quantity for lot in lots for name in lot.names}
    return _kept(exact, [{name: quantity[name] for name in share} for share in found.shares])


def _kept(exact: Search, shares: Shares) -> Found | None:
    """The shares with the time that they really take, if that lowers the ceiling."""
    exact.spent += TIMING + sum(map(len, shares))
    if (cycle := _cycle(exact.line, exact.lots, shares)) > exact.ceiling:
        return None
    exact.ceiling = cycle - 1
    return Found(cycle, shares)


def _cycle(line: LineModel, lots: Sequence[Lot], shares: Shares) -> int:
    masks = {name: lot.mask for lot in lots for name in lot.names}
    groups: list[Counter[int]] = [Counter() for _ in shares]
    for machine, group, share in zip(line.machines, groups, shares, strict=True):
        for name, quantity in share.items():
            group[masks[name] & machine.mask] += quantity
    return max(
        one.per_panel + one.per_subtour * picks.subtours + one.per_placement * group.total()
        for one, picks, group in zip(
            line.machines, fewest_subtours(line, groups), groups, strict=True
        )
    )


def join_splits(line: LineModel, parts: Sequence[Part], found: Found, effort: int) -> Found:
    """Join split parts where the cycle time stays the same: all at once, or singly."""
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
            joined = search.run(effort // 16 // len(trials))
            # Were a lucky plan kept here, more effort could end with a slower one.
            if joined and _cycle(line, lots, joined.shares) == found.cycle:
                found, homes = joined, _homes(joined)
    return found


def _homes(found: Found) -> Counter[str]:
    return Counter(name for share in found.shares for name in share)
