"""pmf advise: one head for all the modules of a setup, or one set of heads for those of a line."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass
from typing import TypeVar

from pmf_core.errors import InputError
from pmf_core.pipeline.extract.from_plant import extract_modules
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.heads.family import family_head
from pmf_core.planning.lines.family import line_family_heads
from pmf_core.planning.schedule import Head
from pmf_core.plant.line import PlantLine
from pmf_core.plant.plant import Plant
from pmf_core.plant.setup import Setup, Target
from pmf_core.results.drafts import Draft
from pmf_core.results.kinds.line.columns import line_board
from pmf_core.results.plans.documents import read_inputs
from pmf_core.settings import Settings

T = TypeVar("T", bound=Target)


@dataclass(frozen=True)
class FamilyMember:
    """One side of a module. Subtours are None where the head cannot build it."""

    module_id: str
    side: str
    volume: float
    subtours_today: int | None
    subtours: int | None

    @property
    def saved_a_week(self) -> float:
        if self.subtours is None or self.subtours_today is None:
            return 0
        return self.volume * (self.subtours_today - self.subtours)


@dataclass(frozen=True)
class Advice:
    setup: Setup
    status: str
    head: Head
    members: list[FamilyMember]
    # (module, side) with bad data, which have no say
    invalid: list[tuple[str, str]]

    @property
    def total_today(self) -> float:
        """Volume × subtours over what today's head builds."""
        return sum(m.volume * (m.subtours_today or 0) for m in self.members)

    @property
    def total(self) -> float:
        """The same modules on the advised head."""
        return sum(m.volume * (m.subtours or 0) for m in self.members if m.subtours_today)

    @property
    def total_taken_in(self) -> float:
        """The modules that only the advised head builds."""
        return sum(m.volume * (m.subtours or 0) for m in self.members if not m.subtours_today)


@dataclass(frozen=True)
class LineMember:
    """One side of a module. Its cycle is None where the heads cannot build it."""

    module_id: str
    side: str
    volume: float
    cycle_today: float | None
    cycle: float | None
    # These are left out of both cycles.
    unknown_placements: int

    @property
    def saved_a_week(self) -> float:
        if self.cycle is None or self.cycle_today is None:
            return 0
        return self.volume * (self.cycle_today - self.cycle)


@dataclass(frozen=True)
class LineAdvice:
    """Cycles and totals are in seconds, or in subtours if the line has no timings."""

    line: PlantLine
    status: str
    heads: tuple[Head, ...]
    members: list[LineMember]
    invalid: list[tuple[str, str]]

    @property
    def total_today(self) -> float:
        """Volume × cycle over what today's heads build."""
        return sum(m.volume * (m.cycle_today or 0) for m in self.members)

    @property
    def total(self) -> float:
        """The same modules on the advised heads."""
        return self.total_today - sum(m.saved_a_week for m in self.members)

    @property
    def total_taken_in(self) -> float:
        return sum(m.volume * (m.cycle or 0) for m in self.members if m.cycle_today is None)


def advise(settings: Settings, setup_id: str) -> Advice:
    setup, drafts = _family(settings, lambda plant: plant.setup(setup_id))
    sound, invalid = _sound(drafts, lambda draft: draft.is_valid, setup, "module_setups")
    boards = [read_inputs(draft.document).groups for draft in sound]
    volumes = [draft.module.volume for draft in sound]
    found = family_head(boards, volumes, setup.head, setup.machine.stock, settings.effort)
    counts = zip(sound, volumes, found.subtours_today, found.subtours, strict=True)
    members = [
        FamilyMember(*_side(draft), volume, today, advised)
        for draft, volume, today, advised in counts
    ]
    return Advice(setup, found.status, found.head, members, invalid)


def advise_line(settings: Settings, line_id: str) -> LineAdvice:
    line, drafts = _family(settings, lambda plant: plant.line(line_id))
    sound, invalid = _sound(drafts, lambda draft: draft.is_sound, line, "module_lines")
    inputs, volumes = [read_inputs(d.document) for d in sound], [d.module.volume for d in sound]
    found = line_family_heads(
        list(map(line_board, inputs)), volumes, line.stations, settings.effort
    )
    cycles = zip(inputs, volumes, found.cycle_seconds_today, found.cycle_seconds, strict=True)
    members = [
        LineMember(side.module_id, side.side, volume, today, advised, side.unknown_placements)
        for side, volume, today, advised in cycles
    ]
    return LineAdvice(line, found.status, found.heads, members, invalid)


def _family(settings: Settings, find: Callable[[Plant], T]) -> tuple[T, list[Draft]]:
    with closing(extract_modules(settings)) as snapshot:
        target = find(snapshot.plant)
        for problem in target.problems:
            if problem.severity == "error":
                raise InputError(f"No advice can be given: {problem.text}")
        batches = (validate(boms, settings.effort) for boms in snapshot.batches())
        return target, [d for batch in batches for d in batch.drafts if d.target is target]


def _sound(
    drafts: list[Draft], is_sound: Callable[[Draft], bool], target: Target, table: str
) -> tuple[list[Draft], list[tuple[str, str]]]:
    """The drafts that have a say, and the module and side of those that have none."""
    verdicts = [(draft, is_sound(draft)) for draft in drafts]
    if not (sound := [draft for draft, verdict in verdicts if verdict]):
        raise InputError(
            f"No module with sound data is built on {target.title}. See {table}, and pmf check."
        )
    return sound, [_side(draft) for draft, verdict in verdicts if not verdict]


def _side(draft: Draft) -> tuple[str, str]:
    return draft.module.module_id, draft.row["side"]
