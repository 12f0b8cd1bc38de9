"""A run's problems, gathered by cause and plan."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks, read_rows
from pmf_core.plant.part import NO_PACKAGE
from pmf_core.plant.problem import CAUSES, Cause
from pmf_core.reports.held import BY_NAME, LINE, MODULE, RANGES, SETUP, SIDE, VOLUME, held
from pmf_core.reports.phrases import pace_text, problem_text, tenths
from pmf_core.reports.query import Query, Record
from pmf_core.reports.remedy import remedy
from pmf_core.reports.table import Column, Table
from pmf_core.results.result import PLAN_KINDS
from pmf_core.results.runs import Run
from pmf_core.results.tables.schema import plans, problems, schedules, unknown_packages
from pmf_core.wording import counted, listed

# One lost nozzle rule can give a million problems. Past this many, a page only counts them.
MAX_READ = 30_000
MAX_SHOWN = 5
_WITH_PROBLEMS = (*PLAN_KINDS, "program")

# Problems that are stored as unknown_package, but which the list of unknown packages tells already.
UNSIZED = "unknown_size"
_CAUSES = CAUSES | {
    UNSIZED: Cause("error", "Some parts are of unknown size", "Fill in their packages' sizes.")
}
_MENTION = sa.case(
    (unknown_packages.c.package == NO_PACKAGE, "no package is given"),
    else_="(package " + sa.func.lower(unknown_packages.c.package, type_=sa.String) + ")",
)
_IS_TOLD = sa.exists().where(
    unknown_packages.c.plan_id == problems.c.plan_id,
    sa.func.replace(_SAID := sa.func.lower(problems.c.message), _MENTION, "") != _SAID,
)
_KIND = sa.case(
    (problems.c.kind != "unknown_package", problems.c.kind),
    (_IS_TOLD.correlate(problems), UNSIZED),
    else_=problems.c.kind,
).label("kind")


class FaultGroup(NamedTuple):
    """The plans that have problems of one kind."""

    kind: str
    plans: int
    modules: int

    @property
    def cause(self) -> Cause:
        return _CAUSES[self.kind]


def read_groups(connection: sa.Connection, run: Run) -> list[FaultGroup]:
    """In the order of `CAUSES`, errors before warnings, and phantoms, which are no fault, last."""
    kinds = sa.select(problems.c.plan_id, _KIND).distinct().subquery()
    named = held(run, kinds.c.kind, kinds=_WITH_PROBLEMS)
    rows = named.join(kinds, kinds.c.plan_id == plans.c.plan_id).subquery()
    query = sa.select(rows.c.kind, sa.func.count(), sa.func.count(rows.c.module_id.distinct()))
    found = {row[0]: FaultGroup(*row) for row in connection.execute(query.group_by(rows.c.kind))}
    groups = [found[kind] for kind in _CAUSES if kind in found]
    return sorted(groups, key=lambda group: (group.kind == "phantom", group.cause.severity))


def fault_query(run: Run, kind: str, every_problem: bool = False) -> Query:
    """A row for each plan with problems of one kind, the greatest volume first."""
    if kind == "no_nozzle":
        details = [
            Column("No nozzle for", "sentence", _parts),
            Column("What to do", "sentence", "remedy"),
        ]
    elif kind == UNSIZED:
        details = [
            Column("Range", "text", lambda r: pace_text(vars(r)), is_optional=True),
            Column("Of unknown size", "sentence", _parts),
        ]
    else:
        details = [Column("Why" if kind == "phantom" else "What is wrong", "sentence", _messages)]
    has_it = sa.exists().where(problems.c.plan_id == plans.c.plan_id, _KIND.in_([kind]))
    return Query(
        f"problems-{kind}",
        _CAUSES[kind].title,
        [MODULE, SETUP, LINE, SIDE, VOLUME, *details],
        held(
            run,
            *plans.c["best_action", "cycle_seconds_with_changes"],
            *RANGES,
            kinds=_WITH_PROBLEMS,
        ).where(has_it),
        order=["-volume", *BY_NAME],
        complete=partial(_add_problems, kind, every_problem),
    )


def problem_sheet(connection: sa.Connection, run: Run, groups: Sequence[FaultGroup]) -> Table:
    """A row for every problem."""
    faults = [(g.cause, fault_query(run, g.kind, True).read(connection).rows) for g in groups]

    def rows() -> Iterator[Record]:
        for cause, found in faults:
            for plan in found:
                for part, message in plan.read:
                    text = problem_text(message, plan.module_id, plan.side)
                    yield Record(plan=plan, cause=cause, part=part, text=text)

    columns = [
        Column("Module", "name", "plan.module_id"),
        Column("Setup", "text", "plan.setup"),
        Column("Side", "text", "plan.side"),
        Column("Panels a week", "amount", "plan.volume"),
        Column("Severity", "text", "cause.severity"),
        Column("Cause", "sentence", "cause.title"),
        Column("Part", "text", "part"),
        Column("What is wrong", "sentence", "text"),
        Column("What to do", "sentence", "plan.remedy"),
        Column("Line", "text", "plan.line_id"),
    ]
    return Table("Problems", columns, rows())


def _parts(fault: Record) -> str:
    if not fault.read:
        return _messages(fault)
    parts = [part for part, _ in fault.read[:3]]
    more = [f"{fault.count - len(parts):,} more"] * (fault.count > len(parts))
    return f"{counted(fault.count, 'part')}: {listed([*parts, *more])}"


def _messages(fault: Record) -> str:
    if not fault.read:
        return f"{counted(fault.count, 'problem')}: see the module's report."
    lines = [problem_text(text, fault.module_id, fault.side) for _, text in fault.read[:MAX_SHOWN]]
    if rest := fault.count - len(lines):
        lines.append(f"The module's report and the workbook have {rest:,} more.")
    return "\n".join(lines)


def _add_problems(
    kind: str, every_problem: bool, connection: sa.Connection, faults: list[Record]
) -> None:
    """Give each its `count` of problems, the part and message of those `read`, and a `remedy`."""
    counts: dict[int, dict[str, int]] = defaultdict(dict)
    for chunk in in_chunks([fault.plan_id for fault in faults]):
        key = sa.select(problems.c.plan_id, _KIND).where(problems.c.plan_id.in_(chunk)).subquery().c
        for found in connection.execute(sa.select(*key, sa.func.count()).group_by(*key)):
            counts[found[0]][found[1]] = found[2]
    wanted, left = [], MAX_READ
    for fault in faults:
        fault.count = counts[fault.plan_id][kind]
        if every_problem or fault.count <= left:
            wanted.append(fault.plan_id)
            left -= fault.count

    messages, advice = defaultdict(list), defaultdict(list)
    query = sa.select(*problems.c["plan_id", "part", "message"]).where(_KIND.in_([kind]))
    for chunk in in_chunks(wanted):
        for found in connection.execute(query.where(problems.c.plan_id.in_(chunk))).all():
            messages[found[0]].append(found[1:])
    heads = sa.select(*(column for column in schedules.c if column.name != "mounts"))
    for chunk in in_chunks(list(counts) if kind == "no_nozzle" else []):
        for row in read_rows(connection, heads.where(schedules.c.plan_id.in_(chunk))):
            advice[row["plan_id"]].append(row)
    for fault in faults:
        fault.read = sorted(messages[fault.plan_id], key=lambda pair: pair[1])
        fault.untold = [part for part, _ in fault.read if part]
        fault.remedy = _CAUSES[kind].remedy
        if kind == "no_nozzle" and (seconds := fault.cycle_seconds_with_changes):
            fault.remedy = f"Build it with nozzle changes, in {tenths(seconds)} s a panel."
        elif kind == "no_nozzle" and fault.line_id is not None:
            fault.remedy = "Mount a nozzle that picks them on one of the line's machines."
        elif kind == "no_nozzle":
            fault.remedy = remedy(fault.best_action, advice[fault.plan_id], counts[fault.plan_id])
