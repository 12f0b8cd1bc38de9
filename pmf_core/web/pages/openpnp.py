"""/factory/openpnp: a machine from OpenPnP's own files."""

import shutil
from pathlib import Path
from tempfile import TemporaryDirectory

from starlette.datastructures import FormData
from starlette.requests import Request
from starlette.responses import Response

from pmf_core.errors import InputError
from pmf_core.files.machines.configuration import FILES
from pmf_core.jobs.openpnp.proposal import importing
from pmf_core.plant.editing.saving import read_factory
from pmf_core.plant.tables import tables_read
from pmf_core.web.desk import desk_of
from pmf_core.web.factory.proposing import propose
from pmf_core.web.responses import render
from pmf_core.web.routing import files_in, get, post_files
from pmf_core.web.uploads import safe_name


def show(request: Request) -> Response:
    return render(request, "factory/openpnp.html")


def take_files(request: Request, form: FormData) -> Response:
    desk = desk_of(request)
    files = {safe_name(name).lower(): content for name, content in files_in(form)}
    if FILES[0] not in files:
        raise InputError("machine.xml is not among the files. It is in OpenPnP's folder .openpnp2.")
    factory = read_factory(desk.settings, tables_read("whole"))
    with TemporaryDirectory() as folder:
        for name in files.keys() & FILES:
            with Path(folder, name).open("wb") as copy:
                shutil.copyfileobj(files[name], copy)
        try:
            machine_id = str(form.get("name", "")).strip()
            proposal = desk.pool.call(importing, factory, Path(folder), machine_id)
        except InputError as error:
            raise InputError(str(error).replace(str(Path(folder, "x"))[:-1], "")) from None
    return propose(request, proposal)


routes = [get("/factory/openpnp", show), post_files("/factory/openpnp", take_files)]
