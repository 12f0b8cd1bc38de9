"""What a week's page, workbook and terminal answer all say."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from itertools import chain
from types import SimpleNamespace
from typing import NamedTuple

from pmf_core.planning.lines.plan import Load
from pmf_core.planning.schedule import Head
from pmf_core.plant.week.shifts import moment_of
from pmf_core.reports.phrases import hours
from pmf_core.results.kinds.week.stored import StoredWeek
from pmf_core.results.runs import Run
from pmf_core.wording import counted, listed

MAX_TICKS = 14
_ACTIONS = ("unload", "load", "keep")
_COMPARED = {"late_hours": "lateness", "busy_hours": "work", "feeders_loaded": None}
# A row of one of the week's tables, with what a reader adds.
WeekRow = SimpleNamespace


class Sheet(NamedTuple):
    """One machine's part in a changeover. The lists are of rows of pmf_feeder_changes."""

    load: Load
    setup_id: str | None
    # The machine's head in its batch before, if that was another.
    head_before: Head | None
    # Every nozzle of a machine that changes some during a panel.
    at_hand: list[str]
    take_off: list[WeekRow]
    put_on: list[WeekRow]
    keep: list[WeekRow]


@dataclass(frozen=True)
class WeekReport:
    week: StoredWeek
    warnings: Sequence[str]
    # None if it is not stored.
    run: Run | None = None
    is_replaced: bool = False

    @property
    def state(self) -> str:
        """What a printed sheet must say of itself, unless it is the current week's."""
        if self.run is None:
            return "A trial, which is not stored."
        return "Not current: a later week has been stored." * self.is_replaced

    def local(self, moment: datetime) -> datetime:
        return moment.astimezone(self.week.inputs.calendar.zone)

    def day(self, moment: datetime) -> str:
        local = self.local(moment)
        year = f" {local.year}" * (local.year != self.local(self.week.inputs.start).year)
        return f"{local:%a} {local.day} {local:%b}{year}"

    def clock(self, moment: datetime | None) -> str:
        return f"{self.day(moment)} {self.local(moment):%H:%M}" if moment else ""

    def due(self, moment: datetime | None) -> str:
        """A day's end is shown as that day, also where the clocks skip midnight."""
        if moment and moment == moment_of(
            self.local(moment).date(), self.week.inputs.calendar.zone
        ):
            return self.day(moment - timedelta(minutes=1))
        return self.clock(moment)

    @cached_property
    def orders(self) -> list[WeekRow]:
        return [WeekRow(**row) for row in self.week.details["week_orders"]]

    @cached_property
    def batches(self) -> list[WeekRow]:
        orders = {order.order_id: order for order in self.orders}
        batches = [WeekRow(**row) for row in self.week.details["batches"]]
        for batch, planned in zip(batches, self.week.batches, strict=True):
            batch.of, batch.order = planned, orders[batch.order_id]
            batch.place = batch.line_id or batch.setup_id
            batch.revision = self.week.revisions.get(batch.module_id)
        return batches

    def changes(self, only: int | None = None) -> Iterator[WeekRow]:
        """Of all batches, or that of this sequence. A feeder with a slot takes so many `slots`."""
        for row in self.week.details["feeder_changes"]:
            if only in (None, row["sequence"]):
                shelves = row["slot"] and self.week.inputs.machines[row["machine_id"]]
                yield WeekRow(**row, slots=shelves and shelves.widths.get(row["part"], 1))

    @property
    def late(self) -> list[WeekRow]:
        return [order for order in self.orders if order.late_hours]

    @property
    def headline(self) -> str:
        planned, left_out = len(self.orders) - len(self.week.left_out), len(self.week.left_out)
        start = self.local(self.week.inputs.start)
        return (
            f"{counted(planned, 'order')} planned{f' and {left_out:,} left out' * bool(left_out)}, "
            f"from {start:%a} {start.day} {start:%b %Y %H:%M} ({self.week.inputs.timezone})"
        )

    @property
    def sums(self) -> str:
        row = self.week.summary
        late = f"{counted(len(self.late), 'order')} late, by {hours(row['late_hours'])} in all."
        return (
            f"{counted(row['feeders_loaded'], 'feeder')} loaded, and {hours(row['busy_hours'])} of "
            f"work; no plan needs under {hours(row['lower_bound_hours'])}. "
            f"{late if self.late else 'No order is late.'}"
        ) * bool(self.batches)

    @property
    def saving(self) -> str:
        """Being less late can cost hours and feeders, and then that is said too."""
        row, saves, adds = self.week.summary, list[str](), list[str]()
        for name, what in _COMPARED.items():
            size = abs(saved := row[f"by_due_date_{name}"] - row[name])
            said = f"{hours(size)} of {what}" if what else counted(size, "feeder change")
            (saves if saved > 0 else adds).extend([said] * (size >= 1 / 3600))
        found = [f"{verb} {listed(x)}" for verb, x in (("saves", saves), ("adds", adds)) if x]
        said = f"Against building by due date, this plan {'; it '.join(found)}."
        return (said if found else "Building by due date is as good.") * bool(self.batches)

    @cached_property
    def leave_on(self) -> dict[str, list[tuple[str, int]]]:
        """By machine: the parts, each with the number of batches that use it."""
        changes = self.week.details["feeder_changes"]
        uses = Counter((row["machine_id"], row["part"]) for row in changes if row["components"])
        chosen = sorted(json.loads(self.week.summary["leave_on"]).items())
        return {name: [(part, uses[name, part]) for part in parts] for name, parts in chosen}

    @cached_property
    def lanes(self) -> dict[str, list[WeekRow]]:
        """The batches, by the title of their line or setup."""
        lanes = defaultdict(list)
        for batch in self.batches:
            lanes[batch.of.line].append(batch)
        return dict(sorted(lanes.items()))

    @cached_property
    def span_seconds(self) -> float:
        return max((batch.end_seconds for batch in self.week.batches), default=0) or 1

    def ticks(self) -> list[tuple[float, str]]:
        """Where working days begin on the chart, from 0 to 1. A long plan names only some."""
        calendar, span = self.week.inputs.calendar, self.span_seconds
        first, last = (self.local(calendar.moment(s, s > 0)).date() for s in (0, span))
        ticks = {}
        for days in range(0, (last - first).days + 1, (last - first).days // MAX_TICKS + 1):
            seconds = max(0, calendar.seconds(moment_of(first + timedelta(days), calendar.zone)))
            ticks[seconds / span] = self.day(calendar.moment(seconds))
        return [(at, day) for at, day in ticks.items() if at < 1]

    def sheets(self, only: int | None = None) -> Iterator[tuple[WeekRow, list[Sheet]]]:
        """Each batch, or the one of this sequence, with a sheet for each of its machines."""
        changes, heads = defaultdict(list), dict[str, Head]()
        for row in self.changes(only):
            changes[row.sequence, row.machine_id, row.action].append(row)
        for batch in self.batches:
            if only in (None, batch.sequence):
                plan, sheets = self.week.jobs.sides[batch.of.job].plans[batch.of.line], []
                packages = {part.part: part.package for part in plan.parts}
                for load, setup in zip(batch.of.loads, plan.target.setups, strict=True):
                    lists = [changes[batch.sequence, load.name, action] for action in _ACTIONS]
                    for row in chain(*lists):
                        row.package = packages.get(row.part)
                    before = None if heads.get(load.name) == load.head else heads.get(load.name)
                    at_hand = self._at_hand(batch, load)
                    sheets.append(Sheet(load, setup.setup_id, before, at_hand, *lists))
                yield batch, sheets
            heads |= {load.name: load.head for load in batch.of.loads}

    def _at_hand(self, batch: WeekRow, load: Load) -> list[str]:
        """The machine runs the program where there is one, and that may mount other nozzles."""
        program = self.week.program(batch.sequence, load.name)
        if program and program.figures:
            is_changing = any(row["action"] == "change" for row in program.move_rows)
            nozzles = {row["nozzle"] for row in program.move_rows}
        else:
            is_changing = bool(load.changes or load.restoring_changes)
            nozzles = {mount.nozzle for mount in load.mounts}
        return sorted(filter(None, nozzles)) if is_changing else []
