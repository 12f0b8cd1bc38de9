"""Finds the table in a file by its content, whatever the file is called."""

import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import islice
from pathlib import Path

from pmf_core.errors import InputError
from pmf_core.files.sheets.aligned import aligned_header, aligned_rows
from pmf_core.files.sheets.delimited import SEPARATORS, delimited_rows, first_record
from pmf_core.files.sheets.encoding import Text, decode
from pmf_core.files.sheets.gerber import COMPONENT_LAYER, gerber_sheet
from pmf_core.files.sheets.headerless import headerless_grid, headerless_text
from pmf_core.files.sheets.limits import HEADER_ROWS, MAX_COLUMNS, MEGABYTE, Limits
from pmf_core.files.sheets.sheet import (
    OLE_MARK,
    ZIP_MARK,
    Grid,
    Headings,
    Sheet,
    SheetRow,
    clean,
    is_rule,
    pick_header,
)
from pmf_core.wording import listed

_MAX_HEADER_CHARACTERS = 20_000
_MARKUP_TABLE = re.compile(rb"<(?:ss:)?table[\s>]", re.IGNORECASE)
_SURE_SCORE, _SETTLED_ROWS = 9, 30

# Gives a header for rows that have none, and the index of the first row of data.
Guess = Callable[[Sequence[SheetRow]], tuple[SheetRow, int] | None]


class NoHeaderError(InputError):
    """No row is a header. The caller knows which columns it wanted, and so words the remedy."""


class EmptyFileError(InputError):
    """The file holds nothing, not even a header."""


def find_sheets(
    path: Path,
    headings: Headings,
    limits: Limits,
    sheet: str | Sequence[str] | None,
    encoding: str | None,
    *,
    guess: Guess | None = None,
) -> list[Sheet]:
    """Every sheet that has a header, in the file's order; a text file is one sheet.

    Of a workbook that has any of those that `sheet` names, only these are given.
    With `guess`, a board's file needs no header: the known layouts are tried, and then it.
    """
    place = path.name
    data = _read(path, limits)
    # These readers are slow to import, and most files are plain text.
    if data.startswith((ZIP_MARK, OLE_MARK)):
        from pmf_core.files.sheets.workbook import read_workbook

        form, grids = read_workbook(data, place, limits)
        return _book_sheets(grids, sheet, form, place, headings, guess)
    text = decode(data, place, encoding)
    del data
    if text.utf8.count(b"\n") > limits.rows:
        raise InputError(
            f"{place}: the file has more than the limit of {limits.rows:,} rows. "
            "Check that it is the right file, or export fewer rows."
        )
    if guess and (layer := COMPONENT_LAYER.search(text.utf8, 0, 8192)):
        return [gerber_sheet(text, place, layer[1].decode())]
    if text.utf8[:200].lstrip().startswith(b"<") and _MARKUP_TABLE.search(text.utf8):
        from pmf_core.files.sheets.markup import read_markup

        form = f"{text.encoding} markup"
        return _book_sheets(read_markup(text.utf8), sheet, form, place, headings, guess)
    return [_text_sheet(text, place, headings, guess)]


def _read(path: Path, limits: Limits) -> bytes:
    try:
        with path.open("rb") as file:
            size = path.stat().st_size
            # A pipe has no size to go by, so it is read up to the limit.
            if size <= limits.file_bytes:
                data = file.read(-1 if size else limits.file_bytes + 1)
                size = len(data)
    except OSError as error:
        cause = error.strerror or error
        raise InputError(f"{path}: cannot read the file ({cause}). Check the path.") from error
    if size > limits.file_bytes:
        raise InputError(
            f"{path.name}: the file is larger than the limit of "
            f"{limits.file_bytes // MEGABYTE:,} MB. Check that it is the right file."
        )
    return data


def sheet_wishes(sheet: str | Sequence[str] | None) -> list[str]:
    return [wish for wish in ([sheet] if isinstance(sheet, str) else sheet or ()) if wish]


def sheet_meant(wish: str, file: str, names: Sequence[str]) -> str | None:
    """The sheet of a workbook that NAME, a NUMBER or FILE=NAME stands for.

    >>> [sheet_meant(wish, "a.xlsx", ["Cover", "BOM"]) for wish in ("bom", "a.xlsx=1", "b.xlsx=1")]
    ['BOM', 'Cover', None]
    """
    wish = re.sub(rf"(?i)^(?:.*[/\\])?{re.escape(file)}\s*=", "", wish).strip().casefold()
    named = [name for name in names if name.strip().casefold() == wish]
    numbered = [name for number, name in enumerate(names, 1) if str(number) == wish]
    return next(iter(named + numbered), None)


def _book_sheets(
    grids: list[Grid],
    sheet: str | Sequence[str] | None,
    form: str,
    place: str,
    headings: Headings,
    guess: Guess | None,
) -> list[Sheet]:
    names = [grid.name for grid in grids]
    meant = {sheet_meant(wish, place, names) for wish in sheet_wishes(sheet)}
    # An empty Sheet2 is not what was meant, if another workbook has one too.
    chosen = [grid for grid in grids if grid.name in meant and any(any(r.cells) for r in grid.rows)]
    shown = chosen or [grid for grid in grids if not grid.is_hidden] or grids

    def sheet_of(grid: Grid, header: SheetRow, rows: list[SheetRow], *warnings: str) -> Sheet:
        return Sheet(
            place=f"{place} sheet {grid.name}" if len(shown) > 1 else place,
            form=f"{form}, sheet {grid.name}",
            header=header,
            rows=rows,
            titles=[" ".join(row.cells) for row in grid.rows[: max(header.number - 1, 0)]],
            name=grid.name,
            text_numbers=grid.text_numbers,
            warnings=warnings,
            book=names,
            is_chosen=bool(chosen),
        )

    sheets = []
    for grid in shown:
        index = pick_header([headings.score(row.cells) for row in grid.rows[:HEADER_ROWS]])
        if index is not None:
            sheets.append(sheet_of(grid, grid.rows[index], grid.rows[index + 1 :]))
        elif guess and (found := headerless_grid(grid.rows)):
            sheets.append(sheet_of(grid, *found[1:]))
    for grid in () if sheets else shown:
        if guess and (guessed := guess(grid.rows)):
            header, start = guessed
            sheets.append(sheet_of(grid, header, grid.rows[start:], _guess_told(place, header)))
    if not sheets:
        first = next((grid.rows for grid in shown if grid.rows), [])
        raise _no_header(place, [", ".join(row.filled) for row in first[:HEADER_ROWS]])
    return sheets


