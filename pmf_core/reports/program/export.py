"""The files that take a program to its machine."""

import re
from hashlib import sha256
from textwrap import fill

from pmf_core.files.machines.programs import Step, openpnp_files
from pmf_core.files.tables.writing import csv_file
from pmf_core.planning.actions import head_text
from pmf_core.reports.program.view import CHECK_ANGLES, FeederRow, ProgramView

FORMATS = ("csv", "openpnp")
MAX_STEM = 120

_BEFORE_A_JOB = (
    "Use an OpenPnP that has placement ranks; they came in 2025. An older one refuses these files.",
    "Add the parts of {feeders} to OpenPnP under the same names, with their packages and heights.",
    "Set a feeder for each row of that file. A job cannot do this itself.",
    "Mount these nozzle tips, from position 1 on: {head}.",
    "Set the location of each board, and above all its Z, which is 0 here. "
    "It is the origin of the board's design. The job has no fiducials, so add your own.",
    "Set the job order to Unsorted. Set the nozzle tip loading strategy to FullyAsPlanned if all "
    "tips are of one type, and else to Minimize, as FullyAsPlanned changes tips to keep the order.",
    CHECK_ANGLES,
)
_WHAT_IS_KEPT = (
    "Ranks keep the subtours in their order, across boards too. OpenPnP itself chooses the nozzle "
    "for each placement, its tip changes, the feeder of a part that has several, and the order "
    "within a subtour. It makes no gang picks. Its time will therefore differ from the program's."
)


def file_stem(view: ProgramView) -> str:
    """Programs with different names never share one, whatever their names hold."""
    inputs = view.inputs
    given = (view.order_id, inputs.module_id, inputs.line_id, inputs.setup_id, inputs.side)
    names = [name for name in given if name]
    stem = "_".join(re.sub(r"[^A-Za-z0-9-]+", "-", name).strip("-") for name in names)
    if stem.split("_") == names and len(stem) <= MAX_STEM:
        return stem
    return f"{stem[:MAX_STEM]}_{sha256(ascii(names).encode()).hexdigest()[:8]}"


def export_files(view: ProgramView, form: str) -> dict[str, bytes]:
    """By name."""
    stem, inputs = file_stem(view), view.inputs
    if form == "csv":
        return {f"{stem}.csv": csv_file(Step._fields, view.steps)}
    left, low = view.gantry.board_mm
    origins = [(left + x, low + y) for x, y in inputs.panel.origins_mm]
    tall = {reel.part for reel in inputs.reels if reel.is_tall and view.figures["tall_parts_last"]}
    names = {"feeders": f"{stem}.feeders.csv", "head": head_text(inputs.head)}
    paragraphs = [
        f"Module {inputs.module_id} on {view.title}"
        + f", order {view.order_id}" * bool(view.order_id),
        *view.cautions,
        "This job has not been tried on a machine. Before you run it:",
        *(f"{n}. {step.format(**names)}" for n, step in enumerate(_BEFORE_A_JOB, start=1)),
        _WHAT_IS_KEPT,
    ]
    text = "\n\n".join(fill(p, 100, break_on_hyphens=False) for p in paragraphs) + "\n"
    return openpnp_files(stem, inputs.side, view.steps, origins, tall) | {
        names["feeders"]: csv_file(FeederRow._fields, (f for f in view.feeders if f.quantity)),
        f"{stem}.txt": text.encode(errors="replace"),
    }
