"""pmf week."""

import json
import logging
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.progress_bar import progress_bar
from pmf_core.cli.terminal import answer, table, the_rest
from pmf_core.errors import InputError
from pmf_core.files.tables.dates import DATE_ORDERS
from pmf_core.jobs.orchestrator import Orchestrator
from pmf_core.pipeline.week.extract import WeekRequest
from pmf_core.pipeline.week.run import execute_week, try_week
from pmf_core.plant.week.order import DatesInDoubt
from pmf_core.reports.week.contents import WeekReport
from pmf_core.reports.week.output import check_week_file, write_week
from pmf_core.settings import Settings

log = logging.getLogger(__name__)

MAX_SHOWN = 100
_SUMS = ("late_hours", "busy_hours", "feeders_loaded")


@click.command("week")
@click.argument("path", metavar="[ORDERS_FILE]", required=False, type=options.PATH)
@options.valued("--start", "WHEN", "When the week begins, as in '2026-03-02 06:00' [now].")
@click.option("--dates", type=click.Choice(DATE_ORDERS), help="Which way round the dates are.")
@options.valued("--sheet", "NAME", "The sheet of a workbook.")
@options.encoding
@options.valued("--out", "FILE", "Also write a report, .html or .xlsx.", type=options.PATH)
@click.option("--store", is_flag=True, help="Publish it as the current week.")
@options.direct
@options.as_json
@options.with_settings
@click.pass_obj
def command(
    orchestrator: Orchestrator,
    /,
    settings: Settings,
    path: Path | None,
    out: Path | None,
    store: bool,
    direct: bool,
    as_json: bool,
    **reading: Any,
) -> None:
    """Plan orders: their lines, their order and their changeovers.

    With no file, this plans the plant's work_orders. Only --store changes what the floor sees.

    \b
    Examples: pmf week orders.xlsx --out week.html
              pmf week --start 2026-03-02 --store
    """
    if out and path and out.resolve() == path.resolve():
        raise click.UsageError(f"{out} is the orders' own file. Name another to write.")
    if out:
        check_week_file(out)
    plan = try_week if not store else execute_week if direct else orchestrator.week
    try:
        with progress_bar():
            planned = plan(settings, WeekRequest(path, **reading))
    except DatesInDoubt as doubt:
        raise InputError(f"{doubt} Say which with --dates {', '.join(DATE_ORDERS)}.") from None
    report = WeekReport(planned.week, planned.reading.warnings, planned.run)
    answer(as_json, as_json and week_json(report), week_lines(report))
    if out:
        write_week(report, out)
        log.info("Wrote %s.", out)


def week_json(report: WeekReport) -> dict[str, Any]:
    def shown(value: Any) -> Any:
        return report.local(value).isoformat() if isinstance(value, datetime) else value

    week, summary = report.week, report.week.summary
    return {
        "run_id": report.run and report.run.run_id,
        **{name: shown(summary[name]) for name in ("starts_at", "timezone", *_SUMS)},
        "lower_bound_hours": summary["lower_bound_hours"],
        "by_due_date": {name: summary[f"by_due_date_{name}"] for name in _SUMS},
        "batches": [
            {name: shown(value) for name, value in row.items() if name not in ("plan_id", "detail")}
            for row in week.details["batches"]
        ],
        "left_out": week.left_out,
        "leave_on": json.loads(summary["leave_on"]),
        "warnings": list(report.warnings),
    }


def week_lines(report: WeekReport) -> Iterator[str]:
    yield f"{report.headline}:" if report.batches else f"{report.headline}."
    rows = [
        (
            *(batch.place, report.clock(batch.starts_at), report.clock(batch.ends_at)),
            *(batch.order_id, batch.module_id, batch.side, batch.panels, batch.feeders_loaded),
            max(batch.late_hours, 0.1) if batch.late_hours else None,
        )
        for batch in sorted(report.batches, key=lambda batch: batch.place)
    ]
    header = ["on", "starts", "ends", "order", "module", "side", "panels", "loads", "hours late"]
    yield from table(header, rows[:MAX_SHOWN])
    yield from the_rest(rows, MAX_SHOWN)
    yield from filter(None, [report.sums, report.saving])
    left_out = [f"  {name}: {why}" for name, why in report.week.left_out.items()]
    yield from ["Left out:", *left_out[:MAX_SHOWN], *the_rest(left_out, MAX_SHOWN)] * bool(left_out)
    yield f"Stored as run {report.run.run_id}." if report.run else "Not stored; --store does that."
