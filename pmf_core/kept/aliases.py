"""The names that people have confirmed as one part, in pmf_part_aliases."""

from collections.abc import Collection
from datetime import UTC, datetime

import sqlalchemy as sa

from pmf_core.database.bulk import in_chunks
from pmf_core.errors import InputError
from pmf_core.kept.reading import read_kept
from pmf_core.kept.tables import part_aliases
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, write
from pmf_core.wording import MAX_NAME


def read_aliases(settings: Settings) -> dict[str, str]:
    """By alias, the part that it was merged with. That may have been merged in its turn."""
    query = sa.select(*part_aliases.c["alias", "part"])
    return dict(read_kept(settings, lambda c: [(a, part) for a, part in c.execute(query)]))


def save_aliases(settings: Settings, aliases: Collection[str], part: str | None) -> None:
    """Make each another name of `part`, or with None a part of its own again."""
    for name in (*aliases, part or "-"):
        if not (0 < len(name) <= MAX_NAME and name == name.strip() and "\0" not in name):
            raise InputError(
                f"A part's name is plain text of up to {MAX_NAME} characters, with no space at its "
                f"ends. Correct {name[:40]!r}."
            )

    def save(connection: sa.Connection) -> None:
        for names in in_chunks(sorted(aliases)):
            connection.execute(part_aliases.delete().where(part_aliases.c.alias.in_(names)))
        row = {"part": part, "saved_at": datetime.now(UTC)}
        if part and (rows := [row | {"alias": alias} for alias in set(aliases) - {part}]):
            connection.execute(part_aliases.insert(), rows)

    with open_results(settings, create=True) as database:
        write(database, save)
