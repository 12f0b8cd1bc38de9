"""The least late, and then the least busy, week."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import inf

from pmf_core.errors import CertificateError, InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.planning.arguments import Nozzles, checked_list
from pmf_core.planning.checks import own_result
from pmf_core.planning.week.certificate import check_against, check_loads
from pmf_core.planning.week.job import Job, Line
from pmf_core.planning.week.layout import week_of
from pmf_core.planning.week.plan import Batch, Week
from pmf_core.planning.week.question import Question, checked_question
from pmf_core.planning.week.ways import Way, find_ways

DEFAULT_EFFORT = 100_000
MAX_EFFORT = 10**10
# Nozzle changes that may only save time are sought this often, and once more for so much effort.
FIRST_TRIES, EFFORT_A_TRY = 10, 5_000
MAX_REPAIRS = 5

# Each job's line, in order of start.
Order = dict[str, str]


def plan_week(
    jobs: Iterable[Job],
    lines: Iterable[Line],
    nozzles: Nozzles,
    feeders: Mapping[str, int] | None = None,
    feeder_widths: Mapping[str, int] | None = None,
    loaded: Mapping[str, Iterable[str]] | None = None,
    fixed: Mapping[str, Iterable[str]] | None = None,
    effort: int = DEFAULT_EFFORT,
    previous: Iterable[Batch | tuple[str, str]] | None = None,
) -> Week:
    """Choose each job's line, place and loads, for the least lateness and then the least time.

    `loaded` has the parts that are on each station now, and `fixed` those that never come off.
    `effort` limits work, not time, so results repeat. `previous` is an earlier week's batches, or
    its (job, line) pairs in order of start. Of equally good weeks, the nearest to it is chosen.

    >>> from pmf_core.planning.lines.station import Station
    >>> line = Line("A", [Station("A1", ["N"], feeder_slots=2)], seconds_per_feeder=60)
    >>> boards = {"x": {"1k": 1, "2k": 1}, "y": {"3k": 1, "4k": 1}, "z": {"1k": 4, "2k": 1}}
    >>> nozzles = dict.fromkeys(["1k", "2k", "3k", "4k"], ["N"])
    >>> week = plan_week([Job(*board) for board in boards.items()], [line], nozzles)
    >>> week.feeders_loaded, week.by_due_date.feeders_loaded
    (4, 6)
    """
    question = checked_question(jobs, lines, nozzles, feeders, feeder_widths, loaded, fixed)
    effort = whole_number(effort, "effort", most=MAX_EFFORT)
    old, batches = _checked_previous(previous)
    ways, left_out, bound = find_ways(question, FIRST_TRIES + effort // EFFORT_A_TRY)
    if not ways:
        nothing = week_of(question, [], 0, left_out)
        return replace(nothing, by_due_date=nothing)
    # Numba is slow to load, and reading or checking a week does not need it.
    from pmf_core.planning.week.search.stages import Search

    old = {job: line for job, line in old.items() if job in ways and line in question.lines}
    search = Search(question, ways, effort, bound)
    steps = search.start(_ready_order(question, _by_due_date(question, ways)), {})
    plain = {step.way.job.name: step.way.line.name for step in steps}
    weeks = [week_of(question, steps, bound, left_out)]

    def finish(search: Search, near: Order) -> None:
        # Lateness ranks first, so seconds of it would cost all that the search has saved.
        for left in range(MAX_REPAIRS, -1, -1):
            weeks.append(week_of(question, search.settle(near), bound, left_out))
            if not (left and search.repair(weeks[-1], weeks[0])):
                break

    def resume(order: Order, batches: Mapping[str, Batch]) -> Search:
        given = _stored_ways(question, ways, order, batches)
        more = {name: [given[name], *own] if name in given else own for name, own in ways.items()}
        search = Search(question, more, effort, bound)
        steps = search.start(_ready_order(question, [*order, *plain]), given)
        steps = [step._replace(anew=_loaded_by(batches.get(step.way.job.name))) for step in steps]
        weeks.append(week_of(question, steps, bound, left_out))
        return search

    # This search knows nothing of `previous`, which therefore never makes a week worse.
    search.reorder(plain)
    search.refine(plain)
    finish(search, old or plain)
    found = min(weeks[1:], key=lambda week: week.late_seconds)
    if found.late_seconds > weeks[0].late_seconds:
        joined = _joined(weeks[0], found)
        finish(resume({job: x.line for job, x in joined.items()}, joined), old or plain)
    if old:
        search = resume(old, batches)
        search.refine(old)
        finish(search, old)
    best = min(weeks, key=lambda week: _rank(question, week, old or plain))
    with own_result("A week"):
        check_against(best, question)
    return replace(best, by_due_date=weeks[0])


def _checked_previous(previous: object) -> tuple[Order, dict[str, Batch]]:
    order, batches = {}, {}
    for one in checked_list(() if previous is None else previous, "previous"):
        match one:
            case Batch():
                order[one.job], batches[one.job] = one.line, one
            case (str(job), str(line)):
                order[job] = line
            case _:
                raise InputError(f"previous holds {one!r}. Give a Batch or a (job, line) pair.")
    return order, batches


def _by_due_date(question: Question, names: Iterable[str]) -> list[str]:
    """Jobs with no due time come last. Ties keep the given order."""
    jobs = [question.jobs[name] for name in names]
    jobs.sort(key=lambda job: inf if job.due_seconds is None else job.due_seconds)
    return [job.name for job in jobs]


def _ready_order(question: Question, names: Sequence[str]) -> list[str]:
    """Each name once, with started jobs first, and what a job waits for pulled up before it."""
    order: dict[str, None] = {}
    for first in names:
        chain: list[str] = []
        name: str | None = first
        while name is not None and name not in order:
            chain.append(name)
            name = question.jobs[name].after
        order |= dict.fromkeys(reversed(chain))
    leading = question.leading()
    return sorted(order, key=lambda name: name not in leading)


def _joined(plain: Week, found: Week) -> dict[str, Batch]:
    """The batches of `plain` until the last job that is less late there, then those of `found`."""
    late = {x.job: x.late_seconds for x in found.batches}
    until = max(x.end_seconds for x in plain.batches if x.late_seconds < late[x.job])
    head = {x.job: x for x in plain.batches if x.start_seconds <= until}
    return head | {x.job: x for x in found.batches if x.job not in head}


def _stored_ways(
    question: Question, ways: Mapping[str, Sequence[Way]], old: Order, batches: Mapping[str, Batch]
) -> dict[str, Way]:
    """For each job that can stay on its line: its way there, with its old loads if they hold."""
    given = {}
    for name, line in old.items():
        if way := next((way for way in ways[name] if way.line.name == line), None):
            given[name] = way._replace()
            with suppress(KeyError, CertificateError):
                check_loads(question, way.job, way.line, batches[name])
                given[name] = way._replace(loads=tuple(batches[name].loads))
    return given


def _loaded_by(batch: Batch | None) -> frozenset[tuple[str, str]]:
    load = {} if batch is None else batch.load
    return frozenset((station, part) for station, parts in load.items() for part in parts)


def _rank(question: Question, week: Week, near: Order) -> tuple[int, float, float, int]:
    """Started jobs that are not first, lateness, busy time, and the distance from `near`."""
    clashes, used = 0, set[str]()
    for batch in week.batches:
        clashes += question.jobs[batch.job].started and not used.isdisjoint(batch.load)
        used.update(batch.load)
    order = {batch.job: batch.line for batch in week.batches if batch.job in near}
    was, now = _neighbours(near), _neighbours(order)
    moved = sum((near[job] != order[job]) + (was[job] != now[job]) for job in near)
    return clashes, week.late_seconds, week.busy_seconds, moved


def _neighbours(order: Order) -> dict[str, str | None]:
    """The job before each on its line."""
    before, last = {}, dict[str, str]()
    for job, line in order.items():
        before[job], last[line] = last.get(line), job
    return before
