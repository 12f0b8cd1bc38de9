"""BOM lines that have no package, and whose part is another module.

With no setup or line of its own that module is a phantom, and its BOM lines are taken in.
Otherwise it is built apart, and the BOM line is left out.
"""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pmf_core.files.boards.sides import parse_side
from pmf_core.parametric.integers import Bools
from pmf_core.pipeline.extract.snapshot import BUILT_APART, BomLine, Boms
from pmf_core.pipeline.extract.spool import Spool
from pmf_core.plant.module import Module, Route
from pmf_core.plant.plant import Plant
from pmf_core.plant.problem import Problem
from pmf_core.plant.setup import Setup
from pmf_core.plant.values import MAX_QUANTITY, flag, id_key, shown, whole
from pmf_core.text_columns import distinct, flags
from pmf_core.wording import listed

MAX_LEVELS = 50
# For one module. Phantoms that share phantoms can double at each level.
MAX_TAKEN_IN = 100_000
# A phantom's designators are repeated for each copy of it, up to this many copies.
MAX_NAMED_COPIES = 100
_TOO_MANY = (
    f"its phantoms go over {MAX_LEVELS} levels deep, or hold over {MAX_TAKEN_IN:,} BOM lines in "
    "all. Flatten the BOM."
)


class _Unusable(Exception):
    """Why a sub-assembly cannot be taken in, with the remedy."""


