"""The fewest nozzle changes with which a board can be built at all, or why it cannot."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmf_core.planning.masks import bits, disjoint, narrowest_first
from pmf_core.planning.programs.program import NoProgram, Obstacle
from pmf_core.planning.programs.question import EMPTY, Question
from pmf_core.wording import counted, listed

# What one position holds in turn: each nozzle, after the rank during which it is mounted.
Lane = tuple[tuple[int, int], ...]
Lanes = tuple[Lane, ...]

MAX_STEPS = 20_000


class Cover(NamedTuple):
    """No lanes with fewer changes than `least` build the board."""

    lanes: Lanes | None
    least: int


class _State(NamedTuple):
    """An empty lane may still begin with any nozzle. `unmet` are masks of this rank's nozzles."""

    lanes: Lanes
    rank: int
    unmet: tuple[int, ...]


def changes_in(lanes: Lanes) -> int:
    return sum([len(lane) - 1 for lane in lanes if lane])


def find_cover(question: Question) -> tuple[Lanes, int]:
    """Lanes with few changes that pick every part, rank by rank, and the least that any have."""
    if lacking := [part.name for part in question.parts if not part.nozzles]:
        raise NoProgram(
            Obstacle.NOZZLES,
            f"This machine has no nozzle that it can hold for {listed(lacking, most=5)}. "
            "Add such a nozzle to its stock, or give those parts to another machine.",
        )
    ranks, allowed = [sorted(groups) for groups in question.groups], question.max_changes
    lanes, least = _fewest(question, ranks)
    if lanes and changes_in(lanes) <= allowed:
        return lanes, least
    unranked = _fewest(question, [sorted({mask for masks in ranks for mask in masks})]).lanes
    is_for_ranks = unranked is not None and changes_in(unranked) <= allowed
    cause = "Placing the parts in order of rank" if is_for_ranks else "Picking every part"
    needed = counted(changes_in(lanes), "nozzle change") if lanes else "more nozzle changes"
    if lanes and least < changes_in(lanes):
        needed += " in the best way found"
    limit, remedy = f"max_changes is {allowed}", "Allow more changes"
    if question.gantry.changer_mm is None:
        limit, remedy = "the gantry has no changer", "Say where the changer is, and allow changes"
    other = "drop the ranks" if is_for_ranks else "give some parts to another machine"
    raise NoProgram(
        Obstacle.RANKS if is_for_ranks else Obstacle.CHANGES,
        f"{cause} takes {needed}, and {limit}. {remedy}, or {other}.",
        is_proved=least > allowed,
    )


def _fewest(question: Question, ranks: Sequence[Sequence[int]]) -> Cover:
    """Depth first. A nozzle is mounted only when a part needs it, as sooner saves no change."""
    lanes: Lanes = tuple(((0, nozzle),) for nozzle in question.head or ())
    first = _settled(_State(lanes or ((),) * question.positions, 0, tuple(ranks[0])), ranks)
    stack, best, floor = [first], None, _least_changes(first, ranks)
    seen: dict[object, int] = {}
    for _ in range(MAX_STEPS):
        if not stack:
            break
        state = stack.pop()
        spent, head = changes_in(state.lanes), map(_last, state.lanes)
        key = state.rank, state.unmet, *sorted(zip(question.kinds, head, strict=True))
        if seen.get(key, spent + 1) <= spent:
            continue
        seen[key] = spent
        if best and spent + _least_changes(state, ranks) >= changes_in(best):
            continue
        if state.unmet:
            is_last = state.rank == len(ranks) - 1
            stack += reversed([_settled(s, ranks) for s in _mountings(question, state, is_last)])
            continue
        best = tuple(lane or ((0, EMPTY),) for lane in state.lanes)
        if spent == floor:
            return Cover(best, floor)
    return Cover(best, changes_in(best) if best and not stack else floor)


def _last(lane: Lane) -> int:
    return lane[-1][1] if lane else -1


def _mounted(lanes: Lanes) -> int:
    return sum({1 << _last(lane) for lane in lanes if lane})


def _settled(state: _State, ranks: Sequence[Sequence[int]]) -> _State:
    """Strike off what the head picks as it is, going on to the next rank when one is done."""
    (lanes, rank, unmet), mounted = state, _mounted(state.lanes)
    while not (unmet := tuple(m for m in unmet if not m & mounted)) and rank + 1 < len(ranks):
        rank, unmet = rank + 1, tuple(ranks[rank + 1])
    return _State(lanes, rank, unmet)


def _least_changes(state: _State, ranks: Sequence[Sequence[int]]) -> int:
    """Groups that share no nozzle with the head or with each other need one each."""
    later = {mask for masks in ranks[state.rank + 1 :] for mask in masks}
    apart = disjoint(narrowest_first({*state.unmet, *later}), _mounted(state.lanes))
    return max(0, len(apart) - state.lanes.count(()))


def _mountings(question: Question, state: _State, is_last: bool) -> Iterator[_State]:
    """Each way to mount one more nozzle, the likeliest first."""
    lanes, rank, unmet = state
    # In the last rank it does not matter which nozzle comes first, nor which it replaces.
    masks = [min(unmet, key=int.bit_count)] if is_last else unmet
    useful = sorted({nozzle for mask in masks for nozzle in bits(mask)})
    for nozzle in sorted(useful, key=lambda nozzle: -sum(mask >> nozzle & 1 for mask in unmet)):
        is_spare = sum(n == nozzle for lane in lanes for _, n in lane) < question.copies[nozzle]
        tried = set()
        for position, lane in sorted(enumerate(lanes), key=lambda item: bool(item[1])):
            kind = question.kinds[position], bool(lane) if is_last else _last(lane)
            if question.holds[position, nozzle] and kind not in tried and (lane or is_spare):
                tried.add(kind)
                longer = (*lane, (rank if lane else 0, nozzle))
                yield _State((*lanes[:position], longer, *lanes[position + 1 :]), rank, unmet)
