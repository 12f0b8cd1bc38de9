"""How much of a design is read, and the errors that all formats share."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.sheets.limits import MEGABYTE

FILE_BYTES = 256 * MEGABYTE
UNPACKED_BYTES = 1024 * MEGABYTE
MEMBERS = 50_000
BOMS = 500
NESTING = 32
ARCHIVE_DEPTH = 2
# Of one record, such as a footprint, which is held in memory whole.
RECORD_ITEMS = 200_000
COMPONENTS = 200_000
# Each costs time however short it is, so they are counted before any is read.
LINES, TAGS = 5_000_000, 10_000_000
# The outline serves only the picture, so what lies past this is dropped.
OUTLINE_POINTS = 200_000


def too_large(place: object, what: str) -> InputError:
    return InputError(
        f"{place}: {what}, which is more than pmf reads. "
        "Export a placement file and a BOM from the design, and give those."
    )


def damaged(place: object, cause: str) -> InputError:
    return InputError(f"{place}: {cause}. Copy or export the file again.")


def has_entity(place: object) -> InputError:
    return InputError(
        f"{place}: the file declares an XML entity, which pmf never expands. "
        "Export it again from the design tool."
    )


@contextmanager
def reading(where: Callable[[], object], record: str = "this record") -> Iterator[None]:
    """Gives a bad or missing word its place, which is worked out only then."""
    try:
        yield
    except InputError:
        raise
    except IndexError:
        raise damaged(where(), f"{record} is cut off") from None
    except ValueError as error:
        raise damaged(where(), f"in {record}, {error}") from None


def file_bytes(path: Path) -> bytes:
    if path.stat().st_size > FILE_BYTES:
        raise too_large(path, f"the file is over {FILE_BYTES // MEGABYTE} MB")
    return path.read_bytes()


def check_lines(place: object, count: int) -> None:
    if count > LINES:
        raise too_large(place, f"its components and packages take over {LINES:,} lines")


def check_components(place: object, count: int) -> None:
    if count > COMPONENTS:
        raise too_large(place, f"the design has over {COMPONENTS:,} components")
