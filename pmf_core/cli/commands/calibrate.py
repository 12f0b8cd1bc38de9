"""pmf calibrate."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer, table
from pmf_core.jobs.factory.calibration import Calibration, calibrate, new_timings
from pmf_core.jobs.factory.folder import write_proposal
from pmf_core.settings import Settings

log = logging.getLogger(__name__)


@click.command("calibrate")
@options.valued("--out", "DIR", "Write machines.csv with the new timings.", type=options.PATH)
@options.as_json
@options.with_settings
def command(settings: Settings, out: Path | None, as_json: bool) -> None:
    """Fit each machine's timings to measured_times.

    It changes nothing. pmf effect DIR shows what the new timings do, and pmf load DIR takes them.

    Example: pmf calibrate --out timings
    """
    machines, left_out = calibrate(settings)
    for sentence in left_out:
        log.warning("Left out: %s", sentence)
    lines = [line for machine in machines for line in _lines(machine)]
    nothing = ["There is not enough to tell: measured_times has no time of a planned board."]
    answer(as_json, list(map(_json, machines)), lines or nothing)
    if out and any(machine.fit.timings for machine in machines):
        write_proposal(settings, out, lambda factory: new_timings(factory, machines))
        log.info("Wrote the new timings to %s.", out)
    elif out:
        log.warning("No machine has new timings, so nothing was written to %s.", out)


def _json(machine: Calibration) -> dict[str, Any]:
    return {"machine_id": machine.machine_id, **machine.timings} | {
        "measurements": len(machine.measurements),
        "error_before": machine.error_before,
        "error_after": machine.fit.error,
        "stoppages": len(machine.fit.stoppages),
        "verdict": machine.verdict,
        "boards": [m._asdict() | {"work": m.work._asdict()} for m in machine.measurements],
    }


def _lines(machine: Calibration) -> Iterator[str]:
    yield f"Machine {machine.machine_id}: {machine.verdict}"
    header = ["module", "setup", "line", "side", "measured s", "estimate", "fitted", "program", ""]
    rows = [
        (*m[:5], m.estimate, m.fitted, m.program, "a stoppage, left out" if m.is_stoppage else None)
        for m in machine.measurements
    ]
    yield from table(header, rows)
