"""pmf plan."""

import logging
from itertools import chain
from pathlib import Path
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.plan_answer.for_people import what_if_lines
from pmf_core.cli.plan_answer.for_scripts import what_if_json
from pmf_core.cli.terminal import answer
from pmf_core.jobs.package_table import package_csv
from pmf_core.jobs.site import site_plant
from pmf_core.jobs.what_if import HeadChoice, what_if
from pmf_core.pipeline.extract.from_files import BoardFiles, board_lines
from pmf_core.settings import Settings

log = logging.getLogger(__name__)


@click.command("plan")
@options.board_paths
@options.valued("--setup", "S", "Plan on this setup of the plant.", "setup_id")
@options.valued("--line", "L", "Balance it over this line of the plant.", "line_id")
@options.valued("--head", "A,B,,C", "Plan on these nozzles; a gap is an empty position.")
@options.count("--positions", 1, "Find the best head of N.")
@options.count("--max-changes", 0, "Allow N nozzle changes.")
@options.board
@options.packages_file
@options.valued(
    "--unknown-csv", "FILE", "Write the unknown packages to fill in.", type=options.PATH
)
@click.option("--pick-list", is_flag=True, help="Also list each subtour's picks.")
@click.option("--program", is_flag=True, help="Also choose feeder slots and the order of work.")
@options.count("--quantity", 1, "Also quote the time for a batch of N boards.")
@options.valued("--out", "FILE", "Also write a report, .html or .xlsx.", type=options.PATH)
@options.as_json
@options.with_settings
def command(
    settings: Settings,
    paths: tuple[Path, ...],
    setup_id: str | None,
    line_id: str | None,
    head: str | None,
    positions: int | None,
    max_changes: int | None,
    packages: Path | None,
    unknown_csv: Path | None,
    pick_list: bool,
    program: bool,
    quantity: int | None,
    out: Path | None,
    as_json: bool,
    **board: Any,
) -> None:
    """Plan one board from its files, storing nothing.

    Give a BOM, placement files, a design file, or a BOM with either. With no setup, line or head,
    this finds the best head, with the fewest changes that make the board buildable.

    \b
    Examples: pmf plan board.pos
              pmf plan bom.xlsx positions.csv --setup GANTRY6-A
              pmf plan board.pos --program --out board.html
    """
    if sum(given is not None for given in (setup_id, line_id, head, positions)) > 1:
        raise click.UsageError("Give only one of --setup, --line, --head and --positions.")
    if line_id is not None and max_changes is not None:
        raise click.UsageError("A line's machines have their own max_changes. Give none here.")
    for target in filter(None, (unknown_csv, out)):
        if target.resolve() in [path.resolve() for path in paths]:
            raise click.UsageError(f"{target} is the board's own file. Name another to write.")
    if unknown_csv and unknown_csv.exists() and not (packages and packages.samefile(unknown_csv)):
        raise click.UsageError(
            f"{unknown_csv} exists and may be filled in. Give it with --packages too, to add to it."
        )
    files = BoardFiles(paths, **board)
    plant = site_plant(settings, packages, files.encoding)
    lines = board_lines(files.read(), files, plant)
    nozzles = None if head is None else [name.strip() or None for name in head.split(",")]
    choice = HeadChoice(setup_id, line_id, nozzles, positions, max_changes)
    result = what_if(plant, lines, choice, settings.effort)

    made = None
    if program:
        # Imported here, as most what-ifs have no use for programs.
        from pmf_core.jobs.programs import what_if_programs

        made = what_if_programs(result, plant, settings.program_effort)
    programs, remarks, has_all_programs = made or ([], [], True)
    for warning in [*lines.warnings, *([*result.notes(), *remarks] if as_json else ())]:
        log.warning("%s", warning)
    for_scripts = what_if_json(result, pick_list) if as_json else {}
    # With programs, the pick lists for people are theirs.
    for_people = what_if_lines(result, pick_list and not programs)
    if made:
        # Imported here, as most what-ifs have no use for reports.
        from pmf_core.cli.plan_answer.programs import add_programs, program_lines

        for_people = chain(for_people, program_lines(result, made, pick_list))
        if as_json:
            add_programs(for_scripts, result, made)
    if quantity:
        # Imported here, as most what-ifs have no use for a week.
        from pmf_core.jobs.quote import quote

        quoted = quote(settings, plant, result, quantity)
        for_scripts |= quoted.as_json()
        for_people = chain(for_people, ["", *quoted.lines()])
    answer(as_json, for_scripts, for_people)
    if unknown_csv:
        # It repeats the site's rows, as loading it replaces them.
        names = [name for name, _ in lines.unknown]
        unknown_csv.write_bytes(package_csv(plant.rules.packages.values(), names))
        log.info("Wrote %s. Fill in mounting (smd, through_hole or none) and size.", unknown_csv)
    if out and result.plans:
        # Imported here, as most what-ifs have no use for templates.
        from pmf_core.jobs.what_if_report import report_of
        from pmf_core.reports.output import write_module_report

        notes = [*lines.warnings, *result.notes(), *remarks]
        write_module_report(report_of(result, notes, programs), out)
        log.info("Wrote %s.", out)
    if not (result.found_all and has_all_programs):
        raise click.exceptions.Exit(options.EXIT_PROBLEMS)
