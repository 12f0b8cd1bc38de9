"""The least cycle time of one board on a line of machines."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pmf_core.parametric.integers import whole_number
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles, checked_flag
from pmf_core.planning.checks import own_result
from pmf_core.planning.effort import Effort
from pmf_core.planning.heads.question import DEFAULT_EFFORT
from pmf_core.planning.lines.certificate import check_line_plan
from pmf_core.planning.lines.changes.search import ChangeSearch
from pmf_core.planning.lines.heads.choice import Choice, score_of
from pmf_core.planning.lines.heads.estimate import Estimate
from pmf_core.planning.lines.heads.options import OpenLine, Options
from pmf_core.planning.lines.plan import LinePlan, SlotShortage, lay_out
from pmf_core.planning.lines.question import Board, LineModel, Lot, Part, checked_board, line_of
from pmf_core.planning.lines.sharing.search import Found
from pmf_core.planning.lines.sharing.slots import slot_cuts
from pmf_core.planning.lines.sharing.solve import join_splits, solve
from pmf_core.planning.lines.station import MICROSECONDS, Station, checked_stations
from pmf_core.planning.schedule import Head

# The effort for finding heads that pick every part, so that even an effort of 0 gives some.
FIRST_HEADS = 250_000
# The same for changes, whose search plans many lines and so gets the effort several times.
FIRST_CHANGES, CHANGES_TIMES = 200_000, 4


def balance_line(
    quantities: Mapping[str, int],
    stations: Iterable[Station],
    nozzles: Nozzles,
    feeders: Mapping[str, int] | None = None,
    feeder_widths: Mapping[str, int] | None = None,
    pins: Mapping[str, str] | None = None,
    choose_heads: bool = False,
    effort: int = DEFAULT_EFFORT,
) -> LinePlan:
    """Share a board's parts among the stations so that the slowest is done soonest.

    A part may be on as many stations as it has `feeders`, and takes its `feeder_widths` in feeder
    slots on each; both are 1 where absent. `pins` names the only station for a part. With
    `choose_heads` the nozzles are chosen too, within each station's stock. A station with
    `max_changes` changes nozzles where that shortens the cycle. `effort` limits work, not time, so
    results repeat.

    >>> line = [Station("chips", ["S", "S"]), Station("fine", ["S", "L"])]
    >>> nozzles = {"10k": ["S"], "1uF": ["S"], "mcu": ["L"]}
    >>> plan = balance_line({"10k": 8, "1uF": 3, "mcu": 1}, line, nozzles)
    >>> plan.cycle_seconds, [load.placements for load in plan.loads]
    (4.0, [8, 4])
    """
    row = checked_stations(stations)
    parts = checked_board(row, quantities, nozzles, feeders, feeder_widths, pins)
    choose_heads = checked_flag(choose_heads, "choose_heads")
    plan_it = _on_best_heads if choose_heads else _on_todays_heads
    plan = plan_it(row, parts, effort := whole_number(effort, "effort"))
    if any(station.max_changes for station in row):
        plan = _with_changes(plan, row, parts, choose_heads, effort)
    with own_result("A line plan"):
        # The parts as they were read: an iterator of nozzles can be read only once.
        wanted = {part.name: part.quantity for part in parts}
        able = {part.name: part.nozzles for part in parts}
        check_line_plan(plan, wanted, row, able, feeders, feeder_widths, pins, choose_heads)
    return plan


def _on_todays_heads(stations: tuple[Station, ...], parts: Sequence[Part], effort: int) -> LinePlan:
    heads = tuple(station.head for station in stations)
    line = line_of(stations, heads)
    outcome = solve(line, line.lots(parts), effort)
    if outcome.least is None:
        return _infeasible(line, parts, stations)
    return _plan(stations, heads, parts, outcome.found, outcome.least, effort)


def _on_best_heads(stations: tuple[Station, ...], parts: Sequence[Part], effort: int) -> LinePlan:
    options, boards = Options(stations, [parts]), [Board(parts, 1, False, stations)]

    choice = Choice(options, boards)
    choice.try_heads(options.today, choice.floors)
    if parts and choice.branches:
        estimate = Estimate(options, boards)
        start = estimate.descend(options.today, Effort(FIRST_HEADS))
        choice.try_heads(start, choice.floors)
        choice.search(start, estimate, effort)
    # Heads were compared with less effort than one plan gets. All that ever led get it now, so
    # that a longer search cannot pass over heads that a shorter one would have ended with.
    for counts in dict.fromkeys([*reversed(choice.leaders), options.today]):
        if counts in choice.doubts and choice.doubts[counts][:4] < choice.score[:4]:
            line = options.whole_line(counts, stations)
            found, least, _ = solve(line, line.lots(parts), effort)
            choice.offer(counts, [found])
            choice.doubts[counts] = max(choice.doubts[counts], score_of(boards, [least], 0))
    if choice.bound.left_out:
        return _infeasible(options.line((), stations), parts, stations)
    heads = options.heads(choice.best)
    return _plan(stations, heads, parts, choice.found[0], choice.bound.total, effort)


def _with_changes(
    fixed: LinePlan,
    stations: tuple[Station, ...],
    parts: Sequence[Part],
    choose_heads: bool,
    effort: int,
) -> LinePlan:
    """The quicker of the `fixed` plan and the best with changes."""
    starts = [stations]
    if choose_heads:
        options = Options(stations, [parts])
        estimate = Estimate(options, [Board(parts, 1, False, stations)])
        likely = estimate.descend(options.today, Effort(FIRST_HEADS))
        starts = [
            tuple(replace(s, head=h) for s, h in zip(stations, options.heads(counts), strict=True))
            for counts in dict.fromkeys([options.today, likely])
        ]
    searches = [ChangeSearch(start, parts) for start in starts]
    for search in searches:
        search.run(FIRST_CHANGES + CHANGES_TIMES * effort)
    # Changes are tried from two sets of heads only, which proves nothing about the others.
    least, line = search.bound_on_any_heads() if choose_heads else search.least, search.widest
    bounds = [] if least is None else [least * line.tick / MICROSECONDS]
    if choose_heads and fixed.lower_bound_seconds is not None:
        bounds.append(fixed.lower_bound_seconds)
    if (bound := min(bounds, default=None)) is None:
        if solve(line, line.lots(parts), 0).least is None:
            return _infeasible(line, parts, stations)
        return LinePlan(Status.INFEASIBLE, None, None)
    if not (plans := [one for one in (fixed.loads, *(x.loads for x in searches)) if one]):
        return LinePlan(Status.UNKNOWN, None, bound)
    loads = min(plans, key=lambda loads: max(load.seconds for load in loads))
    cycle = max(load.seconds for load in loads)
    return LinePlan(Status.OPTIMAL if cycle == bound else Status.FEASIBLE, cycle, bound, loads)


def _plan(
    stations: tuple[Station, ...],
    heads: tuple[Head, ...],
    parts: Sequence[Part],
    found: Found | None,
    least: int,
    effort: int,
) -> LinePlan:
    line = line_of(stations, heads)
    if found is None:
        return LinePlan(Status.UNKNOWN, None, least * line.tick / MICROSECONDS)
    found = join_splits(line, parts, found, effort)
    loads = lay_out(found.shares, stations, heads, {part.name: part.nozzles for part in parts})
    pairs = zip(stations, loads, strict=True)
    cycle = max(station.microseconds(load.subtours, load.placements) for station, load in pairs)
    status = Status.OPTIMAL if cycle == least * line.tick else Status.FEASIBLE
    return LinePlan(status, cycle / MICROSECONDS, least * line.tick / MICROSECONDS, loads)


def _infeasible(line: LineModel, parts: Sequence[Part], stations: Sequence[Station]) -> LinePlan:
    lots = line.lots(parts)
    if unpickable := [name for lot in lots if not lot.mask for name in lot.names]:
        return LinePlan(Status.INFEASIBLE, None, None, (), tuple(sorted(unpickable, key=str)))
    return LinePlan(Status.INFEASIBLE, None, None, (), (), _shortage(line, lots, stations))


def _shortage(
    line: LineModel, lots: Sequence[Lot], stations: Sequence[Station]
) -> SlotShortage | None:
    """The fewest machines that are short of feeder slots, or else all that have a limit."""
    free = {m: x.slots for m, x in enumerate(line.machines) if x.slots is not None and x.mask}
    if not (cuts := slot_cuts(line, lots, free)):
        return None
    if (
        isinstance(line, OpenLine)
        and solve(line_of(tuple(stations), tuple(line.heads())), lots, 0).found
    ):
        # The slots are enough for heads that hold every nozzle in stock.
        return None
    cut = next((cut for cut in cuts if cut.spare < 0), cuts[-1])
    inside = [lot for lot in lots if not lot.mask & ~cut.mask]
    return SlotShortage(
        stations=tuple(stations[m].name for m in cut.machines),
        parts=tuple(sorted((name for lot in inside for name in lot.names), key=str)),
        needed=sum(lot.width * len(lot.names) for lot in inside),
        available=sum(free[m] for m in cut.machines),
    )
