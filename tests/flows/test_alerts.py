import pytest
import sqlalchemy as sa

from tests.flows.servers import finished, free_port, wait_for
from tests.site import new_site

pytestmark = pytest.mark.xdist_group("prefect")


def in_this_process(url, **more):
    """Prefect reads its variables only once, on import."""
    from prefect import settings

    names = {"PREFECT_API_URL": url} | more
    return settings.temporary_settings({getattr(settings, name): names[name] for name in names})


def test_a_failure_notifies_and_no_password_reaches_prefect(client, server, heard):
    secret = "s3cr3t-pw"
    client.env["PMF_PLANT_URL"] = f"postgresql://plant:{secret}@127.0.0.1:{free_port()}/erp"
    errors = finished(client.start("run", PMF_RETRIES="1"), status=1)[1]
    [message] = heard
    assert "pmf-nightly failed" in message
    assert "plant:***@" in message
    flow_run = server.last_flow_run()
    assert flow_run["state_type"] == "FAILED"
    assert any("Trying again" in entry["message"] for entry in server.of_run("logs", flow_run))
    stored = b"".join(path.read_bytes() for path in server.home.glob("prefect.db*"))
    assert b"plant:***@" in stored
    assert secret not in message + errors + stored.decode("latin-1")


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


def test_a_server_that_is_down_or_refuses_gets_one_line(lite, server):
    url = server.env["PREFECT_API_URL"]
    with in_this_process(url):
        for command in ("run", "check"):
            assert "answers 401" in lite.pmf(command, status=1, PREFECT_API_URL=url).stderr
    with in_this_process(f"http://127.0.0.1:{free_port()}/api"):
        assert "does not answer" in lite.pmf("serve", status=1).stderr


def test_check_tries_the_notification_block(client, server, heard):
    password = server.env["PREFECT_API_AUTH_STRING"]
    deaf = server.add_webhook(f"http://127.0.0.1:{free_port()}/t0ken")
    with in_this_process(server.env["PREFECT_API_URL"], PREFECT_API_AUTH_STRING=password):
        client.pmf("check")
        assert heard == []
        client.pmf("check", "--notify")
        for slug in ("custom-webhook/typo", "typo/on-call", "typo"):
            assert (
                f"no block {slug!r}" in client.pmf("check", status=1, PMF_NOTIFY_BLOCK=slug).stderr
            )
        said = client.pmf("check", "--notify", status=1, PMF_NOTIFY_BLOCK=deaf).stderr
        client.env["PMF_PLANT_URL"] = "sqlite:///absent"
        said += client.pmf("run", status=1, PMF_NOTIFY_BLOCK=deaf).stderr
    [message] = heard
    assert "pmf test" in message
    assert said.count("could not deliver") == 2
    assert "t0ken" not in said


def test_check_warns_of_a_block_with_no_server(lite):
    assert "does nothing" in lite.pmf("check", PMF_NOTIFY_BLOCK="custom-webhook/on-call").stderr
