"""pmf advise: the heads of a setup or a line, for every plan that is built with them."""

from collections import Counter
from collections.abc import Iterable, Sequence
from contextlib import closing
from dataclasses import dataclass, replace

from pmf_core.errors import InputError
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.heads.family import family_head
from pmf_core.planning.heads.limits import PositionNozzles, keeping_each_type
from pmf_core.planning.lines.family import LineBoard, line_family_heads
from pmf_core.planning.lines.station import MICROSECONDS, Station
from pmf_core.planning.schedule import Head
from pmf_core.planning.subtours.batch import plan_batch
from pmf_core.planning.subtours.demand import Demand
from pmf_core.plant.setup import Setup, Target
from pmf_core.results.drafts import Draft
from pmf_core.results.kinds.line.columns import line_board
from pmf_core.results.plans.documents import read_inputs
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.settings import Settings


@dataclass(frozen=True)
class Member:
    """One side of a module on a setup or a line. A figure is None where it cannot be built.

    Cycles are in seconds, or in subtours without timings. Only a setup alone has `subtours`.
    """

    module_id: str
    side: str
    volume: float
    # These are left out of its figures.
    unknown_placements: int
    setup_id: str | None
    line_id: str | None
    cycle_today: float | None
    cycle: float | None
    subtours_today: int | None = None
    subtours: int | None = None

    @property
    def today(self) -> float | None:
        return self.subtours_today if self.line_id is None else self.cycle_today

    @property
    def advised(self) -> float | None:
        return self.subtours if self.line_id is None else self.cycle

    @property
    def saved_a_week(self) -> float:
        today, advised = self.today, self.advised
        return 0 if today is None or advised is None else self.volume * (today - advised)

    @property
    def effect(self) -> str:
        today, advised = self.today, self.advised
        if today is None or advised is None:
            return "Still cannot be built" if advised is None else "Can be built now"
        return "Same" if advised == today else "Gains" if advised < today else "Loses"


@dataclass(frozen=True)
class Advice:
    """A head for each setup of `target`. The totals are those of its own `members`.

    They are in subtours on a setup, and in cycles on a line.
    """

    target: Target
    status: str
    heads: tuple[Head, ...]
    members: list[Member]
    # (module, side) with bad data, which have no say
    invalid: list[tuple[str, str]]
    # What other setups and lines build today with some of the same heads.
    others: list[Member]

    @property
    def total_today(self) -> float:
        """Over what today's heads build."""
        return sum(m.volume * (m.today or 0) for m in self.members)

    @property
    def total(self) -> float:
        """The same modules on the advised heads."""
        return sum(m.volume * (m.advised or 0) for m in self.members if m.today is not None)

    @property
    def total_taken_in(self) -> float:
        """The modules that only the advised heads build."""
        return sum(m.volume * (m.advised or 0) for m in self.members if m.today is None)

    @property
    def cycles_a_week(self) -> tuple[float, float]:
        """Today's and the advised volume × cycle of all that is built today, the others too."""
        built = [m for m in (*self.members, *self.others) if m.cycle_today is not None]
        today = sum(m.volume * (m.cycle_today or 0) for m in built)
        return today, sum(m.volume * (m.cycle or 0) for m in built)


