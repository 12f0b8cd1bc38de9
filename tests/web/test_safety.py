import signal
import sys
from dataclasses import replace
from pathlib import Path

import httpx
import pytest

from pmf_core.errors import SettingsError
from pmf_core.web.safety import sign_in
from pmf_core.web.server import check_exposure

PASSWORD = "correct hörse"


@pytest.fixture
def locked(lite, open_desk):
    return open_desk(lite, web_password=PASSWORD)


def enter(client, password=PASSWORD, **options):
    return client.submit("/sign-in", "/sign-in", {"password": password}, **options)


@pytest.mark.parametrize("host", ["0.0.0.0", "::", "", "desk.example"])
def test_another_address_needs_a_password(lite, host):
    with pytest.raises(SettingsError, match="PMF_WEB_PASSWORD"):
        check_exposure(lite.settings, host)
    check_exposure(replace(lite.settings, web_password=PASSWORD), host)


def test_the_command_serves_and_stops(lite):
    process = lite.start("web", "--port", "0")
    try:
        address = process.stdout.readline().split()[5]
        assert "Nothing is stored yet" in httpx.get(address, timeout=60, trust_env=False).text
        taken = lite.pmf("web", "--port", address.rpartition(":")[2], status=1)
        assert "Choose another --port" in taken.output
    finally:
        process.send_signal(signal.SIGTERM)
        _, errors = process.communicate()
    assert (process.returncode, errors) == (0, "")


def test_jobs_import_nothing_from_the_working_folder(lite):
    lite.run()
    (lite.folder / "csv.py").write_text("raise SystemExit")
    process = lite.start("web", "--port", "0", command=[Path(sys.executable).with_name("pmf")])
    try:
        address = process.stdout.readline().split()[5]
        book = httpx.get(f"{address}/module.xlsx?id=A", timeout=60, trust_env=False)
        assert book.content.startswith(b"PK")
    finally:
        process.send_signal(signal.SIGTERM)
        process.communicate()


def test_foreign_hosts_and_origins_are_refused(lite, open_desk):
    client = open_desk(lite, web_url="https://desk.example")

    def status(**headers):
        return client.get("/", headers=headers).status_code

    for host in ("localhost:1", "[::1]:80", "desk.example", "DESK.example:443"):
        assert status(host=host) == 200
    for host in ("other.example", "localhost.example", "x@localhost", "localhost/x", "[", ""):
        assert status(host=host) == 400
    assert status(origin=client.url) == status(origin="https://desk.example") == 200
    for origin in ("null", "http://desk.example", "http://127.0.0.1:1", "https://other.example"):
        assert status(origin=origin) == 403


def test_an_address_with_a_path(lite, open_desk):
    client = open_desk(lite, web_url="http://desk.example/pmf/")
    assert 'href="/pmf/runs"' in client.get("/pmf/").text
    assert client.get("/pmf/assets/desk.css").status_code == 200
    assert 'href="/runs"' in client.get("/").text
    assert 'href="/pmf/runs"' in client.get("/pmf").text
    escaped = open_desk(lite, web_url="http://desk.example/hall%202")
    assert escaped.get("/hall%202/runs").status_code == 200


def test_two_desks_on_one_host_keep_their_own_sessions(lite, locked, open_desk):
    other = open_desk(lite, home=lite.folder / "other")
    enter(locked)
    other.cookies = locked.cookies
    other.token("/new")
    locked.cookies = other.cookies
    assert locked.get("/").status_code == 200


@pytest.mark.parametrize("path", ["/", "/absent", "/assets/desk.css", "/assets/%2e%2e/app.py"])
def test_every_answer_has_the_policy(desk, path):
    response = desk.get(path)
    assert "default-src 'none'" in response.headers["content-security-policy"]
    assert "import" not in response.text.replace("!important", "")


def test_every_page_but_health_asks_for_the_password(locked):
    from pmf_core.web.app import PAGES

    routes = [route for page in PAGES for route in page.routes]
    for route in routes:
        if route.path not in ("/health", "/sign-in"):
            response = locked.request(min(route.methods), route.path)
            assert response.headers["location"].startswith("/sign-in"), route.path
    assert locked.get("/health").text == "unavailable"


def test_signing_in_and_out(locked):
    asked = locked.get("/module?id=a%26b", follow_redirects=True)
    cookie = asked.headers["set-cookie"].lower()
    assert "httponly" in cookie
    assert "samesite=lax" in cookie
    assert enter(locked, "wrong").status_code == 403
    assert enter(locked, params=asked.url.params).headers["location"] == "/module?id=a%26b"
    assert locked.get("/").status_code == 200

    token, old = locked.token("/"), dict(locked.cookies)
    locked.post("/sign-out", data={"csrf": token})
    locked.cookies = old
    assert locked.get("/").status_code == 303


@pytest.mark.parametrize("target", ["//other.example", "/\\other.example", "https://x", "/\t/x"])
def test_signing_in_leads_to_no_other_site(locked, target):
    assert enter(locked, params={"next": target}).headers["location"] == "/"


def test_guessing_is_slowed(locked, monkeypatch):
    assert [enter(locked, "guess").status_code for _ in range(6)] == [403] * 5 + [429]
    assert enter(locked).status_code == 429
    monkeypatch.setattr(sign_in, "WINDOW_SECONDS", 0)
    assert enter(locked).status_code == 303


def test_many_addresses_do_not_help_a_guesser():
    door = sign_in.Door(PASSWORD)
    for number in range(sign_in.MAX_WRONG_FROM_ALL):
        assert not door.must_wait(str(number))
        door.sign_in("guess", str(number))
    assert door.must_wait("another")


def test_a_form_needs_its_token_and_has_a_limit(locked):
    for data in ({}, {"csrf": ""}, {"csrf": "é"}):
        assert locked.post("/sign-in", data={"password": PASSWORD, **data}).status_code == 403
        locked.get("/sign-in")
    assert enter(locked, "x" * 20_000).status_code == 413
    unannounced = locked.post(
        "/sign-in",
        content=iter([b"password=", b"x" * 20_000]),
        headers={"content-type": "application/x-www-form-urlencoded"},
    )
    assert (unannounced.status_code, "at most" in unannounced.text) == (413, True)


def test_an_error_page_tells_no_secret(lite, open_desk, monkeypatch):
    broken = lite.folder / "secret-place.sqlite"
    broken.write_text("not a database" * 100)
    client = open_desk(lite, results_url=f"sqlite:///{broken}")
    assert client.get("/health").status_code == 503
    unread = client.get("/")
    monkeypatch.setattr("pmf_core.web.desk.stored_format", lambda _: {}["secret"])
    crashed = client.get("/")
    assert (unread.status_code, crashed.status_code) == (503, 500)
    for response in (unread, crashed):
        assert "secret" not in response.text
        assert "Traceback" not in response.text
        assert "content-security-policy" in response.headers


def test_reading_creates_no_store(lite, open_desk):
    absent = lite.folder / "absent.sqlite"
    client = open_desk(lite, results_url=f"sqlite:///{absent}")
    paths = ["/", "/health", "/module?id=A"]
    assert [client.get(path).status_code for path in paths] == [200, 503, 404]
    assert not absent.exists()
