"""Random changes to the order of jobs and to their lines."""

from pmf_core.planning.compiled import inner
from pmf_core.planning.week.search.records import ORDER, WAY, Array, Record, Tables


@inner
def chance(s: Record) -> float:
    """A random number between 0 and 1, the same on every machine."""
    # Marsaglia's xorshift. The mask makes the right shift an unsigned one.
    bits = s.random
    bits ^= bits << 13
    bits ^= bits >> 7 & (2**57 - 1)
    bits ^= bits << 17
    s.random = bits
    return float((bits >> 32 & (2**31 - 1)) + 0.5) / 2**31


@inner
def below(s: Record, count: int) -> int:
    return int(chance(s) * count)


@inner
def change_order(t: Tables, s: Record, plan: Array) -> None:
    """Exchange two jobs, reverse a stretch, or move a block of jobs."""
    size = plan.shape[1]
    a = below(s, size)
    low, high = (0, t.leading) if a < t.leading else (t.leading, size)
    # Near places are tried more often, as due times rule out most far ones.
    reach = size if chance(s) < 0.3 else 12 * len(t.clocks)
    low, high = max(low, a - reach), min(high, a + reach)
    b = low + below(s, high - low)
    job, other = plan[ORDER, a], plan[ORDER, b]
    way, kind = t.ways[plan[WAY, job]], chance(s)
    if kind < 0.1:
        line = t.ways[plan[WAY, other]].line
        plan[ORDER, a], plan[ORDER, b] = other, job
        if line != way.line and chance(s) < 0.8:
            _move_to_line(t, s, plan, other, way.line)
            _move_to_line(t, s, plan, job, line)
    elif kind < 0.5:
        _reverse(t, plan, min(a, b), max(a, b), way.group)
    else:
        _move_block(t, s, plan, a, b, high)
    _put_after_first(t, s, plan, chance(s) < 0.5)


@inner
def _move_to_line(t: Tables, s: Record, plan: Array, index: int, line: int) -> None:
    job = t.jobs[index]
    first = below(s, job.ways)
    for turn in range(job.ways):
        way = job.first_way + (first + turn) % job.ways
        if t.ways[way].line == line:
            plan[WAY, index] = way
            return


@inner
def _reverse(t: Tables, plan: Array, low: int, high: int, group: int) -> None:
    """Reverse one group's jobs from place `low` to place `high`."""
    while low < high:
        if t.ways[plan[WAY, plan[ORDER, low]]].group != group:
            low += 1
        elif t.ways[plan[WAY, plan[ORDER, high]]].group != group:
            high -= 1
        else:
            plan[ORDER, low], plan[ORDER, high] = plan[ORDER, high], plan[ORDER, low]
            low, high = low + 1, high - 1


@inner
def _move_block(t: Tables, s: Record, plan: Array, a: int, b: int, high: int) -> None:
    """Move the job at `a`, and perhaps the next few of its line, to `b` on some line."""
    job = t.jobs[plan[ORDER, a]]
    line = t.ways[plan[WAY, plan[ORDER, a]]].line
    target = t.ways[job.first_way + below(s, job.ways)].line if chance(s) < 0.5 else line
    count = 1 if chance(s) < 0.5 else 2 + int(chance(s) * chance(s) * 12)
    is_reversed, is_later = chance(s) < 0.5, b > a
    end = b + 1 if is_later else high
    while count and a < end:
        index = plan[ORDER, a]
        if t.ways[plan[WAY, index]].line != line:
            a += 1
            continue
        count -= 1
        if job.ways > 1:
            _move_to_line(t, s, plan, index, target)
        _shift(plan, a, b)
        if is_later:
            b, end = b - is_reversed, end - 1
        else:
            a, b = a + 1, b + (not is_reversed)


@inner
def _shift(plan: Array, source: int, target: int) -> None:
    job = plan[ORDER, source]
    for place in range(source, target):
        plan[ORDER, place] = plan[ORDER, place + 1]
    for place in range(source, target, -1):
        plan[ORDER, place] = plan[ORDER, place - 1]
    plan[ORDER, target] = job


@inner
def _put_after_first(t: Tables, s: Record, plan: Array, pull: bool) -> None:
    """Where a job is before the one that it waits for, pull that one up or push the job back."""
    size = plan.shape[1]
    for index in range(size):
        s.marks[index] = 0
    place = 0
    while place < size:
        index = plan[ORDER, place]
        after = t.jobs[index].after
        if after < 0 or s.marks[after]:
            s.marks[index] = 1
            place += 1
            continue
        there = place
        while plan[ORDER, there] != after:
            there += 1
        _shift(plan, there if pull else place, place if pull else there)


@inner
def sort_by_start(t: Tables, s: Record, plan: Array) -> None:
    """This changes no batch, but jobs that are near in time become near in the order."""
    for place in range(t.leading + 1, plan.shape[1]):
        target, start = place, s.starts[plan[ORDER, place]]
        while target > t.leading and s.starts[plan[ORDER, target - 1]] > start:
            target -= 1
        _shift(plan, place, target)
