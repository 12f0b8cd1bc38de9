"""The plant's small tables, read into machines, setups, lines and nozzle rules."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import TypeVar

from pmf_core.catalog.rules import NozzleRules
from pmf_core.errors import InputError
from pmf_core.plant.line import PlantLine, read_lines
from pmf_core.plant.machine import DEFAULT_PITCH_MM, Machine, read_machines
from pmf_core.plant.nozzle_rules import read_rules
from pmf_core.plant.part import (
    Feeders,
    Feeding,
    read_aliases,
    read_feeders,
    under_all_names,
    under_main_names,
)
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup, read_setups
from pmf_core.plant.tables.text_rows import Tables
from pmf_core.wording import listed, suggestion

T = TypeVar("T")

_NOZZLE_TABLES = (
    *("setup_positions", "nozzle_stock", "nozzle_ranges", "nozzle_packages", "nozzle_parts"),
    "position_nozzles",
)


@dataclass(frozen=True)
class Plant:
    setups: Mapping[str, Setup] = field(default_factory=dict)
    rules: NozzleRules = field(default_factory=NozzleRules)
    lines: Mapping[str, PlantLine] = field(default_factory=dict)
    feeders: Mapping[str, Feeders | Problem] = field(default_factory=dict)
    # Faults that belong to no one module.
    warnings: tuple[str, ...] = ()
    machines: Mapping[str, Machine] = field(default_factory=dict)

    def setup(self, setup_id: str) -> Setup:
        return _named("setup", setup_id, self.setups)

    def line(self, line_id: str) -> PlantLine:
        return _named("line", line_id, self.lines)

    def feeding(
        self, part: str, package: str | None, pitch_mm: float = DEFAULT_PITCH_MM
    ) -> Feeding:
        """`pitch_mm` is the step from one feeder slot to the next."""
        height_mm, tape_mm = self.rules.height_and_tape(package, part)
        if isinstance(given := self.feeders.get(part), Feeders) and given.width:
            return Feeding(height_mm, tape_mm, given.width)
        if not tape_mm or pitch_mm <= 0:
            return Feeding(height_mm, tape_mm, 1)
        return Feeding(height_mm, tape_mm, max(1, math.ceil(tape_mm / pitch_mm - 1e-9)))


def read_plant_tables(tables: Tables, saved_aliases: Mapping[str, str] | None = None) -> Plant:
    spelling: dict[str, str] = {}
    for table in _NOZZLE_TABLES:
        for name in sorted(filter(None, tables[table]["nozzle"].unique().to_pylist())):
            spelling.setdefault(name.casefold(), name)
    warnings: list[str] = []
    aliases = read_aliases(tables, saved_aliases or {}, warnings)
    tables = {**tables, "loaded_feeders": under_main_names(tables["loaded_feeders"], aliases)}
    machines = read_machines(tables, spelling, warnings)
    setups, rules = read_setups(tables, machines, spelling), read_rules(tables, spelling, warnings)
    lines, feeders = read_lines(tables, setups, warnings), read_feeders(tables)
    rules = replace(rules, by_part=under_all_names(rules.by_part, aliases), aliases=aliases)
    feeders = under_all_names(feeders, aliases)
    return Plant(setups, rules, lines, feeders, tuple(sorted(warnings)), machines)


def _named(noun: str, name: str, known: Mapping[str, T]) -> T:
    if name not in known:
        hint = suggestion(name, known) or f" It has {listed(sorted(known), most=8) or 'none'}."
        raise InputError(f"The plant has no {noun} {name!r}.{hint}")
    return known[name]
