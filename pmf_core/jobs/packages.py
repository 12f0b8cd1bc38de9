"""pmf packages: measure a site's footprints, or take a person's answers, and keep them."""

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from pmf_core.catalog.footprints import Footprint
from pmf_core.files.designs.detection import format_of
from pmf_core.files.designs.libraries import measure_footprints
from pmf_core.files.tables.reading import TABLE_SUFFIXES
from pmf_core.jobs.package_table import read_package_table
from pmf_core.kept.packages import Source, save_packages
from pmf_core.settings import Settings
from pmf_core.wording import MAX_NAME, counted, listed

log = logging.getLogger(__name__)

Found = dict[Source, list[Footprint]]


def find_packages(paths: Sequence[Path], encoding: str | None = None) -> Found:
    """Tables give a person's answers. Design files and libraries are measured."""
    tables = [path for path in paths if _is_table(path)]
    answers = {
        key: row for path in tables for key, row in read_package_table(path, encoding).items()
    }
    measured, warnings = measure_footprints([path for path in paths if path not in tables])
    for warning in warnings:
        log.warning("%s", warning)
    return {
        "person": _storable(answers.values()),
        "drawing": _storable(f for f in measured if f.package.casefold() not in answers),
    }


def keep_packages(settings: Settings, found: Found) -> int:
    """Return how many are saved as given."""
    unsaved = [
        f.package for source in found for f in save_packages(settings, found[source], source)
    ]
    if unsaved:
        log.info(
            "A person's answer stands for %s: %s.",
            counted(len(unsaved), "package"),
            listed(unsaved, most=5),
        )
    return sum(map(len, found.values())) - len(unsaved)


def _is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE_SUFFIXES and not path.is_dir() and format_of(path) is None


def _storable(footprints: Iterable[Footprint]) -> list[Footprint]:
    kept = []
    for footprint in footprints:
        if len(name := footprint.package.replace("\0", "\N{SYMBOL FOR NULL}").strip()) > MAX_NAME:
            log.warning(
                "The package %s… has over %d characters, and was left out.", name[:40], MAX_NAME
            )
        elif name:
            kept.append(replace(footprint, package=name))
    return kept
