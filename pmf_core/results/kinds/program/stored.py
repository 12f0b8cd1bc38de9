"""A program as rows, and those rows held against its inputs, with no search."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Self

from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.programs.certificate import check_program
from pmf_core.planning.programs.program import Move, Program, feeders_of
from pmf_core.plant.problem import Problem
from pmf_core.results.kinds.program import TABLES
from pmf_core.results.kinds.program.inputs import ProgramInputs, placement_name
from pmf_core.results.result import Result, ResultRow, require_same

# Where a program's seconds go. They add up to them.
SHARES = ("travel_seconds", "pick_seconds", "look_seconds", "place_seconds", "change_seconds")

_OF_A_MOVE = [field.name for field in fields(Move)]
# These come from other searches, so that only a search could check them.
_UNPROVED = ("plain_seconds", "busiest_part", "seconds_with_another_reel")
_WITHOUT = {Status.INVALID: "bad_geometry", Status.INFEASIBLE: "no_program"}
_WITHOUT[Status.UNKNOWN] = "no_program"


@dataclass(frozen=True)
class StoredProgram(Result):
    @classmethod
    def of(
        cls, inputs: ProgramInputs, row: ResultRow, details: Mapping[str, Sequence[ResultRow]]
    ) -> Self:
        """One that is in no store."""
        made = cls({"plan_id": None, **row}, details)
        vars(made).update(inputs=inputs, document=inputs.document)
        return made

    @cached_property
    def inputs(self) -> ProgramInputs:
        return ProgramInputs.read(self.document.inputs())

    @property
    def figures(self) -> ResultRow | None:
        """Its row of pmf_programs; None if there is no program."""
        return next(iter(self.details["programs"]), None)

    @property
    def feeder_rows(self) -> Sequence[ResultRow]:
        return self.details["feeder_slots"]

    @property
    def move_rows(self) -> Sequence[ResultRow]:
        return self.details["program_moves"]

    @property
    def moves(self) -> tuple[Move, ...]:
        """As the checker takes them, where a designator includes its board."""
        moves = []
        for row in self.move_rows:
            name = row["designator"] and placement_name(row["designator"], row["board"])
            move = Move(**{field: row[field] for field in _OF_A_MOVE})
            moves.append(replace(move, designator=name))
        return tuple(moves)

    def check(self) -> None:
        inputs, figures, status = self.inputs, self.figures, Status(self.row["status"])
        wanted: Mapping[str, Sequence[ResultRow]] = dict.fromkeys(TABLES, ())
        if inputs.faults:
            problems, status = inputs.faults, Status.INVALID
        elif status in _WITHOUT:
            problems = [Problem(_WITHOUT[status], "")]
        elif figures is None:
            raise CertificateError("it has no row in pmf_programs")
        else:
            seconds, bound = figures["seconds"], figures["lower_bound_seconds"]
            found = Program(status, seconds, bound, figures["subtours"], inputs.head, self.moves)
            wanted = rows_of_program(inputs, found, has_ranks := figures["tall_parts_last"])
            problems = [*inputs.problems, *[Problem("tall_parts_not_last", "")] * (not has_ranks)]
        self.hold_against(inputs.identity | {"status": status}, problems)
        for table in TABLES:
            if len(self.details[table]) != len(wanted[table]):
                raise CertificateError(f"its rows in pmf_{table} do not follow from its moves")
            for row, right in zip(self.details[table], wanted[table], strict=True):
                own = {name: row[name] for name in row if name not in ("plan_id", *_UNPROVED)}
                require_same(own, right, f"in pmf_{table}, a")


def rows_of_program(inputs: ProgramInputs, found: Program, has_ranks: bool) -> dict[str, Any]:
    """By table. Raise `CertificateError` unless the program can be run and is timed right."""
    arguments = inputs.arguments(has_ranks)
    times, widths = check_program(found, **arguments), arguments["feeder_widths"]
    reels, pieces = {r.part: r for r in inputs.reels}, {p.name: p for p in inputs.pieces}
    feeders = [
        {"part": f.part, "rack": f.rack, "slot": f.slot, "slots": f.width, "quantity": f.picks}
        | {"package": reels[f.part].package, "tape_width_mm": reels[f.part].tape_width_mm}
        | {"is_fixed": f.part in arguments["fixed_slots"]}
        for f in feeders_of(found.moves, widths)
    ]
    moves = []
    for sequence, move in enumerate(found.moves, start=1):
        row = {"sequence": sequence} | {name: getattr(move, name) for name in _OF_A_MOVE}
        row |= dict.fromkeys(["board", "x_mm", "y_mm", "rotation"])
        if piece := pieces.get(move.designator or ""):
            named = {"designator": piece.designator, "board": piece.board}
            row |= piece._asdict() if move.action == "place" else named
        moves.append(row)
    figures = {
        **{n: getattr(found, n) for n in ("seconds", "lower_bound_seconds", "subtours", "changes")},
        **{name: getattr(times, name) for name in (*SHARES, "strokes")},
        "status": found.status,
        "machine_id": inputs.machine_id,
        "placements": len(pieces),
        "tall_parts_last": has_ranks,
        **dict.fromkeys(_UNPROVED),
        "plain_seconds": found.plain_seconds,
    }
    return {"programs": [figures], "feeder_slots": feeders, "program_moves": moves}
