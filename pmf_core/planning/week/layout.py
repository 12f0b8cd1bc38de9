"""Turns an order of jobs, each with its line and shares, into batches."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from pmf_core.planning.lines.plan import Load, Shares, lay_out
from pmf_core.planning.lines.station import MICROSECONDS, to_microseconds
from pmf_core.planning.week.plan import Batch, Feeders, Week
from pmf_core.planning.week.question import Question
from pmf_core.planning.week.ways import Way, has_changes, shares_of


class Step(NamedTuple):
    """`anew` has the (station, part) pairs for which no slots are held since their last use."""

    way: Way
    shares: Shares
    anew: frozenset[tuple[str, str]] = frozenset()


def week_of(
    question: Question, steps: Sequence[Step], bound: int, left_out: dict[str, str]
) -> Week:
    """Start each batch as soon as it can start. Steps come after those that they wait for."""
    free_at: dict[str, int] = defaultdict(int)
    ends: dict[str | None, int] = {None: 0}
    batches, late, busy = [], 0, 0
    for step, (load, unload, keep) in zip(steps, _changeovers(question, steps), strict=True):
        job, line = step.way.job, step.way.line
        loads = _loads(step)
        cycle = max(one.seconds for one in loads)
        start = max(
            to_microseconds(job.release_seconds), ends[job.after], *map(free_at.__getitem__, load)
        )
        ends[job.name] = end = (
            start
            + to_microseconds(line.seconds_per_changeover)
            + to_microseconds(line.seconds_per_feeder) * sum(map(len, load.values()))
            + to_microseconds(cycle) * job.panels
        )
        free_at |= dict.fromkeys(load, end)
        over = 0 if job.due_seconds is None else max(0, end - to_microseconds(job.due_seconds))
        late, busy = late + over, busy + end - start
        times = start / MICROSECONDS, end / MICROSECONDS, cycle
        batches.append(
            Batch(job.name, line.name, *times, loads, load, unload, keep, over / MICROSECONDS)
        )
    batches.sort(key=lambda batch: batch.start_seconds)
    return Week(
        late / MICROSECONDS,
        busy / MICROSECONDS,
        bound / MICROSECONDS,
        sum(batch.feeders_loaded for batch in batches),
        left_out,
        tuple(batches),
        _worth_leaving_on(question, batches),
    )


def _loads(step: Step) -> tuple[Load, ...]:
    way = step.way
    if step.shares == shares_of(way.loads):
        return way.loads
    # The search leaves the share of a machine that changes nozzles as it is.
    shares = [{} if has_changes(x) else s for x, s in zip(way.loads, step.shares, strict=True)]
    nozzles = {part: tuple(sorted(way.side.nozzles[part], key=str)) for part in way.side.quantities}
    stations = way.line.stations
    loads = lay_out(shares, stations, [station.head for station in stations], nozzles)
    return tuple(old if has_changes(old) else x for old, x in zip(way.loads, loads, strict=True))


def _changeovers(
    question: Question, steps: Sequence[Step]
) -> Iterator[tuple[Feeders, Feeders, Feeders]]:
    """What each step loads, takes off and keeps. A feeder comes off only when it has to."""
    held = _held(question, steps)
    uses = Counter(part for step in steps for share in step.shares for part in share)
    on = {name: set(parts) for name, parts in question.loaded.items()}
    for index, step in enumerate(steps):
        names = [station.name for station in step.way.line.stations]
        needed = {x: question.fixed[x] | set(s) for x, s in zip(names, step.shares, strict=True)}
        then = {name: on[name] | needed[name] for name in names}
        for part, count in Counter(part for name in names for part in then[name]).items():
            if (extra := count - question.feeders.get(part, 1)) > 0:
                idle = [x for x in names if part in then[x] and part not in needed[x]]
                for name in sorted(idle, key=lambda x: part in held[index, x])[:extra]:
                    then[name].remove(part)
        uses.subtract(part for share in step.shares for part in share)
        for name in names:
            if (slots := question.slots[name]) is not None:
                over, wanted = question.width(then[name]) - slots, held[index, name]
                idle = sorted(
                    then[name] - needed[name], key=lambda p: (p in wanted, uses[p], str(p))
                )
                for part in idle:
                    if over > 0:
                        over -= question.width([part])
                        then[name].remove(part)
        yield (
            {name: tuple(sorted(then[name] - on[name], key=str)) for name in names},
            {name: tuple(sorted(on[name] - then[name], key=str)) for name in names},
            {name: tuple(sorted(on[name] & then[name], key=str)) for name in names},
        )
        on |= then


def _held(question: Question, steps: Sequence[Step]) -> dict[tuple[int, str], set[str]]:
    """By step and machine: the idle feeders that wait for a later batch, as in `search.score`."""
    held: dict[tuple[int, str], set[str]] = defaultdict(set)
    visits: dict[str, list[int]] = defaultdict(list)
    room: dict[str, list[float]] = defaultdict(list)
    # The first visit after a part's last use on the machine.
    idle_from = {name: dict.fromkeys(parts, 0) for name, parts in question.loaded.items()}
    for index, step in enumerate(steps):
        line = step.way.line
        for station, share in zip(line.stations, step.shares, strict=True):
            name = station.name
            free, since = room[name], idle_from[name]
            parts = share.keys() - question.fixed[name]
            again = [part for part in parts if part in since and (name, part) not in step.anew]
            for part in sorted(again, key=lambda p: (question.width([p]), -since[p], str(p))):
                width, gap = question.width([part]), range(since[part], len(free))
                if all(free[visit] >= width for visit in reversed(gap)):
                    for visit in gap:
                        free[visit] -= width
                        held[visits[name][visit], name].add(part)
            slots = question.slots[name]
            taken = question.width(parts | question.fixed[name])
            free.append(float("inf") if slots is None else slots - taken)
            visits[name].append(index)
            since |= dict.fromkeys(parts, len(free))
            for part in step.way.side.quantities.keys() - share.keys():
                if question.feeders.get(part, 1) < len(line.stations):
                    since.pop(part, None)
    return held


def _worth_leaving_on(question: Question, batches: Sequence[Batch]) -> Feeders:
    """Those that never come off, and serve a third of their machine's batches and at least two."""
    uses: dict[str, Counter[str]] = defaultdict(Counter)
    gone = {name: set(parts) for name, parts in question.fixed.items()}
    visits: Counter[str] = Counter()
    for batch in batches:
        for load, share in zip(batch.loads, shares_of(batch.loads), strict=True):
            uses[load.name].update(sorted(share, key=str))
            gone[load.name].update(batch.unload[load.name])
            visits[load.name] += 1
    return {
        name: tuple(
            part
            for part, count in counts.most_common()
            if count >= max(2, visits[name] / 3) and part not in gone[name]
        )
        for name, counts in uses.items()
    }