def advise(settings: Settings, kind: str, name: str) -> Advice:
    """`kind` is setup or line."""
    target, drafts = _touched(settings, kind, name)
    sound = [draft for draft in drafts if draft.is_sound]
    if not any(draft.target is target for draft in sound):
        raise InputError(
            f"No module with sound data is built on {target.title}. "
            f"See module_{target.kind}s, and pmf check."
        )
    inputs, volumes = [read_inputs(d.document) for d in sound], [d.module.volume for d in sound]
    stations = _stations(target, sound)
    heads: tuple[Head, ...]
    cycles: Iterable[tuple[float | None, float | None]]
    if all(isinstance(draft.target, Setup) for draft in sound):
        # With no line to share with, the fewest subtours are the fewest hours.
        [one], groups = stations, [side.known_groups for side in inputs]
        best = family_head(
            groups, volumes, one.head, one.stock, settings.effort, one.position_nozzles
        )
        status, heads, cycles = best.status, (best.head,), [(None, None)] * len(sound)
    else:
        rows = {draft.target: _row(draft.target) for draft in sound}
        found = line_family_heads(
            list(map(_board, inputs)),
            volumes,
            stations,
            settings.effort,
            [rows[d.target] for d in sound],
        )
        status, heads = found.status, found.heads
        cycles = zip(found.cycle_seconds_today, found.cycle_seconds, strict=True)

    members, others = [], []
    advised = dict(zip(target.setups, heads, strict=True))
    for draft, side, (today, then) in zip(sound, inputs, cycles, strict=True):
        plan = side.module_id, side.side, draft.module.volume, side.unknown_placements
        member = Member(*plan, draft.row["setup_id"], draft.row["line_id"], today, then)
        if isinstance(draft.target, Setup):
            member = _alone(member, side, draft.target, advised[draft.target])
        if draft.target is target:
            members.append(member)
        elif member.cycle_today is not None:
            others.append(member)
    invalid = [
        (d.module.module_id, d.row["side"]) for d in drafts if d.target is target and not d.is_sound
    ]
    return Advice(target, status, heads, members, invalid, others)


def _touched(settings: Settings, kind: str, name: str) -> tuple[Target, list[Draft]]:
    """The target, and the plans of every setup and line that has one of its heads."""
    with closing(extract_modules(settings)) as snapshot:
        target = snapshot.plant.line(name) if kind == "line" else snapshot.plant.setup(name)
        for problem in target.errors:
            raise InputError(f"No advice can be given: {problem.text}")
        setups = set(target.setups)
        batches = (validate(boms, settings.effort) for boms in snapshot.batches())
        return target, [
            d for b in batches for d in b.drafts if setups.intersection(d.target.setups)
        ]


def _stations(target: Target, drafts: Sequence[Draft]) -> list[Station]:
    """The target's, each with the nozzles that it may be given and those that must stay."""
    limits: dict[Setup, PositionNozzles] = {s: s.machine.position_nozzles for s in target.setups}
    for setups in dict.fromkeys(row for draft in drafts for row in _may_place_unknown(draft)):
        kept = keeping_each_type([s.head for s in setups], [limits.get(s, {}) for s in setups])
        limits |= zip(setups, kept, strict=True)
    stations = []
    for setup, station in zip(target.setups, target.stations, strict=True):
        # Today's head must stay a choice, whatever the stock list says.
        mounted = Counter(filter(None, station.head))
        stock = None if station.stock is None else Counter(station.stock) | mounted
        stations.append(replace(station, stock=stock, position_nozzles=limits[setup]))
    return stations


def _may_place_unknown(draft: Draft) -> Iterable[tuple[Setup, ...]]:
    """For each part of unknown size, the setups that it could go to."""
    setups = draft.target.setups
    for part in read_inputs(draft.document).unknown if draft.unknown else ():
        pinned = [(s,) for s in setups if any(pin.setup_id == s.setup_id for pin in part.pins)]
        yield from pinned if pinned else (setups,)


def _row(target: Target) -> tuple[Station, ...]:
    """A setup alone keeps its count even if its feeders do not fit."""
    if isinstance(target, Setup):
        return tuple(replace(station, feeder_slots=None) for station in target.stations)
    return target.stations


def _board(side: PlanInputs) -> LineBoard:
    if not isinstance(side.target, Setup):
        return line_board(side)
    groups = side.known_groups
    return LineBoard({repr(g): count for g, count in groups.items()}, {repr(g): g for g in groups})


def _alone(member: Member, side: PlanInputs, setup: Setup, head: Head) -> Member:
    """With the figures of a setup alone, on today's head and on `head`."""
    groups, [station] = side.known_groups, setup.stations
    counts: list[int | None] = [0, 0]
    if groups:
        plans = plan_batch(Demand.of([list(groups.items())] * 2, [setup.head, head]))
        counts = [count or None for count in plans.subtours.tolist()]
    today, then = (
        None if n is None else station.microseconds(n, groups.total()) / MICROSECONDS
        for n in counts
    )
    return replace(
        member, cycle_today=today, cycle=then, subtours_today=counts[0], subtours=counts[1]
    )
