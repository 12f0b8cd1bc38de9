import os
import pty
import subprocess
from contextlib import suppress

from tests.site import PMF


def test_a_terminal_gets_a_bar_and_a_log_gets_lines(lite):
    assert "Planning: 100%." in lite.pmf("run", "--direct", "--no-report").stderr
    screen, terminal = pty.openpty()
    env = os.environ | lite.env | {"TERM": "xterm", "NO_COLOR": "1"}
    command = [*PMF, "run", "--direct", "--no-report", "--json"]
    with subprocess.Popen(command, env=env, stdout=subprocess.PIPE, stderr=terminal) as process:
        os.close(terminal)
        shown = b""
        with suppress(OSError):
            while piece := os.read(screen, 65536):
                shown += piece
        assert process.stdout.read().startswith(b"{")
    os.close(screen)
    assert all(text in shown.decode() for text in ("━", "100%", "Planning", "Publishing"))
    # The bar is wiped before a line is logged, and a step with no total claims no share.
    assert b"\x1b[2KRead 2 modules" in shown
    assert b"%" not in shown.partition(b"Publishing")[2]
    assert b"Planned" not in shown
