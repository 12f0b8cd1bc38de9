"""The records that compiled code reads. Times are whole microseconds, held in floats."""

from typing import Any, NamedTuple

import numpy as np

from pmf_core.planning.lines.station import MAX_STATIONS
from pmf_core.planning.week.question import MAX_JOBS, MAX_LINES

# Compiled code reads a record's fields as attributes, which NumPy's types cannot express.
Array = Any
Record = Any

# The rows of a plan: the job at each place, and then by job its way, the feeders that it loads,
# and the job before it in its group, or else itself.
ORDER, WAY, LOADS, BEFORE = range(4)
# What a cell wants of its machine: no feeder, one that is kept if there is room, or a new one.
NOTHING, KEPT, ANEW = range(3)
MAX_UNDO = 256


def _fields(**kinds: str) -> list[Any]:
    return [(name, kind) for kind, names in kinds.items() for name in names.split()]


# In the week to stay near, the job is on `old_line` behind job `old_before`.
JOB = _fields(f8="due release panels", i8="after started first_way ways old_line old_before")
# A way has a share for each machine, and each share a cell for each of the job's `parts`.
# `run` is its time without loading feeders.
WAY_FIELDS = _fields(
    f8="changeover per_feeder run",
    i8="job line group first_share shares first_cell parts is_changed",
)
SHARE = _fields(
    f8="per_panel per_subtour per_placement", i8="placements feeders free way first_cut cuts"
)
# `inside` has a bit for each cut that holds all of the part's nozzles, or is 0 if the part cannot
# move here. `bit` is the part's in sets of parts, or -1 if no other batch can share its feeder.
# `spare` counts its feeders that are not fixed. A scarce part has fewer than the line has machines.
CELL = _fields(
    i8="amount best_amount inside",
    i4="part bit width",
    i1="wants best_wants is_fixed is_scarce spare",
)
# Some of a head's nozzle types, and the components that no others can pick.
CUT = _fields(i8="positions load")
# Of 64 parts, those that a share would keep, has on, and has on or takes to another machine.
WORD = _fields(u8="wanted on taken")
# Room to work in. `steps` counts the work done.
SCRATCH = [
    *_fields(i8="steps random undos"),
    *[(name, "i8", MAX_JOBS + 1) for name in ("visits", "kept", "free", "marks")],
    *[(name, "f8", MAX_JOBS) for name in ("starts", "ends")],
    ("free_at", "f8", MAX_LINES * MAX_STATIONS),
    ("before", "i8", MAX_LINES),
    ("touched", "i8", MAX_LINES),
    ("undo", "i8", (MAX_UNDO, 4)),
]


class Tables(NamedTuple):
    """A magazine is where feeders sit: a machine, or all those of a line taken together.

    A group is lines that share machines. A clock is machines that are always busy together.
    """

    jobs: Array
    ways: Array
    shares: Array
    cells: Array
    cuts: Array
    # A row for each share, and then for each magazine as it starts. A column has one width.
    words: Array
    widths: Array
    # By job and job: how many parts they have in common.
    common: Array
    # By magazine: its group, and the share that each way has there or -1.
    groups: Array
    share_on: Array
    # By line: its clocks, and then -1.
    clocks: Array
    clock_count: int
    # The first jobs of every order, which are started or waited for by started ones.
    leading: int


def table(rows: Any, fields: list[Any]) -> Array:
    return np.array(rows, np.dtype(fields, align=True))
