"""A program laid over its machine, as machine.js draws it. All is in the machine's millimetres."""

from collections.abc import Mapping

from markupsafe import Markup

from pmf_core.planning.programs.clock import time_moves
from pmf_core.planning.programs.gantry import Gantry
from pmf_core.reports.page_table import script_json
from pmf_core.results.kinds.program.stored import StoredProgram


def machine_picture(program: StoredProgram, gantry: Gantry, changes: Mapping[int, str]) -> Markup:
    inputs, (left, low) = program.inputs, gantry.board_mm
    widths = {reel.part: reel.width for reel in inputs.reels}
    stands = time_moves(program.moves, inputs.placements, gantry, widths).stands_mm
    names = ("subtour", "action", "position", "designator", "board")
    return script_json(
        {
            "offsets": gantry.offsets_mm,
            "camera": gantry.camera_mm,
            "changer": gantry.changer_mm,
            "racks": [(r.name, r.first_mm, r.step_mm, r.slots) for r in gantry.racks],
            "feeders": [
                *((part, rack, slot, width, 0) for part, rack, slot, width in inputs.fixed),
                *(
                    [row[name] for name in ("part", "rack", "slot", "slots", "quantity")]
                    for row in program.feeder_rows
                ),
            ],
            "boards": [(left + x, low + y) for x, y in inputs.panel.corners_mm],
            "boardSize": inputs.panel.board_size_mm,
            "changes": changes,
            "moves": [
                (*(row[name] for name in names), round(x, 2), round(y, 2))
                for row, (x, y) in zip(program.move_rows, stands, strict=True)
            ],
        }
    )
