"""What the plant still lacks for counts, times, programs and weeks, or has only by example."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any, NamedTuple

from pmf_core.plant.editing.checks import week_faults
from pmf_core.plant.editing.proposal import Factory, row_of
from pmf_core.plant.machine import Machine
from pmf_core.plant.plant import Plant
from pmf_core.plant.problem import Problem
from pmf_core.plant.templates import TEMPLATES
from pmf_core.wording import listed

# Each use needs all that the one it builds on needs.
USES = {"Counts": None, "Times": "Counts", "Programs": "Counts", "Weeks": "Times"}
_FIGURES = ("machines", "gantries", "head_offsets", "racks")


class Gap(NamedTuple):
    """`what` and `name` tell the form that fills it."""

    use: str
    text: str
    what: str
    name: str | None = None


def gaps_of(factory: Factory) -> list[Gap]:
    plant = factory.plant
    gaps = [
        Gap(use, text, "machine", name)
        for name, machine in plant.machines.items()
        for use, text in _of_machine(machine, plant)
    ]
    if not plant.rules.nozzles:
        gaps.append(Gap("Counts", "No rule says which nozzle picks what.", "rules"))
    known = {gap.text for gap in gaps}
    for target in (*plant.setups.values(), *plant.lines.values()):
        texts = [problem.text for problem in target.errors if problem.text not in known]
        gaps += [Gap("Counts", text, target.kind, target.name) for text in texts]
        known.update(texts)
    gaps += [
        Gap("Counts", p.text, "reels") for p in plant.feeders.values() if isinstance(p, Problem)
    ]
    gaps += [Gap("Weeks", text, "hours") for text in week_faults(factory)]
    if not factory.rows("changeovers"):
        gaps.append(Gap("Weeks", "Changeovers have no times, so they cost nothing.", "hours"))
    return gaps


def _of_machine(machine: Machine, plant: Plant) -> Iterator[tuple[str, str]]:
    title, picking = machine.title, plant.rules.nozzles
    setups = [setup for setup in plant.setups.values() if setup.machine is machine]
    for problem in dict.fromkeys([*machine.problems, *(p for s in setups for p in s.problems)]):
        yield "Counts", problem.text
    if not setups:
        yield "Counts", f"{title} has no setup. Add one, with the nozzles on its head."
    for setup in (setup for setup in setups if not setup.errors):
        if not any(setup.head):
            yield "Counts", f"{setup.title} has no nozzle on its head."
        elif picking and (idle := sorted(set(filter(None, setup.head)) - picking)):
            yield "Counts", f"no rule says what {listed(idle)} on {setup.title} can pick."
    if machine.timings.seconds_per_subtour is None:
        yield "Times", f"{title} has no time for a subtour."
    elif machine.max_changes and machine.timings.seconds_per_change is None:
        yield "Times", f"{title} may change nozzles, but has no time for a change."
    yield from (("Programs", fault) for fault in machine.geometry_faults)
    if not machine.wants_programs:
        yield "Programs", f"{title} has no gantry. Give its speeds, offsets and racks."


def example_figures(factory: Factory, machine_id: str) -> set[tuple[str, str, str]]:
    """The table, column and value of each figure that is still that of the machine's template.

    Any machine shares a few by chance, so under a third of the timings and the gantry is none.
    """

    def figures(rows: Mapping[str, Iterable[Mapping[str, Any]]]) -> set[tuple[str, str, str]]:
        cells = ((t, row_of(t, row).items()) for t in _FIGURES for row in rows[t])
        found = {(table, column, text) for table, pairs in cells for column, text in pairs}
        return {cell for cell in found if "seconds" in cell[1] or "_mm" in cell[1]}

    own = figures({table: factory.rows(table, machine_id=machine_id) for table in _FIGURES})
    shared = max((own & figures(each.rows(machine_id)) for each in TEMPLATES.values()), key=len)
    return shared if sum(table in _FIGURES[:2] for table, _, _ in shared) >= 6 else set()
