"""pmf inspect."""

import logging
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, table, the_rest
from pmf_core.files.board import Board
from pmf_core.files.boards.joining import read_board
from pmf_core.files.counts import BoardCounts, count_board, count_bom_only
from pmf_core.jobs.site import site_plant
from pmf_core.settings import Settings

log = logging.getLogger(__name__)

MAX_UNKNOWN = 25


@click.command("inspect")
@options.board_paths
@options.reading
@options.packages_file
@options.as_json
@options.with_settings
def command(
    settings: Settings,
    paths: tuple[Path, ...],
    packages: Path | None,
    as_json: bool,
    **reading: Any,
) -> None:
    """Show how a BOM, placement file or design file is read.

    Example: pmf inspect board.pos
    """
    board = read_board(paths, **reading)
    rules = site_plant(settings, packages, reading["encoding"]).rules
    counts, bom_only = count_board(board, rules), count_bom_only(board.components, rules)
    for warning in board.warnings:
        log.warning("%s", warning)
    answer(as_json, inspection_json(board, counts), inspection_lines(board, counts, bom_only))


def inspection_json(board: Board, counts: BoardCounts) -> dict[str, Any]:
    return counts._asdict() | {
        "unknown_packages": unknown_json(counts.unknown_packages),
        "variants": board.variants,
        "warnings": board.warnings,
        "files": [source._asdict() | {"path": str(source.path)} for source in board.sources],
        "questions": board.questions,
    }


def inspection_lines(board: Board, counts: BoardCounts, bom_only: int) -> Iterator[str]:
    for source in board.sources:
        kind = {"bom": "BOM", "positions": "placement file", "design": "design file"}[source.kind]
        header = f"; header on row {source.header_row}" if source.header_row else "; no header"
        yield f"{source.path.name}: {kind}; {source.form}" + header * (source.kind != "design")
        yield from table(["read as", "column"], source.columns.items())
        yield ""
    rows = [
        ("listed", counts.listed),
        ("  SMD, to place", counts.smd),
        ("  marked do not place", counts.dnp),
        ("  through-hole, fiducials and the like", counts.not_placed - bom_only),
        *([("  only in the BOM", bom_only)] if bom_only else []),
        ("  of unknown package", counts.unknown),
    ]
    if counts.without_size:
        rows.insert(2, ("    of these, of unknown size", counts.without_size))
    if counts.top is not None and counts.bottom is not None:
        rows += [("listed on top", counts.top), ("listed on bottom", counts.bottom)]
    yield from table(["Components", ""], rows, indent="")
    if board.variants:
        yield f"Variants: {', '.join(board.variants)}"
    if counts.unknown_packages:
        yield ""
        yield from unknown_lines(counts.unknown_packages)


def unknown_json(unknown: Sequence[tuple[str, int]]) -> list[dict[str, Any]]:
    return [{"package": package, "placements": count} for package, count in unknown]


def unknown_lines(unknown: Sequence[tuple[str, int]]) -> Iterator[str]:
    rows = [(count, package or "(no package)") for package, count in unknown[:MAX_UNKNOWN]]
    yield from table(["placements", "unknown package"], rows)
    yield from the_rest(unknown, MAX_UNKNOWN)
