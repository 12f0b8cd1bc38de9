"""Changes to a kept board. Each returns a sentence that says what came of it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import TypeVar

import sqlalchemy as sa

from pmf_core.errors import InputError
from pmf_core.jobs.site import site_plant
from pmf_core.kept import boards
from pmf_core.kept.boards import KeptRoute, Revision
from pmf_core.kept.components import Difference, differences
from pmf_core.kept.reading import read_kept
from pmf_core.pipeline.request import keeping
from pmf_core.results.writing.overlay import withdraw
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, write
from pmf_core.wording import counted

T = TypeVar("T")


def kept_revisions(settings: Settings, module_id: str | None = None) -> list[Revision]:
    """Each board's newest, or all of one board's; newest first."""
    if module_id is None:
        newest = read_kept(settings, boards.current_revisions)
        return sorted(newest, key=lambda revision: revision.kept_at, reverse=True)
    if found := read_kept(settings, lambda connection: boards.revisions_of(connection, module_id)):
        return found
    raise boards.not_kept(module_id)


def compare(connection: sa.Connection, module_id: str, old: str, new: str) -> list[Difference]:
    return differences(
        *(boards.whole_revision(connection, module_id, n).board().components for n in (old, new))
    )


def restore_revision(settings: Settings, module_id: str, name: str) -> str:
    if not _change(settings, module_id, lambda c: boards.restore(c, module_id, name)):
        return f"Revision {name} of {module_id} is the newest already."
    return f"Restored revision {name} of {module_id}. Its plans follow with the next night."


def build_board(
    settings: Settings, module_id: str, routes: Sequence[KeptRoute] | None, volume: float | None
) -> str:
    """`routes` replace those that it has. What is None stays."""
    keeping(True, None, volume)
    had = {route[:2] for route in kept_revisions(settings, module_id)[0].routes}
    if added := [route for route in routes or () if route[:2] not in had]:
        plant = site_plant(settings)
        for kind, name, _ in added:
            (plant.line if kind == "line" else plant.setup)(name)
    _change(settings, module_id, lambda c: boards.build(c, module_id, routes, volume))
    return f"Saved how {module_id} is built. Its plans follow with the next night."


def forget_board(settings: Settings, module_id: str) -> str:
    """The plans that were made from its files go with it, as no night would remove them."""

    def action(connection: sa.Connection) -> None:
        boards.forget(connection, module_id)
        with suppress(InputError):
            withdraw(connection, module_id, dry_run=False)

    gone = counted(len(kept_revisions(settings, module_id)), "revision")
    _change(settings, module_id, action)
    return (
        f"Forgot {module_id} and its {gone}. Plans that a night made of it stay current until the "
        "next night, and its history stays."
    )


def _change(settings: Settings, module_id: str, action: Callable[[sa.Connection], T]) -> T:
    kept_revisions(settings, module_id)
    with open_results(settings) as database:
        return write(database, action)
