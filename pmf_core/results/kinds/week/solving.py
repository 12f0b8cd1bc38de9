"""Plans a week from its document."""

from collections.abc import Sequence
from dataclasses import replace

from pmf_core.planning.week.certificate import check_week
from pmf_core.planning.week.plan import Week
from pmf_core.planning.week.solve import plan_week
from pmf_core.planning.week.ways import shares_of
from pmf_core.results.drafts import Rows
from pmf_core.results.kinds.program.solving import make_program
from pmf_core.results.kinds.program.stored import StoredProgram
from pmf_core.results.kinds.week.columns import Seating, week_rows
from pmf_core.results.kinds.week.inputs import WeekInputs
from pmf_core.results.kinds.week.jobs import Jobs
from pmf_core.results.kinds.week.programs import Key, Shares, program_among, program_rows
from pmf_core.results.kinds.week.slots import Racks, retimed


def solve(rows: Rows, indices: Sequence[int]) -> None:
    for index in indices:
        jobs = Jobs(WeekInputs.of(rows.batch.drafts[index].document))
        found = _best_week(jobs)
        by_date = replace(found.by_due_date or found, left_out=found.left_out)
        # The search knows nothing of moving feeders, which both plans must be charged for.
        plain = _seated(by_date, jobs)[0]
        if _cost(plain) < _cost(seated := _seated(found, jobs)[0]) and (
            seated.late_seconds > found.late_seconds
        ):
            # Minutes of lateness must not cost all that the search has saved.
            found = _best_week(jobs, margin=2 * (seated.busy_seconds - found.busy_seconds))
            seated = _seated(found, jobs)[0]
        is_plain = _cost(plain) < _cost(seated)
        week, seating, programs = _seated(by_date if is_plain else found, jobs, Shares(jobs))
        plain = week if is_plain or found.batches == by_date.batches else plain
        check_week(week, **jobs.arguments(week.left_out))
        for table, own in week_rows(jobs, week, seating, plain).items():
            rows.add(table, index, own)
        rows.add("batch_programs", index, program_rows(week, programs))


def _cost(week: Week) -> tuple[float, float]:
    return week.late_seconds, week.busy_seconds


def _best_week(jobs: Jobs, margin: float = 0) -> Week:
    """It has both sides of an order, or neither, and takes each as due `margin` seconds early."""

    def plan(refused: dict[str, str]) -> Week:
        arguments = jobs.arguments(refused)
        arguments["jobs"] = [
            job if job.due_seconds is None else replace(job, due_seconds=job.due_seconds - margin)
            for job in arguments["jobs"]
        ]
        return plan_week(**arguments, effort=jobs.inputs.effort, previous=jobs.inputs.previous)

    week = plan({})
    causes = {
        n: why for n, why in week.left_out.items() if jobs.sides[n].job.after not in week.left_out
    }
    # A bottom was planned in vain, or a top waits for one that cannot be built.
    if any(jobs.sides[name].job.after for name in causes):
        return plan(causes)
    return replace(week, left_out=causes)


def _seated(
    week: Week, jobs: Jobs, shares: Shares | None = None
) -> tuple[Week, Seating, dict[Key, StoredProgram]]:
    """Each program chooses the slots of the feeders that are new, so they are made in turn."""
    racks = {name: Racks(x) for name, x in jobs.inputs.machines.items() if x.racks}
    batches, seating, programs = [], Seating(), {}
    for batch in week.batches:
        for load, picks in zip(batch.loads, shares_of(batch.loads), strict=True):
            key, own = (batch.job, load.name), racks.get(load.name)
            share = shares.of(batch, load) if shares else None
            if own:
                before, batch = own.seats, own.change(batch, load.name, picks)
                if share:
                    programs[key] = program_among(share, own, picks, picks.keys() - before.keys())
                seating[key] = own.seats
            elif share:
                programs[key] = make_program(share)
        batches.append(batch)
    return retimed(week, batches, jobs), seating, programs
