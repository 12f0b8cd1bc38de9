"""A rough cycle time of thousands of boards at once. It only says which heads to try first.

It is the time that the tightest cut takes at full speed, or the largest part on its best machine.
"""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from functools import reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Floats
from pmf_core.planning.effort import Effort, OutOfEffort
from pmf_core.planning.lines.heads.options import Counts, Options
from pmf_core.planning.lines.question import Board, line_of
from pmf_core.planning.masks import unions

MAX_CUTS = 512
ENTRIES_PER_UNIT = 1500

# The nozzles that pick a group of like parts, and the stations that may place it.
Kind = tuple[tuple[str, ...], tuple[str, ...]]


class Guess(NamedTuple):
    """Less is better. Unpicked groups show the way to heads that build a further board."""

    dropped: int
    left_out: int
    volume_left_out: float
    unpicked_groups: int
    total: float
    fresh: int


class Estimate:
    """Groups and cuts are sets of options here, as bit masks."""

    def __init__(self, options: Options, family: Sequence[Board]) -> None:
        self.options = options
        self.volumes = np.array([board.volume for board in family], float)
        self.is_built_today = np.array([board.is_built_today for board in family], bool)
        # After the options come the nozzles of the stations whose heads stay.
        others = {
            s.name: s
            for row in {b.row: 0 for b in family}
            for s in row
            if s.name not in options.number
        }
        stations = (*options.stations, *others.values())
        staying = Counter(
            (s.name, name) for s in others.values() for name in s.head if name is not None
        )
        self.columns = [(stations[x.machine].name, x.nozzle) for x in options.all] + list(staying)
        self.staying = tuple(staying.values())

        # By group and board: its placements, and the most that one feeder must supply.
        kinds: dict[Kind, int] = {}
        rows = [tuple(station.name for station in board.row) for board in family]
        cells = [
            (
                kinds.setdefault((x.nozzles, row if x.pin is None else (row[x.pin],)), len(kinds)),
                b,
                x,
            )
            for b, (row, board) in enumerate(zip(rows, family, strict=True))
            for x in board.parts
        ]
        self.loads, self.largest = np.zeros((2, len(kinds), len(family)))
        for kind, b, part in cells:
            self.loads[kind, b] += part.quantity
            self.largest[kind, b] = max(self.largest[kind, b], part.quantity // part.feeders)

        groups = [self._mask(*kind) for kind in kinds]
        cuts, most = [*groups, 0], MAX_CUTS // max(1, len(set(rows)))
        for row in dict.fromkeys(rows):
            anywhere = frozenset(self._mask(nozzles, row) for nozzles, _ in kinds)
            wider = unions(anywhere, most) or {a | b for a in anywhere for b in anywhere if a & b}
            cuts += [*sorted(wider - set(groups))[:most], reduce(or_, anywhere, 0)]
        inside = np.array([[not group & ~cut for group in groups] for cut in cuts], float)
        self.demands = inside @ self.loads
        self.members = np.array(
            [[c >> i & 1 for i in range(len(self.columns))] for c in cuts], float
        )
        names = [station.name for station in stations]
        self.on_machine = np.eye(len(names))[[names.index(name) for name, _ in self.columns]]
        machines = line_of(stations, tuple(station.head for station in stations)).machines
        self.timings = np.array([machine[:3] for machine in machines], float).T

    def _mask(self, nozzles: Sequence[str], homes: Sequence[str]) -> int:
        pairs = enumerate(self.columns)
        return sum(1 << i for i, (home, nozzle) in pairs if nozzle in nozzles and home in homes)

    def guess(self, counts: Counts, effort: Effort) -> Guess:
        effort.spend(40 + self.demands.size // ENTRIES_PER_UNIT)
        per_panel, per_subtour, per_placement = self.timings
        positions = (self.members * (*counts, *self.staying)) @ self.on_machine
        speeds = positions / np.maximum(per_subtour + per_placement * positions, 1e-3)
        groups = len(self.loads)
        is_unpicked = ~positions[:groups].any(axis=1)
        is_out = self.loads[is_unpicked].any(axis=0)
        together = _longest(self.demands + (speeds @ per_panel)[:, None], speeds.sum(axis=1))
        alone = _longest(self.largest, speeds[:groups].max(axis=1)) + per_panel.min()
        return Guess(
            dropped=int(np.count_nonzero(is_out & self.is_built_today)),
            left_out=int(np.count_nonzero(is_out)),
            volume_left_out=float(self.volumes[is_out].sum()),
            unpicked_groups=int(np.count_nonzero(is_unpicked)),
            total=float((self.volumes * np.maximum(together, alone))[~is_out].round().sum()),
            fresh=self.options.fresh(counts),
        )

    def descend(self, counts: Counts, effort: Effort) -> Counts:
        """Go to the best neighbour for as long as it is better and the effort lasts."""
        best = self.guess(counts, Effort(10**18))
        with suppress(OutOfEffort):
            while ranked := self.ranked_neighbours(counts, effort):
                if ranked[0][0] >= best:
                    break
                best, counts = ranked[0]
        return counts

    def ranked_neighbours(self, counts: Counts, effort: Effort) -> list[tuple[Guess, Counts]]:
        return sorted((self.guess(near, effort), near) for near in self.options.neighbours(counts))


def _longest(placements: Floats, speeds: Floats) -> Floats:
    """By board: the longest time that a row takes. Rows without speed are left out."""
    paces = np.divide(1, speeds, out=np.zeros_like(speeds), where=speeds > 0)
    longest: Floats = (placements * paces[:, None]).max(axis=0, initial=0)
    return longest
