"""/program.csv and /program.zip: a current program, as files for its machine."""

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


def _program(request: Request) -> ProgramView:
    """By its fingerprint, so that the file is always the program of the sheet that was open."""
    module_id, is_it = (
        parameter(request, "id"),
        plans.c.fingerprint == parameter(request, "program"),
    )
    found = desk_of(request).read(lambda c: read_programs(c, module_id, None, is_it))
    if not found or not found[0].figures:
        raise HTTPException(404, "This program is not current. Open the module's page again.")
    return found[0]


def as_csv(request: Request) -> Response:
    [content] = export_files(view := _program(request), "csv").values()
    return download(content, file_stem(view), ".csv", "text/csv")


def as_job(request: Request) -> Response:
    files = export_files(view := _program(request), "openpnp")
    return download(zipped(files), file_stem(view), ".zip", "application/zip")


routes = [get("/program.csv", as_csv), get("/program.zip", as_job)]
