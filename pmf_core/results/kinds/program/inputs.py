"""All that a program is made from, and the same as its document."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from itertools import starmap
from typing import Any, NamedTuple, Self

from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.lines.plan import Load
from pmf_core.planning.programs.gantry import Gantry, Placement, Point, Rack
from pmf_core.planning.schedule import Head
from pmf_core.plant.problem import Problem
from pmf_core.results.document import Document
from pmf_core.results.kinds.line.columns import part_of

# Raise it whenever the same inputs could give another program; all are then made anew.
PROGRAM_VERSION = 1


class Reel(NamedTuple):
    """A part as a machine is fed with it. `width` is in slots."""

    part: str
    package: str | None
    nozzles: NozzleSet
    feeders: int = 1
    width: int = 1
    tape_width_mm: float | None = None
    is_tall: bool = False
    # Why no machine that places it has a program.
    fault: Problem | None = None


class Fixed(NamedTuple):
    """A feeder that stays where it is, whether it is needed or not."""

    part: str
    rack: str
    slot: int
    width: int = 1


class Piece(NamedTuple):
    """One component as it lies in the machine, measured from the panel's lower left corner."""

    designator: str
    board: int
    part: str
    x_mm: float
    y_mm: float
    rotation: float | None

    @property
    def name(self) -> str:
        return placement_name(self.designator, self.board)


class Panel(NamedTuple):
    """Face up, from its lower left corner. For each board: the corner, and its design's origin."""

    board_size_mm: Point = (0, 0)
    corners_mm: Sequence[Point] = ()
    origins_mm: Sequence[Point] = ()


def placement_name(designator: str, board: int) -> str:
    return f"{designator} of board {board}"


def placed_by(loads: Sequence[Load]) -> Counter[str]:
    """By part, whatever setup some of it is pinned to."""
    placed = Counter[str]()
    for one in (one for load in loads for one in load.assignments):
        placed[part_of(one.part)] += one.quantity
    return placed


@dataclass(frozen=True)
class ProgramInputs:
    module_id: str
    setup_id: str | None
    line_id: str | None
    side: str
    effort: int
    # Whether to try one more reel of the busiest part, which takes a second search.
    tries_a_reel: bool
    machine_id: str | None
    # None if `problems` say why.
    gantry: Gantry | None
    head: Head
    stock: Mapping[str, int] | None
    max_changes: int
    fixed: Sequence[Fixed]
    panel: Panel
    # By part, in the order in which the machines of a line take them.
    pieces: Sequence[Piece]
    reels: Sequence[Reel]
    problems: Sequence[Problem]

    def share(self, loads: Sequence[Load], number: int) -> Self:
        """What that load of a line places, after the loads before it have taken theirs."""
        taken, own = placed_by(loads[:number]), placed_by([loads[number]])
        seen, pieces = Counter[str](), []
        for piece in self.pieces:
            if 0 <= seen[piece.part] - taken[piece.part] < own[piece.part]:
                pieces.append(piece)
            seen[piece.part] += 1
        reels = [reel._replace(feeders=1) for reel in self.reels if own[reel.part]]
        return replace(self, pieces=pieces, reels=reels, tries_a_reel=False)

    @property
    def faults(self) -> list[Problem]:
        """With any of these there is no program."""
        own = [problem for problem in self.problems if problem.kind != "panel_guessed"]
        return list(dict.fromkeys([*own, *(reel.fault for reel in self.reels if reel.fault)]))

    @cached_property
    def placements(self) -> list[Placement]:
        return [Placement(p.name, p.part, p.x_mm, p.y_mm) for p in self.pieces]

    def arguments(self, has_ranks: bool) -> dict[str, Any]:
        """Those of `plan_program` and `check_program`."""
        fixed, widths = {}, {reel.part: reel.width for reel in self.reels}
        for part, rack, slot, width in self.fixed:
            # A program picks from one fixed feeder of a part. Another only keeps its slots.
            name = f"{part} (in slot {slot} of {rack})" if part in fixed else part
            fixed[name] = rack, slot
            widths.setdefault(name, width)
        return {
            "placements": self.placements,
            "gantry": self.gantry,
            "nozzles": {reel.part: reel.nozzles for reel in self.reels},
            "head": self.head,
            "stock": self.stock,
            "max_changes": self.max_changes,
            "feeders": {reel.part: reel.feeders for reel in self.reels},
            "feeder_widths": widths,
            "fixed_slots": fixed,
            "ranks": {reel.part: 1 for reel in self.reels if reel.is_tall and has_ranks},
        }

    @property
    def identity(self) -> dict[str, Any]:
        """Its columns of pmf_plans before the search."""
        names = ("module_id", "setup_id", "line_id", "side", "machine_id")
        return {name: getattr(self, name) for name in names} | {
            "result_kind": "program",
            "positions": len(self.head),
            "status": Status.INVALID,
            "placements": len(self.pieces),
            "not_placed": 0,
            "left_out_lines": 0,
        }

    @cached_property
    def document(self) -> Document:
        def own(names: str) -> dict[str, Any]:
            return {name: getattr(self, name) for name in names.split()}

        reels = [(*reel[:-1], reel.fault and asdict(reel.fault)) for reel in self.reels]
        return Document.of(
            plan=own("module_id setup_id line_id side effort tries_a_reel")
            | {"version": PROGRAM_VERSION},
            setup=own("machine_id head stock max_changes fixed")
            | {"gantry": self.gantry and asdict(self.gantry)},
            bom=own("panel pieces") | {"problems": list(map(asdict, self.problems))},
            rules={"reels": reels},
        )

    @classmethod
    def read(cls, given: Mapping[str, Any]) -> Self:
        """From `document.inputs()`, which is fit for JSON."""
        read = {name: value for name, value in given.items() if name != "version"}
        if gantry := read["gantry"]:
            read["gantry"] = Gantry(**gantry | {"racks": [Rack(**r) for r in gantry["racks"]]})
        read["head"], read["panel"] = tuple(read["head"]), Panel(*read["panel"])
        read["fixed"] = list(starmap(Fixed, read["fixed"]))
        read["pieces"] = list(starmap(Piece, read["pieces"]))
        read["problems"] = [Problem(**problem) for problem in read["problems"]]
        read["reels"] = list(starmap(_reel, read["reels"]))
        return cls(**read)


def _reel(part: str, package: str | None, nozzles: list[str], *rest: Any) -> Reel:
    reel = Reel(part, package, tuple(nozzles), *rest[:-1])
    return reel._replace(fault=Problem(**rest[-1])) if rest[-1] else reel
