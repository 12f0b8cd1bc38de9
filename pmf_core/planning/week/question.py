"""The arguments of a week, checked against each other and against the limits."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from pmf_core.errors import InputError
from pmf_core.planning.arguments import (
    Nozzles,
    checked_counts,
    checked_list,
    checked_mapping,
    checked_records,
    optional_mapping,
)
from pmf_core.planning.week.job import Job, Line, Variant

MAX_JOBS = 2_000
MAX_LINES = 200
# Both count over each job and each line that it may use. The first bounds time, the other memory.
MAX_PAIRS = 15_000
MAX_PARTS_BY_STATION = 3_000_000
MAX_PARTS = 20_000
MAX_WIDTH = 10_000
AS_THE_JOB = Variant()


class Side(NamedTuple):
    """A job as it is on one line."""

    quantities: dict[str, int]
    nozzles: Nozzles
    pins: dict[str, str]


@dataclass(frozen=True)
class Question:
    """`slots`, `loaded` and `fixed` have every machine, and `loaded` includes what is fixed."""

    jobs: dict[str, Job]
    lines: dict[str, Line]
    nozzles: Nozzles
    feeders: dict[str, int]
    widths: dict[str, int]
    slots: dict[str, int | None]
    loaded: dict[str, frozenset[str]]
    fixed: dict[str, frozenset[str]]

    def lines_of(self, job: Job) -> list[Line]:
        return [x for x in self.lines.values() if job.lines is None or x.name in job.lines]

    def side(self, job: Job, line: Line) -> Side:
        own = (job.variants or {}).get(line.name, AS_THE_JOB)
        quantities = job.quantities if own.quantities is None else own.quantities
        wanted = {part: quantity for part, quantity in quantities.items() if quantity}
        pins = (job.pins or {}) if own.pins is None else own.pins
        return Side(
            wanted,
            self.nozzles if own.nozzles is None else own.nozzles,
            {part: pin for part, pin in pins.items() if part in wanted and pin is not None},
        )

    def users(self, jobs: Iterable[str]) -> Counter[str]:
        """How many of these jobs may use each part."""
        users: Counter[str] = Counter()
        for job in map(self.jobs.__getitem__, jobs):
            users.update(
                {p for line in self.lines_of(job) for p in self.side(job, line).quantities}
            )
        return users

    def width(self, parts: Iterable[str]) -> int:
        return sum([self.widths.get(part, 1) for part in parts])

    def fixed_on(self, line: Line) -> Counter[str]:
        """On how many of the line's machines each part is fixed."""
        return Counter(part for station in line.stations for part in self.fixed[station.name])

    def leading(self) -> set[str]:
        """The jobs that go before all others: the started ones, and those that they wait for."""
        names: set[str] = set()
        for job in self.jobs.values():
            name = job.name if job.started else None
            while name is not None and name not in names:
                names.add(name)
                name = self.jobs[name].after
        return names


def checked_question(
    jobs: Iterable[Job],
    lines: Iterable[Line],
    nozzles: Nozzles,
    feeders: Mapping[str, int] | None,
    feeder_widths: Mapping[str, int] | None,
    loaded: Mapping[str, Iterable[str]] | None,
    fixed: Mapping[str, Iterable[str]] | None,
) -> Question:
    by_name = checked_records(lines, Line)
    _check_count(len(by_name), MAX_LINES, "lines", "Plan fewer at a time")
    slots: dict[str, int | None] = {}
    for station in (station for line in by_name.values() for station in line.stations):
        limits = [x for x in (slots.get(station.name), station.feeder_slots) if x is not None]
        slots[station.name] = min(limits, default=None)
    on, stay = _by_station(loaded, "loaded", slots), _by_station(fixed, "fixed", slots)
    question = Question(
        checked_records(jobs, Job),
        by_name,
        dict(checked_mapping(nozzles, "nozzles").items()),
        checked_counts(feeders, "feeders", most=10**9),
        checked_counts(feeder_widths, "feeder_widths", most=MAX_WIDTH),
        slots,
        {name: on[name] | stay[name] for name in slots},
        stay,
    )
    _check_count(len(question.jobs), MAX_JOBS, "jobs", "Plan fewer at a time")
    for name, limit in slots.items():
        if limit is not None and (taken := question.width(stay[name])) > limit:
            raise InputError(
                f"The fixed feeders of station {name!r} take {taken} slots, but it has {limit}. "
                "Fix fewer feeders, or correct their widths or its slots."
            )
    _check_names(question)
    _check_size(question)
    return question


def _by_station(given: Any, name: str, stations: Collection[str]) -> dict[str, frozenset[str]]:
    found = optional_mapping(given, name, by="station")
    _check_known(found.keys(), stations, f"{name} names the station")
    return {x: frozenset(checked_list(found.get(x, ()), f"{name}[{x!r}]")) for x in stations}


def _check_names(question: Question) -> None:
    for job in question.jobs.values():
        own = f"Job {job.name!r}"
        _check_known(
            [*(job.lines or ()), *(job.variants or ())], question.lines, f"{own} names the line"
        )
        for pins in (job.pins, *(variant.pins for variant in (job.variants or {}).values())):
            _check_known((pins or {}).values(), question.slots, f"{own} pins a part to the station")
        _check_known([job.after], question.jobs, f"{own} comes after the job")
    for job in question.jobs.values():
        seen, name = {job.name}, job.after
        while name is not None:
            if name in seen:
                raise InputError(f"Job {name!r} would come after itself. Correct its `after`.")
            seen.add(name)
            name = question.jobs[name].after


def _check_known(names: Iterable[Any], known: Collection[str], what: str) -> None:
    for name in names:
        if name is not None and not (isinstance(name, str) and name in known):
            raise InputError(f"{what} {name!r}, which the week does not have. Correct the name.")


def _check_size(question: Question) -> None:
    pairs, cells, parts = 0, 0, set[str]()
    for job in question.jobs.values():
        for line in question.lines_of(job):
            own = (job.variants or {}).get(line.name, AS_THE_JOB).quantities
            pairs += 1
            cells += len(job.quantities if own is None else own) * len(line.stations)
            parts.update(own or ())
        parts.update(job.quantities)
    remedy = "Plan fewer jobs at a time, or allow each fewer lines"
    _check_count(pairs, MAX_PAIRS, "pairs of a job and a line that it may use", remedy)
    _check_count(len(parts), MAX_PARTS, "different parts", remedy)
    what = "pairs of a job's part and a station that it may use"
    _check_count(cells, MAX_PARTS_BY_STATION, what, remedy)


def _check_count(count: int, most: int, what: str, remedy: str) -> None:
    if count > most:
        raise InputError(
            f"There are {count:,} {what}, and a week takes at most {most:,}. {remedy}."
        )