def _text_sheet(text: Text, place: str, headings: Headings, guess: Guess | None) -> Sheet:
    head = list(islice(_lines(text.utf8, 0), HEADER_ROWS))
    found = _header_line(head, headings)
    if found is None:
        reading = headerless_text(list(_lines(text.utf8, 0))) if guess else None
        if reading is None:
            if guess and (sheet := _guessed_sheet(text, head, place, guess)):
                return sheet
            raise _no_header(place, head)
        form = f"{text.encoding}, {reading[0]} layout without a header"
        titles = head[: reading[2][0].number - 1] if reading[2] else []
        return Sheet(place, form, *reading[1:], titles, separator=" ", warnings=text.warnings)

    index, separator = found
    body = None
    if separator == " ":
        form = "aligned columns"
        lines = list(islice(_lines(text.utf8, 0), index, None))
        header, rows = aligned_rows(lines, index + 1, headings)
    else:
        form = f"{SEPARATORS[separator]} separated"
        cells, taken = first_record(head[index:], separator)
        header = SheetRow(index + 1, cells)
        start = len("".join(head[: index + taken]).encode())
        rows = delimited_rows(
            _lines(text.utf8, start), separator, len(cells), index + taken + 1, place
        )
        body = memoryview(text.utf8)[start:] if taken == 1 else None
    return Sheet(
        place,
        f"{text.encoding}, {form}",
        header,
        rows,
        titles=head[:index],
        separator=separator,
        warnings=text.warnings,
        body=body,
    )


def _guessed_sheet(text: Text, head: Sequence[str], place: str, guess: Guess) -> Sheet | None:
    for separator in "\t;|, ":
        if 2 * sum(separator in line for line in head) < sum(bool(line.strip()) for line in head):
            continue
        lines = _lines(text.utf8, 0)
        if separator == " ":
            is_even = len({len(line.split()) for line in head if line.strip()}) == 1
            cut = (re.split(r" +" if is_even else r" {2,}", line.strip()) for line in lines)
            rows = [
                SheetRow(number, list(map(clean, cells))) for number, cells in enumerate(cut, 1)
            ]
        else:
            rows = list(delimited_rows(lines, separator, 0, 1, place))
        if guessed := guess(rows):
            header, start = guessed
            form = f"{text.encoding}, {SEPARATORS.get(separator, 'space')} separated"
            warnings = [*text.warnings, _guess_told(place, header)]
            return Sheet(place, form, header, rows[start:], separator=separator, warnings=warnings)
    return None


def _guess_told(place: str, header: SheetRow) -> str:
    return (
        f"{place}: there is no header that we know, so the columns were taken from their cells to "
        f"be {listed(header.cells, most=12)}. If that is wrong, add a header."
    )


def _lines(utf8: bytes, start: int) -> Iterator[str]:
    stream = io.BytesIO(utf8)
    stream.seek(start)
    return (line.decode() for line in stream)


def _header_line(head: Sequence[str], headings: Headings) -> tuple[int, str] | None:
    """The header's index and its separator, which is a space for aligned columns."""
    readings = []
    for index, line in enumerate(head):
        options = [(0, 0, ",")]
        if len(line) <= _MAX_HEADER_CHARACTERS:
            for separator in SEPARATORS:
                if separator in line or separator == "," or line.count('"') % 2:
                    cells = first_record(head[index : index + 10], separator)[0]
                    score = headings.score(cells) if len(cells) <= MAX_COLUMNS else 0
                    options.append((score, len(cells), separator))
            # Spaces part columns only where no separator does: titles have spaces too.
            score, width, _ = max(options)
            if not score or width == 1:
                words = aligned_header(line[:2000], headings)
                is_prose = "  " not in line and 2 * sum(map(headings.knows, words)) <= len(words)
                options.append((0 if is_prose else headings.score(words), 0, " "))
        readings.append(max(options, key=lambda option: option[:2]))
        # A good header with no better one soon after it is the header; the rest is data.
        if len(readings) >= _SETTLED_ROWS and readings[-_SETTLED_ROWS][0] >= _SURE_SCORE:
            break
    found = pick_header([score for score, _, _ in readings])
    return None if found is None else (found, readings[found][2])


def _no_header(place: str, lines: Sequence[str]) -> InputError:
    filled = [(number, line) for number, line in enumerate(lines, 1) if not is_rule([line])]
    if not filled:
        return EmptyFileError(f"{place}: the file is empty. Export it again, with its header row.")
    widths = [max(map(line.count, SEPARATORS)) for _, line in filled]
    number, line = filled[pick_header(widths) or 0]
    return NoHeaderError(f"{place} row {number} ({line.strip()[:120]!r})")
