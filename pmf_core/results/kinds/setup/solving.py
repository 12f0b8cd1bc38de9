"""Plans all drafts of a batch that are on setups at once, and checks every plan."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from pmf_core.errors import CertificateError
from pmf_core.parametric.integers import Ints
from pmf_core.planning.heads.best import best_schedules
from pmf_core.planning.heads.question import HeadQuestion
from pmf_core.planning.schedule import Head
from pmf_core.planning.subtours.batch import plan_batch
from pmf_core.planning.subtours.bottleneck import bottlenecks
from pmf_core.planning.subtours.certificate import plan_faults
from pmf_core.planning.subtours.demand import Demand, Plans
from pmf_core.planning.subtours.ranges import PartlyKnown, subtour_ranges
from pmf_core.plant.setup import Setup
from pmf_core.results.drafts import NOT_PLACED, UNKNOWN, BatchParts, Rows
from pmf_core.results.plans.columns import by_package, outcome, summarise, unpickable_problem
from pmf_core.results.plans.stored_plan import schedule_row


def solve(rows: Rows, indices: Sequence[int]) -> None:
    drafts, parts = rows.batch.drafts, rows.batch.parts
    assert parts is not None
    setups = {index: drafts[index].target.setups[0] for index in indices}
    valid = {index: setup for index, setup in setups.items() if drafts[index].is_valid}
    demand, part_row = _demand(parts, len(drafts), valid)
    plans = plan_batch(demand)
    for index, fault in plan_faults(demand, plans).items():
        raise CertificateError(
            f"The plan of module {drafts[index].module.module_id} on {setups[index].setup_id} "
            f"fails its check: {fault}. Nothing was published. Please report this."
        )

    for index in [index for index in setups if drafts[index].problems]:
        rows.add_problems(index, drafts[index].problems)
    _add_unpickable(rows, parts, part_row[plans.unpickable])
    if new := {index: setup for index, setup in valid.items() if index in rows.new}:
        _add_outcomes(rows, new, demand, plans)
        _add_best_heads(rows, new, demand)
    lacking = [index for index in setups if drafts[index].unknown and index in rows.new]
    for index in lacking:
        rows.add("unknown_packages", index, by_package(drafts[index].unknown))
    if partly := {index: setups[index] for index in lacking if drafts[index].is_sound}:
        _add_ranges(rows, parts, partly)
    rows.whole["assignments"] = _assignments(parts, demand, plans, part_row)


def _demand(
    parts: BatchParts,
    drafts: int,
    valid: dict[int, Setup],
    without: tuple[int, ...] = (NOT_PLACED,),
) -> tuple[Demand, Ints]:
    """One board a draft, with no parts unless it is `valid`; and each part's row in the batch."""
    heads: dict[Head, int] = {(None,): 0}
    head = np.zeros(drafts, np.int64)
    head[list(valid)] = [heads.setdefault(setup.head, len(heads)) for setup in valid.values()]
    is_valid = np.zeros(drafts, bool)
    is_valid[list(valid)] = True
    draft = parts.rows["plan_id"].to_numpy()
    placed = np.flatnonzero(is_valid[draft] & ~np.isin(parts.nozzle_set, without))
    quantity, sets = parts.rows["quantity"].to_numpy()[placed], parts.nozzle_set[placed]
    return Demand(list(heads), parts.nozzle_sets, head, draft[placed], quantity, sets), placed


def _add_unpickable(rows: Rows, parts: BatchParts, part_row: Ints) -> None:
    stuck = parts.rows.select(["plan_id", "part", "package"]).take(part_row).to_pydict().values()
    for number, index, part, package in zip(
        parts.nozzle_set[part_row].tolist(), *stuck, strict=True
    ):
        where, nozzles = rows.batch.drafts[index].target, parts.nozzle_sets[number]
        rows.add_problems(index, [unpickable_problem(where, part, package, nozzles)])


def _add_outcomes(rows: Rows, setups: dict[int, Setup], demand: Demand, plans: Plans) -> None:
    subtours, placements = plans.subtours.tolist(), demand.placements.tolist()
    necks = bottlenecks(demand, plans)
    for index, setup in setups.items():
        rows.new[index] |= outcome(setup, subtours[index], placements[index], necks[index])


def _add_best_heads(rows: Rows, setups: dict[int, Setup], demand: Demand) -> None:
    groups, placements, effort = demand.groups(), demand.placements.tolist(), rows.batch.effort
    questions = [
        HeadQuestion(groups[i], len(head), m.stock, m.max_changes, effort, head, m.position_nozzles)
        for i, setup in setups.items()
        for m, head in [(setup.machine, setup.head)]
    ]
    for (index, setup), schedules in zip(setups.items(), best_schedules(questions), strict=True):
        count, timings = placements[index], setup.machine.timings
        rows.new[index] |= summarise(setup, count, schedules)
        timed = [schedule_row(s) | {"seconds": timings.of_schedule(s, count)} for s in schedules]
        rows.add("schedules", index, timed)


def _add_ranges(rows: Rows, parts: BatchParts, setups: dict[int, Setup]) -> None:
    known = _demand(parts, len(rows.batch.drafts), setups, without=(NOT_PLACED, UNKNOWN))[
        0
    ].groups()
    boards = {
        i: PartlyKnown(known[i], sum(p.quantity for p in rows.batch.drafts[i].unknown), s.head)
        for i, s in setups.items()
    }
    for (index, board), ends in zip(
        boards.items(), subtour_ranges([*boards.values()]), strict=True
    ):
        low, high = ends or (None, None)
        rows.new[index] |= {"subtours_low": low, "subtours_high": high}
        rows.new[index]["unknown_placements"] = board.unknown_placements


def _assignments(parts: BatchParts, demand: Demand, plans: Plans, part_row: Ints) -> pa.Table:
    board = demand.board[plans.part]
    nozzle = demand.mounted[demand.head_of_board[board], plans.position]
    return pa.table(
        {
            "plan_id": board,
            "part": parts.rows["part"].take(part_row[plans.part]),
            "position": plans.position + 1,
            "nozzle": pa.array(demand.nozzles, pa.string()).take(nozzle),
            "quantity": plans.quantity,
        }
    )
