"""pmf demo."""

import logging
import os
import shlex
import shutil
import sys
from pathlib import Path

import click

from pmf_core.cli import options
from pmf_core.cli.commands.run import outcome_lines
from pmf_core.cli.terminal import say
from pmf_core.jobs.demo import prepare_demo
from pmf_core.jobs.orchestrator import Orchestrator
from pmf_core.pipeline.request import Request
from pmf_core.pipeline.run import execute
from pmf_core.settings import Settings

log = logging.getLogger("pmf_core")

_TO_TRY = (
    "report --module PCB-1001 --out module.html",
    "advise --setup GANTRY6-A",
    "export --module PCB-1001 --line DUO --out programs",
    "week --out week.html",
)


@click.command("demo")
@options.count("--seed", 0, "Another plant.", default=1)
@options.direct
@options.with_settings
@click.pass_obj
def command(orchestrator: Orchestrator, settings: Settings, seed: int, direct: bool) -> None:
    """Plan an example plant and write its report.

    All goes into the folder demo under PMF_HOME; no configured database is touched.

    Example: pmf demo
    """
    home = settings.home / "demo"
    log.info("Generating an example plant, and its plans of the night before.")
    log.setLevel(logging.WARNING)
    example = prepare_demo(home, seed)
    log.setLevel(logging.INFO)
    say(outcome_lines(example, (execute if direct else orchestrator.run)(example, Request())))
    on_it = f"--home {shlex.quote(os.path.relpath(home))}"
    say(["", "Open the report in a browser. For more, try:"])
    for command in _TO_TRY:
        say([f"  {_program()} {command} {on_it}"])
    say(["", "To open the planners' desk on this data, run this and go to http://127.0.0.1:8080"])
    say([f"  {_program()} web {on_it}"])


def _program() -> str:
    """How to type this command again; make demo runs one that is not on PATH."""
    is_off_path = Path(sys.argv[0]).stem == "pmf" and not shutil.which("pmf")
    return shlex.quote(os.path.relpath(sys.argv[0])) if is_off_path else "pmf"
