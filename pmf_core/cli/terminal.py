"""Plain text for a terminal."""

import json
import os
import re
import sys
import unicodedata
from collections.abc import Iterable, Iterator, Sequence, Sized
from typing import Any

import click

from pmf_core.wording import counted

# Control and text-direction characters would act on the terminal instead of showing.
_ACTIVE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")


def printable(text: str) -> str:
    """
    >>> print(printable("a|b <i> \\x1b[2J"))
    a|b <i> \\x1b[2J
    """
    return _ACTIVE.sub(lambda match: repr(match[0])[1:-1], text)


def number(value: float) -> str:
    """
    >>> number(12000.0), number(2.54)
    ('12,000', '2.5')
    """
    return f"{value:,.1f}".removesuffix(".0")


def cycle_text(cycle: float, is_timed: bool) -> str:
    """
    >>> cycle_text(38.94, True), cycle_text(12.0, False)
    ('38.94 s', '12 subtours')
    """
    return (
        f"{cycle:,.2f}".rstrip("0").rstrip(".") + " s"
        if is_timed
        else counted(round(cycle), "subtour")
    )


def table(
    header: Sequence[str], rows: Iterable[Sequence[object]], indent: str = "  "
) -> Iterator[str]:
    """Aligned columns; those with numbers to the right. A column that is all None is left out."""
    columns = []
    for title, values in zip(header, zip(*rows, strict=True), strict=False):
        if any(value is not None for value in values):
            cells = [title, *map(_cell, values)]
            width = max(map(_width, cells))
            right = any(isinstance(value, int | float) for value in values)
            gaps = [" " * (width - _width(cell)) for cell in cells]
            columns.append([g + c if right else c + g for g, c in zip(gaps, cells, strict=True)])
    for line in zip(*columns, strict=True):
        yield indent + "  ".join(line).rstrip()


def _cell(value: object) -> str:
    if isinstance(value, int | float):
        return number(value)
    return "" if value is None else printable(str(value))


def _width(text: str) -> int:
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def say(lines: Iterable[str]) -> None:
    try:
        for line in lines:
            click.echo(printable(line))
    except BrokenPipeError:
        # The reader has had enough, as head has. The command's files are still to be written.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def answer(as_json: bool, for_scripts: Any, for_people: Iterable[str]) -> None:
    say(json.dumps(for_scripts, indent=2).splitlines() if as_json else for_people)


def the_rest(things: Sized, shown: int) -> list[str]:
    """The line that ends a list which is cut short, if it is."""
    rest = len(things) - shown
    return [f"  ... and {rest:,} more; --json lists them all."] if rest > 0 else []
