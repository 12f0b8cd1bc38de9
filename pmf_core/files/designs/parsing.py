"""Unwraps a design and hands it to its format's reader."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.designs import limits
from pmf_core.files.designs.containers.archives import archive_members, folder_members
from pmf_core.files.designs.containers.text import as_utf8
from pmf_core.files.designs.design import Design
from pmf_core.files.designs.detection import (
    ARCHIVE_SUFFIXES,
    DESIGN_SUFFIXES,
    Format,
    TextFormat,
    odb_root,
    text_format,
)
from pmf_core.files.designs.formats import eagle, gencad, ipc2581, kicad, openpnp, openpnp_job
from pmf_core.files.designs.formats.odb import MEMBER, read_odb
from pmf_core.wording import listed

# The reader, and what starts a component, to refuse too many before reading any.
_READERS: dict[TextFormat, tuple[Callable[[bytes, str, str | None], Design], bytes]] = {
    "kicad": (kicad.read_board, b"(footprint "),
    "kicad_mod": (kicad.read_footprint, b"(footprint "),
    "eagle": (eagle.read_eagle, b"<element "),
    "ipc2581": (ipc2581.read_ipc2581, b"<Component "),
    "gencad": (gencad.read_gencad, b"\nCOMPONENT "),
    "openpnp": (openpnp.read_openpnp, b"<placement "),
    "openpnp_job": (openpnp_job.read_job, b"<object "),
}


class NoDesignError(InputError):
    """An archive of something else."""


def parse_design(
    path: Path, form: Format, variant: str | None = None, encoding: str | None = None
) -> Design:
    parser = _Parser(variant, encoding)
    if form == "folder":
        members = folder_members(odb_root(path) or path, MEMBER.search)
        design = read_odb(members, path, variant, parser.decode)
    elif form == "archive":
        design = parser.archive(limits.file_bytes(path), str(path), 1)
    else:
        design = parser.text(limits.file_bytes(path), str(path), form)
    design.warnings[:0] = parser.warnings
    return design


@dataclass
class _Parser:
    variant: str | None
    encoding: str | None
    warnings: list[str] = field(default_factory=list)

    def decode(self, data: bytes, place: str) -> bytes:
        return as_utf8(data, place, self.encoding, self.warnings)

    def text(self, data: bytes, place: str, form: TextFormat) -> Design:
        read, mark = _READERS[form]
        data = self.decode(data, place)
        limits.check_components(place, data.count(mark))
        return read(data, place, self.variant)

    def archive(self, data: bytes, place: str, depth: int) -> Design:
        """An ODB++ job, or else the one design or archive that it holds."""
        if depth > limits.ARCHIVE_DEPTH:
            raise InputError(
                f"{place}: archives are nested over {limits.ARCHIVE_DEPTH} deep. "
                "Unpack the outer one, and give what it holds."
            )
        suffixes = DESIGN_SUFFIXES + ARCHIVE_SUFFIXES
        members = archive_members(
            data, place, lambda name: name.endswith(suffixes) or MEMBER.search(name)
        )
        del data
        if any(map(MEMBER.search, members)):
            return read_odb(members, place, self.variant, self.decode)
        forms = {name: text_format(content) for name, content in members.items()}
        names = [name for name in members if forms[name]]
        names = names or [name for name in members if name.endswith(ARCHIVE_SUFFIXES)]
        if not names:
            raise NoDesignError(
                f"{place}: the archive holds no ODB++ job and no design file that pmf reads. "
                "Export ODB++ or IPC-2581, or give a placement file or a BOM."
            )
        if len(names) > 1:
            raise InputError(
                f"{place}: the archive holds {listed(names, most=8)}. Unpack it, and give one."
            )
        name = names[0]
        inner = f"{place}, {name}" if name else place
        if form := forms[name]:
            return self.text(members.pop(name), inner, form)
        return self.archive(members.pop(name), inner, depth + 1)
