"""/machine and /factory/edit: the forms of one machine, setup or line, or of the rules or hours."""

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.jobs.factory.gaps import USES, example_figures, gaps_of
from pmf_core.plant.editing.proposal import Factory, Proposal
from pmf_core.plant.editing.saving import read_factory
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.drawing import drawing
from pmf_core.web.factory.forms import Section, read_edits, section, suggestions
from pmf_core.web.factory.proposing import propose
from pmf_core.web.responses import own_path, render
from pmf_core.web.routing import get, parameter, post

_WHOLE = {
    "rules": ("the nozzle rules", ("nozzle_ranges", "nozzle_packages", "nozzle_parts")),
    "reels": ("the reels", ("part_feeders",)),
    "hours": ("shifts and changeover times", ("shifts", "changeovers")),
}
MAX_FORM_BYTES = 3_000_000


def page(request: Request) -> Response:
    factory, (what, name, title) = read_factory(desk_of(request).settings), _subject(request)
    plant, find = factory.plant, parameter(request, "find").strip()
    machine = plant.machines.get(name) if what == "machine" else None
    if (what == "machine" and not machine) or (what == "setup" and name not in plant.setups):
        raise HTTPException(404, f"The plant has no {what} “{name}”.")
    sections = _sections(factory, what, name, find)
    values = {
        "what": what,
        "name": name,
        "heading": title.removeprefix("the "),
        "exists": name in getattr(plant, f"{what}s", ()) and what not in _WHOLE,
        "sections": sections,
        "find": find,
        "suggestions": suggestions(factory),
        "locks": [factory.locked[s.table] for s in sections if s.table in factory.locked],
        "uses": USES,
        "gaps": [
            gap
            for gap in gaps_of(factory)
            if (gap.what, gap.name or "") == (what, name) or (machine and gap.name is None)
        ],
        "machine": machine,
        "drawing": drawing,
        "examples": example_figures(factory, name) if machine else (),
    }
    return render(request, "factory/form.html", 200, **values)


def change(request: Request, form: FormData) -> Response:
    factory, (what, name, title) = read_factory(desk_of(request).settings), _subject(request)
    verb = "Add" if what == "line" and name not in factory.plant.lines else "Change"
    return propose(request, Proposal(f"{verb} {title}", read_edits(factory, form)))


def _subject(request: Request) -> tuple[str, str, str]:
    what = "machine" if own_path(request) == "/machine" else parameter(request, "what")
    if what in _WHOLE:
        return what, "", _WHOLE[what][0]
    if what not in ("machine", "setup", "line") or not (name := parameter(request, "id").strip()):
        raise HTTPException(404)
    return what, name, f"{what} {name}"


def _sections(factory: Factory, what: str, name: str, find: str) -> list[Section]:
    def of(table: str, count: int = 0) -> Section:
        return section(factory, table, count, find, **({f"{what}_id": name} if name else {}))

    if what in _WHOLE:
        return [of(table) for table in _WHOLE[what][1]]
    if what == "line":
        return [of("line_setups", 2), of("module_lines")]
    if what == "setup":
        positions = factory.plant.setups[name].machine.positions
        return [of("setup_positions", positions), of("module_setups")]
    positions = factory.plant.machines[name].positions
    setups = sorted({r.get("setup_id", "") for r in factory.rows("setups", machine_id=name)} - {""})
    return [
        of("machines"),
        *(section(factory, "setup_positions", positions, setup_id=each) for each in setups),
        *(of("nozzle_stock"), of("gantries"), of("head_offsets", positions), of("racks")),
        *(of("position_nozzles"), of("loaded_feeders")),
    ]


routes = [
    route
    for path in ("/machine", "/factory/edit")
    for route in (get(path, page), post(path, change, most_bytes=MAX_FORM_BYTES))
]
