"""A first valid layout and a first lower bound, however many nozzle types there are."""

from collections.abc import Sequence

from pmf_core.planning.effort import Effort
from pmf_core.planning.heads.loads import solve_layouts
from pmf_core.planning.heads.question import Block, HeadQuestion, Layout
from pmf_core.planning.masks import bits, disjoint, narrowest_first

# Apart from the caller's effort, so that the least effort still gets a plan.
COVER_EFFORT = 20_000


def find_cover(masks: Sequence[int], most: int) -> list[int] | None:
    """At most `most` types that pick every group between them, or None if there are none."""
    effort = Effort(COVER_EFFORT)

    def extend(left: list[int], room: int) -> list[int] | None:
        if not left:
            return []
        if len(disjoint(left)) > room:
            return None
        effort.spend(1)
        choices, tried = bits(min(left, key=int.bit_count)), 0
        for t in sorted(choices, key=lambda t: -sum(mask >> t & 1 for mask in left)):
            cover = extend([mask & ~tried for mask in left if not mask >> t & 1], room - 1)
            if cover is not None:
                return [t, *cover]
            tried |= 1 << t
        return None

    return extend(narrowest_first(set(masks)), most)


def grow_layout(question: HeadQuestion, cover: list[int]) -> Layout:
    """Mount the cover, then give each free position to a type of the bottleneck."""
    candidates = question.candidates
    groups = list(zip(candidates.masks, question.quantities, strict=True))
    reach = [sum(q for mask, q in groups if mask >> t & 1) for t in range(len(candidates.names))]
    cover = sorted(cover, key=reach.__getitem__)
    if (sharing := len(cover) - question.positions + 1) > 1:
        return (Block(tuple(cover[:sharing]), 1), *(Block((t,), 1) for t in cover[sharing:]))

    counts = dict.fromkeys(cover, 1)
    while True:
        layout = tuple(Block((t,), count) for t, count in counts.items())
        if sum(counts.values()) == question.positions:
            return layout
        tight = solve_layouts([(question, layout, 0)])[0].tight
        outside = sum(1 << t for t in counts if t not in tight)
        helpful = {
            t
            for mask, types in zip(candidates.masks, candidates.types_of_group, strict=True)
            for t in types
            if not mask & outside and counts.get(t, 0) < candidates.copies[t]
        }
        if not helpful:
            return layout
        best = max(sorted(helpful), key=lambda t: reach[t] // (counts.get(t, 0) + 1))
        counts[best] = counts.get(best, 0) + 1


def first_bound(question: HeadQuestion, changes: int) -> int:
    """A count that no plan with `changes` changes can beat."""
    masks, quantities = question.candidates.masks, question.quantities
    everything = (Block(tuple(range(len(question.candidates.names))), question.positions),)
    low = solve_layouts([(question, everything, 0)])[0].subtours
    # Groups with no type in common need positions of their own, less one for each change.
    loads = [
        sum(q for mask, q in zip(masks, quantities, strict=True) if not mask & ~cut)
        for cut in disjoint(sorted(masks, key=int.bit_count))
    ]
    high = sum(quantities)
    while low < high:
        middle = (low + high) // 2
        if sum(-(-load // middle) for load in loads) > question.positions + changes:
            low = middle + 1
        else:
            high = middle
    return low
