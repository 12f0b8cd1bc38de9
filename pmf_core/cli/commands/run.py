"""pmf run."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.progress_bar import progress_bar
from pmf_core.cli.terminal import answer
from pmf_core.jobs.orchestrator import Orchestrator
from pmf_core.pipeline.extract.from_files import BoardFiles
from pmf_core.pipeline.request import Outcome, Request, keeping
from pmf_core.pipeline.run import execute
from pmf_core.reports.held import count_phantoms
from pmf_core.results.runs import Run, read_run
from pmf_core.settings import Settings
from pmf_core.wording import counted


@click.command("run")
@options.valued("--module", "M", "Plan only this module, now.", "modules", multiple=True)
@options.valued("--file", "F", "The new module's file.", "paths", multiple=True, type=options.PATH)
@options.valued("--setup", "S", "The setup for a new module.", "setups", multiple=True)
@options.valued("--line", "L", "The line for a new module.", "lines", multiple=True)
@options.board
@click.option("--keep", is_flag=True, help="Keep the board too, so that every night plans it.")
@options.valued("--revision", "NAME", "The name of the kept revision [the next number].")
@options.valued("--volume", "N", "The kept board's panels a week [as before, or 1].", type=float)
@options.direct
@options.count("--workers", 1, "Plan in N processes.")
@click.option("--no-report", is_flag=True, help="Write no report.")
@click.option("--allow-shrink", is_flag=True, help="Publish a plant that is empty or much smaller.")
@click.option("--replan", is_flag=True, help="Make and store even unchanged plans again.")
@click.option("--strict", is_flag=True, help="Exit with 3 if a plan that needs a count has none.")
@options.as_json
@options.with_settings
@click.pass_obj
def command(
    orchestrator: Orchestrator,
    /,
    settings: Settings,
    modules: tuple[str, ...],
    paths: tuple[Path, ...],
    setups: tuple[str, ...],
    lines: tuple[str, ...],
    keep: bool,
    revision: str | None,
    volume: float | None,
    direct: bool,
    no_report: bool,
    allow_shrink: bool,
    replan: bool,
    strict: bool,
    as_json: bool,
    **board: Any,
) -> None:
    """Plan the plant, or some modules, and publish.

    \b
    Examples: pmf run
              pmf run --module PCB-1001
              pmf run --file board.pos --module NEW-1 --setup GANTRY6-A
              pmf run --file board.pos --module NEW-1 --setup GANTRY6-A --keep --volume 40
    """
    if paths and (len(modules) != 1 or not (setups or lines or keep)):
        raise click.UsageError("--file needs one --module, to name it, and a --setup or a --line.")
    if not paths and (setups or lines or BoardFiles(paths, **board) != BoardFiles(paths)):
        raise click.UsageError(
            "--setup, --line and the options for reading a board go with --file. "
            "A module of the plant is planned as its tables say."
        )
    if (keep and not paths) or (not keep and (revision is not None or volume is not None)):
        raise click.UsageError("--keep goes with --file, and --revision and --volume with --keep.")
    files = BoardFiles(paths, **board) if paths else None
    names = [name.strip() for name in modules]
    kept = keeping(keep, revision, volume)
    request = Request(names, files, setups, allow_shrink, not no_report, replan, lines, kept)
    with progress_bar():
        outcome = execute(settings, request) if direct else orchestrator.run(settings, request)
    report = outcome.report and str(outcome.report)
    places = {"results": outcome.results, "parquet": str(outcome.parquet), "report": report}
    answer(as_json, outcome.run.as_json() | places, outcome_lines(settings, outcome))
    if strict and _lacks_a_count(settings, outcome.run):
        raise click.exceptions.Exit(options.EXIT_PROBLEMS)


def _lacks_a_count(settings: Settings, run: Run) -> bool:
    """A phantom needs no count of its own, unless it was asked for by name."""
    needless = _phantoms(settings, run) if run.kind == "nightly" else 0
    return bool(run.infeasible or run.line_plans != run.line_plans_found or run.invalid != needless)


def _phantoms(settings: Settings, run: Run) -> int:
    return read_run(settings, run.run_id, count_phantoms) if run.invalid else 0


def outcome_lines(settings: Settings, outcome: Outcome) -> Iterator[str]:
    run = outcome.run
    plans = (run.optimal or 0) + (run.infeasible or 0) + (run.invalid or 0) + (run.line_plans or 0)
    modules = counted(run.modules or 0, "module")
    yield f"Run {run.run_id} published {counted(plans, 'plan')} for {modules}:"
    phantoms = _phantoms(settings, run)
    if (invalid := (run.invalid or 0) - phantoms) or run.optimal or run.infeasible:
        yield f"  {run.optimal:,} optimal, {run.infeasible:,} infeasible, {invalid:,} invalid"
    if phantoms:
        yield f"  {phantoms:,} built only as part of others"
    if run.line_plans:
        yield f"  on lines: {run.line_plans_found:,} of {run.line_plans:,} balanced"
    yield f"Tables:  {outcome.results}"
    yield f"Parquet: {outcome.parquet}"
    if outcome.report:
        yield f"Report:  {outcome.report}"
