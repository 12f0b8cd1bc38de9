"""Plans a week from its document."""

from collections.abc import Sequence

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
from pmf_core.results.kinds.week.slots import Racks, retimed, with_moves


def solve(rows: Rows, indices: Sequence[int]) -> None:
    for index in indices:
        jobs = Jobs(WeekInputs.of(rows.batch.drafts[index].document))
        week = best_week(jobs)
        plain = week.by_due_date or week
        week, seating, programs = _seated(week, jobs)
        check_week(week, **jobs.arguments(week.left_out))
        for table, own in week_rows(jobs, week, seating, plain).items():
            rows.add(table, index, own)
        rows.add("batch_programs", index, program_rows(week, programs))


def best_week(jobs: Jobs) -> Week:
    """It has both sides of an order, or neither."""

    def plan(refused: dict[str, str]) -> Week:
        inputs = jobs.inputs
        return plan_week(**jobs.arguments(refused), effort=inputs.effort, previous=inputs.previous)

    week = plan({})
    causes = {
        n: why for n, why in week.left_out.items() if jobs.sides[n].job.after not in week.left_out
    }
    # A bottom was planned in vain, or a top waits for one that cannot be built.
    if any(jobs.sides[name].job.after for name in causes):
        return plan(causes)
    return Week(**vars(week) | {"left_out": causes})


def _seated(week: Week, jobs: Jobs) -> tuple[Week, Seating, dict[Key, StoredProgram]]:
    """Each program chooses the slots of the feeders that are new, so they are made in turn."""
    racks = {name: Racks(x) for name, x in jobs.inputs.machines.items() if x.racks}
    batches, seating, programs, shares = [], Seating(), {}, Shares(jobs)
    for batch in week.batches:
        for load, picks in zip(batch.loads, shares_of(batch.loads), strict=True):
            key, own, share = (batch.job, load.name), racks.get(load.name), shares.of(batch, load)
            if own:
                kept, before = batch.keep[load.name], own.seats
                own.seats = own.change({*kept, *batch.load[load.name]}, picks)
                moved = [
                    part for part in kept if before.get(part) not in (None, own.seats.get(part))
                ]
                batch = with_moves(batch, load.name, moved)
                if share:
                    programs[key] = program_among(share, own, picks, picks.keys() - before.keys())
                seating[key] = own.seats
            elif share:
                programs[key] = make_program(share)
        batches.append(batch)
    return retimed(week, batches, jobs), seating, programs
