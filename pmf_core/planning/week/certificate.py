"""Checks a week by building it batch by batch, with integer arithmetic and no solver."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import replace

from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles
from pmf_core.planning.checks import require
from pmf_core.planning.lines.certificate import check_line_plan
from pmf_core.planning.lines.plan import LinePlan
from pmf_core.planning.lines.station import to_microseconds
from pmf_core.planning.week.job import Job, Line
from pmf_core.planning.week.plan import Batch, Week
from pmf_core.planning.week.question import Question, checked_question


def check_week(
    week: Week,
    jobs: Iterable[Job],
    lines: Iterable[Line],
    nozzles: Nozzles,
    feeders: Mapping[str, int] | None = None,
    feeder_widths: Mapping[str, int] | None = None,
    loaded: Mapping[str, Iterable[str]] | None = None,
    fixed: Mapping[str, Iterable[str]] | None = None,
) -> None:
    """Raise `CertificateError` unless the week can be built as it says, and its sums are right.

    That no better week exists has no short proof. `leave_on` and `by_due_date` are not read.
    """
    question = checked_question(jobs, lines, nozzles, feeders, feeder_widths, loaded, fixed)
    check_against(week, question)


def check_against(week: Week, question: Question) -> None:
    names = [batch.job for batch in week.batches] + list(week.left_out)
    require(Counter(names) == Counter(list(question.jobs)), "not each job is in it once")
    floor = _Floor(question)
    for batch in week.batches:
        try:
            floor.build(batch)
        except CertificateError as fault:
            raise CertificateError(f"in the batch of {batch.job!r}, {fault}") from None
    for name, reason in week.left_out.items():
        require(bool(reason), f"{name!r} is left out with no reason")
        if (job := question.jobs[name]).after not in week.left_out:
            is_right = all(_may_refuse(question, job, line) for line in question.lines_of(job))
            require(is_right, f"{name!r} is left out, but can be built")
    require(_same(week.late_seconds, floor.late), "its lateness is not that of its batches")
    require(_same(week.busy_seconds, floor.busy), "its busy time is not that of its batches")
    count = sum(batch.feeders_loaded for batch in week.batches)
    require(week.feeders_loaded == count, "its count of feeders is not that of its batches")
    require(0 <= week.lower_bound_seconds <= week.busy_seconds, "its lower bound is too high")


def check_loads(question: Question, job: Job, line: Line, batch: Batch) -> None:
    """The batch's loads must build the job on the line, beside the fixed feeders."""
    side = question.side(job, line)
    # Feeders and slots are checked below, with the fixed ones.
    any_number = dict.fromkeys(side.quantities, len(line.stations))
    plan = LinePlan(Status.OPTIMAL, batch.cycle_seconds, batch.cycle_seconds, batch.loads)
    check_line_plan(plan, side.quantities, line.stations, side.nozzles, any_number, None, side.pins)
    on = {x.name: question.fixed[x.name] | {one.part for one in x.assignments} for x in batch.loads}
    _check_feeders(question, line, on)


def _check_feeders(question: Question, line: Line, on: Nozzles) -> None:
    homes: Counter[str] = Counter()
    for name in (station.name for station in line.stations):
        homes.update(on[name])
        fits = (slots := question.slots[name]) is None or question.width(on[name]) <= slots
        require(fits, "a machine has too few feeder slots")
    # A fixed feeder exists, whatever `feeders` says.
    fixed = question.fixed_on(line)
    enough = all(n <= max(question.feeders.get(part, 1), fixed[part]) for part, n in homes.items())
    require(enough, "a part is on more machines than it has feeders")


class _Floor:
    """The machines as the batches so far have left them. Times are in microseconds."""

    def __init__(self, question: Question) -> None:
        self.question = question
        self.on = {name: set(parts) for name, parts in question.loaded.items()}
        self.leading = question.leading()
        self.past_leading: set[str] = set()
        self.free_at: dict[str, float] = {}
        self.ends: dict[str, float] = {}
        self.late = self.busy = 0

    def build(self, batch: Batch) -> None:
        question = self.question
        job = question.jobs[batch.job]
        require(batch.line in [x.name for x in question.lines_of(job)], "the line is not allowed")
        line = question.lines[batch.line]
        names = [station.name for station in line.stations]
        check_loads(question, job, line, batch)
        require({*batch.load, *batch.unload, *batch.keep} <= set(names), "a station is foreign")
        for load in batch.loads:
            self._change_feeders(batch, load.name, {one.part for one in load.assignments})
        _check_feeders(question, line, self.on)
        self._time(batch, job, line)

    def _change_feeders(self, batch: Batch, name: str, needed: set[str]) -> None:
        question, on = self.question, self.on[name]
        unload, keep, load = (list(x.get(name, ())) for x in (batch.unload, batch.keep, batch.load))
        require(Counter(unload + keep) == Counter(on), "what is kept or taken off was not all on")
        require(question.fixed[name].isdisjoint(unload), "a fixed feeder is taken off")
        self.on[name] = on = {*keep, *load}
        require(len(on) == len(keep + load), "a feeder is loaded that is on already")
        require(needed <= on, "a part is placed by a machine that has no feeder of it")

    def _time(self, batch: Batch, job: Job, line: Line) -> None:
        start = batch.start_seconds
        released = to_microseconds(start) >= to_microseconds(job.release_seconds)
        require(released, "the job starts before its release")
        if job.after is not None:
            ended = job.after in self.ends and self.ends[job.after] <= start
            require(ended, "the job before it has not ended")
        for name in (station.name for station in line.stations):
            require(self.free_at.get(name, 0) <= start, "a machine is still busy")
            self.free_at[name] = batch.end_seconds
            require(not (job.started and name in self.past_leading), "a started job is not first")
            if job.name not in self.leading:
                self.past_leading.add(name)
        took = (
            to_microseconds(line.seconds_per_changeover)
            + to_microseconds(line.seconds_per_feeder) * batch.feeders_loaded
            + to_microseconds(batch.cycle_seconds) * job.panels
        )
        end = to_microseconds(start) + took
        require(_same(batch.end_seconds, end), "the end does not follow from the start")
        late = 0 if job.due_seconds is None else max(0, end - to_microseconds(job.due_seconds))
        require(_same(batch.late_seconds, late, end), "the lateness does not follow from the end")
        self.ends[job.name] = batch.end_seconds
        self.late += late
        self.busy += took


def _may_refuse(question: Question, job: Job, line: Line) -> bool:
    side = question.side(job, line)
    # What fixed feeders rule out has no short proof.
    if question.fixed_on(line) or not set(side.pins.values()) <= {x.name for x in line.stations}:
        return True
    stations = [replace(x, feeder_slots=question.slots[x.name]) for x in line.stations]
    refusal = LinePlan(Status.INFEASIBLE, None, None)
    try:
        check_line_plan(
            refusal, side.quantities, stations, side.nozzles, None, question.widths, side.pins
        )
    except CertificateError:
        return False
    return True


def _same(seconds: float, microseconds: int, scale: int = 0) -> bool:
    """Equal to the microsecond, or as nearly as floats of this size can be."""
    return abs(to_microseconds(seconds) - microseconds) <= max(microseconds, scale) >> 40
