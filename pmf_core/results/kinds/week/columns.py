"""The rows that follow from a planned week."""

from collections.abc import Iterator
from typing import Any

from pmf_core.planning.week.plan import Batch, Week
from pmf_core.planning.week.ways import shares_of
from pmf_core.results.kinds.line.columns import part_of
from pmf_core.results.kinds.week.inputs import batch_json
from pmf_core.results.kinds.week.jobs import Jobs, refusal
from pmf_core.results.kinds.week.slots import Racks, Seats
from pmf_core.text_columns import to_json

HOUR = 3600
ACTIONS = ("unload", "keep", "load")
# The week's row of pmf_plans, less its hashes.
IDENTITY = {"result_kind": "week", "module_id": "", "side": "", "status": "feasible"}
COUNTS = {"not_placed": 0, "left_out_lines": 0}
_REMEDY = "Give the machines what it needs, or the module another setup or line."

NewRow = dict[str, Any]
# By job and machine: where the feeders are during the batch. Only machines with racks have any.
Seating = dict[tuple[str, str], Seats]


def week_rows(jobs: Jobs, week: Week, seating: Seating, plain: Week) -> dict[str, list[NewRow]]:
    """By table. `plain` is the week by due date, of which only the sums are read."""
    batches = [_batch(jobs, batch, n, seating) for n, batch in enumerate(week.batches, start=1)]
    changes = list(_changes(jobs, week, seating))
    leave_on = {name: list(map(part_of, parts)) for name, parts in week.leave_on.items() if parts}
    summary = {
        "starts_at": jobs.inputs.start,
        "timezone": jobs.inputs.timezone,
        **_sums(week, ""),
        "lower_bound_hours": week.lower_bound_seconds / HOUR,
        **_sums(plain, "by_due_date_"),
        "leave_on": to_json(leave_on),
        "refused": to_json(week.left_out),
    }
    return {
        "weeks": [summary],
        "week_orders": list(_orders(jobs, week, batches)),
        "batches": batches,
        "feeder_changes": [{"number": n, **row} for n, row in enumerate(changes, start=1)],
    }


def _sums(week: Week, prefix: str) -> NewRow:
    return {
        f"{prefix}late_hours": week.late_seconds / HOUR,
        f"{prefix}busy_hours": week.busy_seconds / HOUR,
        f"{prefix}feeders_loaded": week.feeders_loaded,
    }


def _batch(jobs: Jobs, batch: Batch, sequence: int, seating: Seating) -> NewRow:
    side, target = jobs.sides[batch.job], jobs.targets[batch.line]
    moment = jobs.inputs.calendar.moment
    running = side.job.panels * batch.cycle_seconds
    seats = {name: seating[batch.job, name] for name in batch.load if (batch.job, name) in seating}
    return {
        "sequence": sequence,
        "order_id": side.order.order_id,
        "module_id": side.order.module_id,
        "side": side.side,
        **{"line_id": None, "setup_id": None, f"{target.kind}_id": target.name},
        "starts_at": moment(batch.start_seconds),
        "ends_at": moment(batch.end_seconds, is_end=True),
        "panels": side.job.panels,
        "cycle_seconds": batch.cycle_seconds,
        "feeders_loaded": batch.feeders_loaded,
        "late_hours": batch.late_seconds / HOUR,
        "changeover_seconds": abs(round(batch.end_seconds - batch.start_seconds - running, 4)),
        "detail": to_json(
            [batch_json(batch), {n: dict(sorted(x.items())) for n, x in seats.items()}]
        ),
    }


def _changes(jobs: Jobs, week: Week, seating: Seating) -> Iterator[NewRow]:
    seats = {name: Racks(shelves).seats for name, shelves in jobs.inputs.machines.items()}
    for sequence, batch in enumerate(week.batches, start=1):
        side = jobs.sides[batch.job]
        whose = {"sequence": sequence, "order_id": side.order.order_id, "side": side.side}
        for load, picks in zip(batch.loads, shares_of(batch.loads), strict=True):
            name = load.name
            before, seats[name] = seats.get(name, {}), seating.get((batch.job, name), {})
            for action in ACTIONS:
                where, is_on = (before, False) if action == "unload" else (seats[name], True)
                parts = getattr(batch, action)[name]
                for part in sorted(parts, key=lambda part: (where.get(part, ()), part)):
                    rack, slot = where.get(part, (None, None))
                    yield {
                        **whose,
                        "machine_id": name,
                        "part": part_of(part),
                        "action": action,
                        "rack": rack,
                        "slot": slot,
                        "components": picks.get(part, 0) * side.job.panels * is_on,
                    }


def _orders(jobs: Jobs, week: Week, batches: list[NewRow]) -> Iterator[NewRow]:
    last, left_out = {row["order_id"]: row for row in batches}, dict(jobs.left_out)
    for name, reason in week.left_out.items():
        side = jobs.sides[name]
        left_out[side.order.order_id] = refusal(side.side, [reason, *side.obstacles, _REMEDY])
    for number, order in enumerate(jobs.inputs.orders, start=1):
        pin = {f"{order.pin[0]}_id": order.pin[1]} if order.pin else {}
        yield {
            "number": number,
            **{name: getattr(order, name) for name in ("order_id", "module_id", "quantity")},
            **{"due_at": order.due, "earliest_at": order.earliest, "started": order.started},
            **{"line_id": None, "setup_id": None} | pin,
            **{name: last.get(order.order_id, {}).get(name) for name in ("ends_at", "late_hours")},
            "message": left_out.get(order.order_id),
        }
