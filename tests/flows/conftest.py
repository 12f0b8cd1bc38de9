"""One real Prefect server, and the product as installed from its wheel, for all flow tests."""

import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from tests.flows.servers import PrefectServer, free_port, listening, running, wait_for

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="session")
def wheel(tmp_path_factory):
    """Variables with which a child process imports the wheel's files, not the checkout's."""
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", folder, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(folder.glob("*.whl"))).extractall(folder / "site-packages")
    return {"PYTHONPATH": str(folder / "site-packages")}


@pytest.fixture(scope="session")
def server(tmp_path_factory):
    server = PrefectServer(tmp_path_factory.mktemp("prefect"), free_port())
    command = [sys.executable, "-m", "prefect", "server", "start", "--no-ui"]
    command += ["--host", "127.0.0.1", "--port", str(server.port)]
    with running(command, server.home / "server.log", os.environ | server.env) as process:
        wait_for(server.is_up, process)
        yield server


@pytest.fixture
def client(lite, server, wheel):
    """A site whose commands use the server."""
    lite.env |= server.env | wheel
    return lite


@pytest.fixture
def heard(client, server):
    """The notifications that the client's runs send."""
    with listening() as (url, requests):
        client.env["PMF_NOTIFY_BLOCK"] = server.add_webhook(url)
        yield requests
