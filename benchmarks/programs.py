"""Programs: their seconds against the best known, and the search's time against a board's size."""

import json
import random
import time
from pathlib import Path
from statistics import mean
from typing import Any

from benchmarks.stage import Figures, require
from pmf_core.planning.programs.gantry import Gantry, Placement, Rack
from pmf_core.planning.programs.plan import DEFAULT_EFFORT, plan_program
from pmf_core.planning.programs.program import Program

CASES = Path(__file__).resolve().parents[2] / "shared" / "cases" / "programs.jsonl"
SIZES = (1000, 10_000)


def programs() -> Figures:
    """Programs of real boards at the default effort, against the best known"""
    return _quality(DEFAULT_EFFORT)


def long_programs() -> Figures:
    """The same programs at ten times the effort"""
    return _quality(10 * DEFAULT_EFFORT)


def program_scale() -> Figures:
    """Programs of generated panels of 60 parts, on six positions with gang picks"""
    _warm_up()
    took = []
    for size in SIZES:
        seconds, program = _timed(_panel(size))
        took.append(seconds)
        yield f"{size:,} placements", f"{seconds:.1f} s of processor time, {_savings(program)}"
    yield "ratio of times", f"{took[1] / took[0]:.1f}"


def arguments_of(case: dict[str, Any]) -> dict[str, Any]:
    """A reference case, as arguments of `plan_program`."""
    racks = [Rack(**rack) for rack in case["gantry"]["racks"]]
    limits = {k: v for k, v in case.items() if k not in ("name", "seconds", "machine_program")}
    return limits | {
        "placements": [Placement(*row) for row in case["placements"]],
        "gantry": Gantry(**case["gantry"] | {"racks": racks}),
    }


def _quality(effort: int) -> Figures:
    if not CASES.is_file():
        yield "skipped", "the reference cases in ../shared are absent"
        return
    _warm_up()
    excesses, rivals, took, count = [], [], 0.0, 0
    for case in map(json.loads, CASES.read_text(encoding="utf-8").splitlines()):
        seconds, program = _timed(arguments_of(case) | {"effort": effort})
        known, ours = case["seconds"], program.seconds or 0
        bound = program.lower_bound_seconds or 0
        require(0 < bound <= min(known.values()), f"the bound of {case['name']}")
        excesses.append(ours / known["found"] - 1)
        rivals += [ours / known[name] - 1 for name in ("peer", "machine") if name in known]
        took, count = took + seconds, count + len(case["placements"])
        yield (
            case["name"],
            f"{ours:.2f} s, {excesses[-1]:+.1%} on the best known, {_savings(program)}",
        )
    yield "on the best known", f"mean {mean(excesses):+.1%}, worst {max(excesses):+.1%}"
    yield "on the peer's and the machine's", f"mean {mean(rivals):+.1%}, worst {max(rivals):+.1%}"
    yield "processor time", f"{took / count * 1e3:.1f} ms a placement"


def _savings(program: Program) -> str:
    saved = 1 - (program.seconds or 0) / (program.plain_seconds or 1)
    return f"{saved:.0%} quicker than the plain order, gap {program.gap:.0%}"


def _warm_up() -> None:
    """Compile, so that no figure includes it."""
    plan_program(**_panel(50), effort=1)


def _timed(arguments: dict[str, Any]) -> tuple[float, Program]:
    started = time.process_time()
    program = plan_program(**arguments)
    return time.process_time() - started, program


def _panel(size: int) -> dict[str, Any]:
    draw = random.Random(size)
    parts = draw.choices(range(60), [1 / (rank + 1) for rank in range(60)], k=size)
    gantry = Gantry(
        offsets_mm=[(24 * position, 0) for position in range(6)],
        racks=[Rack("front", (0, 0), (12, 0), 50), Rack("rear", (0, 600), (12, 0), 50)],
        board_mm=(150, 150),
        speed_mm_s=(1500, 1500),
        acceleration_mm_s2=(15_000, 15_000),
        seconds_per_pick=0.08,
        seconds_per_place=0.05,
        gang_picks=True,
        changer_mm=(650, 100),
        seconds_per_change=1.5,
    )
    return {
        "placements": [
            Placement(f"D{number}", f"P{part}", draw.uniform(0, 300), draw.uniform(0, 250))
            for number, part in enumerate(parts)
        ],
        "gantry": gantry,
        "nozzles": {f"P{part}": ["N1" if part < 25 else f"N{2 + part % 3}"] for part in range(60)},
        "max_changes": 3,
    }
