"""Reads all that a week is planned from: the stored week, and the plant in one snapshot."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from pathlib import Path
from typing import Any

import pyarrow as pa

from pmf_core.errors import InputError
from pmf_core.files.tables.dates import DATE_ORDERS
from pmf_core.files.tables.orders import OrderRow, read_order_file
from pmf_core.pipeline.extract.from_plant import extract_chosen
from pmf_core.pipeline.extract.snapshot import Boms
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.heads.question import DEFAULT_EFFORT as USUAL_SETTING
from pmf_core.planning.programs.plan import DEFAULT_EFFORT as PROGRAM_EFFORT
from pmf_core.planning.week.question import MAX_JOBS
from pmf_core.planning.week.solve import DEFAULT_EFFORT, MAX_EFFORT
from pmf_core.plant.plant import Plant
from pmf_core.plant.reader import PlantReader
from pmf_core.plant.tables.text_rows import rows_of
from pmf_core.plant.values import shown
from pmf_core.plant.week.changeovers import Changeovers
from pmf_core.plant.week.order import MAX_YEARS, Order, read_orders, read_when
from pmf_core.plant.week.shifts import moment_of, read_shifts, zone_of
from pmf_core.results.document import Document
from pmf_core.results.drafts import Draft
from pmf_core.results.kinds.program import is_wanted
from pmf_core.results.kinds.program.drafting import whole_side
from pmf_core.results.kinds.week.inputs import Shelves, WeekInputs
from pmf_core.results.kinds.week.jobs import obstacle
from pmf_core.results.kinds.week.stored import StoredWeek, week_draft
from pmf_core.results.plans.documents import read_inputs
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.results.reading import Reading
from pmf_core.settings import Settings
from pmf_core.wording import listed, suggestion

# Looking for a likely name takes long among many modules.
MAX_SUGGESTIONS = 20
_NO_MODULE = "The plant has no module"


@dataclass(frozen=True)
class WeekRequest:
    """The orders are those of `file`, or `orders`, or else the plant's."""

    file: Path | None = None
    # As a person writes it; None is now.
    start: str | None = None
    # One of DATE_ORDERS
    dates: str | None = None
    sheet: str | None = None
    encoding: str | None = None
    # Those that were read from the file of this name before.
    orders: tuple[str, Sequence[Order]] | None = None
    # The desk's pins by order, where None takes one away. Others are carried on from the store.
    pins: Mapping[str, tuple[str, str] | None] = field(default_factory=dict)

    @property
    def file_name(self) -> str | None:
        return self.file.name if self.file else (self.orders and self.orders[0]) or None


