"""What a plan was made from, by name."""

from collections import Counter
from dataclasses import dataclass
from functools import cached_property

from pmf_core.planning.arguments import NozzleSet, groups_of
from pmf_core.plant.part import Part, designators_in, without_package
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup, Target
from pmf_core.wording import counted


@dataclass(frozen=True)
class PlanInputs:
    module_id: str
    side: str
    target: Target
    boards_per_panel: int
    left_out_lines: int
    parts: tuple[Part, ...]
    # Those of the module and its BOM; the setup or line has its own.
    problems: tuple[Problem, ...]
    # The PLANNER_VERSION that made it
    planner: int

    @property
    def setup(self) -> Setup:
        assert isinstance(self.target, Setup)
        return self.target

    @property
    def is_sound(self) -> bool:
        """Whether the data has no error, but for sizes and packages that are missing."""
        return all(p.severity != "error" for p in (*self.target.problems, *self.problems))

    @property
    def is_valid(self) -> bool:
        return self.is_sound and all(part.package is not None for part in self.unknown)

    @property
    def all_problems(self) -> list[Problem]:
        """All that can be seen without planning. With an error among them the plan is invalid."""
        lacking = [without_package(part.part) for part in self.unknown if part.package is None]
        slots = sum(part.feeder_width for part in self.parts if part.nozzles is not None)
        crowding = slot_problems(self.target, slots, sum(p.feeder_width for p in self.unknown))
        return [*self.target.problems, *self.problems, *lacking, *crowding * (self.planner > 2)]

    @cached_property
    def unknown(self) -> list[Part]:
        return [part for part in self.parts if part.is_unknown]

    @property
    def unknown_placements(self) -> int:
        return sum(part.quantity for part in self.unknown)

    @property
    def known_groups(self) -> Counter[NozzleSet]:
        return groups_of(
            (p.part, p.quantity, p.nozzles)
            for p in self.parts
            if p.nozzles is not None and not p.is_unknown
        )

    @property
    def placed(self) -> list[tuple[str, int, NozzleSet]]:
        """Each part that the machine places, with its quantity and nozzles."""
        return [(p.part, p.quantity, p.nozzles) for p in self.parts if p.nozzles is not None]

    @property
    def groups(self) -> Counter[NozzleSet]:
        return groups_of(self.placed)

    @property
    def designators(self) -> dict[str, list[str]]:
        """By part, with ranges expanded."""
        return {part.part: designators_in(part.designators) for part in self.parts}


def slot_problems(target: Target, slots: int, of_unknown_size: int) -> list[Problem]:
    """The feeders of all parts take `slots`. On a line, a shortage is for the solver to find."""
    if (room := target.feeder_slots) is None or slots <= room or target.errors:
        return []
    has, known = f"{target.title} has {room:,}", slots - of_unknown_size
    if known <= room:
        said = (
            f"with its parts of unknown size, its feeders need {counted(slots, 'feeder slot')}, "
            f"and {has}. They fit only if some are fitted by hand."
        )
        return [Problem("feeders_may_not_fit", said)]
    said = (
        f"its feeders do not fit: they need {counted(known, 'feeder slot')}, and {has}. "
        "Build it on a line or a larger machine, or correct feeder_slots."
    )
    return [Problem("feeders_do_not_fit", said)] * isinstance(target, Setup)
