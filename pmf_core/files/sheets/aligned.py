"""Text whose columns are lined up with spaces."""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from unicodedata import east_asian_width

from pmf_core.files.sheets.sheet import Headings, SheetRow, clean, is_rule

_WORD = re.compile(r'"(?:[^"]|"(?=\S))*"(?!\S)|\S+')
_FOREIGN = re.compile(r"[^\x00-\x7f]")
_COMMENT = ("# ", "##")
_SAMPLE_LINES = 500
# Stands for the second column that a Chinese or Japanese letter takes; cleaning removes it.
_FILLER = "\u200b"

Span = tuple[int, int]


def aligned_header(line: str, headings: Headings) -> list[str]:
    """The headings of a line, as far as they can be told without the rows below it."""
    line = _uncommented(line)
    return [_text(line[start:end]) for start, end in _heading_spans(line, [], headings)]


def aligned_rows(
    lines: Sequence[str], first_number: int, headings: Headings
) -> tuple[SheetRow, Iterator[SheetRow]]:
    """The header, which is the first line, and the rows below it."""
    lines = [_uncommented(lines[0]), *(line.rstrip().expandtabs() for line in lines[1:])]
    measure = _measure(lines)
    spans, cuts, misfit = _layout(list(map(measure, lines[:_SAMPLE_LINES])), headings)

    header = [_text(measure(lines[0])[start:end]) for start, end in spans]
    rows = (
        SheetRow(first_number + offset, _cells(measure(line), cuts, is_aligned=misfit <= 0.5))
        for offset, line in enumerate(lines[1:], 1)
    )
    return SheetRow(first_number, header), rows


def _measure(lines: Sequence[str]) -> Callable[[str], str]:
    """Most tools pad by letters, but some by width on the screen or by UTF-8 bytes."""
    telling = [line for line in lines[1:] if not (line.isascii() and lines[0].isascii())][:50]

    def words_in_line_with_a_heading(measure: Callable[[str], str]) -> int:
        edges = {edge for word in _WORD.finditer(measure(lines[0])) for edge in word.span()}
        words = (word for line in telling for word in _WORD.finditer(measure(line)))
        return sum(word.start() in edges or word.end() in edges for word in words)

    measures: list[Callable[[str], str]] = [str, _by_screen_width, _by_bytes]
    return max(measures, key=words_in_line_with_a_heading)


def _layout(lines: Sequence[str], headings: Headings) -> tuple[list[Span], list[int], float]:
    """Where the headings and the gutters are, and the share of rows that run over a gutter."""
    body = [line for line in lines[1:] if not is_rule([line]) and not line.startswith(_COMMENT)]
    # Footers and section titles are prose, which has no wide gaps and ignores the columns.
    body = [line for line in body if "  " in line.strip()] or body
    spans = _heading_spans(lines[0], body, headings)
    used: Counter[int] = Counter()
    for span, lines_with_it in Counter(w.span() for x in body for w in _WORD.finditer(x)).items():
        used.update(dict.fromkeys(range(*span), lines_with_it))
    cuts = [
        min(range(end, start), key=lambda column: (used[column], -column))
        for (_, end), (start, _) in pairwise(spans)
    ]
    return spans, cuts, sum(_runs_over(line, cuts) for line in body) / max(len(body), 1)


def _heading_spans(line: str, body: Sequence[str], headings: Headings) -> list[Span]:
    words = [word.span() for word in _WORD.finditer(line)]

    def knows(first: int, last: int) -> bool:
        return headings.knows(_text(line[words[first][0] : words[last][1]]))

    def starts_column(index: int) -> bool:
        if not body:
            return True
        start = words[index][0]
        marks = [row[start - 1 : start + 1].ljust(2) for row in body]
        return all(m[0] == " " for m in marks) and 2 * sum(m[1] != " " for m in marks) > len(body)

    spans: list[Span] = []
    first, was_known = 0, True
    while first < len(words):
        reach = first
        while reach + 1 < min(len(words), first + 5) and words[reach + 1][0] == words[reach][1] + 1:
            # "Part Value" is one heading or two, as the rows below it show.
            if knows(first, reach) and knows(reach + 1, reach + 1) and starts_column(reach + 1):
                break
            reach += 1
        last = next((i for i in range(reach, first - 1, -1) if knows(first, i)), None)
        is_known, last = last is not None, first if last is None else last
        is_near = bool(spans) and words[first][0] == spans[-1][1] + 1
        if is_near and body and not (is_known and was_known) and _continues(body, words[first][0]):
            spans[-1] = (spans[-1][0], words[last][1])
        else:
            spans.append((words[first][0], words[last][1]))
        first, was_known = last + 1, is_known
    return spans


def _continues(body: Sequence[str], start: int) -> bool:
    """Whether cells run through the space before a word of the header, as in "Mount Height"."""
    is_ragged = not any("  " in line for line in body)
    return not is_ragged and any(line[start - 1 : start].strip() for line in body)


def _cells(line: str, cuts: Sequence[int], *, is_aligned: bool) -> list[str]:
    if line.startswith(_COMMENT) or is_rule([line]):
        return [clean(line)]
    if is_aligned and not _runs_over(line, cuts):
        return _sliced(line, cuts)
    words, chunks = _WORD.findall(line), re.split(r" {2,}", line.strip())
    for pieces in (chunks, words):
        if len(pieces) == len(cuts) + 1:
            return [_text(piece) for piece in pieces]
    if is_aligned:
        return [clean(line)] if len(chunks) == 1 else _sliced(line, _pushed(line, cuts))
    # The count of cells is wrong, which lets the table's reader see that the row does not fit.
    return [_text(word) for word in words]


def _sliced(line: str, cuts: Sequence[int]) -> list[str]:
    return [_text(line[start:end]) for start, end in pairwise([0, *cuts, len(line)])]


def _pushed(line: str, cuts: Sequence[int]) -> list[int]:
    """The gutters of a row in which a cell too long for its column pushes the rest along."""
    pushed, push = [], 0
    for cut in cuts:
        while line[cut + push : cut + push + 1].strip():
            push += 1
        pushed.append(cut + push)
    return pushed


def _runs_over(line: str, cuts: Sequence[int]) -> bool:
    return any(line[cut : cut + 1].strip() for cut in cuts)


def _text(cell: str) -> str:
    cell = clean(cell)
    return cell[1:-1].strip() if len(cell) > 1 and cell[0] == cell[-1] == '"' else cell


def _uncommented(line: str) -> str:
    """Blanks the mark of a commented header; a # that stands apart heads the item numbers."""
    return re.sub(r"^#+(?= ?[^\s#])", lambda marks: " " * len(marks[0]), line.rstrip().expandtabs())


def _by_screen_width(line: str) -> str:
    return _FOREIGN.sub(lambda c: c[0] + _FILLER * (east_asian_width(c[0]) in "WF"), line)


def _by_bytes(line: str) -> str:
    return _FOREIGN.sub(lambda c: c[0] + _FILLER * (len(c[0].encode()) - 1), line)
