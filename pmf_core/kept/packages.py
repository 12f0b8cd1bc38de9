"""The mountings and sizes that people have saved, or had measured, in pmf_packages."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import UTC, datetime
from typing import Any, Literal

import sqlalchemy as sa

from pmf_core.catalog.footprints import Footprint
from pmf_core.catalog.rules import MOUNTINGS, NozzleRules
from pmf_core.database.bulk import in_chunks
from pmf_core.errors import InputError
from pmf_core.kept.reading import read_kept
from pmf_core.kept.tables import packages
from pmf_core.settings import Settings
from pmf_core.store.opening import open_results, write
from pmf_core.wording import suggestion

Source = Literal["person", "drawing"]


@dataclass(frozen=True)
class SavedPackage:
    footprint: Footprint
    source: Source
    saved_at: datetime

    @property
    def key(self) -> str:
        return self.footprint.package.casefold()


def read_saved(settings: Settings) -> list[SavedPackage]:
    """By name."""
    return read_kept(settings, _rows, since=2)


def saved_by_name(settings: Settings) -> dict[str, SavedPackage]:
    return {entry.key: entry for entry in read_saved(settings)}


def footprint_of(row: Any) -> Footprint:
    """A store of format 2 is read as it is, and has no heights or tapes."""
    reel = (getattr(row, name, None) for name in ("height_mm", "tape_width_mm"))
    return Footprint(row.package, row.mounting, row.length_mm, row.width_mm, *reel)


def with_saved(rules: NozzleRules, saved: Sequence[SavedPackage]) -> NozzleRules:
    answers, drawings = (
        {entry.key: entry.footprint for entry in saved if entry.source == source}
        for source in ("person", "drawing")
    )
    return replace(rules, saved_answers=answers, saved_drawings=drawings)


def save_packages(
    settings: Settings, footprints: Iterable[Footprint], source: Source
) -> list[Footprint]:
    """Return those that were left unsaved: a measurement never replaces a person's answer."""
    # MariaDB takes names that differ in a trailing space for one.
    trimmed = [replace(footprint, package=footprint.package.strip()) for footprint in footprints]
    given = {footprint.package.casefold(): footprint for footprint in trimmed}

    def save(connection: sa.Connection) -> list[Footprint]:
        before = {entry.key: entry for entry in _rows(connection)}
        outranked = {k for k, e in before.items() if (e.source, source) == ("person", "drawing")}
        same = {k for k, e in before.items() if (e.footprint, e.source) == (given.get(k), source)}
        changed = sorted(given.keys() - outranked - same)
        for names in in_chunks([before[key].footprint.package for key in changed if key in before]):
            connection.execute(packages.delete().where(packages.c.package.in_(names)))
        when = {"source": source, "saved_at": datetime.now(UTC)}
        if rows := [asdict(given[key]) | when for key in changed]:
            connection.execute(packages.insert(), rows)
        return [given[key] for key in sorted(given.keys() & outranked)]

    with open_results(settings, create=True) as database:
        return write(database, save)


def forget_package(settings: Settings, package: str) -> SavedPackage:
    saved = saved_by_name(settings)
    if (entry := saved.get(package.strip().casefold())) is None:
        names = [entry.footprint.package for entry in saved.values()]
        hint = suggestion(package, names) or " pmf packages lists those that are."
        raise InputError(f"No package {package!r} is saved.{hint}")
    forgotten = packages.delete().where(packages.c.package == entry.footprint.package)
    with open_results(settings) as database:
        write(database, lambda connection: connection.execute(forgotten))
    return entry


def _rows(connection: sa.Connection) -> list[SavedPackage]:
    query = sa.text(f"SELECT * FROM {packages.name}").columns(saved_at=packages.c.saved_at.type)
    saved = [
        SavedPackage(footprint_of(row), row.source, row.saved_at)
        for row in connection.execute(query)
        if row.mounting in MOUNTINGS
    ]
    return sorted(saved, key=lambda entry: entry.key)
