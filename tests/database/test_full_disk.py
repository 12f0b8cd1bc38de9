"""A SQLite store stays readable though no file can grow."""

import json
import sys

from tests.flows.servers import finished

WITH_NO_ROOM = """
import resource, sys
from pmf_core.settings import load_settings
from pmf_core.web.desk import Desk
from flows.cli import main
resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0))
desk = Desk(load_settings(), None, None)
assert desk.dead_runs() == []
main()
"""


def test_the_desk_and_the_commands_read_on_a_full_disk(lite):
    run_id = lite.run()
    # A night's last connection only reads, so it leaves the shared memory that a writer removes.
    lite.pmf("init")
    assert not list(lite.folder.glob("*-shm"))
    for words, key in (("runs", "run_id"), ("packages", None)):
        process = lite.start(words, "--json", command=[sys.executable, "-c", WITH_NO_ROOM])
        found = json.loads(finished(process)[0])
        assert not key or found[0][key] == run_id
