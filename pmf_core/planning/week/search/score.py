"""What a plan costs: the feeders that it loads, its times, and its distance from an old plan."""

import numpy as np

from pmf_core.planning.compiled import inner
from pmf_core.planning.week.search.records import BEFORE, LOADS, ORDER, WAY, Array, Record, Tables

# Started jobs that are not first on their line, lateness, busy time, and distance.
Score = tuple[int, float, float, int]


# A feeder is not sought farther back than this many batches, which bounds the work.
MAX_GAP = 100
# About this many more feeders are loaded for each part that neighbours no longer have in common.
NEIGHBOUR = 0.5
# An unsigned index spares the check for one that counts from the end.
_index = np.uint64
_ONES, _TWOS, _FOURS, _BYTES = (np.uint64((2**64 - 1) // x) for x in (3, 5, 17, 255))


@inner
def count_feeders(t: Tables, s: Record, plan: Array, size: int) -> float:
    """Count anew what the first `size` jobs load in the touched groups, and give the busy time.

    Visit by visit of a magazine, a feeder is kept since its last use if all visits between have
    room for it. For feeders of one width no other choice loads fewer. Visit 0 is the start.
    """
    busy, steps = 0.0, size
    for job in range(plan.shape[1]):
        way = t.ways[plan[WAY, job]]
        if s.touched[way.group]:
            plan[LOADS, job] = 0
        busy += way.run + way.per_feeder * plan[LOADS, job]
    for magazine in range(len(t.groups)):
        if not s.touched[t.groups[magazine]]:
            continue
        visit, s.visits[0] = 0, len(t.shares) + magazine
        for place in range(size):
            job = plan[ORDER, place]
            share = t.share_on[magazine, plan[WAY, job]]
            if share < 0:
                continue
            visit += 1
            s.visits[visit], s.free[visit] = share, t.shares[share].free
            loads, oldest = t.shares[share].feeders, max(0, visit - MAX_GAP)
            for column in range(len(t.widths)):
                width, sought = t.widths[column], t.words[_index(share), column].wanted
                past, room = visit, 2**40
                while sought and room >= width and past > oldest:
                    past -= 1
                    word = t.words[_index(s.visits[_index(past)]), column]
                    kept = min(_bit_count(sought & word.on), room if width == 1 else room // width)
                    sought &= ~word.taken
                    s.kept[_index(past)] = kept
                    loads -= kept
                    room = min(room - kept * width, s.free[_index(past)])
                carried = 0
                for between in range(past + 1, visit):
                    carried += s.kept[_index(between - 1)] * width
                    s.free[_index(between)] -= carried
                steps += 2 + visit - past
            plan[LOADS, job] += loads
            busy += t.ways[plan[WAY, job]].per_feeder * loads
        steps += size // 4
    s.steps += steps
    return busy


@inner
def _bit_count(bits: np.uint64) -> int:
    """The compiler knows this formula, and uses the processor's instruction for it."""
    bits -= bits >> np.uint64(1) & _ONES
    bits = (bits & _TWOS) + (bits >> np.uint64(2) & _TWOS)
    return int(np.int64((bits + (bits >> np.uint64(4)) & _FOURS) * _BYTES >> np.uint64(56)))


@inner
def guess_change(t: Tables, s: Record, now: Array, trial: Array) -> float:
    """Mark the groups in which `trial` differs, and guess how much longer it is busy.

    The guess looks only at the parts that neighbours have in common. It is infinite for no change.
    """
    for group in range(len(t.clocks)):
        s.before[group] = -1
    change, differs = 0.0, False
    for place in range(now.shape[1]):
        job = trial[ORDER, place]
        way = t.ways[trial[WAY, job]]
        trial[BEFORE, job] = job if s.before[way.group] < 0 else s.before[way.group]
        s.before[way.group] = job
        if trial[BEFORE, job] != now[BEFORE, job] or trial[WAY, job] != now[WAY, job]:
            old = t.ways[now[WAY, job]]
            s.touched[way.group] = s.touched[old.group] = differs = True
            lost = t.common[job, now[BEFORE, job]] - t.common[job, trial[BEFORE, job]]
            change += way.run + way.per_feeder * (now[LOADS, job] + NEIGHBOUR * lost)
            change -= old.run + old.per_feeder * now[LOADS, job]
    s.steps += 30 + 2 * now.shape[1]
    return change if differs else np.inf


@inner
def time_plan(t: Tables, s: Record, plan: Array, size: int) -> tuple[int, float]:
    """Start each of the first `size` jobs as soon as it can start. Gives clashes and lateness."""
    for clock in range(t.clock_count):
        s.free_at[clock] = -1.0
    clashes, late = 0, 0.0
    for place in range(size):
        index = plan[ORDER, place]
        job, way = t.jobs[index], t.ways[plan[WAY, index]]
        ready, k = -1.0, 0
        while t.clocks[way.line, k] >= 0:
            ready = max(ready, s.free_at[t.clocks[way.line, k]])
            k += 1
        if job.started and ready >= 0:
            clashes += 1
        start = max(ready, job.release)
        if job.after >= 0:
            start = max(start, s.ends[job.after])
        took = way.run + way.per_feeder * plan[LOADS, index]
        s.starts[index], s.ends[index] = start, start + took
        for clock in range(k):
            s.free_at[t.clocks[way.line, clock]] = start + took
        late += max(0.0, start + took - job.due)
    s.steps += 2 * size
    return clashes, late


@inner
def distance(t: Tables, s: Record, plan: Array) -> int:
    """The jobs that are on another line than in the old plan, plus those behind another job."""
    for line in range(len(t.clocks)):
        s.before[line] = -1
    moved = 0
    for place in range(plan.shape[1]):
        index = plan[ORDER, place]
        job, line = t.jobs[index], t.ways[plan[WAY, index]].line
        if job.old_line >= 0:
            moved += (line != job.old_line) + (s.before[line] != job.old_before)
            s.before[line] = index
    return moved
