"""Kept boards, as modules of their own or as the positions and drawings of the plant's."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cache, lru_cache

import numpy as np
import pyarrow as pa

from pmf_core.catalog.footprints import Footprint
from pmf_core.catalog.rules import Handling
from pmf_core.files.counts import handling_of
from pmf_core.kept.boards import Revision
from pmf_core.kept.components import Kind, component_of, count_kinds, kinds_in
from pmf_core.pipeline.extract.from_files import (
    BoardFiles,
    BoardLine,
    Placement,
    board_lines,
    board_positions,
    bom_lines_of,
    planned_names,
    skipped_problem,
)
from pmf_core.pipeline.extract.snapshot import Boms
from pmf_core.plant.part import designators_in
from pmf_core.plant.plant import Plant
from pmf_core.plant.positions import Positions, spots_of
from pmf_core.plant.tables import text_schema
from pmf_core.plant.tables.text_rows import Tables

# A kind of component's handling is remembered for the next boards, up to so many kinds.
MAX_REMEMBERED = 100_000


class KeptBoards:
    """`own` are the boards that are modules, as the plant has none of their names."""

    def __init__(
        self, boards: Collection[Revision], of_plant: Collection[str], plant: Plant
    ) -> None:
        self.plant, self.boards = plant, {board.module_id: board for board in boards}
        self.own = {n: b for n, b in self.boards.items() if b.routes and n not in of_plant}
        self._placement = lru_cache(MAX_REMEMBERED)(self._placement_of)

    @property
    def bom_lines(self) -> int:
        return sum(count_kinds(board.components) for board in self.own.values())

    def tables(self) -> Tables:
        """Their rows of the plant's tables of modules."""
        rows: dict[str, list[dict[str, str | None]]] = defaultdict(list)
        for name, board in self.own.items():
            texts = ("module_id", "boards_per_panel", "volume", "description", "revision")
            rows["modules"].append({text: str(getattr(board, text)) for text in texts})
            for kind, target, side in board.routes:
                row = {"module_id": name, f"{kind}_id": target, "side": side}
                rows[f"module_{kind}s"].append(row)
        return {name: pa.Table.from_pylist(own, text_schema(name)) for name, own in rows.items()}

    def completed(self, boms: Boms) -> Boms:
        """With a BOM line for each kind of component that is placed, before the plant's lines."""
        modules, fates, drawn = list(boms.modules), boms.fates.copy(), []
        lines: list[BoardLine] = []
        for number, module in enumerate(modules):
            if (board := self.own.get(module.module_id)) is None:
                drawn += [number] * (module.module_id in self.boards)
                continue
            kinds = [(self._placement(kind), names) for kind, names in kinds_in(board.components)]
            placed = [pair for pair in kinds if pair[0].handling.nozzles is not None]
            dnp = sum(placement.component.dnp for placement, _ in kinds)
            parts = planned_names([placement for placement, _ in placed], self.plant)
            own = [(number, part, *pair) for part, pair in zip(parts, placed, strict=True)]
            if board.skip_unknown and any(p.handling.unknown for p, _ in placed):
                left_out = [p.component for p, names in placed if p.handling.unknown for _ in names]
                problems = (*module.problems, skipped_problem(left_out))
                modules[number] = module._replace(problems=problems)
                own = [line for line in own if not line[2].handling.unknown]
            fates += Counter(dnp=dnp, not_placed=len(kinds) - len(own) - dnp)
            lines += own
        if not (lines or drawn or fates != boms.fates):
            return boms
        rows = pa.concat_batches([bom_lines_of(lines), boms.rows])
        handlings = {row: line[2].handling for row, line in enumerate(lines)}
        handlings |= dict(self._from_drawings(boms, drawn, len(lines)))
        return replace(boms, modules=modules, rows=rows, fates=fates, handlings=handlings)

    def positions(self, module_id: str) -> Positions | None:
        """Those for a module of the plant are still to be joined with its BOM."""
        if not ((kept := self.boards.get(module_id)) and kept.positions and kept.layout):
            return None
        board = kept.board()
        if module_id in self.own:
            return board_positions(board_lines(board, BoardFiles(()), self.plant))
        return Positions(spots_of((c, c.part) for c in board.components), outline=board.outline)

    def _placement_of(self, kind: Kind) -> Placement:
        component = component_of(kind)
        handling = Handling(None) if component.dnp else handling_of(component, self.plant.rules)
        return Placement(component, handling)

    def _from_drawings(
        self, boms: Boms, numbers: list[int], first_row: int
    ) -> Iterator[tuple[int, Handling]]:
        """For the plant's BOM lines of unknown size, by row."""
        rules = self.plant.rules

        @cache
        def drawings(number: int) -> Mapping[str, Footprint]:
            kinds = kinds_in(self.boards[boms.modules[number].module_id].components)
            drawn = [(component_of(kind), names) for kind, names in kinds]
            return {n.casefold(): c.drawing for c, names in drawn if c.drawing for n in names}

        rows = np.flatnonzero(np.isin(boms.rows["module"], numbers))
        for row, line in zip(rows.tolist(), boms.rows.take(rows).to_pylist(), strict=True):
            texts = line["package"], line["part"], line["description"]
            if (known := drawings(line["module"])) and rules.handling(*texts).unknown:
                found = {known.get(n.casefold()) for n in designators_in(line["designators"])}
                package = (line["package"] or "").casefold().rpartition(":")[2]
                named = {
                    d for d in known.values() if d.package.casefold().rpartition(":")[2] == package
                }
                if len(ways := [*(named or found)]) == 1:
                    yield first_row + row, rules.handling(*texts, ways[0])
