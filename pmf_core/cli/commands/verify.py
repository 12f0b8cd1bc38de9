"""pmf verify."""

from collections.abc import Iterator, Sequence
from typing import Any

import click

from pmf_core.cli import options
from pmf_core.cli.terminal import answer
from pmf_core.errors import PmfError
from pmf_core.results.verify import Verdict, verify
from pmf_core.settings import Settings
from pmf_core.wording import counted

_REPLANNING = {
    "nightly": "plan afresh with pmf run --replan",
    "adhoc": "repeat its pmf run --module command with --replan",
    "week": "plan afresh with pmf week --store",
}


@click.command("verify")
@click.argument("run_id", metavar="[RUN]", required=False)
@options.as_json
@options.with_settings
def command(settings: Settings, run_id: str | None, as_json: bool) -> None:
    """Re-check a stored run with no solver.

    Holds each plan against its stored inputs, and SQL against Parquet. The default is the current
    nightly run, the ad hoc runs that overlay it, and the current week.

    Example: pmf verify
    """
    verdicts = verify(settings, run_id)
    answer(as_json, verdicts_json(verdicts), verdicts_lines(verdicts))
    if remedy := verdicts_remedy(verdicts):
        raise PmfError(remedy)


def verdicts_json(verdicts: Sequence[Verdict]) -> dict[str, Any]:
    return {
        "run_id": verdicts[0].run.run_id,
        "overlaid_by": [v.run.run_id for v in verdicts[1:] if v.run.kind == "adhoc"],
        "plans": sum(verdict.plans for verdict in verdicts),
        "faults": [fault for verdict in verdicts for fault in verdict.faults],
    }


def verdicts_lines(verdicts: Sequence[Verdict]) -> Iterator[str]:
    for verdict in verdicts:
        what = "its week" if verdict.run.kind == "week" else counted(verdict.plans, "plan")
        checked = f"Run {verdict.run.run_id}: {what} checked"
        yield f"{checked}:" if verdict.faults else f"{checked}, all sound; SQL and Parquet agree."
        yield from (f"  {fault}" for fault in verdict.faults)


def verdicts_remedy(verdicts: Sequence[Verdict]) -> str:
    """Empty if all is sound."""
    return " ".join(
        f"Run {verdict.run.run_id} has {counted(len(verdict.faults), 'fault')}. Restore it from a "
        f"backup, or {_REPLANNING[verdict.run.kind]}."
        for verdict in verdicts
        if verdict.faults
    )
