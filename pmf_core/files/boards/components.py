"""What one line says of its components: part, package, side, mounting and DNP."""

import re
from collections.abc import Iterator

from pmf_core.catalog.footprints import Mounting, recognize_footprint
from pmf_core.files.board import Component
from pmf_core.files.boards import dnp
from pmf_core.files.boards.bom_line import BomLine
from pmf_core.files.boards.columns import EAGLE_ROTATION, is_coded_mounting
from pmf_core.files.boards.fitting.marked import marked_dnp
from pmf_core.files.boards.fitting.titles import section_side
from pmf_core.files.boards.marks import is_board_feature, is_placeholder, parse_mounting
from pmf_core.files.boards.row_warnings import Remarks
from pmf_core.files.boards.sides import Side, parse_side
from pmf_core.files.sheets.numbers import parse_flag
from pmf_core.files.sheets.package_cells import is_recognized, package_in_prose, package_text

_XYRS_IS_SMD = {"1": True, "2": False}
_NAMED_SMD = re.compile(r"-SMD_", re.IGNORECASE)


def components_of(line: BomLine, file_side: Side | None, remarks: Remarks) -> Iterator[Component]:
    package = _package(line)
    value = line.cell("value")
    numbers = (cell for cell in line.cells("part") if not is_placeholder(cell))
    number = next((cell for cell in numbers if not dnp.is_dnp_word(cell, short=True)), "")
    described = value or line.cell("description")
    description = "; ".join(dict.fromkeys(_prose(line)))
    side = _side(line, remarks) or file_side
    stated = _mounting(line, package, remarks)
    is_all_dnp, named = marked_dnp(line, remarks)
    # A line with neither designators nor a quantity above 0 is listed once, as DNP.
    for name in (line.designators or [""] * (line.quantity or 1)) * line.copies:
        is_feature = not is_recognized(package) and is_board_feature(
            name, described or number, package
        )
        yield Component(
            designator=name,
            part=number or part_name(described, package) or name,
            package=package,
            side=side,
            dnp=is_all_dnp or name in named,
            mounting="none" if is_feature else stated,
            value=described,
            part_number=number,
            description=description,
            is_package_described=bool(package) and "package" not in line.columns,
        )


def part_name(value: str, package: str) -> str:
    """The name of a part that has no number."""
    return f"{value} {package}".strip()


def _package(line: BomLine) -> str:
    if "package" in line.columns:
        names = [package_text(cell) for cell in line.cells("package") if not is_placeholder(cell)]
        return next(filter(is_recognized, names), names[0] if names else "")
    return package_in_prose(_prose(line))


def _prose(line: BomLine) -> list[str]:
    # A bare 1206 as the value is a resistance.
    values = [cell for cell in line.cells("value") if not cell.isdecimal()]
    cells = [*line.cells("description"), *line.cells("note"), *values]
    return [cell for cell in cells if not is_placeholder(cell)]


def _side(line: BomLine, remarks: Remarks) -> Side | None:
    if "side" in line.columns:
        written = line.cells("side")[0]
        side = parse_side(written)
    elif "mirror" in line.columns:
        written = line.cells("mirror")[0]
        flag = written.lower() in ("m", "mirror", "mirrored") or parse_flag(written or "no")
        side = None if flag is None else "bottom" if flag else "top"
    elif rotation := EAGLE_ROTATION.fullmatch(line.cell("rotation")):
        return "bottom" if rotation[1] else "top"
    else:
        return section_side(line.section)
    if side is None:
        remarks.add(
            line.row.number,
            f"the side {written[:30]!r} is neither top nor bottom",
            "Its components count on no side; give the row one side.",
        )
    return side


def _mounting(line: BomLine, package: str, remarks: Remarks) -> Mounting | None:
    written = line.cell("mounting")
    mounting = parse_mounting(written)
    if written and not mounting and is_coded_mounting(line.header, line.columns["mounting"][0]):
        is_xyrs = line.header.at(line.columns["mounting"][0]).lower() == "type"
        flag = _XYRS_IS_SMD.get(written) if is_xyrs else parse_flag(written)
        # EasyEDA answers no for any part with a drilled pad, such as an SMD socket's shell.
        if flag is False and not is_xyrs and _NAMED_SMD.search(package):
            flag = None
        mounting = None if flag is None else "smd" if flag else "through_hole"
    if mounting == "through_hole" and package:
        footprint = recognize_footprint(package)
        if footprint and footprint.mounting == "smd":
            remarks.add(
                line.row.number,
                f"the file calls the SMD package {package} through-hole",
                "It is not placed; correct the file if it should be.",
            )
    return mounting
