"""pmf effect."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, number, table, the_rest
from pmf_core.jobs.effect import Effect, PlanEffect, effect
from pmf_core.jobs.load import read_folder
from pmf_core.settings import Settings
from pmf_core.wording import counted, listed

MAX_ROWS = 15


@click.command("effect")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@options.encoding
@options.as_json
@options.with_settings
def command(settings: Settings, folder: Path, encoding: str | None, as_json: bool) -> None:
    """Show what other plant tables would do to the plans.

    Plans the plant as it is, and as it would be if each file in DIR (setup_positions.csv, ...)
    replaced its whole table. Nothing is changed or stored.

    Example: pmf effect new-heads/
    """
    tables = read_folder(folder, encoding)
    found = effect(settings, tables)
    answer(as_json, asdict(found), effect_lines(found, list(tables)))


def effect_lines(found: Effect, names: list[str]) -> Iterator[str]:
    yield (
        f"With {listed(names)} replaced, {counted(len(found.lost), 'plan')} would be lost, "
        f"{len(found.gained):,} gained and {len(found.changed):,} changed. Nothing was stored."
    )
    unit, before, after = "Hours", found.hours_before, found.hours_after
    if not (before or after):
        unit, before, after = "Subtours", found.subtours_before, found.subtours_after
    yield f"{unit} a week, over the plans of both: {number(before)} now, {number(after)} then."
    yield from (f"Warning: {warning}" for warning in found.warnings)
    header = ["module", "side", "built on", "seconds now", "then", "subtours now", "then"]
    changed = sorted(
        found.changed, key=lambda x: -abs((x.seconds_after or 0) - (x.seconds_before or 0))
    )
    for title, plans in (("Lost:", found.lost), ("Gained:", found.gained), ("Changed:", changed)):
        if plans:
            rows = list(map(_row, plans[:MAX_ROWS]))
            yield from ("", title, *table(header, rows), *the_rest(plans, MAX_ROWS))
            yield from dict.fromkeys(f"  {x.reason}" for x in plans[:MAX_ROWS] if x.reason)


def _row(plan: PlanEffect) -> tuple[object, ...]:
    place = f"setup {plan.setup_id}" if plan.line_id is None else f"line {plan.line_id}"
    seconds = plan.seconds_before, plan.seconds_after
    return plan.module_id, plan.side, place, *seconds, plan.subtours_before, plan.subtours_after
