"""What a what-if knows of the site: its setups, lines and rules, and the packages it has saved."""

import logging
from dataclasses import replace
from pathlib import Path

from pmf_core.catalog.rules import EXAMPLE_RANGES
from pmf_core.jobs.package_table import read_package_table
from pmf_core.plant.plant import Plant
from pmf_core.settings import Settings

log = logging.getLogger(__name__)


def site_plant(
    settings: Settings, packages_file: Path | None = None, encoding: str | None = None
) -> Plant:
    """With no plant, or an empty one, it has the example nozzles. Nothing is created."""
    plant = _stored(settings)
    rules = plant.rules
    if not rules.nozzles and not plant.setups:
        rules = replace(rules, ranges=EXAMPLE_RANGES)
    if packages_file:
        rules = replace(
            rules, packages={**rules.packages, **read_package_table(packages_file, encoding)}
        )
    for warning in plant.warnings:
        log.warning("%s", warning)
    return replace(plant, rules=rules)


def at_once(settings: Settings) -> Settings:
    """For a person, who would rather see an error than wait for an import to end."""
    return replace(settings, retries=0, wait_minutes=0)


def _stored(settings: Settings) -> Plant:
    # The database libraries take longer to import than a board takes to plan.
    if not (settings.has_plant or settings.has_results):
        return Plant()
    from pmf_core.pipeline.extract.from_plant import extract_plant, without_plant

    return extract_plant(settings)[0] if settings.has_plant else without_plant(settings)
