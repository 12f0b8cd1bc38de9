import os
import subprocess
from collections import Counter
from contextlib import nullcontext
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo

import openpyxl
import psutil
import pytest
import sqlalchemy as sa

from flows.cli import Prefect
from pmf_core.database.locks import lock
from pmf_core.errors import InputError, SettingsError
from pmf_core.store.opening import open_results
from tests.flows.servers import PATIENCE_SECONDS, finished, in_this_process, listening, wait_for
from tests.pipeline.test_real_plant import assert_matches
from tests.shared_data import SHARED, needs_shared
from tests.site import PMF

pytestmark = pytest.mark.xdist_group("prefect")

DEPLOYMENT = Path(__file__).parents[2] / "deployment"


def test_the_demo_works_from_the_wheel_with_no_server_and_sends_nothing_out(lite, wheel):
    with listening() as (proxy, heard):
        unset = ("DO_NOT_TRACK", "PREFECT_", "no_proxy", "NO_PROXY")
        env = {name: value for name, value in os.environ.items() if not name.startswith(unset)}
        env |= lite.env | wheel | {"PREFECT_HOME": str(lite.folder / "prefect")}
        env |= dict.fromkeys(["http_proxy", "https_proxy", "HTTP_PROXY", "HTTPS_PROXY"], proxy)
        pipe = subprocess.PIPE
        process = subprocess.Popen([*PMF, "demo"], env=env, stdout=pipe, stderr=pipe, text=True)
        children = wait_for(psutil.Process(process.pid).children, process, pause=0.2)
        output, errors = finished(process)
    assert heard == []
    assert "temporary Prefect server" in errors
    assert psutil.wait_procs(children, timeout=PATIENCE_SECONDS)[1] == []
    assert "PROTO-1" in Path(output.split("Report:")[1].split("\n")[0].strip()).read_text("utf-8")
    assert not sa.inspect(lite.engine).has_table("pmf_runs")


def test_with_no_server_workers_start_none(lite, server, monkeypatch):
    # Prefect's own workers are what would start them.
    monkeypatch.delattr("flows.tasks.ProcessPoolTaskRunner")
    monkeypatch.setenv("no_proxy", "")
    monkeypatch.setattr("pmf_core.pipeline.run.MIN_SHARED_MODULES", 1)
    # The demo's test starts a temporary server; here the session's stands in for it.
    access = dict(server.access)
    url = access.pop("PREFECT_API_URL")
    monkeypatch.setattr("flows.launch._temporary_server", lambda: nullcontext(url))
    with in_this_process(**access):
        said = lite.pmf("run", "--module", "A", "--module", "B", "--workers", 2).stderr
    assert "Error" not in said
    assert lite.subtours() == {"A": 6, "B": 3}


@needs_shared
def test_the_real_plant_runs_through_prefect(site, server, connected):
    site.pmf("init")
    site.pmf("load", SHARED / "plant")
    run_id = site.json("run")["run_id"]
    assert_matches(site, run_id)

    flow_run = server.last_flow_run()
    assert flow_run["state_type"] == "COMPLETED"
    steps = Counter(extract=1, validate=4, plan=4, publish=1, report=1)
    wait_for(
        lambda: (
            Counter(t["name"].split("-")[0] for t in server.of_run("task_runs", flow_run)) == steps
        )
    )
    [artifact] = server.of_run("artifacts", flow_run)
    assert run_id in artifact["description"]
    assert "LIBREVNA" in artifact["data"]
    assert (site.root / run_id / "report.html").exists()


def test_worker_processes_plan_a_file_from_anywhere(client, server, monkeypatch):
    monkeypatch.setattr("pmf_core.pipeline.run.MIN_SHARED_MODULES", 1)
    client.run()
    (client.folder / "new.csv").write_text("Designator,Value,Footprint\nR1-R8,10k,chip\n")
    client.pmf(
        "run",
        "--file",
        client.folder / "new.csv",
        "--module",
        "NEW",
        "--setup",
        "S1",
        "--workers",
        2,
    )
    assert client.subtours() == {"A": 6, "B": 3, "NEW": 4}
    assert server.last_flow_run()["parameters"] == {"modules": ["NEW"]}
    client.pmf("report", "--module", "NEW", "--out", "new.html")


def test_the_ad_hoc_flow_plans_a_variant_from_several_files_on_a_line(client, monkeypatch):
    from flows.planning import adhoc

    for name in [name for name in client.env if name.startswith("PMF_")]:
        monkeypatch.setenv(name, client.env[name])
    client.add("line_setups", {"line_id": "L", "setup_id": "S1"})
    (inbox := client.settings.inbox_dir).mkdir(parents=True)
    book = openpyxl.Workbook()
    for title, chips in {"Old": "R1", "New": "R1-R8"}.items():
        sheet = book.create_sheet(title)
        sheet.append(["Designator", "Value", "Gestalt", "Variant"])
        sheet.append([chips, "10k", "chip"])
        sheet.append(["R9 R10", "1k", "chip", "+pro"])
        sheet.append(["R11", "2k", "chip", "+lite"])
    book.save(inbox / "new.xlsx")
    places = "".join(f"R{n},{n},0,0,bottom\n" for n in range(1, 12))
    (inbox / "new.csv").write_text(f"Ref,PosX,PosY,Rot,Side\n{places}")
    reading = {"variant": "pro", "sheet": "New", "columns": {"package": "Gestalt"}}
    adhoc(["NEW"], "new.xlsx", line="L", more_files=["new.csv"], **reading)
    plans = "SELECT module_id, line_id, side, placements, subtours FROM pmf_current_line_plans"
    assert client.sql(plans) == [("NEW", "L", "bottom", 10, 5)]