def extract_week(
    settings: Settings, request: WeekRequest, stored: StoredWeek | None
) -> tuple[Draft, Reading]:
    zone = zone_of(settings.timezone)
    start = _start(request, zone)
    given, said = list(request.orders[1]) if request.orders else None, list[str]()
    if request.file:
        rows, of_the_file = read_order_file(request.file, request.sheet, request.encoding)
        given, said = read_orders(_few(rows), start, zone, request.dates, asks=True)
        said += of_the_file
    tables: dict[str, pa.Table] = {}
    orders, warnings = list[Order](), list[str]()

    def choose(reader: PlantReader, known: Collection[str]) -> set[str]:
        tables.update({name: reader.table(name) for name in ("changeovers", "shifts")})
        if given is None:
            rows = _plant_rows(reader)
            own, warnings[:] = read_orders(rows, start, zone, request.dates, asks=False)
        orders[:] = _of_known_modules(own if given is None else given, known)
        return {order.module_id for order in orders if order.module_id and not order.fault}

    also = ["changeovers", "shifts", *["work_orders"] * (given is None)]
    documents, plans, programs = list[Document](), list[PlanInputs](), list[dict[str, Any]]()
    revisions: dict[str, str] = {}
    with closing(extract_chosen(settings, choose, also, for_a_run=True)) as snapshot:
        for boms in snapshot.batches():
            documents += (own := [d.document for d in validate(boms, settings.effort).drafts])
            plans += (read := list(map(read_inputs, own)))
            programs += _programs(boms, read, settings)
            revisions |= {m.module_id: m.revision for m in boms.modules if m.revision}
    warnings = [*said, *warnings, *snapshot.reading.warnings]
    if not orders:
        remedy = "Give a file of orders, or fill the table work_orders."
        lack = f"{request.file_name or 'The plant'} has no orders."
        raise InputError(" ".join([lack, *warnings, remedy]))
    plant = snapshot.plant
    times = Changeovers(tables["changeovers"], plant, warnings)
    inputs = WeekInputs(
        start,
        settings.timezone,
        read_shifts(rows_of(tables["shifts"], "day", "starts", "ends"), start.year),
        list(_pinned(orders, request, stored)),
        documents,
        {plan.target.title: times.of(plan.target) for plan in plans if plan.target.is_timed},
        min(MAX_EFFORT, DEFAULT_EFFORT * settings.effort // USUAL_SETTING),
        _shelves(plant, plans, warnings),
        stored.batches if stored else (),
        request.file_name,
        programs,
    )
    warnings += _doubts(plans)
    return week_draft(inputs, revisions), snapshot.reading._replace(
        warnings=list(dict.fromkeys(warnings))
    )


def _start(request: WeekRequest, zone: tzinfo) -> datetime:
    now = datetime.now(UTC).replace(second=0, microsecond=0)
    if not request.start or request.start.lower() == "now":
        return now
    orders = [request.dates] if request.dates else DATE_ORDERS
    when = read_when("The start", request.start, orders, now.year)
    if abs(when.year - now.year) > 5 * MAX_YEARS:
        raise InputError(f"The start {shown(request.start)} is too far from today. Correct it.")
    return moment_of(when, zone)


def _few(rows: list[OrderRow]) -> list[OrderRow]:
    if len(rows) > MAX_JOBS:
        raise InputError(
            f"There are over {MAX_JOBS:,} orders, which is the most that a week takes. "
            "Leave out those that are built already or due much later; of the plant's, "
            "with a work_orders.sql in PMF_QUERIES_DIR."
        )
    return rows


def _plant_rows(reader: PlantReader) -> list[OrderRow]:
    """In an order that no database decides."""
    rows: list[OrderRow] = []
    for batch in reader.batches("work_orders"):
        rows = _few(rows + [OrderRow(cells, "work_orders") for cells in batch.to_pylist()])
    rows.sort(key=lambda row: [text or "" for text in row.cells.values()])
    return [
        row if row.cells["order_id"] else row._replace(place=f"work_orders, no id {number}")
        for number, row in enumerate(rows, start=1)
    ]


def _of_known_modules(orders: Sequence[Order], known: Collection[str]) -> Iterator[Order]:
    hints: dict[str, str] = {}
    for order in orders:
        # Its module may have come since it was last tried.
        if order.fault and order.fault.startswith(_NO_MODULE):
            order = order._replace(fault=None)
        if not order.fault and (name := order.module_id or "") not in known:
            if name not in hints and len(hints) < MAX_SUGGESTIONS:
                hints[name] = suggestion(name, sorted(known))
            hint = hints.get(name) or " Correct it, or add the module."
            order = order._replace(fault=f"{_NO_MODULE} {shown(name)}.{hint}")
        yield order


def _pinned(
    orders: list[Order], request: WeekRequest, stored: StoredWeek | None
) -> Iterator[Order]:
    """An order's own pin comes before the desk's."""
    earlier = stored.inputs.orders if stored else ()
    pins = {order[:2]: order.pin for order in earlier if order.is_pinned_on_desk}
    for order in orders:
        if order.pin is None or order.is_pinned_on_desk:
            pin = request.pins.get(order.order_id, pins.get(order[:2]))
            order = order._replace(pin=pin, is_pinned_on_desk=pin is not None)
        yield order


def _programs(boms: Boms, plans: list[PlanInputs], settings: Settings) -> Iterator[dict[str, Any]]:
    plant, effort = boms.plant, settings.program_effort or PROGRAM_EFFORT
    positions = boms.positions() if is_wanted(plant, settings) else {}
    for plan in plans:
        if plan.module_id in positions and not obstacle(plan):
            for setup in (plant.setups[setup.setup_id or ""] for setup in plan.target.setups):
                if setup.machine.wants_programs:
                    whole = whole_side(plan, setup, positions[plan.module_id], plant, effort)
                    yield whole.document.inputs()


def _shelves(plant: Plant, plans: list[PlanInputs], warnings: list[str]) -> dict[str, Shelves]:
    used = {setup.machine.machine_id for plan in plans for setup in plan.target.setups}
    packages, found = _packages(plans), {}
    for name, machine in plant.machines.items():
        if name in used and (machine.racks or machine.loaded):
            parts = {*(x.part for x in machine.loaded), *(packages if machine.racks else ())}
            wide = {}
            for part in sorted(parts):
                tapes = (
                    plant.feeding(part, x, machine.pitch_mm) for x in packages.get(part, [None])
                )
                if (width := max(tape.slots for tape in tapes)) > 1:
                    wide[part] = width
            found[name] = Shelves(machine.racks, machine.loaded, wide)
            if machine.racks and any(feeder.slot is None for feeder in machine.loaded):
                warnings.append(
                    f"loaded_feeders gives some feeders of {machine.title} no slot. Its first "
                    "sheet says where they must be; moving them there is not counted."
                )
    return found


def _packages(plans: list[PlanInputs]) -> dict[str, set[str | None]]:
    """By placed part."""
    found = defaultdict(set)
    for part in (part for plan in plans for part in plan.parts if part.nozzles is not None):
        found[part.part].add(part.package)
    return dict(found)


def _doubts(plans: list[PlanInputs]) -> Iterator[str]:
    """What could make a week other than it seems."""
    spellings = {part: {str(x).casefold() for x in own} for part, own in _packages(plans).items()}
    if twins := sorted(part for part, packages in spellings.items() if len(packages) > 1):
        yield (
            f"The modules give different packages for {listed(twins, most=5)}. Parts of one name "
            "share a feeder, so name them apart if they are different parts."
        )
    for plan in plans:
        for problem in plan.problems:
            if problem.kind == "side_without_setup":
                yield f"Module {plan.module_id} is planned only in part: {problem.text}"
        if plan.is_sound and not plan.target.is_timed:
            yield (
                f"No order goes to {plan.target.title}, as it has no timings. "
                "Give seconds_per_subtour in machines."
            )
        if plan.left_out_lines:
            yield (
                f"Module {plan.module_id} has BOM lines for other setups or for hand fitting. "
                "A batch has only the lines for its own setup or line."
            )
