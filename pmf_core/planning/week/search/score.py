"""What a plan costs: the feeders that it loads, its times, and its distance from an old plan."""

from pmf_core.planning.compiled import inner
from pmf_core.planning.week.search.tables import (
    KEPT,
    LOADS,
    NO_LIMIT,
    NOTHING,
    ORDER,
    STAMP,
    STEPS,
    WAY,
    Array,
    Scratch,
    Tables,
)

# Started jobs that are not first on their line, lateness, busy time, and distance.
Score = tuple[int, float, float, int]


@inner
def count_feeders(t: Tables, s: Scratch, plan: Array, size: int) -> None:
    """Count anew what the first `size` jobs load, in the groups that are touched."""
    for job in range(plan.shape[1]):
        if s.touched[t.ways[plan[WAY, job]].group]:
            plan[LOADS, job] = 0
    for index in range(len(t.magazines)):
        if s.touched[t.magazines[index].group]:
            _count_on(t, s, plan, size, index)
    for group in range(len(s.touched)):
        s.touched[group] = False


@inner
def _count_on(t: Tables, s: Scratch, plan: Array, size: int, index: int) -> None:
    """Batch by batch, keep a feeder since its last use if all batches between have room for it.

    For feeders of one width no other choice loads fewer. Visit 1 is what is loaded at the start.
    """
    magazine, cells, last_use, waiting, free = (
        t.magazines[index],
        t.cells,
        s.last_use,
        s.waiting,
        s.free,
    )
    # Uses are stamped, so that those of earlier counts need not be wiped.
    zero = s.counters[STAMP]
    s.counters[STAMP] += size + 3
    for at in range(magazine.first_loaded, magazine.first_loaded + magazine.loaded):
        last_use[t.loaded[at]] = zero + 1
    # No feeder from before visit `floor` can be kept, as that visit is full.
    visit, floor, steps = 1, 1, size
    waiting[1], free[1] = 0, NO_LIMIT
    # With room for all, every use counts as one of visit 1.
    stride = 1 if magazine.slots < NO_LIMIT else 0
    for place in range(size):
        job = plan[ORDER, place]
        way = plan[WAY, job]
        if t.share_on[index, way] < 0:
            continue
        share = t.shares[t.share_on[index, way]]
        at, loads = share.first_cell, 0
        end = at + t.ways[way].parts
        steps += end - at
        while at < end:
            width, width_end = cells[at].width, cells[at].width_end
            for here in range(at, width_end):
                cell = cells[here]
                last = last_use[cell.part]
                waiting[max(last - zero, floor - 1)] += cell.wants == KEPT
                loads += cell.wants != NOTHING
                # A scarce feeder that another machine needs has left this one.
                other = 0 if cell.is_scarce else last
                last_use[cell.part] = zero + visit + stride if cell.wants != NOTHING else other
            room = NO_LIMIT
            for past in range(visit, floor - 1, -1):
                kept = min(waiting[past], room if width == 1 else room // width)
                waiting[past] = kept
                loads -= kept
                room = min(room - kept * width, free[past])
            steps += 2 * (visit - floor) + 8
            carried = 0
            for past in range(floor, visit + 1):
                free[past] -= carried
                carried += waiting[past] * width
                waiting[past] = 0
                floor = past if free[past] == 0 else floor
            at = width_end
        plan[LOADS, job] += loads
        if stride:
            visit += 1
            waiting[visit], free[visit] = 0, share.free
    s.counters[STEPS] += steps


@inner
def time_plan(t: Tables, s: Scratch, plan: Array, size: int) -> tuple[int, float, float]:
    """Start each of the first `size` jobs as soon as it can start."""
    for clock in range(len(s.free_at)):
        s.free_at[clock] = -1.0
    clashes, late, busy = 0, 0.0, 0.0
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
        busy += took
    s.counters[STEPS] += 8 * size
    return clashes, late, busy


@inner
def distance(t: Tables, s: Scratch, plan: Array) -> int:
    """The jobs that are on another line than in the old plan, plus those behind another job."""
    for line in range(len(s.before)):
        s.before[line] = -1
    moved = 0
    for place in range(plan.shape[1]):
        index = plan[ORDER, place]
        job, line = t.jobs[index], t.ways[plan[WAY, index]].line
        if job.old_line >= 0:
            moved += (line != job.old_line) + (s.before[line] != job.old_before)
            s.before[line] = index
    return moved
