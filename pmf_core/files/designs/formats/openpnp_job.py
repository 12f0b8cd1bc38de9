"""OpenPnP jobs and panels. They name boards in other files, and can switch placements off."""

import html
import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path, PureWindowsPath

from pmf_core.errors import InputError
from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.elements import records
from pmf_core.files.designs.containers.text import read_utf8
from pmf_core.files.designs.design import Design
from pmf_core.files.designs.formats.openpnp import read_openpnp
from pmf_core.wording import listed

_SWITCHES = re.compile(r"<enabled-state-map[^>/]*+>(.*?)</enabled-state-map>", re.DOTALL)
_SWITCH = re.compile(r"<string>([^<]*+)</string>\s*+<boolean>(\w++)")
_MOST_BOARDS = 2_000


def read_job(data: bytes, place: object, variant: str | None) -> Design:
    """One board, as for any panel. What is switched off on every copy is DNP."""
    written = _SWITCHES.search(data.decode(errors="replace"))
    pairs = _SWITCH.findall(written[1] if written else "")
    switches = {html.unescape(key): state == "true" for key, state in pairs}
    copies: dict[str, list[tuple[str, str]]] = defaultdict(list)
    for count, (file, key, side) in enumerate(_boards(data, place, switches, "", "top")):
        copies[file].append((key, side))
        if count > _MOST_BOARDS:
            raise limits.too_large(place, f"it has over {_MOST_BOARDS:,} boards")
    copies.pop("", None)
    if len(copies) != 1:
        raise InputError(
            f"{place}: this OpenPnP job builds {listed(list(copies), most=8) or 'no board'}. "
            "Give a job of one board, or one .board.xml file."
        )
    ((file, uses),) = copies.items()
    doubts: list[str] = []
    design = read_openpnp(_beside(place, file, doubts), f"{place}, {file}", variant)
    design.warnings += doubts
    design.form = "OpenPnP job" if b"<openpnp-job" in data else "OpenPnP panel"
    mixed = []
    for index, one in enumerate(design.placed):
        keys = (f"{key}{one.designator}" for key, side in uses if side == one.side)
        states = {switches.get(key, not one.dnp) for key in keys} if switches else set()
        design.placed[index] = replace(one, dnp=not any(states)) if states else one
        mixed += [one.designator] * (len(states) > 1)
    if mixed:
        design.warnings.append(
            f"{place}: {listed(mixed, most=8)} is switched off on some of the boards only. "
            "It was counted as fitted."
        )
    if (most := max(Counter(side for _, side in uses).values())) > 1:
        design.warnings.append(
            f"{place}: a panel repeats {file} {most:,} times. One board was counted."
        )
    return design


def _boards(
    data: bytes, place: object, switches: dict[str, bool], above: str, side: str
) -> Iterator[tuple[str, str, str]]:
    """Each board that is switched on: its file, the start of its keys, and the side that is up.

    All else gives an empty name, so that the caller can count the work.
    """
    if above.count("⇒") > limits.NESTING:
        raise limits.too_large(place, f"its panels are nested over {limits.NESTING} deep")
    for record in records(data, place, ("children/object", "board-locations/board-location")):
        get = record.element.get
        file = PureWindowsPath(get("file-name") or get("board-file") or "").name
        key = above + get("id", "")
        up = "bottom" if (get("side") == "Bottom") != (side == "bottom") else "top"
        is_on = switches.get(key, (get("locally-enabled") or get("enabled")) != "false")
        is_panel = get("class", "").endswith("PanelLocation")
        yield file if is_on and not is_panel else "", f"{key}⇒", up
        if is_on and is_panel:
            yield from _boards(_beside(place, file, []), place, switches, f"{key}⇒", up)


def _beside(place: object, file: str, warnings: list[str]) -> bytes:
    """A job's paths are those of another computer, so only its own folder is looked in."""
    path = Path(str(place)).parent / file
    if not path.is_file() or path.is_symlink():
        raise InputError(
            f"{place}: this OpenPnP job needs {file}, which is not in its folder. "
            "Give the job together with its .board.xml and .panel.xml files."
        )
    return read_utf8(path, warnings)
