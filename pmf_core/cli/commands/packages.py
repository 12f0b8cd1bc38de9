"""pmf packages."""

import logging
from dataclasses import astuple
from pathlib import Path

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, table, the_rest
from pmf_core.jobs.package_table import package_csv, package_row
from pmf_core.jobs.packages import find_packages, keep_packages
from pmf_core.kept.packages import forget_package, read_saved
from pmf_core.settings import Settings
from pmf_core.wording import counted

log = logging.getLogger(__name__)

MAX_ROWS = 200
_HEADINGS = ["package", "mounting", "length mm", "width mm", "height mm", "tape mm", "source"]


@click.command("packages")
@click.argument("paths", metavar="[PATH]...", nargs=-1, type=options.PATH)
@options.valued("--out", "CSV", "Write them as a packages table.", type=options.PATH)
@click.option("--save", is_flag=True, help="Keep them for every what-if and night.")
@options.valued("--forget", "PACKAGE", "Remove a saved package.", multiple=True)
@options.encoding
@options.as_json
@options.with_settings
def command(
    settings: Settings,
    paths: tuple[Path, ...],
    out: Path | None,
    save: bool,
    forget: tuple[str, ...],
    encoding: str | None,
    as_json: bool,
) -> None:
    """Measure footprints, and save the sizes of packages.

    A PATH is a design file, a CAD library, a folder of those, or a filled-in packages table. With
    no PATH, this lists what is saved. A measurement never replaces a person's answer.

    \b
    Examples: pmf packages library.pretty board.kicad_pcb --save
              pmf packages packages.csv --save
    """
    if save and not paths:
        raise click.UsageError("--save needs a PATH: a design file, a library or a packages table.")
    if forget and (paths or out):
        raise click.UsageError("--forget stands alone. Give no PATH or --out.")
    if out and out.resolve() in [path.resolve() for path in paths]:
        raise click.UsageError(f"{out} is one of the files to read. Name another to write.")
    if forget:
        gone = [forget_package(settings, name).footprint.package for name in forget]
        answer(as_json, {"forgotten": gone}, [f"Forgot {name}." for name in gone])
        return

    found = find_packages(paths, encoding) if paths else {}
    entries = [(footprint, source) for source in found for footprint in found[source]]
    if not paths:
        entries = [(saved.footprint, saved.source) for saved in read_saved(settings)]
    rows = [
        (*(f"{v:g}" if isinstance(v, float) else v for v in astuple(f)), source)
        for f, source in entries
    ]
    lines = [*table(_HEADINGS, rows[:MAX_ROWS], ""), *the_rest(rows, MAX_ROWS)]
    empty = "No row is filled in." if paths else "No package is saved yet."
    listing = [package_row(footprint) | {"source": source} for footprint, source in entries]
    answer(as_json, listing, lines or [empty])
    if out:
        out.write_bytes(package_csv(footprint for footprint, _ in entries))
        log.info("Wrote %s.", out)
    if save:
        log.info("Saved %s.", counted(keep_packages(settings, found), "package"))
    elif paths and entries:
        log.info("Nothing was saved; --save keeps them.")
