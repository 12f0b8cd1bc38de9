"""Decides which plans are current where ad hoc runs overlay the night."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.errors import InputError
from pmf_core.results.result import PLAN_KEY, PLAN_KINDS
from pmf_core.results.runs import current_nightly
from pmf_core.results.tables.schema import plans, run_plans, runs

Span = sa.Row[Any]

_SPANS = sa.select(
    *run_plans.c["plan_id", "first_run", "is_current", "is_withdrawn"],
    *plans.c["result_kind", *PLAN_KEY],
).join_from(run_plans, plans)


def refresh_current(connection: sa.Connection) -> None:
    """Set `is_current` for every module that an ad hoc run may have a say in."""
    for night, adhoc in _layers(connection):
        shown = _overlay(night, adhoc)
        for span in night + adhoc:
            if span.is_current != (span in shown):
                _update(connection, span, is_current=span in shown)


def dispensable(connection: sa.Connection, run_numbers: Sequence[int]) -> set[int]:
    """Of these runs, those without which the same plans are current.

    A run that holds no current plan may still be what hides an older one.
    """
    layers_of = defaultdict(list)
    for night, adhoc in _layers(connection):
        for number in {span.first_run for span in adhoc}:
            layers_of[number].append((night, adhoc))
    gone: set[int] = set()
    for number in sorted(run_numbers):
        gone.add(number)
        for night, adhoc in layers_of[number]:
            left = [span for span in adhoc if span.first_run not in gone]
            if _overlay(night, left) != _overlay(night, adhoc):
                gone.discard(number)
    return gone


def _layers(connection: sa.Connection) -> Iterator[tuple[list[Span], list[Span]]]:
    """The nightly and the ad hoc spans of each module that has both, or only ad hoc ones."""
    nightly = current_nightly(connection)
    is_later = runs.c.read_at > nightly.read_at if nightly else sa.true()
    overlays = connection.execute(
        _SPANS.add_columns(runs.c.source, runs.c.only_side, is_later.label("is_later"))
        .join(runs, runs.c.run_number == run_plans.c.first_run)
        .where(run_plans.c.kind == "adhoc", is_later | run_plans.c.is_current)
        .order_by(runs.c.read_at, runs.c.run_number)
    ).all()
    adhoc, night = defaultdict(list), defaultdict(list)
    for span in overlays:
        adhoc[span.module_id].append(span)
    for chunk in in_chunks(list(adhoc)):
        of_tonight = _SPANS.where(run_plans.c.last_run.is_(None), plans.c.module_id.in_(chunk))
        for span in connection.execute(of_tonight):
            night[span.module_id].append(span)
    return ((night[module_id], spans) for module_id, spans in adhoc.items())


def _overlay(night: list[Span], adhoc: list[Span]) -> list[Span]:
    """Lay one module's ad hoc runs over its nightly plans, in the order of their reading."""
    shown = night
    for _, of_run in groupby(adhoc, key=lambda span: span.first_run):
        spans = [span for span in of_run if not span.is_withdrawn]
        if not spans:
            continue
        if spans[0].source == "plant":
            shown = spans if spans[0].is_later else shown
        elif spans[0].is_later or not night:
            # A file speaks for the setups, lines and sides that it was planned for, and no others.
            replaced, side = {(None, None), *map(_place, spans)}, spans[0].only_side
            shown = [s for s in shown if _place(s) not in replaced or side not in (None, s.side)]
            shown += spans
    return shown


def _place(span: Span) -> tuple[str | None, str | None]:
    """What follows from a line's plan may name one of its setups too."""
    return (None, span.line_id) if span.line_id else (span.setup_id, None)


def withdraw(connection: sa.Connection, module_id: str, dry_run: bool) -> int:
    """Take a module that was planned from files out of the current views. Count its plans."""
    spans = connection.execute(
        _SPANS.join(runs, runs.c.run_number == run_plans.c.first_run).where(
            plans.c.module_id == module_id, runs.c.kind == "adhoc", runs.c.source == "file"
        )
    ).all()
    if not spans:
        raise InputError(
            f"No module {module_id!r} was planned from a file. "
            "A module of the plant leaves the current views when it leaves the plant, and a kept "
            "board after pmf boards --forget."
        )
    if not dry_run:
        for span in spans:
            _update(connection, span, is_withdrawn=True)
        refresh_current(connection)
    return sum(span.is_current and span.result_kind in PLAN_KINDS for span in spans)


def _update(connection: sa.Connection, span: Span, **values: bool) -> None:
    is_it = (run_plans.c.plan_id == span.plan_id) & (run_plans.c.first_run == span.first_run)
    connection.execute(run_plans.update().where(is_it).values(**values))