def test_served_deployments_publish_and_tell_when_stopped(client, server, heard, serving, wheel):
    def begin_the_next_night():
        scheduled = {
            "state": {"type": {"any_": ["SCHEDULED"]}},
            "tags": {"all_": ["auto-scheduled"]},
        }
        query = {"flow_runs": scheduled, "sort": "EXPECTED_START_TIME_ASC"}
        [night, *_] = wait_for(lambda: server.find("flow_runs", **query), process, pause=0.2)
        due = datetime.fromisoformat(night["expected_start_time"])
        assert due.astimezone(ZoneInfo("Europe/Vienna")).hour == 4
        now = {"type": "SCHEDULED", "state_details": {"scheduled_time": str(datetime.now(UTC))}}
        moved = server.api.post(
            f"/flow_runs/{night['id']}/set_state", json={"state": now, "force": True}
        )
        moved.raise_for_status()
        return night

    def ending(flow_run_id):
        return (stage := prefect.state(flow_run_id).stage) in ("done", "failed") and stage

    prefect = Prefect()
    board = {"modules": ["NEW"], "file": "new.csv", "setup": "S1", "boards_per_panel": 2}
    board |= {
        "more_files": ["new.pos"],
        "columns": {"package": "形"},
        "encoding": "gbk",
        "sheet": "",
    }
    with pytest.raises(SettingsError, match="Start pmf serve"):
        prefect.submit(client.settings, board, "first")
    with serving(client, PMF_CRON="0 4 * * *", PMF_TIMEZONE="Europe/Vienna", **wheel) as process:
        adhoc, nightly, week = server.deployments()
        inbox = client.settings.inbox_dir
        (inbox / "new.csv").write_text("Ref,Value,形\nR1-R8,10k,chip\n", "gbk")
        places = "".join(f"R{n},10k,chip,{n},0,0,bottom\n" for n in range(1, 9))
        (inbox / "new.pos").write_text(f"Ref,Val,形,PosX,PosY,Rot,Side\n{places}", "gbk")
        # Held still, or it could carry the run out while a busy server keeps us waiting.
        psutil.Process(process.pid).suspend()
        [submitted] = {prefect.submit(client.settings, board, "first") for _ in range(2)}
        assert prefect.state(submitted).stage == "waiting"
        psutil.Process(process.pid).resume()
        with pytest.raises(InputError, match="side"):
            prefect.submit(client.settings, board | {"side": "left"}, "second")
        for flow_run_id in (submitted, begin_the_next_night()["id"]):
            assert wait_for(lambda id=flow_run_id: ending(id), process, pause=0.5) == "done"
        with open_results(client.settings) as store, lock(store, "nightly", "the night", 2):
            night = begin_the_next_night()
            wait_for(lambda: "Waiting for" in str(server.of_run("logs", night)), process, pause=0.5)
            assert prefect.state(night["id"]).stage == "running"
            process.terminate()
            wait_for(lambda: heard)
    assert "pmf-nightly cancelled" in heard[0]

    assert client.subtours() == {"A": 6, "B": 3, "NEW": 8}
    assert ("NEW", "S1", "bottom") in client.plans()
    assert nightly["schedules"][0]["schedule"]["timezone"] == "Europe/Vienna"
    assert nightly["global_concurrency_limit"]["limit"] == 1
    assert week["entrypoint"] == "flows.planning.week"
    described = adhoc["parameter_openapi_schema"]["properties"]
    assert described["modules"]["type"] == "array"
    assert all(parameter["description"] for parameter in described.values())


def test_prefect_yaml_deploys_the_same(client, server, monkeypatch):
    from prefect.testing.cli import invoke_and_assert

    server.api.post("/work_pools/", json={"name": "pmf", "type": "process"}).raise_for_status()
    monkeypatch.setenv("PMF_CRON", "30 3 * * *")
    monkeypatch.setenv("PMF_TIMEZONE", "Asia/Tokyo")
    words = ["--no-prompt", "deploy", "--all", "--prefect-file", DEPLOYMENT / "prefect.yaml"]
    invoke_and_assert(list(map(str, words)), expected_code=0)
    adhoc, nightly, *_ = server.deployments()
    server.forget_deployments()
    schedule = nightly["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == ("30 3 * * *", "Asia/Tokyo")
    assert nightly["global_concurrency_limit"]["limit"] == 1
    assert adhoc["parameter_openapi_schema"]["required"] == ["modules"]
