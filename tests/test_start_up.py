"""What a command does not use, it does not import."""

import os
import subprocess
import sys
from pathlib import Path

import pmf_core

EXAMPLE = Path(__file__).parents[1] / "examples" / "sensor-node.pos"
COMMAND = """
import atexit, sys
atexit.register(lambda: print(*sys.modules, file=sys.stderr))
from flows.cli import main
main()
"""


def imported(script, *arguments, **variables):
    command = [sys.executable, "-c", script, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | variables)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.splitlines()[-1].split())


def test_a_command_that_needs_no_search_imports_neither_the_compiler_nor_prefect(lite):
    for words in (["plan", EXAMPLE, "--positions", 4], ["run", "--direct"], ["verify"]):
        home = {"PMF_HOME": str(lite.folder)} if words[0] == "plan" else lite.env
        modules = imported(COMMAND, *words, **home)
        assert "numpy" in modules
        assert not modules & {"numba", "prefect"}


def test_public_names_are_imported_when_asked_for():
    assert "numpy" not in imported("import sys, pmf_core; print(*sys.modules, file=sys.stderr)")
    assert all(getattr(pmf_core, name).__name__ == name for name in pmf_core.__all__)
    assert set(pmf_core.__all__) <= set(dir(pmf_core))
    assert not hasattr(pmf_core, "plan_everything")


def test_a_what_if_and_a_plain_night_load_nothing_for_weeks_or_programs(lite):
    lite.with_small_plant()
    for words in (["plan", EXAMPLE, "--positions", 4], ["run", "--direct", "--no-report"]):
        home = {"PMF_HOME": str(lite.folder)} if words[0] == "plan" else lite.env
        modules = imported(COMMAND, *words, **home)
        assert "pmf_core.results.kinds.week" in modules
        assert not modules & {"pmf_core.planning.week", "pmf_core.planning.programs.program"}
