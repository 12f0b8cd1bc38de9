"""The demo's plant, with a night of history so that its report has changes to show."""

from itertools import chain
from pathlib import Path

import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.plant.builtin import create_plant, replace_tables
from pmf_core.plant.example import example_lines, example_plant, faulty_modules, with_geometry
from pmf_core.plant.week.example import example_week
from pmf_core.settings import Settings

MODULES = 48
# Only so many have positions, as each program takes a search.
LOCATED = 2


def prepare_demo(home: Path, seed: int) -> Settings:
    """Plan yesterday's plant, then load today's. The settings name nothing outside `home`."""
    settings = Settings.at(home)
    create_plant(settings)
    today = [*example_plant(MODULES, seed), *example_lines(MODULES, every=3)]
    replace_tables(settings, [(name, _yesterday(name, rows)) for name, rows in today])
    execute(settings, Request(report=False, allow_shrink=True))
    week = example_week(dict(today)["modules"]["module_id"].to_pylist(), seed)
    replace_tables(settings, chain(with_geometry(today, LOCATED), faulty_modules(), week))
    return settings


def _yesterday(name: str, rows: pa.Table) -> pa.Table:
    """Since yesterday, three BOMs have grown and one head has been filled."""
    if name == "bom_lines":
        revised = pc.field("module_id").isin(rows["module_id"].unique()[:3])
        return rows.filter(~revised | (pc.field("quantity") != 2))
    if name == "setup_positions":
        return rows.filter((pc.field("setup_id") != "GANTRY6-A") | (pc.field("position") != 3))
    return rows
