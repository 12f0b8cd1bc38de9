"""One program, as pages, workbooks and exports show it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from markupsafe import Markup

from pmf_core.files.machines.programs import Step
from pmf_core.planning.programs.gantry import Gantry
from pmf_core.reports.phrases import problem_text, tenths
from pmf_core.reports.picture.machine import machine_picture
from pmf_core.results.kinds.program.inputs import ProgramInputs
from pmf_core.results.kinds.program.stored import SHARES, StoredProgram
from pmf_core.results.result import ResultRow

# Past this many placements, a page leaves the pick list and the picture to the files.
MAX_SHOWN = 5000
CHECK_ANGLES = (
    "Angles are the designer's, and a reel may hold its parts turned another way. "
    "Check the polarity and the place of every part on the first panel."
)
_SHARE_TITLES = ("Travel", "Picks", "Camera", "Placing", "Nozzle changes")


class FeederRow(NamedTuple):
    """`slot` is the lowest of its `slots`, and x and y are where it is picked in the machine."""

    rack: str
    slot: int
    slots: int
    part: str
    package: str | None
    tape_width_mm: float | None
    quantity: int
    is_fixed: bool
    x_mm: float
    y_mm: float


@dataclass(frozen=True)
class ProgramView:
    """Without `figures` there is no program, and it has only its names and `problems`."""

    program: StoredProgram
    is_current: bool = True
    # A revision of its board that was kept after it was made.
    later_revision: str | None = None
    # Only for the program of a batch.
    order_id: str | None = None

    @property
    def inputs(self) -> ProgramInputs:
        return self.program.inputs

    @property
    def figures(self) -> ResultRow:
        return self.program.figures or {}

    @property
    def gantry(self) -> Gantry:
        assert self.inputs.gantry is not None
        return self.inputs.gantry

    @property
    def name(self) -> str:
        return self.inputs.setup_id or "Example machine"

    @property
    def title(self) -> str:
        line_id = self.inputs.line_id
        return f"{self.name}{f' of line {line_id}' if line_id else ''}, {self.inputs.side}"

    @property
    def problems(self) -> list[str]:
        module_id, side = self.inputs.module_id, self.inputs.side
        return sorted(
            problem_text(p["message"], module_id, side) for p in self.program.problem_rows
        )

    @property
    def warning(self) -> str | None:
        if not self.is_current:
            return "Do not build from this program: it has been replaced."
        if self.later_revision is not None:
            kept = f"Revision {self.later_revision} was kept after this program was made."
            return f"{kept} Plan it again before you build."
        return None

    @property
    def cautions(self) -> list[str]:
        """What must reach the machine with it."""
        found = [self.warning] if self.warning else []
        if unturned := sum(piece.rotation is None for piece in self.inputs.pieces):
            found.append(f"No rotation is given for {unturned:,} of its placements. Add them.")
        return [*found, *self.problems]

    @cached_property
    def feeders(self) -> list[FeederRow]:
        """By rack and slot, with the fixed ones that this board does not need."""
        rows = {
            (rack, slot): (rack, slot, width, part, None, None, 0, True)
            for part, rack, slot, width in self.inputs.fixed
        }
        for row in self.program.feeder_rows:
            rows[row["rack"], row["slot"]] = tuple(row[name] for name in FeederRow._fields[:-2])
        racks = {rack.name: rack for rack in self.gantry.racks}
        return [
            FeederRow._make([*row, *(round(at, 6) for at in racks[rack].point(slot, row[2]))])
            for (rack, slot), row in sorted(rows.items())
        ]

    @cached_property
    def steps(self) -> list[Step]:
        """The placements, in the order of work."""
        packages = {reel.part: reel.package for reel in self.inputs.reels}
        (left, low), picks, turns = self.gantry.board_mm, Counter[int](), {}
        steps: list[Step] = []
        for row in self.program.move_rows:
            if row["action"] == "pick":
                picks[row["subtour"]] += 1
                turns[row["position"]] = picks[row["subtour"]]
            elif row["action"] == "place":
                given: dict[str, Any] = {name: row.get(name) for name in Step._fields}
                given |= {"sequence": len(steps) + 1, "pick": turns[row["position"]]}
                given |= {"package": packages[row["part"]]}
                given["machine_x_mm"] = round(left + row["x_mm"], 6)
                given["machine_y_mm"] = round(low + row["y_mm"], 6)
                steps.append(Step(**given))
        return steps

    @cached_property
    def changes(self) -> dict[int, str]:
        """By the subtour that they come before. Those past the last restore the head."""
        found: dict[int, str] = {}
        for row in (row for row in self.program.move_rows if row["action"] == "change"):
            where, before = f"position {row['position']}", found.get(row["subtour"])
            step = f"put {row['nozzle']} on {where}" if row["nozzle"] else f"empty {where}"
            found[row["subtour"]] = f"{before}, then {step}" if before else step
        return found

    @property
    def shares(self) -> list[tuple[str, float]]:
        """Where its seconds go."""
        seconds = (self.figures[name] for name in SHARES)
        return [share for share in zip(_SHARE_TITLES, seconds, strict=True) if share[1]]

    def findings(self) -> Iterator[str]:
        figures = self.figures
        seconds, plain = figures["seconds"], figures["plain_seconds"]
        if round(plain - seconds, 1) > 0:
            yield (
                f"It saves {tenths(plain - seconds)} s a panel ({1 - seconds / plain:.0%}) over "
                f"the plain pick list, which takes {tenths(plain)} s."
            )
        if figures["status"] == "optimal":
            yield "No program is quicker."
        else:
            bound = tenths(figures["lower_bound_seconds"] // 0.1 / 10)
            yield f"It is the quickest found. No program takes under {bound} s."
        if (other := figures["seconds_with_another_reel"]) is not None:
            part = figures["busiest_part"]
            [count] = [reel.feeders + 1 for reel in self.inputs.reels if reel.part == part]
            reel = f"One more reel of the busiest part, {part},"
            if round(seconds - other, 1) > 0:
                yield (
                    f"{reel} would save {tenths(seconds - other)} s a panel. "
                    f"To use it, give the part {count} feeders in part_feeders."
                )
            else:
                yield f"{reel} gave no quicker program."

    @property
    def is_shown_whole(self) -> bool:
        return len(self.inputs.pieces) <= MAX_SHOWN

    @property
    def picture(self) -> Markup:
        return machine_picture(self.program, self.gantry, self.changes)

    check_angles = CHECK_ANGLES
