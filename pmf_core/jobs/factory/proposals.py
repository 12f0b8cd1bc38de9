"""The proposals that no form spells out: a machine from a template, a copy, a removal, advice."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pmf_core.errors import InputError
from pmf_core.planning.schedule import Head
from pmf_core.plant.editing.proposal import Edit, Factory, Proposal
from pmf_core.plant.gantry import GEOMETRY_TABLES
from pmf_core.plant.templates import TEMPLATES
from pmf_core.plant.values import id_key
from pmf_core.wording import listed

# By noun, the tables that describe one, and those that only use it.
_OWN = {
    "machine": ("machines", "nozzle_stock", *GEOMETRY_TABLES),
    "setup": ("setups", "setup_positions"),
    "line": ("line_setups",),
}
_USERS = {
    "machine": (),
    "setup": ("line_setups", "module_setups", "changeovers"),
    "line": ("module_lines", "changeovers"),
}


def new_machine(
    factory: Factory, machine_id: str, rows: Mapping[str, Sequence[Mapping[str, Any]]]
) -> list[Edit]:
    """The edits that add a machine's `rows`, by table, and its setups. It replaces nothing."""
    edits = [factory.edit(t, rows.get(t, ()), machine_id=machine_id) for t in _OWN["machine"]]
    _check_free(factory, "machine", machine_id)
    for setup_id in (row["setup_id"] for row in rows["setups"]):
        _check_free(factory, "setup", setup_id)
        for table in _OWN["setup"]:
            own = (row for row in rows[table] if row["setup_id"] == setup_id)
            edits.append(factory.edit(table, own, setup_id=setup_id))
    return edits


def from_template(factory: Factory, template: str, machine_id: str) -> Proposal:
    if template not in TEMPLATES:
        raise InputError("Choose the kind of machine that is most like yours.")
    chosen, rules = TEMPLATES[template], factory.plant.rules
    rows, own = chosen.rows(machine_id), [each.nozzle for each in chosen.ranges]
    examples = {each.nozzle for other in TEMPLATES.values() for each in other.ranges}
    if rules.nozzles <= examples:
        # Without a stock it would be told to mount the nozzles of another template.
        copies = len(rows["setup_positions"])
        rows["nozzle_stock"] = [{"nozzle": nozzle, "copies": copies} for nozzle in own]
    edits = new_machine(factory, machine_id, rows)
    notes = ["Its figures are examples. Replace them with your machine's before you quote a time."]
    # A plant's real rules get no examples, as its other machines would be advised to mount them.
    if rules.nozzles <= examples - set(own):
        names = ("nozzle", "min_width_mm", "max_width_mm")
        ranges = (dict(zip(names, each, strict=True)) for each in chosen.ranges)
        edits.append(factory.edit("nozzle_ranges", [*factory.rows("nozzle_ranges"), *ranges]))
        notes.append(f"The nozzle rules get the example nozzles {listed(own)}.")
    elif strange := sorted(set(chosen.head.split()) - set(rules.nozzles)):
        notes.append(f"No rule names its nozzles {listed(strange)}. Give its setup your own.")
    return Proposal(f"Add machine {machine_id} from the example “{chosen.title}”", edits, notes)


def new_setup(factory: Factory, machine_id: str, setup_id: str) -> Proposal:
    _check_free(factory, "setup", setup_id)
    edit = factory.edit("setups", [{"machine_id": machine_id}], setup_id=setup_id)
    note = "Its head is empty. Once it is saved, give it nozzles on the page of its machine."
    return Proposal(f"Add setup {setup_id} on machine {machine_id}", [edit], [note])


def copying(factory: Factory, noun: str, name: str, new: str) -> Proposal:
    """A machine's copy gets a copy of each setup, but not the feeders that are on it."""
    key = f"{noun}_id"
    rows = {t: factory.rows(t, **{key: name}) for t in _OWN[noun] if t != "loaded_feeders"}
    if noun != "machine":
        _check_free(factory, noun, new)
        edits = [factory.edit(table, rows[table], **{key: new}) for table in rows]
    else:
        olds = [row["setup_id"] for row in _setups_of(factory, name)]
        rows |= {"setups": [], "setup_positions": []}
        for old in olds:
            suffix = old.removeprefix(name) if old.startswith(name) else f"-{old}"
            ids = {"setup_id": new + suffix, "machine_id": new}
            rows["setups"].append(ids)
            rows["setup_positions"] += [
                r | ids for r in factory.rows("setup_positions", setup_id=old)
            ]
        edits = new_machine(factory, new, rows)
    return Proposal(f"Copy {noun} {name} as {new}", edits)


def removing(factory: Factory, noun: str, name: str) -> Proposal:
    """With all that names it. A line goes with its last setup."""
    things = [(noun, name)]
    if noun == "machine":
        things += [("setup", row["setup_id"]) for row in _setups_of(factory, name)]
    setups = {each for kind, each in things if kind == "setup"}
    for line_id in factory.plant.lines:
        if {row.get("setup_id") for row in factory.rows("line_setups", line_id=line_id)} <= setups:
            things.append(("line", line_id))
    edits = []
    for kind, each in things:
        for table in (*_OWN[kind], *_USERS[kind]):
            # One after another, as a row may name both a setup and a line.
            edits.append(factory.edit(table, (), **{f"{kind}_id": each}))
            factory = factory.after(edits[-1:])
    return Proposal(f"Remove {noun} {name}", edits)


def mounting(factory: Factory, title: str, heads: Iterable[tuple[str, Head, Head]]) -> Proposal:
    """`heads` has each setup with the head that the advice started from, and the advised one."""
    edits = []
    for setup_id, today, head in heads:
        if factory.plant.setup(setup_id).head != tuple(today):
            raise InputError(
                f"The head of setup {setup_id} has been changed since. Work out the advice again."
            )
        rows = [{"position": n, "nozzle": nozzle} for n, nozzle in enumerate(head, 1) if nozzle]
        if tuple(head) != tuple(today):
            edits.append(factory.edit("setup_positions", rows, setup_id=setup_id))
    return Proposal(
        title, edits, ["Saving changes the plant's data. The nozzles are yours to mount."]
    )


def _check_free(factory: Factory, noun: str, name: str) -> None:
    if not name:
        raise InputError(f"The new {noun} has no name. Give it one.")
    for taken in getattr(factory.plant, f"{noun}s"):
        if id_key(taken) == id_key(name):
            raise InputError(f"There is a {noun} {taken} already. Choose another name.")


def _setups_of(factory: Factory, machine_id: str) -> list[dict[str, str]]:
    return [row for row in factory.rows("setups", machine_id=machine_id) if "setup_id" in row]
