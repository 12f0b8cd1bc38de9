"""Kept boards and their revisions. What writes takes a connection, to be one transaction."""

import json
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import UTC, datetime
from itertools import chain, count
from typing import Any, NamedTuple

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.errors import InputError
from pmf_core.files.board import Board
from pmf_core.kept.components import stored_board, stored_texts
from pmf_core.kept.tables import boards, revisions
from pmf_core.wording import listed, suggestion


class KeptRoute(NamedTuple):
    # setup or line
    kind: str
    name: str
    # None for both
    side: str | None = None

    def __str__(self) -> str:
        return f"{self.kind} {self.name}" + (f" ({self.side} only)" if self.side else "")


class Revision(NamedTuple):
    """With how its board is built now. The last two are empty unless they were asked for."""

    module_id: str
    number: int
    revision: str
    kept_at: datetime
    placements: int
    positions: int
    boards_per_panel: int
    variant: str | None
    description: str
    volume: float
    skip_unknown: bool
    # A board with none is no module. It only gives positions to the plant's of its name.
    routes: Sequence[KeptRoute]
    components: str = ""
    layout: str = ""

    def board(self) -> Board:
        return stored_board(self.components, self.layout, self.variant)


class Offer(NamedTuple):
    """A board to keep. Its routes are added to those that it has."""

    board: Board
    placements: int
    description: str
    boards_per_panel: int = 1
    routes: Sequence[KeptRoute] = ()
    skip_unknown: bool = False
    revision: str | None = None
    volume: float | None = None


TEXTS = ("components", "layout")
_ALL = sa.select(
    *revisions.c[Revision._fields[:9]], *boards.c["volume", "skip_unknown", "routes"]
).join_from(revisions, boards, revisions.c.module_id == boards.c.module_id)
CURRENT = _ALL.where(revisions.c.number == boards.c.current_number)


def current_revisions(
    connection: sa.Connection, only: Collection[str] | None = None, texts: Sequence[str] = ()
) -> list[Revision]:
    """Of every board, or `only` of these, by name. `texts` are among TEXTS."""
    query = CURRENT.add_columns(*(revisions.c[name] for name in texts))
    chunks = in_chunks(sorted(only or ()))
    queries = [query] if only is None else [query.where(boards.c.module_id.in_(c)) for c in chunks]
    return sorted(revision for each in queries for revision in _read(connection, each))


def routes_in(stored: str) -> list[KeptRoute]:
    return [KeptRoute(*route) for route in json.loads(stored)]


def kept_since(connection: sa.Connection, module_id: str, read_at: datetime | None) -> str | None:
    """The board's current revision, if a run that read its data then cannot have seen it."""
    found = current_revisions(connection, [module_id])
    return next((kept.revision for kept in found if read_at and kept.kept_at > read_at), None)


def revisions_of(connection: sa.Connection, module_id: str) -> list[Revision]:
    """Newest first."""
    query = _ALL.where(boards.c.module_id == module_id).order_by(revisions.c.number.desc())
    if not (found := _read(connection, query)):
        raise not_kept(module_id, list(connection.scalars(sa.select(boards.c.module_id))))
    return found


def not_kept(module_id: str, known: Sequence[str] = ()) -> InputError:
    hint = suggestion(module_id, known) or " pmf boards lists those that are."
    return InputError(f"No board {module_id!r} is kept.{hint}")


def whole_revision(connection: sa.Connection, module_id: str, name: str) -> Revision:
    """All revisions of one name are alike, as the later ones are restorations."""
    known = {each.revision: each.number for each in reversed(revisions_of(connection, module_id))}
    if name not in known:
        raise InputError(
            f"{module_id} has no revision {name!r}. Choose among {listed(list(known), most=20)}."
        )
    is_it = (boards.c.module_id == module_id) & (revisions.c.number == known[name])
    return _read(connection, _ALL.add_columns(*revisions.c[TEXTS]).where(is_it))[0]


def keep(connection: sa.Connection, module_id: str, offer: Offer) -> tuple[str, bool]:
    """The name of its revision, and whether that is new: it is not if nothing differs."""
    now = next(iter(current_revisions(connection, [module_id], TEXTS)), None)
    if now is None:
        first = {"volume": 1, "routes": "[]", "skip_unknown": False, "current_number": 0}
        connection.execute(boards.insert().values(module_id=module_id, **first))
    routes = [*(now.routes if now else ()), *offer.routes]
    build(connection, module_id, routes, offer.volume, offer.skip_unknown)
    components, layout = stored_texts(offer.board)
    if now and _content(now.board(), now.boards_per_panel) == _content(
        offer.board, offer.boards_per_panel
    ):
        return now.revision, False

    number = now.number + 1 if now else 1
    taken = {each.revision for each in revisions_of(connection, module_id)} if now else set()
    given = offer.revision
    names = chain([given], (f"{given}.{n}" for n in count(2))) if given else map(str, count(number))
    name = next(name for name in names if name not in taken)
    positions = sum(c.x_mm is not None for c in offer.board.components)
    row: dict[str, Any] = {"placements": offer.placements, "positions": positions}
    row |= {"boards_per_panel": offer.boards_per_panel, "description": offer.description}
    row |= {"revision": name, "components": components, "layout": layout}
    _add(connection, module_id, number, row | {"variant": offer.board.variant})
    return name, True


def restore(connection: sa.Connection, module_id: str, name: str) -> bool:
    """Make it the newest again, and lose none. False if it is the newest already."""
    now = revisions_of(connection, module_id)[0]
    wanted = whole_revision(connection, module_id, name)
    if now.revision != name:
        row = {column: value for column, value in wanted._asdict().items() if column in revisions.c}
        _add(connection, module_id, now.number + 1, row)
    return now.revision != name


def build(
    connection: sa.Connection,
    module_id: str,
    routes: Sequence[KeptRoute] | None = None,
    volume: float | None = None,
    skip_unknown: bool | None = None,
) -> None:
    """Change how a board is built. What is None stays."""
    given: dict[str, Any] = {"volume": volume, "skip_unknown": skip_unknown}
    if routes is not None:
        sides = {route[:2]: {r.side for r in routes if r[:2] == route[:2]} for route in routes}
        merged = [
            (*key, own.pop() if len(own) == 1 else None) for key, own in sorted(sides.items())
        ]
        given["routes"] = json.dumps(merged)
    if changes := {name: value for name, value in given.items() if value is not None}:
        connection.execute(boards.update().where(boards.c.module_id == module_id).values(changes))


def forget(connection: sa.Connection, module_id: str) -> None:
    for table in (revisions, boards):
        connection.execute(table.delete().where(table.c.module_id == module_id))


def _add(connection: sa.Connection, module_id: str, number: int, row: dict[str, Any]) -> None:
    own = {"module_id": module_id, "number": number, "kept_at": datetime.now(UTC)}
    connection.execute(revisions.insert(), row | own)
    newest = boards.update().where(boards.c.module_id == module_id).values(current_number=number)
    connection.execute(newest)


def _content(board: Board, boards_per_panel: int) -> object:
    """Neither the files' names nor the order of their rows make a revision."""
    return Counter(board.components), board.outline, board.variant, boards_per_panel


def _read(connection: sa.Connection, query: sa.Select[*tuple[Any, ...]]) -> list[Revision]:
    rows = connection.execute(query)
    return [Revision(**row._asdict())._replace(routes=routes_in(row.routes)) for row in rows]
