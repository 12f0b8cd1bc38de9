"""The desk behind a real nginx with TLS, configured as docs/desk.md says, and Back in Chromium."""

import re
import shutil
import socket
import ssl
import subprocess
from pathlib import Path

import httpx
import pytest
from playwright.sync_api import expect

from tests.flows.servers import free_port, running, wait_for
from tests.site import new_site
from tests.web.desks import Client, running_desk
from tests.web.new_boards import BOM, with_plant

GUIDE = Path(__file__).parents[2] / "docs/desk.md"
PASSWORD = "open sesame"


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@pytest.fixture(scope="module")
def proxied(tmp_path_factory):
    """Options for a client of the proxy. Only names, ports and paths differ from the guide."""
    if not (nginx := shutil.which("nginx") or shutil.which("/usr/sbin/nginx")):
        pytest.skip("nginx is not installed")
    folder, port = tmp_path_factory.mktemp("nginx"), free_port()
    certify = (
        "openssl req -x509 -newkey rsa:2048 -nodes -keyout key.pem -out fullchain.pem "
        "-subj /CN=127.0.0.1 -addext subjectAltName=IP:127.0.0.1"
    )
    subprocess.run(certify.split(), cwd=folder, check=True, capture_output=True)
    url = f"https://127.0.0.1:{port}"
    with (
        new_site("sqlite", folder) as site,
        running_desk(with_plant(site), web_url=url, web_password=PASSWORD) as desk,
    ):
        server = re.search("```nginx\n(.*?)```", GUIDE.read_text(), re.DOTALL)[1]
        own = {
            "443": f"127.0.0.1:{port}",
            "/etc/ssl/pmf": folder,
            "http://127.0.0.1:8080": desk.url,
        }
        server = re.sub("|".join(own), lambda found: str(own[found[0]]), server)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        scratch = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        (folder / "nginx.conf").write_text(
            "daemon off; master_process off; pid nginx.pid; events {} "
            f"http {{ access_log off; {scratch} {server} }}"
        )
        command = [nginx, "-p", folder, "-c", "nginx.conf", "-e", "stderr"]
        with running(command, folder / "nginx.log", None) as process:
            wait_for(lambda: is_listening(port), process)
            trusted = ssl.create_default_context(cafile=folder / "fullchain.pem")
            yield {"base_url": url, "verify": trusted, "trust_env": False, "timeout": 120}


def test_an_upload_after_the_sign_in_has_ended_leads_to_signing_in(proxied):
    files = {"files": ("big.csv", b"x" * 5_000_000)}
    answers = [httpx.Client(**proxied).post("/new", files=files) for _ in range(20)]
    assert [answer.status_code for answer in answers] == [303] * 20


def test_signing_in_and_a_large_upload_over_tls(proxied):
    with Client(**proxied) as client:
        entered = client.submit("/sign-in", "/sign-in", {"password": PASSWORD})
        assert "secure" in entered.headers["set-cookie"]
        assert "strict-transport-security" in entered.headers
        files = [("files", ("bom.csv", BOM + "\n" * 2_000_000))]
        sent = client.submit("/new", "/new", files=files, headers={"origin": client.url})
        assert sent.headers["location"].startswith("/new?board=")


def test_back_shows_nothing_after_signing_out(proxied, caching_browser):
    context = caching_browser.new_context(base_url=proxied["base_url"], ignore_https_errors=True)
    page, left_open = context.new_page(), context.new_page()
    left_open.goto("/runs")

    def sign_in(page):
        page.get_by_label("Password").fill(PASSWORD)
        page.keyboard.press("Enter")
        expect(page.get_by_role("button", name="Sign out")).to_be_visible(timeout=60_000)

    page.goto("/packages")
    sign_in(page)
    page.get_by_role("link", name="New board").first.click()
    page.get_by_role("button", name="Sign out").click()
    expect(page.get_by_label("Password")).to_be_visible()
    for path in ("new", "packages"):
        page.evaluate("history.back()")
        expect(page).to_have_url(re.compile(f"/sign-in.next=%2F{path}$"), timeout=30_000)
        expect(page.get_by_role("button", name="Sign out")).to_be_hidden()
    sign_in(left_open)
    context.close()
