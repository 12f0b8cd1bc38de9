"""Parts' feeders where slots are limited, and on a line also where the parts are pinned."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from pmf_core.pipeline.validate.bom_lines import BomLines
from pmf_core.pipeline.validate.parts import Parts
from pmf_core.plant.part import Feeders, Pin
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Target
from pmf_core.results.drafts import NOT_PLACED
from pmf_core.text_columns import distinct
from pmf_core.wording import counted, listed


def feeder_fields(
    parts: Parts,
    lines: BomLines,
    targets: Sequence[Target],
    feeders: Mapping[str, Feeders | Problem],
) -> Iterator[tuple[int, dict[str, Any] | Problem]]:
    """By part: its problems, and fields that are not the defaults. `targets` go by candidate."""
    is_pin = np.array([setup_id is not None for setup_id in lines.setup_ids], bool)
    if not (feeders or is_pin.any()):
        return
    is_on_line = np.array([target.kind == "line" for target in targets], bool)[parts.candidate]
    has_slots = np.array([target.feeder_slots is not None for target in targets], bool)
    placed = (is_on_line | has_slots[parts.candidate]) & (parts.nozzle_set != NOT_PLACED)
    if not placed.any():
        return
    entries, name = distinct(parts.part, lambda name: feeders.get(name or ""))
    has_entry = np.array([entry is not None for entry in entries], bool)[name]
    has_pin = np.logical_or.reduceat(is_pin[lines.setup[parts.pairs.bom_line]], parts.bounds[:-1])
    for index in np.flatnonzero(placed & (has_entry | has_pin & is_on_line)).tolist():
        entry = entries[name[index]] or Feeders()
        if isinstance(entry, Problem):
            yield from [(index, entry)] if is_on_line[index] else []
            continue
        given = {"feeders": entry.copies if is_on_line[index] else 1, "feeder_width": entry.width}
        yield index, {field: value for field, value in given.items() if (value or 1) > 1}
        if has_pin[index] and is_on_line[index]:
            yield index, {"pins": (pins := _pins(parts, lines, index))}
            if problem := _pin_problem(
                parts.part[index].as_py(), int(parts.quantity[index]), entry.copies, pins
            ):
                yield index, problem


def _pins(parts: Parts, lines: BomLines, index: int) -> list[Pin]:
    own = parts.pairs.bom_line[parts.bounds[index] : parts.bounds[index + 1]]
    boards = int(parts.quantity[index] // lines.quantity[own].sum())
    by_setup = defaultdict(list)
    for bom_line, names in zip(
        own.tolist(), lines.text("designators", own).to_pylist(), strict=True
    ):
        if (setup_id := lines.setup_ids[lines.setup[bom_line]]) is not None:
            by_setup[setup_id].append((int(lines.quantity[bom_line]), names))
    return [
        Pin(setup_id, boards * sum(n for n, _ in rows), ", ".join(d for _, d in rows if d) or None)
        for setup_id, rows in sorted(by_setup.items())
    ]


def _pin_problem(part: str, quantity: int, feeders: int, pins: list[Pin]) -> Problem | None:
    is_whole = sum(pin.quantity for pin in pins) == quantity
    pinned = f"BOM lines give part '{part}' to {listed([pin.setup_id for pin in pins])}"
    if len(pins) > 1 and not is_whole:
        said = f"{pinned}, and leave the rest of it open. Give all its BOM lines a setup_id."
        return Problem("bad_pin", said, part)
    if len(pins) > feeders:
        said = f"{pinned}, though it has {counted(feeders, 'feeder')}."
        return Problem("pins", f"{said} They were followed; correct part_feeders.", part)
    if feeders > 1 and not is_whole:
        said = f"{pinned}, and the rest of it was kept there too."
        return Problem("pins", f"{said} To share it, give a setup_id to all or none.", part)
    return None
