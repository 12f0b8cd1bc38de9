"""A plan's inputs as its document, and back.

The lines keep the form of the first release, with later inputs only where they are given. Their
hashes can so be compared across an upgrade, to tell why a plan changed.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from functools import lru_cache
from itertools import starmap
from typing import Any

import numpy as np
import pyarrow as pa

from pmf_core.parametric.integers import Ints
from pmf_core.planning.lines.station import TIMINGS
from pmf_core.planning.timing import Timings
from pmf_core.plant.line import PlantLine
from pmf_core.plant.machine import Machine
from pmf_core.plant.module import Module
from pmf_core.plant.part import Part, Pin
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup, Target
from pmf_core.results.document import Document
from pmf_core.results.plans.inputs import PlanInputs
from pmf_core.text_columns import joined_runs, json_escaped, to_json

# The fields of parts that differ from their defaults: by name, then by the part's index.
Sparse = Mapping[str, Mapping[int, Any]]

_OF_A_STATION = (
    *("name", "head", "seconds_per_subtour", "seconds_per_placement", "seconds_per_panel"),
    *("feeder_slots", "stock"),
)
_OF_CHANGES = ("max_changes", "seconds_per_change", "position_nozzles")


def plan_document(
    method: str,
    module: Module,
    side: str,
    target: Target,
    left_out_lines: int,
    problems: Sequence[Problem],
    parts: tuple[bytes, ...],
    sparse: Sparse,
) -> Document:
    """`parts` comes from `part_lists`. A line that has sparse fields ends with their object."""
    faults = to_json(list(map(asdict, problems))).encode() if problems else b"[]"
    bom = b"[%d,%d,%b,%b]" % (module.boards_per_panel, left_out_lines, faults, b",".join(parts[:4]))
    rules = parts[4]
    if sparse:
        bom = _ending_with(bom, {name: sparse[name] for name in sparse if name == "pins"})
        rules = _ending_with(rules, {name: sparse[name] for name in sparse if name != "pins"})
    return Document(
        to_json([module.module_id, side, method]).encode(), _read_of(target), bom, rules
    )


def read_inputs(document: Document) -> PlanInputs:
    (module_id, side, method), bom, nozzles = map(
        json.loads, (document.plan, document.bom, document.rules)
    )
    sparse: dict[str, Any] = {}
    for values in (bom, nozzles):
        if values and isinstance(values[-1], dict):
            sparse |= values.pop()
    boards, left_out_lines, problems, *columns = bom
    parts = list(starmap(_part, zip(*columns, nozzles, strict=True)))
    for name, by_index in sparse.items():
        for index, value in by_index.items():
            given: Any = tuple(starmap(Pin, value)) if name == "pins" else value
            parts[int(index)] = parts[int(index)]._replace(**{name: given})
    planner = int(method.removeprefix("planner ").partition(",")[0])
    target, found = _target(document.setup), _problems(problems)
    return PlanInputs(module_id, side, target, boards, left_out_lines, tuple(parts), found, planner)


def part_lists(
    part: pa.Array,
    package: pa.Array,
    quantity: Ints,
    designators: pa.Array,
    nozzles: pa.Array,
    *,
    bounds: Ints,
) -> list[tuple[bytes, ...]]:
    """For each run of rows between `bounds`, each column as a JSON list; `nozzles` is JSON."""
    filled = (np.diff(bounds) > 0).tolist()

    def lists(column: pa.Array, quote: str) -> list[bytes]:
        form = f"[{quote}%b{quote}]".encode()
        runs = joined_runs(column, bounds, f"{quote},{quote}").cast(pa.binary()).to_pylist()
        return [form % run if full else b"[]" for run, full in zip(runs, filled, strict=True)]

    names, packages, places = (lists(json_escaped(c), '"') for c in (part, package, designators))
    numbers = lists(pa.array(quantity).cast(pa.string()), "")
    return list(zip(names, packages, numbers, places, lists(nozzles, ""), strict=True))


@lru_cache(maxsize=1024)
def _read_of(target: Target) -> bytes:
    """What a plan reads of its setup or line, and so all that can make it plan again."""
    read = _read_of_setup(target) if isinstance(target, Setup) else _read_of_line(target)
    return to_json(read | {"problems": list(map(asdict, target.problems))}).encode()


def _read_of_setup(setup: Setup) -> dict[str, Any]:
    machine, timings = setup.machine, asdict(setup.machine.timings)
    if not machine.timings.seconds_per_panel:
        del timings["seconds_per_panel"]
    return {
        "setup_id": setup.setup_id,
        "machine_id": machine.machine_id,
        "head": setup.head,
        "max_changes": machine.max_changes,
        "stock": machine.stock,
        "timings": timings,
        **({} if machine.feeder_slots is None else {"feeder_slots": machine.feeder_slots}),
        **({"position_nozzles": machine.position_nozzles} if machine.position_nozzles else {}),
    }


def _read_of_line(line: Target) -> dict[str, Any]:
    return {
        "line_id": line.name,
        "setup_ids": [setup.setup_id for setup in line.setups],
        "machine_ids": [setup.machine.machine_id for setup in line.setups],
        "stations": [
            {name: getattr(s, name) for name in _OF_A_STATION + _OF_CHANGES * bool(s.max_changes)}
            for s in line.changing_stations
        ],
        "is_timed": line.is_timed,
    }


@lru_cache(maxsize=1024)
def _target(line: bytes) -> Target:
    read = json.loads(line)
    problems = _problems(read["problems"])
    if "line_id" not in read:
        return _setup(read, read["timings"], problems)
    # A line with an error has no stations.
    stations = read["stations"] or [{} for _ in read["setup_ids"]]
    timed = (*TIMINGS, "seconds_per_change") * read["is_timed"]
    row = [
        _setup(s | {"setup_id": name, "machine_id": on}, {n: s.get(n, 0) for n in timed})
        for name, on, s in zip(read["setup_ids"], read["machine_ids"], stations, strict=True)
    ]
    return PlantLine(read["line_id"], tuple(row), problems)


def _setup(
    read: Mapping[str, Any], timings: Mapping[str, Any], problems: tuple[Problem, ...] = ()
) -> Setup:
    head = tuple(read.get("head", ()))
    given = {name: read[name] for name in ("max_changes", "stock", "feeder_slots") if name in read}
    limits = read.get("position_nozzles", {})
    given["position_nozzles"] = {int(position): tuple(limits[position]) for position in limits}
    machine = Machine(read["machine_id"], len(head), timings=Timings(**timings), **given)
    return Setup(read["setup_id"], machine, head, problems)


def _ending_with(values: bytes, sparse: Sparse) -> bytes:
    return b"%b,%b]" % (values[:-1], to_json(sparse).encode()) if sparse else values


def _part(part: str, package: str, quantity: int, designators: str, nozzles: Any) -> Part:
    nozzles = None if nozzles is None else tuple(nozzles)
    return Part(part, package or None, quantity, designators or None, nozzles)


def _problems(rows: list[dict[str, Any]]) -> tuple[Problem, ...]:
    return tuple(Problem(**row) for row in rows)
