import os
import subprocess
from pathlib import Path

from tests.site import PMF


def test_a_report_is_written_though_nobody_reads_the_answer(tmp_path):
    Path("bom.csv").write_text("Designator,Value,Footprint\nR1-R9,10k,0402\n")
    reader, writer = os.pipe()
    os.close(reader)
    command = [*PMF, "plan", "bom.csv", "--side", "top", "--out", "board.html", "--home", tmp_path]
    done = subprocess.run(command, stdout=writer, stderr=subprocess.PIPE, text=True, check=False)
    os.close(writer)
    assert (done.returncode, done.stderr) == (0, "Wrote board.html.\n")
    assert "10k" in Path("board.html").read_text()
