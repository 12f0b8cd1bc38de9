"""/module: one module's plans, advice, history and pick lists."""

import sqlalchemy as sa
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.reports.module.contents import NoModule, last_run_with, read_module
from pmf_core.reports.output import stored_report
from pmf_core.results.runs import published_run
from pmf_core.web.boards.located import located_values
from pmf_core.web.desk import desk_of
from pmf_core.web.pages.night import named_run
from pmf_core.web.responses import XLSX, download, redirect, render
from pmf_core.web.routing import get, parameter


def module(request: Request) -> Response:
    module_id, run_id = parameter(request, "id"), parameter(request, "run")

    def page(connection: sa.Connection) -> Response:
        run = published_run(connection, named_run(connection, run_id).run_id) if run_id else None
        try:
            report = read_module(connection, module_id, run)
        except NoModule as absent:
            if not run and (last := last_run_with(connection, module_id)):
                return redirect(request, "/module", run=last, id=module_id)
            raise HTTPException(404, str(absent)) from None
        return render(
            request, "module.html", **located_values(desk_of(request), connection, report)
        )

    return desk_of(request).read(page)


async def workbook(request: Request) -> Response:
    desk, module_id = desk_of(request), parameter(request, "id")
    run_id = parameter(request, "run") or None
    try:
        content = await desk.pool.run(stored_report, desk.settings, False, run_id, module_id)
    except NoModule as absent:
        raise HTTPException(404, str(absent)) from None
    return download(content, module_id, ".xlsx", XLSX)


routes = [get("/module", module), get("/module.xlsx", workbook)]
