"""One set of heads for all the boards of a line: the least sum of volume × cycle time."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import NamedTuple

from pmf_core.errors import InputError
from pmf_core.parametric.integers import whole_number
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles, checked_number
from pmf_core.planning.effort import Effort
from pmf_core.planning.heads.question import DEFAULT_EFFORT
from pmf_core.planning.lines.heads.choice import Choice, Cycles, Score, score_of
from pmf_core.planning.lines.heads.estimate import Estimate
from pmf_core.planning.lines.heads.options import Counts, Options
from pmf_core.planning.lines.question import Board, checked_board, line_of
from pmf_core.planning.lines.sharing.search import Found
from pmf_core.planning.lines.sharing.solve import solve
from pmf_core.planning.lines.station import MICROSECONDS, Station, checked_stations
from pmf_core.planning.schedule import Head

# With more boards than this, heads are compared on a sample of them.
SAMPLE = 32
MAX_ROUNDS = 3
MAX_VOLUME = 10**15
# Volumes count in whole millionths.
VOLUME_STEPS = 1_000_000


class LineBoard(NamedTuple):
    """One board, as `balance_line` takes it."""

    quantities: Mapping[str, int]
    nozzles: Nozzles
    feeders: Mapping[str, int] | None = None
    feeder_widths: Mapping[str, int] | None = None
    pins: Mapping[str, str] | None = None


@dataclass(frozen=True)
class LineFamilyHeads:
    """A head for each station, and each board's cycle time on them and on today's heads.

    A cycle time is None where the board cannot be built.
    """

    status: Status
    heads: tuple[Head, ...]
    cycle_seconds: tuple[float | None, ...]
    cycle_seconds_today: tuple[float | None, ...]


def line_family_heads(
    boards: Sequence[LineBoard],
    volumes: Sequence[float],
    stations: Iterable[Station],
    effort: int = DEFAULT_EFFORT,
    rows: Sequence[Iterable[Station]] | None = None,
) -> LineFamilyHeads:
    """Keep every board that today's heads build, take in as many others as possible, save most.

    `rows` has the stations that build each board, where those are not just `stations`. They are
    matched by name, and any others keep their heads. Such a board is kept, but not taken in.

    The status is `feasible` unless no heads are proved better. The heads are within the stock, and
    no worse than today's if those are.
    """
    row, effort = checked_stations(stations), whole_number(effort, "effort")
    if len(volumes) != len(boards):
        raise InputError(
            f"There are {len(boards)} boards and {len(volumes)} volumes. Give one each."
        )
    weights = [round(checked_number(v, "A volume", 0, MAX_VOLUME) * VOLUME_STEPS) for v in volumes]
    own = [row] * len(boards) if rows is None else list(map(checked_stations, rows))
    today, family = [], {}
    for b, (board, weight, on) in enumerate(zip(boards, weights, own, strict=True)):
        parts, line = checked_board(on, *LineBoard(*board)), line_of(on, tuple(s.head for s in on))
        found = solve(line, line.lots(parts), effort).found
        if found or [s.name for s in on] == [s.name for s in row]:
            family[b] = Board(parts, weight, found is not None, on, line.tick)
            today.append(found)
    options = Options(row, [board.parts for board in family.values()])
    plans = {options.today: today} if options.is_today_in_stock else {}
    counts, is_proved = _choose(options, list(family.values()), plans, effort)

    def seconds(found: Sequence[Found | None]) -> tuple[float | None, ...]:
        pairs = zip(family.items(), found, strict=True)
        timed = {b: one.cycle * board.tick / MICROSECONDS for (b, board), one in pairs if one}
        return tuple(map(timed.get, range(len(boards))))

    status = Status.OPTIMAL if is_proved else Status.FEASIBLE
    return LineFamilyHeads(status, options.heads(counts), seconds(plans[counts]), seconds(today))


def _choose(
    options: Options,
    family: Sequence[Board],
    plans: dict[Counts, list[Found | None]],
    effort: int,
) -> tuple[Counts, bool]:
    """The best heads, and whether they are proved. `plans` gains those on each finalist."""

    def score(counts: Counts) -> Score:
        if counts not in plans:
            lines = {row: options.whole_line(counts, row) for row in {x.row for x in family}}
            plans[counts] = [
                solve(lines[x.row], lines[x.row].lots(x.parts), effort).found for x in family
            ]
        return score_of(family, _cycles(plans[counts]), options.fresh(counts))

    estimate = Estimate(options, family)
    start = estimate.descend(options.today, Effort(16 * effort))
    if len(family) <= SAMPLE:
        choice = Choice(options, family)
        score(options.today)
        choice.offer(options.today, plans[options.today])
        choice.search(start, estimate, 2 * effort)
        best = min(options.today, choice.best, key=score)
        return best, score(best)[:4] <= choice.bound[:4]

    finalists = [options.today, start]
    score(options.today)
    sample = _sample(family, _cycles(plans[options.today]))
    for _ in range(MAX_ROUNDS):
        choice = Choice(
            options, [family[b]._replace(volume=weight) for b, weight in sample.items()]
        )
        choice.offer(options.today, [plans[options.today][b] for b in sample])
        choice.swap_nozzles(start, estimate, 12 * effort)
        finalists.append(choice.best)
        score(choice.best)
        # Feeder slots can lose a board that the estimate keeps. It then joins the sample.
        pairs = enumerate(zip(family, plans[choice.best], strict=True))
        lost = [b for b, (board, found) in pairs if board.is_built_today and found is None]
        if not lost:
            break
        sample |= {b: family[b].volume for b in lost[: SAMPLE // 4] if b not in sample}
    return min(finalists, key=score), False


def _sample(family: Sequence[Board], cycles: Cycles) -> dict[int, int]:
    """Boards at even steps through the line's hours, each with the volume that it stands for."""
    times = [(cycle or 0) * board.tick for board, cycle in zip(family, cycles, strict=True)]
    usual = max(1, sum(times) // len(times))
    ticks = [time or usual for time in times]
    ends = list(accumulate(board.volume * n + 1 for board, n in zip(family, ticks, strict=True)))
    hits = Counter(
        bisect_right(ends, ends[-1] * (2 * n + 1) // (2 * SAMPLE)) for n in range(SAMPLE)
    )
    step = ends[-1] // SAMPLE
    # A board that fills a whole step stands for itself.
    return {b: max(family[b].volume, step // ticks[b]) for b in hits}


def _cycles(plans: Iterable[Found | None]) -> Cycles:
    return [None if found is None else found.cycle for found in plans]
