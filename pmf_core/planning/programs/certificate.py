"""Checks a program by running it move by move. It shares no code with the search."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby, pairwise

from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles, checked_counts, optional_mapping
from pmf_core.planning.programs.clock import ProgramTimes, time_moves
from pmf_core.planning.programs.gantry import Gantry, Placement
from pmf_core.planning.programs.program import ACTIONS, Move, Program, feeders_of

# Stored seconds are rounded to microseconds.
TOLERANCE_SECONDS = 2e-6


def check_program(
    program: Program,
    placements: Iterable[Placement],
    gantry: Gantry,
    nozzles: Nozzles,
    head: Iterable[str | None] | None = None,
    stock: Mapping[str, int] | None = None,
    max_changes: int = 0,
    feeders: Mapping[str, int] | None = None,
    feeder_widths: Mapping[str, int] | None = None,
    fixed_slots: Mapping[str, tuple[str, int]] | None = None,
    ranks: Mapping[str, int] | None = None,
) -> ProgramTimes:
    """Raise `CertificateError` unless the program can be run, places everything and is timed right.

    The arguments are those of `plan_program`. A move may leave out what follows from the moves
    before it, and `seconds`, `lower_bound_seconds` and `subtours` are checked unless they are None.
    The bound, and that no program exists, have no short proof; the planner vouches for them.
    """
    moves, wanted = program.moves, list(placements)
    fixed = dict(optional_mapping(fixed_slots, "fixed_slots").items())
    parts = {placement.designator: placement.part for placement in wanted}
    widths = checked_counts(
        feeder_widths, "feeder_widths", dict.fromkeys([*parts.values(), *fixed])
    )
    times = time_moves(moves, wanted, gantry, widths)
    if program.status in (Status.INFEASIBLE, Status.UNKNOWN):
        _require(program.seconds is None and not moves, "it has moves but is no program")
        return times

    _require(len(program.head) == len(gantry.offsets_mm), "its head has other positions")
    _require(head is None or tuple(head) == tuple(program.head), "it begins with another head")
    _check_nozzles(program, gantry, nozzles, stock, is_head_given=head is not None)
    subtours = [list(group) for _, group in groupby(moves, lambda move: move.subtour)]
    for number, subtour in enumerate(subtours, start=1):
        _require(subtour[0].subtour == number, "its subtours are not numbered 1, 2, 3", subtour[0])
        _check_subtour(subtour, parts, gantry)
    places = [move for move in moves if move.action == "place"]
    placed = Counter(move.designator for move in places)
    _require(placed == Counter(p.designator for p in wanted), "not every component is placed once")
    ranks = optional_mapping(ranks, "ranks")
    order = [ranks.get(parts[m.designator], 0) for m in places if m.designator in parts]
    _require(order == sorted(order), "a part is placed before one of a lower rank")
    _check_feeders(program, gantry, optional_mapping(feeders, "feeders"), widths, fixed)

    working = {move.subtour for move in places}
    _require(program.subtours in (None, len(working)), "its number of subtours is wrong")
    last = max(working, default=0)
    changes = sum(move.action == "change" and move.subtour <= last for move in moves)
    _require(changes <= max_changes, f"it has {changes} changes, and {max_changes} are allowed")
    _check_seconds(program, times.seconds)
    return times


def _check_nozzles(
    program: Program,
    gantry: Gantry,
    nozzles: Nozzles,
    stock: Mapping[str, int] | None,
    is_head_given: bool,
) -> None:
    mounted = list(program.head)

    def check_head(move: Move | None) -> None:
        for position, nozzle in enumerate(mounted, start=1):
            _require(
                gantry.holds(position, nozzle), f"position {position} cannot hold {nozzle}", move
            )
            if nozzle is not None and stock is not None and stock.get(nozzle, 0) is not None:
                copies = max(stock.get(nozzle, 0), program.head.count(nozzle) * is_head_given)
                _require(mounted.count(nozzle) <= copies, f"too few {nozzle} are in stock", move)

    check_head(None)
    for move in program.moves:
        if move.action == "change":
            mounted[move.position - 1] = move.nozzle
            check_head(move)
        nozzle = mounted[move.position - 1]
        _require(move.nozzle in (None, nozzle), "another nozzle is on that position", move)
        if move.action == "pick" and move.part is not None:
            able = nozzle is not None and nozzle in nozzles.get(move.part, ())
            _require(able, "the nozzle cannot pick that part", move)
    _require(mounted == list(program.head), "it does not end with the head that it began with")


def _check_subtour(moves: Sequence[Move], parts: Mapping[str, str], gantry: Gantry) -> None:
    for earlier, later in pairwise(moves):
        in_order = ACTIONS.index(earlier.action) <= ACTIONS.index(later.action)
        _require(in_order, f"a {later.action} follows a {earlier.action}", later)
    needed = ["pick", "place"] if gantry.camera_mm is None else ["pick", "look", "place"]
    by_position: dict[int, list[Move]] = {}
    for move in moves:
        if move.action != "change":
            by_position.setdefault(move.position, []).append(move)
    for own in by_position.values():
        pick, place = own[0], own[-1]
        done = [move.action for move in own]
        _require(done == needed, f"a position must {', '.join(needed)}, once each", pick)
        _require(parts.get(place.designator or "") == pick.part, "it holds another part", place)
        known = pick.part, place.designator, pick.rack, pick.slot
        for move in own:
            said = zip((move.part, move.designator, move.rack, move.slot), known, strict=True)
            _require(all(a in (None, b) for a, b in said), "it holds another component", move)


def _check_feeders(
    program: Program,
    gantry: Gantry,
    allowed: Mapping[str, int],
    widths: Mapping[str, int],
    fixed: Mapping[str, tuple[str, int]],
) -> None:
    used = feeders_of(program.moves, widths)
    _require(tuple(program.feeders) in ((), used), "its feeders are not those of its moves")
    # A fixed feeder keeps its slots even if this board does not need it.
    mounted = {(f.part, f.rack, f.slot) for f in used} | {(p, *at) for p, at in fixed.items()}
    for part, count in Counter(part for part, _, _ in mounted).items():
        _require(part not in fixed or count == 1, f"the fixed feeder of {part} is elsewhere")
        _require(count <= allowed.get(part, 1), f"{part} has too many feeders")
    free = {(rack.name, slot + 1) for rack in gantry.racks for slot in range(rack.slots)}
    for part, rack, slot in sorted(mounted):
        taken = {(rack, slot + step) for step in range(widths.get(part, 1))}
        _require(taken <= free, f"the feeder of {part} has no room at slot {slot} of rack {rack}")
        free -= taken


def _check_seconds(program: Program, seconds: float) -> None:
    if program.seconds is not None:
        is_right = abs(program.seconds - seconds) <= TOLERANCE_SECONDS
        _require(is_right, f"it takes {seconds} s, and not {program.seconds} s")
    bound = program.lower_bound_seconds or 0
    _require(bound <= seconds + TOLERANCE_SECONDS, "its lower bound is above its seconds")
    is_proved = bound >= seconds - TOLERANCE_SECONDS
    _require(is_proved or program.status != Status.OPTIMAL, "it is called optimal, above its bound")


def _require(holds: bool, fault: str, move: Move | None = None) -> None:
    if not holds:
        where = f" (subtour {move.subtour}, position {move.position})" if move else ""
        raise CertificateError(f"The program fails its check: {fault}{where}.")