class Assemblies:
    """It is shown every BOM line that is read, and can then expand any batch."""

    def __init__(self, modules: set[str], routed: set[str], plant: Plant) -> None:
        self.routed, self.plant = routed, plant
        # A part that nozzle_parts names is placed whole, such as a module on castellated pads.
        self.possible = modules.difference(plant.rules.by_part)
        self.unrouted = Spool(sorted(self.possible - routed))
        self.children: dict[str, set[str]] = defaultdict(set)
        self.parents: dict[str, set[str]] = defaultdict(set)
        # The modules that may lack BOM lines, as some are under another spelling of their id.
        self.misspelt: Collection[str] = ()

    def note(self, rows: pa.RecordBatch) -> None:
        if self.unrouted.module_ids:
            self.unrouted.add("bom_lines", rows)
        for line in rows.filter(self._are_assemblies(rows)).to_pylist():
            if line["module_id"] in self.possible or line["module_id"] in self.routed:
                self.children[line["module_id"]].add(line["part"])
                self.parents[line["part"]].add(line["module_id"])

    def expanded(self, boms: Boms) -> Boms:
        if not self.parents:
            return boms
        modules = list(map(self._as_phantom, boms.modules))
        are_assemblies = self._are_assemblies(boms.rows)
        taken_in: list[pa.RecordBatch] = []
        fates: Counter[str] = Counter()
        faults: dict[int, set[Problem]] = defaultdict(set)
        visits: dict[int, Iterator[int]] = defaultdict(lambda: iter(range(MAX_TAKEN_IN)))
        for line in boms.rows.filter(are_assemblies).to_pylist():
            fates["built_apart" if line["part"] in self.routed else "phantom_taken_in"] += 1
            try:
                path = [modules[line["module"]].module_id]
                found = list(self._in_place_of(line, path, visits[line["module"]]))
                taken_in.append(pa.RecordBatch.from_pylist(found, boms.rows.schema))
            except _Unusable as fault:
                part = None if fault.args[0] == _TOO_MANY else line["part"]
                faults[line["module"]].add(Problem("bad_assembly", str(fault), part))
        for number, own_faults in faults.items():
            problems = (*modules[number].problems, *sorted(own_faults, key=str))
            modules[number] = modules[number]._replace(problems=problems)
        own = boms.rows.filter(~are_assemblies)
        rows = pa.concat_batches([own, *taken_in])
        return replace(boms, modules=modules, rows=rows, taken_in=len(rows) - len(own), fates=fates)

    def _are_assemblies(self, rows: pa.RecordBatch) -> Bools:
        found = np.zeros(len(rows), bool)
        if rows["package"].null_count:
            bare = np.flatnonzero(flags(rows["package"].is_null()))
            is_module, part = distinct(rows["part"].take(bare), self._module_named)
            named = bare[np.array(list(map(bool, is_module)), bool)[part]]
            found[named] = list(map(self._is_assembly, rows.take(named).to_pylist()))
        return found

    def _module_named(self, part: str | None) -> str | None:
        """The module that this part is, though perhaps in another spelling."""
        if part is None or part in self.plant.rules.by_part:
            return None
        return part if part in self.possible else self._by_key.get(id_key(part))

    def _is_assembly(self, line: BomLine) -> bool:
        """One that is unfitted or unreadable is left to be judged as any other BOM line."""
        is_fitted = flag(line["dnp"]) is False and whole(line["quantity"], 1, MAX_QUANTITY)
        is_sound = is_fitted and parse_side(line["side"] or "top")
        return bool(line["package"] is None and is_sound and self._module_named(line["part"]))

    def _in_place_of(
        self, line: BomLine, path: list[str], visits: Iterator[int]
    ) -> Iterator[BomLine]:
        if (child := line["part"]) not in self.possible:
            raise _Unusable(
                f"its part {shown(child)} has no package, and there is a module "
                f"{shown(self._module_named(child))}. Spell it as the module, or give it a package."
            )
        if child in path or (child in self.routed and not self._below(child).isdisjoint(path)):
            way = " → ".join([*path, child])
            raise _Unusable(
                f"its sub-assemblies form a cycle, through {way}. Remove one of those BOM lines."
            )
        if child in self.routed:
            yield line | {"setup_id": BUILT_APART}
            return
        if child in self.misspelt:
            raise _Unusable(
                f"its phantom {shown(child)} has rows under another spelling of its id. Mend them."
            )
        if child not in self._phantom_lines:
            raise _Unusable(f"its phantom {shown(child)} has no BOM lines. Add them to bom_lines.")
        for own in self._phantom_lines[child]:
            if len(path) > MAX_LEVELS or next(visits, None) is None:
                raise _Unusable(_TOO_MANY)
            copy = _copies(own, line, self.plant)
            if self._is_assembly(copy):
                yield from self._in_place_of(copy, [*path, child], visits)
            else:
                yield copy

    def _below(self, module_id: str) -> set[str]:
        found: set[str] = set()
        fresh = {module_id}
        while fresh:
            fresh = {child for parent in fresh for child in self.children.get(parent, ())} - found
            found |= fresh
        return found

    def _as_phantom(self, module: Module) -> Module:
        parents = sorted(self.parents.get(module.module_id, set()) - {module.module_id})
        if module.module_id in self.routed or not parents:
            return module
        said = (
            f"it is a phantom: it has no setup or line, and its BOM lines are planned as part of "
            f"{listed(parents, most=3)}. To build it apart, add it to module_setups."
        )
        return module._replace(routes=(Route(Setup(None, problems=(Problem("phantom", said),))),))

    @cached_property
    def _by_key(self) -> dict[str, str]:
        return {id_key(name): name for name in sorted(self.possible)}

    @cached_property
    def _phantom_lines(self) -> dict[str, list[BomLine]]:
        found = defaultdict(list)
        for number in range(self.unrouted.batch_count):
            ids: Sequence[str] = self.unrouted.ids(number)
            if used := [index for index, name in enumerate(ids) if name in self.parents]:
                rows = self.unrouted.batch("bom_lines", number)
                for line in rows.filter(pc.is_in(rows["module"], pa.array(used))).to_pylist():
                    found[ids[line["module"]]].append(line)
        return dict(found)


def _copies(own: BomLine, parent: BomLine, plant: Plant) -> BomLine:
    """A phantom's BOM line as it stands in the parent. Where it is silent, the parent's speaks."""
    copies = whole(parent["quantity"], 1, MAX_QUANTITY) or 1
    line = own | {name: own[name] or parent[name] for name in ("side", "setup_id")}
    line["module"] = parent["module"]
    # Fitting the whole phantom by hand overrules what its own BOM lines say.
    if parent["setup_id"] and parent["setup_id"] not in plant.setups:
        line["setup_id"] = parent["setup_id"]
    if (quantity := whole(own["quantity"], 0, MAX_QUANTITY)) is not None:
        line["quantity"] = str(quantity * copies)
    if own["designators"]:
        line["designators"] = (
            ", ".join([own["designators"]] * copies) if copies <= MAX_NAMED_COPIES else None
        )
    return line
