"""A Prefect whose internals have changed does not stop a night."""

import sys

from flows.launch import flush_clients


def test_a_night_runs_though_the_temporary_server_cannot_start(lite, tmp_path):
    (tmp_path / "site").mkdir()
    # As if the module had moved, for the server's process alone.
    hook = "import sys\nsys.modules['prefect.server.api.server'] = None\n"
    (tmp_path / "site" / "sitecustomize.py").write_text(hook)
    path = ":".join([str(tmp_path / "site"), *sys.path])
    said = lite.pmf("run", "--no-report", PYTHONPATH=path).stderr
    assert "did not start (ModuleNotFoundError" in said
    assert lite.subtours() == {"A": 6, "B": 3}


def test_the_last_logs_are_given_up_if_prefect_no_longer_has_their_worker(monkeypatch, caplog):
    monkeypatch.setitem(sys.modules, "prefect.events.worker", None)
    monkeypatch.setattr("flows.launch.log.propagate", True)
    with caplog.at_level("DEBUG", "pmf_core"):
        flush_clients()
    assert "were not sent" in caplog.text
