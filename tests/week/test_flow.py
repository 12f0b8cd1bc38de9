import pytest

from tests.week.plants import MONDAY, order, week, week_plant

pytestmark = pytest.mark.xdist_group("prefect")

CURRENT = "SELECT order_id, run_id FROM pmf_current_batches"


def test_a_direct_night_plans_the_week_only_if_there_are_orders(lite):
    week_plant(lite).run()
    order(lite, "a", "A", 5)
    lite.run("--module", "A")
    assert lite.sql(CURRENT) == []
    night = lite.run()
    assert [run["kind"] for run in lite.json("runs", "--weeks")][:2] == ["week", "nightly"]
    assert lite.json("runs")[0]["run_id"] == lite.pointer() == night
    assert len(lite.sql(CURRENT)) == 1


def test_a_failed_week_leaves_the_night_published_and_the_last_week_current(client, server, heard):
    order(week_plant(client), "a", "A", 5)
    client.pmf("run", "--no-report")
    flow_run, before = server.last_flow_run(), client.sql(CURRENT)
    assert (flow_run["state_type"], len(before)) == ("COMPLETED", 1)
    assert server.api.get(f"/flows/{flow_run['flow_id']}").json()["name"] == "pmf-week"

    client.add("shifts", {"day": "Someday"})
    result = client.pmf("run", "--no-report")
    assert "The night is published, but its week failed: shifts" in result.output
    failed, night = client.json("runs", "--weeks")[:2]
    assert (failed["kind"], failed["status"], night["run_id"]) == (
        "week",
        "failed",
        client.pointer(),
    )
    assert client.sql(CURRENT) == before
    assert "pmf-week failed" in heard[0]
    assert len(heard) == 1


def test_the_flow_and_the_command_plan_a_file(client, monkeypatch):
    from flows.planning import week as flow

    for name, value in week_plant(client).env.items():
        monkeypatch.setenv(name, value)
    client.settings.inbox_dir.mkdir(parents=True)
    path = client.settings.inbox_dir / "orders.csv"
    path.write_text("order,module,qty,due\nW1,B,5,3/2/2026\n")
    planned = flow("orders.csv", MONDAY, "month-first")
    assert client.sql(CURRENT) == [("W1", planned.run.run_id)]
    found = week(client, path, "--dates", "day-first", "--store")
    assert client.sql(CURRENT) == [("W1", found["run_id"])]
    assert found["late_hours"] > 0 == planned.week.summary["late_hours"]
