"""The tables of a module's report."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from pmf_core.reports.links import Links
from pmf_core.reports.module.contents import AnyView, ModuleReport
from pmf_core.reports.module.history import history_tables
from pmf_core.reports.module.lines import LineView
from pmf_core.reports.module.options import PlanView
from pmf_core.reports.module.view import Unknown, Work
from pmf_core.reports.phrases import sentence
from pmf_core.reports.program.tables import program_sheets
from pmf_core.reports.table import Column, Kind, Table
from pmf_core.wording import counted, listed

# More than any panel holds. A mistyped quantity must not fill the disk.
MAX_PLACEMENTS = 200_000


class _Row(NamedTuple):
    view: AnyView
    item: Any
    work: Work | None = None


def assignment_table(view: PlanView) -> Table:
    """Of its first option."""
    packages = {part.part: part.package for part in view.plan.inputs.parts}
    columns = [
        Column("Position", "count", "position"),
        Column("Nozzle", "text", "nozzle", is_filter=True),
        Column("Part", "sentence", "part"),
        Column("Package", "sentence", lambda assignment: packages[assignment.part]),
        Column("Quantity", "count", "quantity"),
    ]
    return Table("Assignment", columns, view.options[0].assignments)


def unknown_table(view: AnyView) -> Table:
    columns = [
        Column("Package", "sentence", "package"),
        Column("Placements", "count", "placements"),
        Column("Parts", "sentence", lambda u: listed([part.part for part in u.parts], most=4)),
        Column("Designators", "sentence", _designators, is_optional=True),
    ]
    return Table("Unknown packages", columns, view.unknown)


def module_facts(report: ModuleReport, links: Links) -> list[tuple[str, Any]]:
    facts: list[tuple[str, Any]] = [
        ("Module", report.module_id),
        *(("Warning", report.warning(view)) for view in report.plans),
        *(("Warning", f"{p.title}: {p.warning}") for p in report.programs if p.warning),
        ("Description", report.description),
        *((view.title, report.about(view)) for view in report.plans if not report.description),
        ("Panels a week", report.volume),
        ("Boards a panel", report.plans[0].plan.inputs.boards_per_panel),
    ]
    for run in report.runs:
        facts += [("Run", run.run_id), ("Data read (UTC)", run.read_at)]
    facts.append(("On the desk", links.page("/module", run=report.run_id, id=report.module_id)))
    notes = list(report.notes)
    for view in report.plans:
        if view.whole.known:
            left_out = counted(view.whole.inputs.unknown_placements, "placement")
            notes.append(
                f"The heads and lists of {view.title} leave out {left_out} of unknown size."
            )
        if view.works and not _has_pick_list(view):
            notes.append(
                f"{view.title} has {counted(view.row['placements'], 'placement')}. Pick lists are "
                f"made for at most {MAX_PLACEMENTS:,}, so it has none. Check its quantities."
            )
    return facts + [("Note", note) for note in notes]


def module_sheets(report: ModuleReport) -> Iterator[Table]:
    """Those of setups or of lines are left out where the module has no such plan."""
    setups = [view for view in report.plans if isinstance(view, PlanView)]
    lines = [view for view in report.plans if isinstance(view, LineView)]
    if setups:
        yield from _setup_summary(setups)
    if lines:
        yield from _line_summary(lines)

    plan = _naming("Setup or line" if lines else "Setup")
    columns = [
        *plan,
        _cell("Severity", "text", "severity"),
        _cell("Part", "text", "part"),
        _cell("What is wrong", "sentence", "text"),
    ]
    yield Table("Problems", columns, [_Row(v, row) for v in report.plans for row in v.problems])
    if unknown := [_Row(view, row) for view in report.plans for row in view.unknown]:
        columns = [
            *plan,
            Column("Package", "text", "item.package"),
            Column("Placements", "count", "item.placements"),
            Column("Designators", "sentence", lambda row: _designators(row.item)),
        ]
        yield Table("Unknown packages", columns, unknown)

    if setups:
        work = [*_naming("Setup"), Column("Head", "text", "work.title")]
        yield from _work_sheets(setups, work, ["Setup sheets", "Assignments", "Pick lists"])
    if lines:
        work = [*_naming("Line"), Column("Setup", "text", "work.title")]
        yield from _work_sheets(lines, work, ["Line heads", "Line assignments", "Line pick lists"])
    yield from program_sheets(report.programs)
    yield from history_tables(report.history).values()


def _setup_summary(views: list[PlanView]) -> Iterator[Table]:
    columns = [
        *_naming("Setup"),
        Column("Status", "text", "view.status"),
        _cell("Placements", "count", "placements"),
        _cell("Subtours", "count", "subtours"),
        _cell("Slots used", "share", "slot_use"),
        _cell("Seconds a panel (estimate)", "estimate", "seconds"),
        _cell("Bottleneck", "sentence", "bottleneck"),
        Column("What to do", "sentence", "view.remedy"),
        _cell("Subtours at least", "count", "subtours_low"),
        _cell("Subtours at most", "count", "subtours_high"),
        *_unsure(),
    ]
    yield Table("Plans", columns, [_Row(view, view.whole.row) for view in views])

    columns = [
        *_naming("Setup"),
        Column("Changes allowed", "count", "item.max_changes"),
        Column("Head", "text", lambda r: r.work.title if r.work else "None found"),
        Column("Subtours", "count", lambda r: r.work and r.work.subtours),
        Column("Lower bound, if not proved best", "count", "item.lower_bound"),
        Column("Seconds a panel (estimate)", "estimate", lambda r: r.work and r.work.seconds),
        Column("To start", "sentence", lambda r: r.work and sentence(r.work.action or "")),
    ]
    yield Table(
        "Best heads", columns, [_Row(v, rung, rung.option) for v in views for rung in v.rungs]
    )


def _line_summary(views: list[LineView]) -> Iterator[Table]:
    columns = [
        *_naming("Line"),
        Column("Status", "text", "view.status"),
        _cell("Placements", "count", "placements"),
        _cell("Cycle seconds", "estimate", "cycle_seconds"),
        Column(
            "Panels an hour",
            "estimate",
            lambda r: None if r.view.unknown else r.view.panels_an_hour,
        ),
        _cell("Subtours of the busiest machine", "count", "subtours"),
        Column("Pace", "sentence", lambda r: r.view.pace if r.view.machines else None),
        Column("Cycle seconds on the best heads", "estimate", _best_cycle),
        _cell("Cycle seconds at least", "estimate", "cycle_seconds_low"),
        _cell("Cycle seconds at most", "estimate", "cycle_seconds_high"),
        _cell("Subtours at least", "count", "subtours_low"),
        _cell("Subtours at most", "count", "subtours_high"),
        *_unsure(),
        _cell("With nozzle changes", "estimate", "cycle_seconds_with_changes"),
    ]
    yield Table("Line plans", columns, [_Row(view, view.whole.row) for view in views])

    machine = [*_naming("Line"), Column("Setup", "text", "work.title")]
    columns = [
        *machine,
        _cell("Machine", "text", "machine_id"),
        _cell("Subtours", "count", "subtours"),
        _cell("Placements", "count", "placements"),
        _cell("Seconds a panel (estimate)", "estimate", "seconds"),
        _cell("Feeders", "count", "feeders"),
        _cell("Feeder slots used", "count", "feeder_slots_used"),
    ]
    yield Table("Machines", columns, list(_of_works(views, lambda _, work: [work.row])))

    columns = [
        *machine,
        Column("Part", "text", "item.part.part"),
        Column("Package", "text", "item.part.package"),
        Column("Quantity", "count", "item.quantity"),
        Column("Feeder slots", "count", "item.part.feeder_width"),
        Column("Also on", "text", lambda row: listed(row.item.also_on) or None),
    ]
    yield Table("Feeder lists", columns, _of_works(views, lambda _, work: work.feeders))


def _work_sheets(
    views: Iterable[AnyView], work: list[Column], titles: list[str]
) -> Iterator[Table]:
    columns = [
        *work,
        Column("Position", "count", "item.mount.position"),
        Column("Nozzle", "text", "item.mount.nozzle"),
        Column("First subtour", "count", "item.mount.first_subtour"),
        Column("Last subtour", "count", "item.mount.last_subtour"),
        Column("Picks", "count", "item.picks"),
        Column("In place of", "text", "item.replaces"),
    ]
    yield Table(titles[0], columns, _of_works(views, lambda _, work: work.stints))

    picked = [
        Column("Position", "count", "item.position"),
        Column("Nozzle", "text", "item.nozzle"),
        Column("Part", "text", "item.part"),
    ]
    columns = [*work, *picked, Column("Quantity", "count", "item.quantity")]
    yield Table(titles[1], columns, _of_works(views, lambda _, work: work.assignments))

    columns = [
        *work,
        Column("Subtour", "count", "item.subtour"),
        *picked,
        Column("Designator", "text", "item.designator"),
        Column("Board", "count", "item.board"),
        Column("Change", "text", lambda r: "Mount it first" if r.item.change else None),
    ]
    picks = _of_works(views, lambda view, work: work.picks() if _has_pick_list(view) else ())
    yield Table(titles[2], columns, picks)


def _of_works(
    views: Iterable[AnyView], items: Callable[[AnyView, Any], Iterable[Any]]
) -> Iterator[_Row]:
    return (_Row(v, item, work) for v in views for work in v.works for item in items(v, work))


def _naming(title: str) -> list[Column]:
    return [
        Column(title, "name", "view.place"),
        Column("Side", "text", lambda r: r.view.row["side"]),
    ]


def _unsure() -> list[Column]:
    return [
        _cell("Placements of unknown size", "count", "unknown_placements"),
        _cell("Placements sized from a drawing", "count", "estimated_placements"),
    ]


def _best_cycle(row: Any) -> float | None:
    return row.view.best.cycle_seconds if row.view.best and row.view.is_timed else None


def _designators(unknown: Unknown) -> str:
    return ", ".join(part.designators for part in unknown.parts if part.designators)


def _has_pick_list(view: AnyView) -> bool:
    return bool(view.row["placements"] <= MAX_PLACEMENTS)


def _cell(title: str, kind: Kind, name: str) -> Column:
    return Column(title, kind, lambda row: row.item.get(name))
