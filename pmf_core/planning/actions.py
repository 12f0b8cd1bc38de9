"""What to do to a head, in words."""

from collections.abc import Sequence
from functools import lru_cache

from pmf_core.planning.schedule import Head, Mount
from pmf_core.wording import listed


@lru_cache(maxsize=4096)
def remounting(today: Head, wanted: Head) -> str | None:
    """The steps from one head to another, or None if they are the same.

    >>> remounting(("N1", "N4", None), ("N1", "N2", "N3"))
    'put N2 on position 2 in place of N4 and N3 on empty position 3'
    """
    puts, takes = [], []
    for position, (old, new) in enumerate(zip(today, wanted, strict=True), start=1):
        if new is None and old is not None:
            takes.append(f"{old} off position {position}")
        elif old is None and new is not None:
            puts.append(f"{new} on empty position {position}")
        elif old != new:
            puts.append(f"{new} on position {position} in place of {old}")
    steps = [f"{verb} {listed(what)}" for verb, what in (("put", puts), ("take", takes)) if what]
    return ", and ".join(steps) or None


def change_steps(head: Head, mounts: Sequence[Mount]) -> tuple[list[tuple[int, str]], list[str]]:
    """Each change with the subtour that it comes before; and those that then bring back `head`.

    >>> change_steps(("N1",), [Mount(1, "N1", 1, 4), Mount(1, "N2", 5, 5)])
    ([(5, 'put N2 on position 1 in place of N1')], ['put N1 on position 1 in place of N2'])
    """

    def step(position: int, new: str | None) -> str:
        before, old = (None,) * (position - 1), held[position - 1]
        held[position - 1] = new
        return remounting((*before, old), (*before, new)) or ""

    held = list(head)
    in_order = sorted(mounts, key=lambda mount: mount.first_subtour)
    steps = [(mount.first_subtour, step(mount.position, mount.nozzle)) for mount in in_order]
    restoring = [step(position, nozzle) for position, nozzle in enumerate(head, start=1)]
    return [pair for pair in steps if pair[1]], list(filter(None, restoring))


def head_text(head: Head) -> str:
    """
    >>> head_text(("N1", None, "N2"))
    'N1, (empty), N2'
    """
    return ", ".join(nozzle or "(empty)" for nozzle in head)
