"""A plant from DataFrames, planned by the night's own steps."""

import logging
from collections import defaultdict
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass, fields
from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from pmf_core.database.column_types import arrow_schema
from pmf_core.errors import InputError
from pmf_core.jobs.frames.conversion import text_table, to_frame
from pmf_core.jobs.programs import program_batches
from pmf_core.parametric.integers import whole_number
from pmf_core.pipeline.extract.batches import snapshot_of
from pmf_core.pipeline.extract.source import SMALL_TABLES, Source
from pmf_core.pipeline.plan.step import plan
from pmf_core.pipeline.validate.step import validate
from pmf_core.planning.heads.question import DEFAULT_EFFORT
from pmf_core.planning.programs.plan import DEFAULT_EFFORT as PROGRAM_EFFORT
from pmf_core.plant.plant import read_plant_tables
from pmf_core.plant.tables import PLANT_TABLES
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.results.parquet import file_columns
from pmf_core.results.tables import PARQUET_FILES
from pmf_core.wording import listed, suggestion

if TYPE_CHECKING:
    from pandas import DataFrame

log = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class PlantPlans:
    """Each frame has the columns of the current view of its name. There is no run, so no run_id."""

    plans: "DataFrame"
    assignments: "DataFrame"
    problems: "DataFrame"
    line_plans: "DataFrame"
    line_loads: "DataFrame"
    line_assignments: "DataFrame"
    programs: "DataFrame"
    feeder_slots: "DataFrame"
    program_moves: "DataFrame"
    # Faults that belong to no one module.
    warnings: tuple[str, ...]


_FRAMES = [field.name for field in fields(PlantPlans) if field.name != "warnings"]


def plan_plant(
    tables: Mapping[str, "DataFrame"],
    effort: int = DEFAULT_EFFORT,
    program_effort: int | None = None,
) -> PlantPlans:
    """Plan every module as a night would, with no database.

    `tables` has a DataFrame for each plant table, by its name. A table that cannot be used raises
    `InputError`. A bad row makes its plans invalid, and is named in `problems`.
    `program_effort` is as the setting: None is the default, and 0 makes no programs.
    """
    source, effort = Source(given=_text_tables(tables)), whole_number(effort, "effort")
    small = source.tables(SMALL_TABLES)
    pieces, first_id = defaultdict(list), 1
    steps = (
        PROGRAM_EFFORT if program_effort is None else whole_number(program_effort, "program_effort")
    )
    plant, is_located = read_plant_tables(small), steps > 0 and len(small["gantries"]) > 0
    with closing(snapshot_of(source, plant, positions=is_located)) as snapshot:
        work = (
            batch
            for boms in snapshot.batches()
            for batch in (validate(boms, effort), *program_batches(boms, effort, steps))
        )
        for batch in map(plan, work):
            plan_ids = pa.array(first_id + np.arange(len(batch.members)))
            first_id += len(plan_ids)
            plans = batch.tables["plans"].set_column(0, "plan_id", plan_ids)
            for name, rows in batch.files(plans):
                if name in _FRAMES:
                    pieces[name].append(pa.table(file_columns(name, rows, batch.members, None)))
    for warning in snapshot.reading.warnings:
        log.warning("%s", warning)
    frames = {name: _frame(name, pieces[name]) for name in _FRAMES}
    return PlantPlans(**frames, warnings=tuple(snapshot.reading.warnings))


def _frame(name: str, pieces: list[pa.Table]) -> "DataFrame":
    columns = arrow_schema(PARQUET_FILES[name].columns)
    return to_frame(pa.concat_tables([columns.empty_table(), *(p.cast(columns) for p in pieces)]))


def _text_tables(tables: Mapping[str, "DataFrame"]) -> Tables:
    if not isinstance(tables, Mapping):
        raise InputError(f"tables is a {type(tables).__name__}. Give a dict of DataFrames by name.")
    for name in sorted(map(str, tables.keys() - PLANT_TABLES.keys())):
        hint = suggestion(name, PLANT_TABLES) or f" There are {listed(list(PLANT_TABLES))}."
        raise InputError(f"There is no plant table {name!r}.{hint}")
    given = {*tables, *(["module_setups"] if "module_lines" in tables else [])}
    if missing := [n for n, table in PLANT_TABLES.items() if table.required and n not in given]:
        raise InputError(f"tables lacks {listed(missing)}. Give a DataFrame for each.")
    return {name: text_table(name, frame) for name, frame in tables.items()}
