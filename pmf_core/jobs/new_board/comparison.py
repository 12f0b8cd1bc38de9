"""One board on every setup and line, best first."""

import math
import time
from dataclasses import dataclass
from typing import Literal, NamedTuple

from pmf_core.jobs.what_if import HeadChoice, WhatIf, what_if
from pmf_core.pipeline.extract.from_files import BoardLines
from pmf_core.plant.plant import Plant
from pmf_core.results.result import ResultRow

# After this long, the others are left for the planner to open one by one.
SECONDS = 20.0


class Place(NamedTuple):
    kind: Literal["setup", "line"]
    name: str

    @property
    def choice(self) -> HeadChoice:
        return HeadChoice(line_id=self.name) if self.kind == "line" else HeadChoice(self.name)


@dataclass(frozen=True)
class Candidate:
    """Its totals are of both sides, and of the parts whose size is known."""

    place: Place
    result: WhatIf

    @property
    def is_able(self) -> bool:
        """Whether every side has a count, or a range with both ends, and feeders that fit."""
        ends = ("subtours_high", "cycle_seconds_high")
        has_ends = all(any(side.row[end] is not None for end in ends) for side in self.result.plans)
        kinds = {row["kind"] for side in self.result.plans for row in side.problem_rows}
        return has_ends and "feeders_do_not_fit" not in kinds

    @property
    def subtours(self) -> int:
        """On a line, those of its busiest machine."""
        return sum(row["subtours"] or 0 for row in self._known_rows)

    @property
    def most_subtours(self) -> float:
        """With its unknown parts, which decides where hardly any part is known."""
        return float(sum(side.row["subtours_high"] or math.inf for side in self.result.plans))

    @property
    def seconds(self) -> float | None:
        name = "cycle_seconds" if self.place.kind == "line" else "seconds"
        times = [row[name] for row in self._known_rows]
        return sum(times) if times and None not in times else None

    @property
    def _known_rows(self) -> list[ResultRow]:
        return [(s.known or s).row for s in self.result.plans if s.known or not s.unknown_rows]


@dataclass(frozen=True)
class Comparison:
    """Ranked by time if all that can build the board have timings, and else by subtours."""

    ranked: list[Candidate]
    is_by_time: bool
    untried: list[Place]


def places_of(plant: Plant) -> list[Place]:
    setups = [Place("setup", name) for name in sorted(plant.setups)]
    return setups + [Place("line", name) for name in sorted(plant.lines)]


def compare(plant: Plant, board: BoardLines, effort: int, seconds: float = SECONDS) -> Comparison:
    """On today's heads."""
    deadline, tried, untried = time.monotonic() + seconds, list[Candidate](), []
    for place in places_of(plant):
        if tried and time.monotonic() > deadline:
            untried.append(place)
        else:
            result = what_if(plant, board, place.choice, effort, advises=False)
            tried.append(Candidate(place, result))
    able = [candidate for candidate in tried if candidate.is_able]
    is_by_time = bool(able) and all(candidate.seconds is not None for candidate in able)
    able.sort(key=lambda c: (c.seconds if is_by_time else 0, c.subtours, c.most_subtours))
    unable = [candidate for candidate in tried if not candidate.is_able]
    unable.sort(key=lambda c: sum(len(side.problem_rows) for side in c.result.plans))
    return Comparison(able + unable, is_by_time, untried)
