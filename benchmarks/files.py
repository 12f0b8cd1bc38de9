"""The commands that a planner waits for."""

import tempfile
from pathlib import Path
from statistics import median

from benchmarks.stage import Figures, require, timed
from pmf_core.settings import Settings

EXAMPLE = Path(__file__).parents[1] / "examples" / "sensor-node.pos"
COPIES = 19


def files() -> Figures:
    """pmf inspect and pmf plan on a placement file of about 2,000 parts"""
    lines = EXAMPLE.read_text("utf-8").splitlines()
    parts = [line for line in lines if not line.startswith("#")]
    with tempfile.TemporaryDirectory() as home:
        path, settings = Path(home) / "panel.pos", Settings.at(Path(home))
        header = lines[: lines.index(parts[0])]
        path.write_text("\n".join(header + parts * COPIES), "utf-8")
        runs = {
            name: [timed(settings, name, path) for _ in range(7)] for name in ("inspect", "plan")
        }
    seen, planned = runs["inspect"][0].output, runs["plan"][0].output["plans"]
    require(seen["listed"] == len(parts) * COPIES, "inspect")
    require(sum(side["placements"] for side in planned) == seen["smd"], "plan")
    for name, taken in runs.items():
        yield name, f"{median(run.seconds for run in taken):.2f} s"
