"""The kinds of problem that a plan can have."""

from dataclasses import dataclass
from typing import NamedTuple


class Cause(NamedTuple):
    severity: str
    title: str
    remedy: str


CAUSES = {
    "no_nozzle": Cause(
        "error",
        "The head has no nozzle for some parts",
        "Mount a nozzle that picks them, or allow nozzle changes.",
    ),
    "unknown_package": Cause(
        "error",
        "No rule says which nozzle picks some parts",
        "Fill in their packages' sizes, widen nozzle_ranges, or add them to nozzle_packages.",
    ),
    "bad_quantity": Cause(
        "error", "A quantity is missing or not a whole number", "Correct it in bom_lines."
    ),
    "unknown_side": Cause("error", "A side is neither top nor bottom", "Write top or bottom."),
    "bad_line": Cause(
        "error", "A BOM line is incomplete or unreadable", "Correct it in bom_lines."
    ),
    "two_packages": Cause(
        "error", "A part has two packages", "Correct the package, or name the parts apart."
    ),
    "empty_bom": Cause(
        "error", "There is nothing to place", "Add BOM lines, or take the module off the setup."
    ),
    "no_setup": Cause("error", "A module has no setup", "Add a row to module_setups."),
    "unknown_setup": Cause(
        "error",
        "A setup does not exist",
        "Add the setup, or correct module_setups or the kept board.",
    ),
    "bad_setup": Cause(
        "error", "A setup or its machine has bad data", "Correct the row that is named."
    ),
    "bad_module": Cause("error", "A module has bad data", "Correct its row in modules."),
    "long_name": Cause("error", "A name is too long", "Shorten it in the plant database."),
    "misspelt_id": Cause(
        "error", "An id is spelt in two ways", "Spell it the same way in every table."
    ),
    "bad_assembly": Cause(
        "error",
        "A sub-assembly cannot be taken in",
        "Correct the BOM of the sub-assembly that is named.",
    ),
    "unknown_line": Cause(
        "error",
        "A line does not exist",
        "Add the line, or correct module_lines or the kept board.",
    ),
    "bad_line_setup": Cause(
        "error", "A line of machines has bad data", "Correct the row that is named."
    ),
    "bad_feeder": Cause("error", "A part's feeders are unreadable", "Correct part_feeders."),
    "bad_pin": Cause(
        "error",
        "A part is given to several machines, but only in part",
        "Give a setup_id to all of its BOM lines, or to none.",
    ),
    "no_feeder_slot": Cause(
        "error",
        "A line has too few feeder slots",
        "Free some feeder slots, or build the module on another line.",
    ),
    "no_line_plan": Cause(
        "error", "The search for a line plan reached its limit", "Raise the effort setting."
    ),
    "phantom": Cause(
        "error",
        "A module is built only as part of others",
        "Nothing, unless it should be built by itself: then give it a setup or a line.",
    ),
    "feeders_do_not_fit": Cause(
        "warning",
        "A machine has too few feeder slots",
        "The count holds, but one pass cannot build it. Use a line or a larger machine.",
    ),
    "feeders_may_not_fit": Cause(
        "warning",
        "Parts of unknown size may not fit the feeder slots",
        "Fill in their packages, to see whether the machines place them.",
    ),
    "pins": Cause(
        "warning",
        "BOM lines overrule a part's feeders",
        "Check the setup_id of its BOM lines, and part_feeders.",
    ),
    "designators": Cause(
        "warning",
        "Designators and quantity disagree",
        "The quantity was planned. Correct whichever is wrong.",
    ),
    "side_without_setup": Cause(
        "warning", "A side has parts but no setup", "Add a row for that side to module_setups."
    ),
    "skipped_unknown": Cause(
        "warning", "The count leaves out unknown packages", "Add them to packages and plan again."
    ),
    "ignored_value": Cause(
        "warning", "A value that the count does not need is doubtful", "Correct the value."
    ),
    # These concern only a program. They are warnings, as its plan stands.
    "no_position": Cause(
        "warning",
        "No program, as some components have no position",
        "Add them to placements, or keep the board with its placement file.",
    ),
    "bad_geometry": Cause(
        "warning", "No program, as the machine's geometry is faulty", "Correct what is named."
    ),
    "no_program": Cause(
        "warning",
        "No program, as the machine lacks slots, nozzles or changes",
        "Add what is named, or build the module on another machine.",
    ),
    "tall_parts_not_last": Cause(
        "warning",
        "A program places tall parts before low ones",
        "Check that the head clears them, or allow more nozzle changes.",
    ),
    "panel_guessed": Cause(
        "warning",
        "A program guesses where the panel's boards lie",
        "Give panel_columns, panel_step_x_mm and panel_step_y_mm in modules.",
    ),
}


# What can become of a BOM line. Each is counted under exactly one of these.
FATES = {
    "in_plan": "in a plan",
    "in_invalid_plan": "in a plan with bad data, or in a phantom",
    "not_placed": "through-hole, fiducials and the like",
    "dnp": "marked do not place",
    "zero_quantity": "of quantity 0",
    "for_another_setup": "for another setup, or for hand fitting",
    "side_without_setup": "on a side that has no setup or line",
    "phantom_taken_in": "phantoms, replaced by their own BOM lines",
    "built_apart": "sub-assemblies that are built apart",
    "of_no_module": "of no module in modules",
}


@dataclass(frozen=True)
class Problem:
    """`text` names the value and the remedy; the stored message puts the module before it."""

    kind: str
    text: str
    part: str | None = None

    @property
    def severity(self) -> str:
        return CAUSES[self.kind].severity

    def message(self, module_id: str, side: str) -> str:
        return _place(module_id, side) + self.text


def text_of(message: str, module_id: str, side: str) -> str:
    """A stored message, for a place that names the module and side already."""
    return message.removeprefix(_place(module_id, side))


def _place(module_id: str, side: str) -> str:
    return f"Module {module_id}, {side}: "
