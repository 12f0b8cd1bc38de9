"""pmf advise."""

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, number, table, the_rest
from pmf_core.jobs.advise import Advice, advise
from pmf_core.planning.actions import head_text, remounting
from pmf_core.settings import Settings
from pmf_core.wording import counted, listed

MAX_ROWS = 15


@click.command("advise")
@options.valued("--setup", "S", "The setup to advise on.", "setup_id")
@options.valued("--line", "L", "The line to advise on.", "line_id")
@options.as_json
@options.with_settings
def command(settings: Settings, setup_id: str | None, line_id: str | None, as_json: bool) -> None:
    """Find the one best head for a setup's modules, or the heads for a line's.

    They need the least work a week, over every setup and line that uses them, and drop no plan
    that is built today.

    Example: pmf advise --setup GANTRY6-A
    """
    if (setup_id is None) == (line_id is None):
        raise click.UsageError("Give either --setup or --line.")
    advice = advise(settings, "setup" if line_id is None else "line", line_id or setup_id or "")
    answer(as_json, advice_json(advice), advice_lines(advice))


def advice_json(advice: Advice) -> dict[str, Any]:
    target, members = advice.target, advice.members
    heads = [
        {
            "setup_id": s.setup_id,
            "head": head,
            "head_today": s.head,
            "action": remounting(s.head, head),
        }
        for s, head in zip(target.setups, advice.heads, strict=True)
    ]
    today, then = (total / 3600 if target.is_timed else None for total in advice.cycles_a_week)
    return (heads[0] if target.kind == "setup" else {"line_id": target.name, "heads": heads}) | {
        "is_timed": target.is_timed,
        "status": advice.status,
        "total": advice.total,
        "total_today": advice.total_today,
        "total_taken_in": advice.total_taken_in,
        "modules": [asdict(member) for member in members],
        "left_out": sorted({m.module_id for m in members if m.advised is None}),
        "invalid": sorted({module_id for module_id, _ in advice.invalid}),
        "other_plans": [asdict(member) for member in advice.others],
        "hours_before": today,
        "hours_after": then,
    }


def advice_lines(advice: Advice) -> Iterator[str]:
    target, is_line = advice.target, advice.target.kind == "line"
    heads, pairs = (
        "heads" if is_line else "head",
        list(zip(target.setups, advice.heads, strict=True)),
    )
    yield f"The best {heads} for {target.title}:"
    for setup, head in pairs:
        yield f"  {setup.setup_id}: {head_text(head)}"
        if action := remounting(setup.head, head):
            yield f"    To get there, {action}."
    if all(setup.head == head for setup, head in pairs):
        yield f"Nothing better was found; leave the {heads} alone."
    if advice.status != "optimal":
        yield "This is not proved best. A higher PMF_EFFORT may find something better."
    if advice.total_today:
        what = "the modules that it builds today"
        yield _weekly(what, advice.total_today, advice.total, is_line and target.is_timed)
    today, then = advice.cycles_a_week
    if advice.others:
        places = sorted({m.line_id or m.setup_id or "" for m in advice.others})
        plans = f"{counted(len(advice.others), 'plan')} of {listed(places, most=5)}"
        yield f"The advice also keeps {plans}, on the same {heads}."
        yield _weekly("all of these together", today, then, target.is_timed)
    if then > today:
        yield "That is more than today, as the price of taking in modules that cannot be built now."
    if partly := sorted(
        {m.module_id for m in (*advice.members, *advice.others) if m.unknown_placements}
    ):
        yield (
            f"Parts of unknown size are left out of {listed(partly, most=5)}. "
            "One nozzle of each type stays on, as they may need it."
        )
    if is_line:
        yield f"Cycles below are in {'seconds' if target.is_timed else 'subtours'}."
    yield from _member_lines(advice)


def _weekly(what: str, today: float, then: float, is_timed: bool) -> str:
    unit, size = ("Hours", 3600) if is_timed else ("Subtours", 1)
    return (
        f"{unit} a week for {what}: {number(today / size)} today, {number(then / size)} as advised."
    )


def _member_lines(advice: Advice) -> Iterator[str]:
    members = sorted(advice.members, key=lambda member: -abs(member.saved_a_week))
    verb = "can take" if advice.status == "optimal" else "was found that takes"
    sections = {
        "Gains": "These gain:",
        "Loses": "These lose:",
        "Can be built now": "These cannot be built today, but can as advised:",
        "Still cannot be built": f"No choice of nozzles {verb} these in beside the rest:",
    }
    header = ["module", "side", "panels a week", "today", "advised", "saved a week"]
    for effect, title in sections.items():
        rows = [
            (m.module_id, m.side, m.volume, m.today, m.advised, m.saved_a_week or None)
            for m in members
            if m.effect == effect
        ]
        if rows:
            yield from ("", title, *table(header, rows[:MAX_ROWS]), *the_rest(rows, MAX_ROWS))
    if advice.invalid:
        yield ""
        yield "These have bad data and were not considered (see pmf check):"
        yield from table(["module", "side"], advice.invalid)
