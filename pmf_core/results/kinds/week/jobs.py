"""Orders, modules and machines as the jobs and lines that `plan_week` takes."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from pmf_core.errors import InputError
from pmf_core.planning.week.job import Job, Line, Variant
from pmf_core.plant.gantry import LoadedFeeder
from pmf_core.plant.setup import Target
from pmf_core.plant.week.order import Order
from pmf_core.results.kinds.line.columns import line_board, piece_name
from pmf_core.results.kinds.week.inputs import Shelves, WeekInputs
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.wording import listed

MAX_PANELS = 1_000_000


class Side(NamedTuple):
    """What a job stands for. `plans` go by the title of each setup or line that can build it."""

    order: Order
    side: str
    plans: Mapping[str, PlanInputs]
    # Why each of the module's other setups and lines cannot.
    obstacles: list[str]
    job: Job


class Jobs:
    """A station is named after its machine, so that two setups of one machine take turns."""

    def __init__(self, inputs: WeekInputs) -> None:
        self.inputs = inputs
        self.lines: dict[str, Line] = {}
        self.targets: dict[str, Target] = {}
        self.feeders: dict[str, int] = {}
        self.widths: dict[str, int] = {}
        # By module, side and title
        self._plans: dict[Any, dict[str, dict[str, PlanInputs]]] = defaultdict(dict)
        self._variants: dict[tuple[str, str, str], Variant] = {}
        for plan in inputs.plans:
            if all(problem.kind != "empty_bom" for problem in plan.problems):
                self._add(plan)
        for shelves in inputs.machines.values():
            self._widen(shelves.widths)
        self._was_on = {batch.job: batch.line for batch in inputs.previous}
        # By the job's name, and by the order's.
        self.sides: dict[str, Side] = {}
        self.left_out: dict[str, str] = {}
        for order in inputs.orders:
            try:
                self.sides |= {side.job.name: side for side in self._sides(order)}
            except InputError as error:
                self.left_out[order.order_id] = str(error)

    def arguments(self, refused: Mapping[str, str]) -> dict[str, Any]:
        """Those that `plan_week` and `check_week` share.

        Half a board is of no use, so of an order with a `refused` job only that job is left.
        """
        orders = {self.sides[name].order.order_id for name in refused}
        jobs = [
            replace(side.job, after=None) if name in refused else side.job
            for name, side in self.sides.items()
            if name in refused or side.order.order_id not in orders
        ]
        stations = {station.name for line in self.lines.values() for station in line.stations}
        on = {name: loaded_on(x) for name, x in self.inputs.machines.items() if name in stations}
        return {
            "jobs": jobs,
            "lines": list(self.lines.values()),
            "nozzles": {},
            "feeders": self.feeders,
            "feeder_widths": self.widths,
            "loaded": {name: list(feeders) for name, feeders in on.items()},
            "fixed": {name: [p for p, x in on[name].items() if x.is_fixed] for name in on},
        }

    def places_of(self, order: Order) -> list[Target]:
        """Where it could be pinned."""
        sides = self._plans[order.module_id].values()
        titles = {title for plans in sides for title, plan in plans.items() if not obstacle(plan)}
        return [self.targets[title] for title in sorted(titles)]

    def _add(self, plan: PlanInputs) -> None:
        target, title = plan.target, plan.target.title
        self._plans[plan.module_id].setdefault(plan.side, {})[title] = plan
        if obstacle(plan):
            return
        machines = {setup.setup_id: setup.machine.machine_id or "" for setup in target.setups}
        if title not in self.lines:
            stations = [replace(x, name=machines[x.name]) for x in target.changing_stations]
            self.lines[title] = Line(title, stations, *self.inputs.changeovers[title])
            self.targets[title] = target
        quantities, nozzles, feeders, widths, pins = line_board(plan)
        pinned = {part: machines[setup_id] for part, setup_id in (pins or {}).items()}
        self._variants[plan.module_id, plan.side, title] = Variant(quantities, nozzles, pinned)
        self.feeders |= {part: count for part, count in (feeders or {}).items() if count > 1}
        self._widen(widths or {})

    def _widen(self, widths: Mapping[str, int]) -> None:
        self.widths |= {p: width for p, width in widths.items() if width > self.widths.get(p, 1)}

    def _sides(self, order: Order) -> Iterator[Side]:
        by_side = self._plans[order.module_id]
        if order.fault or not (by_side and order.quantity):
            raise InputError(order.fault or "Its module has no fitted SMD part. Check its BOM.")
        pin, after = _pinned_title(order, by_side), None
        seconds = self.inputs.calendar.seconds
        due, earliest = (seconds(t) if t else None for t in (order.due, order.earliest))
        # The bottom sorts first, and is built first.
        for number, (side, plans) in enumerate(sorted(by_side.items()), start=1):
            name, is_started = f"{order.order_id} {side}", order.started and number == 1
            able = {title: plan for title, plan in plans.items() if not obstacle(plan)}
            if pin in plans:
                plans = {pin: plans[pin]}
            elif is_started and self._was_on.get(name) in able:
                plans = {self._was_on[name]: plans[self._was_on[name]]}
            obstacles = list(dict.fromkeys(filter(None, map(obstacle, plans.values()))))
            if not (able := {title: plan for title, plan in plans.items() if title in able}):
                raise InputError(refusal(side, obstacles))
            plan = next(iter(able.values()))
            if (panels := -(-order.quantity // plan.boards_per_panel)) > MAX_PANELS:
                raise InputError(f"It has over {MAX_PANELS:,} panels. Correct its quantity.")
            job = Job(
                name,
                {},
                panels,
                due_seconds=due if number == len(by_side) else None,
                after=after,
                release_seconds=0 if order.started else max(0, earliest or 0),
                lines=list(able),
                started=is_started,
                variants={title: self._variants[plan.module_id, side, title] for title in able},
            )
            yield Side(order, side, able, obstacles, job)
            after = name


def obstacle(plan: PlanInputs) -> str | None:
    """Why this side can be given no hours on this setup or line, as far as its data shows."""
    target = plan.target
    on = f"On {target.title}, " if target.name else ""
    for problem in (*target.problems, *plan.problems):
        if problem.severity == "error":
            return f"{on}{problem.text}" if on else problem.text[0].upper() + problem.text[1:]
    if plan.unknown:
        names = sorted({part.package or f"part {part.part}" for part in plan.unknown})
        return f"No rule says which nozzle picks {listed(names, most=4)}. Add it to packages."
    if not target.is_timed:
        return f"{on}there are no timings, and so no hours. Give seconds_per_subtour in machines."
    return None


def refusal(side: str, obstacles: list[str]) -> str:
    return " ".join([f"Its {side} side cannot be built.", *obstacles]).replace("\0", " on ")


def loaded_on(shelves: Shelves) -> dict[str, LoadedFeeder]:
    """By the week's name for each. A part's further feeders only take up room."""
    found: dict[str, LoadedFeeder] = {}
    for number, feeder in enumerate(sorted(shelves.loaded, key=lambda x: not x.is_fixed)):
        name = piece_name(feeder.part, str(number)) if feeder.part in found else feeder.part
        found[name] = feeder
    return found


def _pinned_title(order: Order, by_side: Mapping[str, Mapping[str, PlanInputs]]) -> str | None:
    """A file may have one column for lines and setups alike."""
    if order.pin is None:
        return None
    kind, name = order.pin
    titles = sorted({title for plans in by_side.values() for title in plans})
    for title in (f"{kind} {name}", f"setup {name}", f"line {name}"):
        if title in titles:
            return title
    raise InputError(
        f"It is pinned to {kind} '{name}', but its module is built on {listed(titles, 'or', 6)}. "
        "Correct or remove the pin."
    )
