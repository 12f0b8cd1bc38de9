"""pmf openpnp."""

from pathlib import Path

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer
from pmf_core.jobs.factory.folder import write_proposal
from pmf_core.jobs.openpnp.proposal import importing
from pmf_core.settings import Settings
from pmf_core.wording import listed


@click.command("openpnp")
@click.argument("folder", metavar="DIR", type=options.PATH)
@options.valued("--machine", "ID", "The name of the machine and its setup.", "name", required=True)
@options.valued("--out", "DIR", "Where to write the tables.", type=options.PATH, required=True)
@options.as_json
@options.with_settings
def command(settings: Settings, folder: Path, name: str, out: Path, as_json: bool) -> None:
    """Write plant tables from an OpenPnP configuration.

    DIR holds machine.xml, packages.xml and parts.xml. The tables also hold what the plant has
    already, so loading them adds the machine.

    Example: pmf openpnp ~/.openpnp2 --machine LUMEN --out tables
    """
    name = name.strip()
    proposal = write_proposal(settings, out, lambda factory: importing(factory, folder, name))
    lines = [
        f"Wrote {listed(proposal.tables)} to {out}.",
        *proposal.notes,
        f"Correct what you know better, and then run: pmf load {out}",
    ]
    answer(as_json, {"machine_id": name, "tables": proposal.tables, "notes": proposal.notes}, lines)
