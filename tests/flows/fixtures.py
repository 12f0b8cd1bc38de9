"""One real Prefect server for a session, and sites that use it.

Tests that use these belong in the xdist group "prefect", so that there is only one server.
"""

import os
import socket
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.flows.servers import PrefectServer, in_this_process, listening, running, wait_for
from tests.site import PMF

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """Variables with which a child process imports the wheel's files, not the checkout's."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site-packages")
    # It spares each process that Prefect starts a sixth of its imports' time.
    (folder / "site-packages/sitecustomize.py").write_text("import gc; gc.set_threshold(100_000)")
    return {"PYTHONPATH": str(folder / "site-packages")}


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    listener = socket.create_server(("127.0.0.1", 0))
    with PrefectServer(tmp_path_factory.mktemp("prefect"), listener).running() as server:
        yield server


@pytest.fixture
def connected(server):
    """Flows that are called in this process use the server."""
    with in_this_process(**server.access):
        from flows.launch import flush_clients

        server.api.get("/health").raise_for_status()
        yield
        flush_clients()


@pytest.fixture
def client(lite, server, connected):
    """A site whose commands use the server, in this process and in others."""
    lite.env |= server.env
    return lite


@pytest.fixture
def heard(client, server):
    """The notifications that the client's runs send."""
    with listening() as (url, requests):
        client.env["PMF_NOTIFY_BLOCK"] = server.add_webhook(url)
        yield requests


@pytest.fixture
def serving(server):
    """`with serving(site):` runs pmf serve for that site, and gives its process."""

    @contextmanager
    def serve(site, **variables):
        site.env |= server.env
        server.api.get("/health").raise_for_status()
        env = os.environ | site.env | variables
        with running([*PMF, "serve"], site.folder / "serve.log", env) as process:
            try:
                wait_for(lambda: len(server.deployments()) == 3, process, pause=0.2)
                yield process
            finally:
                server.forget_deployments()

    return serve
