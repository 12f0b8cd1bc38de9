"""A week as one page with all its sheets, and as a workbook."""

from pathlib import Path
from typing import Any

from pmf_core.errors import InputError
from pmf_core.reports.html import render_file
from pmf_core.reports.links import Links
from pmf_core.reports.output import names_a_page, replacing
from pmf_core.reports.phrases import hours
from pmf_core.reports.table import Column, Table
from pmf_core.reports.week.contents import WeekReport, WeekRow
from pmf_core.reports.workbook import workbook


def week_values(report: WeekReport) -> dict[str, Any]:
    """What week.html and the templates in it need."""
    return {"report": report, "hours": hours, "styles": ["week.css"]}


def check_week_file(out: Path) -> None:
    """Before the week is planned, which takes a while."""
    names_a_page(out)
    if not out.parent.is_dir():
        raise InputError(f"{out}: there is no folder {out.parent}. Create it, or name another.")


def write_week(report: WeekReport, out: Path) -> None:
    with replacing(out) as file:
        if names_a_page(out):
            file.write(render_file("week.html", links=Links(None), **week_values(report)))
        else:
            file.write(week_workbook(report))


def week_workbook(report: WeekReport) -> bytes:
    """Its times are the plant's."""

    def time(title: str, name: str) -> Column:
        return Column(title, "time", lambda row: vars(row)[name] and report.local(vars(row)[name]))

    order, module = Column("Order", "name", "order_id"), Column("Module", "name", "module_id")
    batch, side = Column("Batch", "count", "sequence"), Column("Side", "text", "side")
    machine, part = Column("Machine", "name", "machine_id"), Column("Part", "name", "part")
    late = Column("Hours late", "amount", lambda row: row.late_hours and round(row.late_hours, 3))
    batches = [
        *(batch, Column("Line or setup", "name", "place"), order, module),
        *(Column("Revision", "text", "revision", is_optional=True), side),
        *(time("Starts", "starts_at"), time("Ends", "ends_at"), late),
        Column("Panels", "count", "panels"),
        Column("Cycle seconds", "estimate", "cycle_seconds"),
        Column("Changeover minutes", "estimate", lambda row: row.changeover_seconds / 60),
        Column("Feeders loaded", "count", "feeders_loaded"),
    ]
    orders = [
        *(order, module, Column("Boards", "count", "quantity")),
        *(time("Due", "due_at"), time("Ends", "ends_at"), late),
        Column("Pinned to", "name", lambda row: row.line_id or row.setup_id, is_optional=True),
        Column("Why it is left out", "sentence", "message", is_optional=True),
    ]
    changes = [
        *(batch, order, side, machine),
        Column("Do", "text", lambda row: row.action.replace("unload", "take off")),
        Column("Rack", "text", "rack", is_optional=True),
        Column("Slot", "count", "slot", is_optional=True),
        Column("Slots taken", "count", "slots", is_optional=True),
        *(part, Column("Components", "count", "components")),
    ]
    leave_on = [
        WeekRow(machine_id=name, part=part, uses=uses)
        for name, parts in report.leave_on.items()
        for part, uses in parts
    ]
    tables = [
        Table("Batches", batches, report.batches),
        Table("Orders", orders, report.orders),
        Table("Changeovers", changes, list(report.changes())),
        Table("Leave on", [machine, part, Column("Batches", "count", "uses")], leave_on),
    ]
    facts = [
        ("Week", report.headline),
        ("Note", report.state or None),
        ("Run", report.run and report.run.run_id),
        ("Orders from", report.week.inputs.file or "The plant's work_orders"),
        ("In all", report.sums or None),
        ("Saving", report.saving or None),
        *(("Warning", warning) for warning in report.warnings),
    ]
    return workbook(facts, tables, " ".join([report.state, report.headline]).strip())
