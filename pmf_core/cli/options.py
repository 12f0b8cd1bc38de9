"""The options that the commands share."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click

from pmf_core.settings import load_settings

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

# No plan was found, or --strict met problems.
EXIT_PROBLEMS = 3

PATH = click.Path(path_type=Path)
as_json = click.option("--json", "as_json", is_flag=True, help="Print JSON.")

_SETTINGS = {
    "config": ("FILE", "The settings file [pmf.toml]."),
    "home": ("DIR", "Where the defaults are kept [pmf-data]."),
    "plant_url": ("URL", "The plant database."),
    "results_url": ("URL", "The results database."),
    "parquet_dir": ("DIR", "The Parquet root."),
    "queries_dir": ("DIR", "The site's own plant queries."),
}


def valued(flag: str, metavar: str, text: str, *name: str, **more: Any) -> Decorator:
    """An option that takes a value."""
    return click.option(flag, *name, metavar=metavar, help=text, **more)


def count(flag: str, least: int, text: str, **more: Any) -> Decorator:
    return valued(flag, "N", text, type=click.IntRange(min=least), **more)


def with_settings(command: Command) -> Command:
    """Add the flags for settings, and hand the command their result as `settings`."""

    @wraps(command)
    def settled(**given: Any) -> Any:
        flags = {name: given.pop(name, None) for name in (*_SETTINGS, "workers", "keep_days")}
        return command(settings=load_settings(flags), **given)

    flags = [valued(f"--{name.replace('_', '-')}", *texts) for name, texts in _SETTINGS.items()]
    return _together(*flags)(settled)


def _columns(_: click.Context, __: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs = [text.partition("=") for text in given]
    if not all(role and equals for role, equals, _ in pairs):
        raise click.BadParameter("write ROLE=HEADER, as in --column package=Footprint.")
    return {role.strip().lower(): header for role, _, header in pairs}


def _together(*options: Decorator) -> Decorator:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


encoding = valued("--encoding", "NAME", "The encoding of text files, such as gbk or cp1250.")
reading = _together(
    valued(
        "--column",
        "ROLE=HEADER",
        "Name a column that is not detected, as in package=Footprint; fitted= switches one off.",
        "columns",
        multiple=True,
        callback=_columns,
    ),
    valued(
        "--sheet",
        "NAME",
        "The sheet of a workbook. Repeat it for several; FILE=NAME is for one file alone.",
        multiple=True,
        callback=lambda _, __, given: given or None,
    ),
    valued("--variant", "NAME", "The variant of the board to fit."),
    encoding,
    click.option(
        "--units",
        type=click.Choice(["mm", "inch", "mil"], case_sensitive=False),
        help="The unit of a placement file's coordinates.",
    ),
    click.option(
        "--bottom-x",
        type=click.Choice(["negated", "as-is"], case_sensitive=False),
        help="Whether a placement file has the bottom's x negated.",
    ),
)
board = _together(
    count("--boards-per-panel", 1, "Boards placed in one pass.", default=1),
    click.option(
        "--side",
        type=click.Choice(["top", "bottom"], case_sensitive=False),
        help="The side of a BOM that gives none, or the only side to plan.",
    ),
    click.option("--skip-unknown", is_flag=True, help="Plan without the parts of unknown package."),
    reading,
)
board_paths = click.argument("paths", metavar="FILE...", nargs=-1, required=True, type=PATH)
packages_file = valued("--packages", "FILE", "A packages table to use too.", type=PATH)
direct = click.option("--direct", is_flag=True, help="Do without Prefect.")
