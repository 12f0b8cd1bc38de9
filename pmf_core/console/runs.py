"""Runs and checks."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import TYPE_CHECKING, Any

from pmf_core.console.text import table
from pmf_core.store.runs import Run
from pmf_core.wording import counted

if TYPE_CHECKING:
    from pmf_core.pipeline.check import Findings
    from pmf_core.pipeline.run import Outcome
    from pmf_core.pipeline.verify import Verdict

MAX_PROBLEMS = 200
_REPLANNING = {
    "nightly": "plan afresh with pmf run --replan",
    "adhoc": "repeat its pmf run --module command with --replan",
}


def run_json(run: Run) -> dict[str, Any]:
    times = ("started_at", "read_at", "finished_at")
    return asdict(run) | {n: getattr(run, n) and getattr(run, n).isoformat() for n in times}


def outcome_json(outcome: "Outcome") -> dict[str, Any]:
    report = outcome.report and str(outcome.report)
    places = {"results": outcome.results, "parquet": str(outcome.parquet), "report": report}
    return run_json(outcome.run) | places


def outcome_lines(outcome: "Outcome") -> Iterator[str]:
    run = outcome.run
    plans = (run.optimal or 0) + (run.infeasible or 0) + (run.invalid or 0)
    modules = counted(run.modules or 0, "module")
    yield f"Run {run.run_id} published {counted(plans, 'plan')} for {modules}:"
    yield f"  {run.optimal:,} optimal, {run.infeasible:,} infeasible, {run.invalid:,} invalid"
    yield f"Tables:  {outcome.results}"
    yield f"Parquet: {outcome.parquet}"
    if outcome.report:
        yield f"Report:  {outcome.report}"


def runs_lines(runs: Sequence[Run]) -> Iterator[str]:
    header = [
        "run",
        "kind",
        "status",
        "started (UTC)",
        "modules",
        "optimal",
        "infeasible",
        "invalid",
    ]
    rows = [
        (
            *(run.run_id, run.kind, run.status, f"{run.started_at:%Y-%m-%d %H:%M}"),
            *(run.modules, run.optimal, run.infeasible, run.invalid, run.error),
        )
        for run in runs
    ]
    yield from table([*header, "error"], rows, indent="")


def findings_json(findings: "Findings") -> dict[str, Any]:
    reading = findings.reading
    sizes = {"modules": reading.modules, "bom_lines": reading.bom_lines}
    return sizes | {"warnings": reading.warnings, "problems": findings.problems}


def findings_lines(findings: "Findings") -> Iterator[str]:
    reading = findings.reading
    yield f"Plant:   {counted(reading.modules, 'module')}, {counted(reading.bom_lines, 'BOM line')}"
    yield f"Results: {findings.results}" + ("" if findings.has_results else " (no run yet)")
    yield "Settings, connections and queries are in order."
    yield from (f"Warning: {warning}" for warning in reading.warnings)
    # A fault of the BOM stands in the plan of every setup, but needs saying only once.
    problems = sorted({(row["severity"], row["message"]) for row in findings.problems})
    yield f"The data has {counted(len(problems), 'problem')}" + (":" if problems else ".")
    yield from (f"  {severity}: {message}" for severity, message in problems[:MAX_PROBLEMS])
    if len(problems) > MAX_PROBLEMS:
        yield f"  ... and {len(problems) - MAX_PROBLEMS:,} more; --json lists them all."


def verdicts_json(verdicts: Sequence["Verdict"]) -> dict[str, Any]:
    return {
        "run_id": verdicts[0].run.run_id,
        "overlaid_by": [verdict.run.run_id for verdict in verdicts[1:]],
        "plans": sum(verdict.plans for verdict in verdicts),
        "faults": [fault for verdict in verdicts for fault in verdict.faults],
    }


def verdicts_lines(verdicts: Sequence["Verdict"]) -> Iterator[str]:
    for verdict in verdicts:
        checked = f"Run {verdict.run.run_id}: {counted(verdict.plans, 'plan')} checked"
        yield f"{checked}:" if verdict.faults else f"{checked}, all sound; SQL and Parquet agree."
        yield from (f"  {fault}" for fault in verdict.faults)


def verdicts_remedy(verdicts: Sequence["Verdict"]) -> str:
    """Empty if all is sound."""
    return " ".join(
        f"Run {verdict.run.run_id} has {counted(len(verdict.faults), 'fault')}. Restore it from a "
        f"backup, or {_REPLANNING[verdict.run.kind]}."
        for verdict in verdicts
        if verdict.faults
    )
