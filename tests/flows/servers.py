"""Processes that tests start on loopback, and end."""

import secrets
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import psutil

PATIENCE_SECONDS = 240


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def wait_for(condition, process=None, pause=0.25):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (found := condition()):
        assert process is None or process.poll() is None, "the process ended first"
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(pause)
    return found


def finished(process, status=0):
    output, errors = process.communicate(timeout=PATIENCE_SECONDS)
    assert process.returncode == status, errors
    assert "Traceback" not in errors
    return output, errors


@contextmanager
def running(command, log, env, cwd=None):
    with log.open("w") as file:
        process = subprocess.Popen(
            command, env=env, cwd=cwd or log.parent, stdout=file, stderr=subprocess.STDOUT
        )
    try:
        yield process
    finally:
        with suppress(psutil.NoSuchProcess):
            parent = psutil.Process(process.pid)
            for member in [parent, *parent.children(recursive=True)]:
                with suppress(psutil.NoSuchProcess):
                    member.kill()
        process.wait()
        print(log.read_text()[-5000:])


@contextmanager
def listening():
    """A web server's URL, and the list of requests that it gets."""
    heard = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
            heard.append(f"{self.requestline} {body.decode(errors='replace')}")
            self.send_response(200)
            self.end_headers()

        do_GET = do_CONNECT = do_POST

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", heard
        finally:
            server.shutdown()


class Patient(httpx.HTTPTransport):
    """The server answers 503 while its SQLite file is locked, and expects another try."""

    def handle_request(self, request):
        for _ in range(20):
            if (response := super().handle_request(request)).status_code != 503:
                break
            response.read()
            time.sleep(0.5)
        return response


class PrefectServer:
    def __init__(self, home, port):
        self.home, self.port = home, port
        url = f"http://127.0.0.1:{port}/api"
        self.api = httpx.Client(
            base_url=url, auth=("tests", "word"), transport=Patient(), timeout=60
        )
        self.env = {
            "PREFECT_HOME": str(home),
            "PREFECT_API_URL": url,
            "PREFECT_API_AUTH_STRING": "tests:word",
            "PREFECT_SERVER_API_AUTH_STRING": "tests:word",
            "PREFECT_SERVER_DATABASE_TIMEOUT": "60",
            "PREFECT_RUNNER_POLL_FREQUENCY": "1",
        }

    def is_up(self):
        with suppress(httpx.HTTPError):
            return self.api.get("/health").is_success

    def find(self, kind, **body):
        return self.api.post(f"/{kind}/filter", json=body).raise_for_status().json()

    def add_webhook(self, url):
        """A notification block, as TYPE/NAME."""
        kind, name = self.api.get("/block_types/slug/custom-webhook").json(), secrets.token_hex(4)
        [schema] = self.find(
            "block_schemas", block_schemas={"block_type_id": {"any_": [kind["id"]]}}
        )
        block = {
            "name": name,
            "data": {"name": "pmf", "url": url, "json_data": {"text": "{{subject}}: {{body}}"}},
            "block_type_id": kind["id"],
            "block_schema_id": schema["id"],
        }
        self.api.post("/block_documents/", json=block).raise_for_status()
        return f"custom-webhook/{name}"

    def last_flow_run(self):
        started = {"start_time": {"is_null_": False}}
        return self.find("flow_runs", flow_runs=started, sort="START_TIME_DESC", limit=1)[0]

    def of_run(self, kind, flow_run):
        if kind == "logs":
            return self.find(kind, logs={"flow_run_id": {"any_": [flow_run["id"]]}})
        return self.find(kind, flow_runs={"id": {"any_": [flow_run["id"]]}})
