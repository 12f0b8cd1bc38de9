from types import SimpleNamespace

import httpx
import pytest
import sqlalchemy as sa

from flows.cli import Prefect
from pmf_core.errors import InputError, PmfError
from tests.flows.servers import finished, free_port, in_this_process, wait_for
from tests.site import new_site

pytestmark = pytest.mark.xdist_group("prefect")


def test_a_failure_notifies_and_no_password_reaches_prefect(client, server, heard, monkeypatch):
    monkeypatch.setattr("tenacity.nap.time", SimpleNamespace(sleep=lambda _: None))
    secret = "s3cr3t-pw"
    client.env["PMF_PLANT_URL"] = f"postgresql://plant:{secret}@127.0.0.1:{free_port()}/erp"
    errors = client.pmf("run", status=1, PMF_RETRIES="1", PMF_WEB_URL="https://desk.test/").output
    [message] = heard
    assert "pmf-nightly failed" in message
    assert "plant:***@" in message
    assert "See https://desk.test/runs" in message
    flow_run = server.last_flow_run()
    assert flow_run["state_type"] == "FAILED"
    wait_for(lambda: "Trying again" in str(server.of_run("logs", flow_run)))
    stored = b"".join(path.read_bytes() for path in server.home.glob("prefect.db*"))
    assert b"plant:***@" in stored
    assert secret not in message + errors + stored.decode("latin-1")


def test_a_planners_mistake_is_on_record_and_wakes_nobody(client, server, heard, monkeypatch):
    from flows.planning import adhoc

    for name in [name for name in client.env if name.startswith("PMF_")]:
        monkeypatch.setenv(name, client.env[name])
    client.settings.inbox_dir.mkdir(parents=True)
    (client.settings.inbox_dir / "new.csv").write_text("Ref,Value,Footprint\nR1,10k,chip\n")
    (client.settings.inbox_dir / "empty.csv").touch()
    mistakes = {
        "has no file 'nwe.csv'": {"file": "nwe.csv", "setup": "S1"},
        "'S9'": {"file": "new.csv", "setup": "S9"},
        "'L9'": {"file": "new.csv", "line": "L9"},
        "go with a file": {"variant": "B"},
        "empty.csv": {"file": "empty.csv", "setup": "S1"},
        "needs one module name": {"file": "new.csv"},
        "no module 'NEW'": {},
    }
    for words, parameters in mistakes.items():
        with pytest.raises(InputError, match=words) as error:
            adhoc(["NEW"], **parameters)
        [run, *_] = client.json("runs")
        assert (run["kind"], run["status"], run["error"]) == ("adhoc", "failed", str(error.value))
        state = Prefect().state(server.last_flow_run()["id"])
        assert (state.stage, state.message) == ("failed", str(error.value))
    client.pmf("run", "--module", "NEW", status=1)
    assert (len(client.json("runs")), heard) == (len(mistakes) + 1, [])

    client.pmf("run", "--module", "A", status=1, PMF_PLANT_URL="sqlite:///absent")
    [message] = heard
    assert "pmf-adhoc failed" in message


def test_a_run_that_is_stopped_during_a_query_ends_and_notifies(client, heard, tmp_path):
    waiting = "SELECT 1 FROM pg_locks WHERE NOT granted AND relation = 'bom_lines'::regclass"
    with new_site("postgres", tmp_path) as plant, plant.with_small_plant().engine.begin() as other:
        other.execute(sa.text("LOCK TABLE bom_lines"))
        process = client.start("run", PMF_PLANT_URL=plant.url)
        wait_for(lambda: plant.sql(waiting), process)
        process.terminate()
        errors = finished(process, status=1)[1]
    assert "Trying again" not in errors
    assert client.sql("SELECT status, error FROM pmf_runs") == [("failed", "It was interrupted.")]
    [message] = heard
    assert "pmf-nightly crashed" in message


def test_a_server_that_is_down_or_refuses_gets_one_line(lite, server, monkeypatch):
    monkeypatch.setattr("httpcore.NetworkBackend.sleep", lambda *_: None)
    url, nowhere = server.env["PREFECT_API_URL"], f"http://127.0.0.1:{free_port()}/api"
    with in_this_process(PREFECT_API_URL=url):
        for command in ("run", "check"):
            assert "answers 401" in lite.pmf(command, status=1, PREFECT_API_URL=url).stderr
    with in_this_process(PREFECT_API_URL=nowhere):
        assert "does not answer" in lite.pmf("serve", status=1).stderr
        with pytest.raises(PmfError, match="does not answer"):
            Prefect().submit(lite.settings, {"modules": ["A"]}, "key")
    assert Prefect().submit(lite.settings, {"modules": ["A"]}, "key") is None


def test_check_tries_the_notification_block(client, server, heard):
    deaf = server.add_webhook(f"http://127.0.0.1:{free_port()}/t0ken")
    client.pmf("check")
    assert heard == []
    client.pmf("check", "--notify")
    for slug in ("custom-webhook/typo", "typo/on-call", "typo"):
        assert f"no block {slug!r}" in client.pmf("check", status=1, PMF_NOTIFY_BLOCK=slug).stderr
    said = client.pmf("check", "--notify", status=1, PMF_NOTIFY_BLOCK=deaf).stderr
    client.env["PMF_PLANT_URL"] = "sqlite:///absent"
    said += client.pmf("run", status=1, PMF_NOTIFY_BLOCK=deaf).stderr
    [message] = heard
    assert "pmf test" in message
    assert said.count("could not deliver") == 2
    assert "t0ken" not in said


def test_check_warns_of_a_block_with_no_server(lite):
    assert "does nothing" in lite.pmf("check", PMF_NOTIFY_BLOCK="custom-webhook/on-call").stderr


def test_a_night_that_is_published_while_the_server_is_down_is_no_crash(client, heard, monkeypatch):
    from prefect.client.orchestration import SyncPrefectClient

    real = SyncPrefectClient.set_flow_run_state

    def down_at_the_end(self, flow_run_id, state, **options):
        if state.is_completed():
            raise httpx.ConnectError("refused")
        return real(self, flow_run_id, state, **options)

    monkeypatch.setattr(SyncPrefectClient, "set_flow_run_state", down_at_the_end)
    assert "was published, though Prefect" in client.pmf("run", "--no-report").output
    assert client.sql("SELECT status FROM pmf_runs") == [("published",)]
    assert [("was published, though" in message) for message in heard] == [True]
