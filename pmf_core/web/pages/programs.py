"""/program.csv and /program.zip: a current program, as files for its machine."""

from functools import partial

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.files.tables.writing import zipped
from pmf_core.reports.program.export import export_files, file_stem
from pmf_core.reports.program.module import read_programs
from pmf_core.reports.program.view import ProgramView
from pmf_core.results.tables.schema import plans
from pmf_core.web.desk import desk_of
from pmf_core.web.responses import download
from pmf_core.web.routing import get, parameter


def current_program(form: str, request: Request) -> Response:
    """By its fingerprint, so that the file is always the program of the sheet that was open."""
    module_id = parameter(request, "id")
    is_it = plans.c.fingerprint == parameter(request, "program")
    found = desk_of(request).read(lambda c: read_programs(c, module_id, None, is_it))
    if not found or not found[0].figures:
        raise HTTPException(404, "This program is not current. Open the module's page again.")
    return program_download(found[0], form)


def program_download(view: ProgramView, form: str) -> Response:
    files, stem = export_files(view, form), file_stem(view)
    if form == "csv":
        return download(files[f"{stem}.csv"], stem, ".csv", "text/csv")
    return download(zipped(files), stem, ".zip", "application/zip")


routes = [
    get("/program.csv", partial(current_program, "csv")),
    get("/program.zip", partial(current_program, "openpnp")),
]
