"""Sets of nozzle types as bit masks, and the unions of them that can be a bottleneck."""

from collections.abc import Collection, Iterable, Mapping
from sys import maxsize


def bits(mask: int) -> list[int]:
    return [bit for bit in range(mask.bit_length()) if mask >> bit & 1]


def narrowest_first(masks: Iterable[int]) -> list[int]:
    return sorted(masks, key=lambda mask: (mask.bit_count(), mask))


def disjoint(masks: Iterable[int], used: int = 0) -> list[int]:
    """Each mask that has no bit in common with `used` or with those taken before it."""
    taken = []
    for mask in masks:
        if not mask & used:
            taken.append(mask)
            used |= mask
    return taken


def unions(masks: Iterable[int], most: int) -> set[int] | None:
    """Every union of one or more masks, or None if there are more than `most`."""
    found: set[int] = set()
    for mask in masks:
        found |= {mask, *(mask | other for other in found)}
        if len(found) > most:
            return None
    return found


def connected_unions(
    masks: Collection[int], most: int = maxsize, reach: Mapping[int, int] | None = None
) -> set[int]:
    """The masks, and up to `most` in all, the unions of them that hang together.

    A union that falls in two is no tighter a cut than its tighter half. A mask hangs on to all
    that it overlaps, or that its `reach` does.

    >>> sorted(connected_unions([0b0011, 0b0110, 0b1000]))
    [3, 6, 7, 8]
    """
    links = [(mask, reach[mask] if reach else mask) for mask in masks]
    found, fresh = set(masks), set(masks)
    while fresh and len(found) < most:
        fresh = {union | mask for union in fresh for mask, link in links if union & link} - found
        found.update(sorted(fresh)[: most - len(found)])
    return found
