"""All that the compiled search reads and writes.

A program is a ring of stages, four to a row: its changes, picks, looks and placements. Each stage
is a list of positions. A step of the search is a list of edits, which is tried and kept or undone.
"""

from collections.abc import Sequence
from math import sqrt
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pmf_core.parametric.integers import Bools, Floats, Ints
from pmf_core.planning.programs.draft import CHANGE, LOOK, NONE, PICK, PLACE, Draft
from pmf_core.planning.programs.question import MICROSECONDS, Question
from pmf_core.planning.programs.slots import Seat

Records = NDArray[Any]

NEIGHBOURS = 16
# Neighbours are sought among this many components to the left, and as many to the right.
WINDOW = 1000

# Give `position` of `stage` a new `what`, at `index` of its list. The rest is kept for undoing.
EDIT = np.dtype(
    [(name, np.int64) for name in ("stage", "position", "what", "index", "old_what", "old_index")]
)
# A step's number of edits, and the slots that it exchanges: `length` from `here` on with as many
# from `there` on, which run backwards if `stride` is -1.
STEP = np.dtype(
    [(name, np.int64) for name in ("edits", "here", "there", "length", "stride", "work")]
)
DICE = np.dtype([("seed", np.uint64)])
SLOT = np.dtype(
    [("x", float), ("y", float), *((name, np.int64) for name in ("rack", "feeder", "is_fixed"))]
)
PART = np.dtype([(name, np.int64) for name in ("first", "quantity", "first_feeder", "feeders")])
FEEDER = np.dtype([(name, np.int64) for name in ("part", "width", "slot")])
COMPONENT = np.dtype([(name, np.int64) for name in ("part", "rank", "row", "position")])


class Axis(NamedTuple):
    """Up to `ramp_mm` a way takes `per_root` times its root, and beyond that `per_mm` for each."""

    ramp_mm: float
    per_root: float
    per_mm: float


class Times(NamedTuple):
    """In microseconds. Of the actions, only changes and the strokes of gangs vary in number."""

    x: Axis
    y: Axis
    per_change: int
    per_stroke: int


class Grid(NamedTuple):
    """Squares over the board, from (`x`, `y`) on, with the components nearest to each."""

    x: float
    y: float
    pitch: float
    near: Ints


class State(NamedTuple):
    times: Times
    has_ranks: bool
    is_head_free: bool
    offsets: Floats
    # By action and `what`.
    points: Floats
    # By part and nozzle; by position and nozzle; by nozzle.
    picks: Bools
    holds: Bools
    copies: Ints
    # The arrays of a `Draft`, by stage.
    what: Ints
    order: Ints
    size: Ints
    slots: Records
    parts: Records
    feeders: Records
    components: Records
    grid: Grid
    edits: Records
    step: Any
    dice: Any


def new_state(
    question: Question, seats: Sequence[Seat], draft: Draft, grid: Grid, seed: int
) -> State:
    """The state shares its arrays with `draft`, but for the slots."""
    gantry, count, r = question.gantry, len(question.placements), question.positions
    parts = np.zeros(len(question.parts), PART)
    parts["quantity"] = [part.quantity for part in question.parts]
    parts["feeders"] = np.bincount([part for part, _ in seats])
    parts["first"] = np.cumsum(parts["quantity"]) - parts["quantity"]
    parts["first_feeder"] = np.cumsum(parts["feeders"]) - parts["feeders"]
    feeders = np.array([(p, question.parts[p].width, slot) for p, slot in seats], FEEDER)

    components = np.zeros(count, COMPONENT)
    components["part"] = question.part_of
    components["rank"] = np.repeat([part.rank for part in question.parts], parts["quantity"])
    rows, positions = np.nonzero(draft.what[:, PLACE] != NONE)
    loads = draft.what[rows, PLACE, positions]
    components["row"][loads], components["position"][loads] = rows, positions
    own = parts[question.part_of[loads]]
    draft.what[rows, PICK, positions] = own["first_feeder"] + positions % own["feeders"]

    points = np.zeros((4, max(count, len(question.nozzles)), 2))
    points[CHANGE], points[LOOK] = gantry.changer_mm or 0, gantry.camera_mm or 0
    points[PLACE, :count] = question.targets
    slots = np.zeros(len(question.slots), SLOT)
    (slots["x"], slots["y"]), slots["feeder"] = question.slot_points.T, NONE
    slots["rack"] = np.repeat(np.arange(len(gantry.racks)), [rack.slots for rack in gantry.racks])
    slots["is_fixed"][list(question.taken)] = True
    for feeder, (_, width, slot) in enumerate(feeders.tolist()):
        slots["feeder"][slot : slot + width] = feeder
        points[PICK, feeder] = question.slot_points[[slot, slot + width - 1]].sum(axis=0) / 2

    x, y = (
        Axis(speed * speed / rate, 2 * MICROSECONDS / sqrt(rate), MICROSECONDS / speed)
        for speed, rate in zip(gantry.speed_mm_s, gantry.acceleration_mm_s2, strict=True)
    )
    per_stroke = round(gantry.seconds_per_pick * MICROSECONDS) * gantry.gang_picks
    nozzles = range(len(question.nozzles))
    return State(
        times=Times(x, y, round(gantry.seconds_per_change * MICROSECONDS), per_stroke),
        has_ranks=len(question.groups) > 1,
        is_head_free=question.head is None,
        offsets=np.array(gantry.offsets_mm),
        points=points,
        picks=np.array([[part.nozzles >> n & 1 for n in nozzles] for part in question.parts], bool),
        holds=question.holds,
        copies=np.array(question.copies),
        what=draft.what.reshape(-1, r),
        order=draft.order.reshape(-1, r),
        size=draft.size.reshape(-1),
        slots=slots,
        parts=parts,
        feeders=feeders,
        components=components,
        grid=grid,
        edits=np.zeros(draft.what.size, EDIT),
        step=np.zeros(1, STEP)[0],
        dice=np.array([(seed,)], DICE)[0],
    )


def grid_of(targets: Floats) -> Grid:
    low, spans = targets.min(axis=0), np.ptp(targets, axis=0) + 1
    pitch = max(sqrt(spans[0] * spans[1] / len(targets) / 2), spans.max() / len(targets) / 2)
    columns, rows = (spans // pitch + 1).astype(int).tolist()
    # In 64ths of a square. No two keys are equal, so every way to sort gives the same.
    x, y = ((targets - low) / pitch * 64).astype(np.int64).T
    count, middles = len(targets), np.arange(max(columns, rows)) * 64 + 32
    near = np.zeros((columns, rows, min(NEIGHBOURS, count)), np.int64)
    by_x, sorted_x = np.argsort(x, kind="stable"), np.sort(x)
    for column in range(columns):
        at = int(np.searchsorted(sorted_x, middles[column]))
        some = by_x[max(0, at - WINDOW) : at + WINDOW]
        ways = np.maximum(abs(x[some] - middles[column]), abs(y[some] - middles[:rows, None]))
        near[column] = np.sort(ways * count + some)[:, :NEIGHBOURS] % count
    return Grid(float(low[0]), float(low[1]), float(pitch), near)
