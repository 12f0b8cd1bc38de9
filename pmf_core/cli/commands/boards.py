"""pmf boards."""

from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, table, the_rest
from pmf_core.jobs.kept import boards
from pmf_core.kept.boards import KeptRoute, Revision
from pmf_core.kept.reading import read_kept
from pmf_core.settings import Settings
from pmf_core.wording import listed

MAX_ROWS = 200
_HEADER = ["module", "revision", "kept (UTC)", "placements", "positions", "volume", "built on"]


@click.command("boards")
@click.argument("module_id", metavar="[MODULE]", required=False)
@options.valued("--diff", "OLD NEW", "What changed between two revisions.", nargs=2)
@options.valued("--restore", "REVISION", "Make an earlier revision the newest.")
@click.option("--forget", is_flag=True, help="Remove the board and all its revisions.")
@options.valued("--setup", "S", "Build it on these setups and lines only.", "setups", multiple=True)
@options.valued("--line", "L", "As --setup, for a line.", "lines", multiple=True)
@options.valued("--volume", "N", "Change its panels a week.", type=float)
@options.as_json
@options.with_settings
def command(
    settings: Settings,
    module_id: str | None,
    diff: tuple[str, str] | None,
    restore: str | None,
    forget: bool,
    setups: tuple[str, ...],
    lines: tuple[str, ...],
    volume: float | None,
    as_json: bool,
) -> None:
    """List the kept boards, or one's revisions.

    pmf run --keep keeps a board, and every night then plans its newest revision.

    \b
    Examples: pmf boards
              pmf boards NEW-1 --diff 1 2
              pmf boards NEW-1 --restore 1
    """
    routes = [*(KeptRoute("setup", s) for s in setups), *(KeptRoute("line", n) for n in lines)]
    asked = [diff, restore is not None, forget, routes or volume is not None]
    if sum(map(bool, asked)) > (module_id is not None):
        raise click.UsageError("Name a MODULE, and one thing to do with it.")
    module_id = module_id and module_id.strip()
    found = boards.kept_revisions(settings, module_id)
    if module_id is None or not any(asked):
        shown = [*table(_HEADER, map(_row, found[:MAX_ROWS]), ""), *the_rest(found, MAX_ROWS)]
        answer(as_json, list(map(_json, found)), shown or ["No board is kept yet."])
    elif diff:
        changes = read_kept(settings, lambda c: boards.compare(c, module_id, *diff))
        shown = [*table(["designator", "change", *diff], changes[:MAX_ROWS], "")]
        shown = [*shown, *the_rest(changes, MAX_ROWS)] or ["No component differs."]
        answer(as_json, [change._asdict() for change in changes], shown)
    elif forget:
        answer(as_json, {"forgotten": module_id}, [boards.forget_board(settings, module_id)])
    else:
        if restore is None:
            said = boards.build_board(settings, module_id, routes or None, volume)
        else:
            said = boards.restore_revision(settings, module_id, restore)
        answer(as_json, _json(boards.kept_revisions(settings, module_id)[0]), [said])


def _row(kept: Revision) -> tuple[object, ...]:
    built = (kept.volume, listed(kept.routes)) if kept.routes else (None, "as the plant says")
    when = f"{kept.kept_at:%Y-%m-%d %H:%M}"
    return kept.module_id, kept.revision, when, kept.placements, kept.positions, *built


def _json(kept: Revision) -> dict[str, Any]:
    names = ("module_id", "revision", "placements", "positions", "boards_per_panel", "variant")
    return {name: getattr(kept, name) for name in (*names, "volume", "description")} | {
        "kept_at": kept.kept_at.isoformat(),
        "routes": [route._asdict() for route in kept.routes],
    }
