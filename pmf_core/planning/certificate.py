"""Checks plans and schedules with integer arithmetic and no solver."""

from collections.abc import Mapping, Sequence

import numpy as np

from pmf_core.errors import CertificateError
from pmf_core.parametric.integers import Bools, Ints, sum_by
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.demand import Demand, Plans
from pmf_core.planning.schedule import Schedule


def plan_faults(demand: Demand, plans: Plans) -> dict[int, str]:
    """The boards whose plan does not prove itself, each with its first fault."""
    faults: dict[int, str] = {}

    def note(boards: Ints, fault: str) -> None:
        for board in boards.tolist():
            faults.setdefault(board, fault)

    mounted = demand.mounted[demand.head_of_board]
    board = demand.board[plans.part]
    on_head = (plans.position >= 0) & (plans.position < mounted.shape[1])
    position = np.where(on_head, plans.position, 0)
    picked = demand.picks[demand.nozzle_set[plans.part], mounted[board, position]]
    note(board[~(on_head & picked)], "a part is on a position whose nozzle cannot pick it")
    note(board[plans.quantity <= 0], "an assignment has no components")

    placed = sum_by(plans.part, plans.quantity, len(demand.quantity))
    wanted = demand.quantity * plans.feasible[demand.board]
    note(demand.board[placed != wanted], "the assignments of a part do not add up to its quantity")

    load = sum_by(board * mounted.shape[1] + position, plans.quantity, mounted.size)
    busiest = load.reshape(mounted.shape).max(axis=1)
    note(np.flatnonzero(busiest != plans.subtours), "the busiest position's load is not the count")

    # Parts that only the bottleneck's positions pick must overflow them with one subtour fewer.
    confined = _confined(demand, mounted, plans.bottleneck)
    placements = sum_by(demand.board, demand.quantity * confined, demand.boards)
    proved = placements > (plans.subtours - 1) * plans.bottleneck.sum(axis=1)
    proved &= placements == plans.bottleneck_placements
    unproved = plans.feasible & (plans.subtours > 0) & ~proved
    note(np.flatnonzero(unproved), "the bottleneck does not prove the count")

    # An infeasible board has no bottleneck, so its confined parts are those that nothing picks.
    stuck = confined & ~plans.feasible[demand.board]
    named = np.zeros_like(stuck)
    named[plans.unpickable] = True
    note(demand.board[stuck != named], "the parts named as unpickable are not those that are")
    unfounded = ~plans.feasible & ((placements == 0) | plans.bottleneck.any(axis=1))
    note(np.flatnonzero(unfounded), "it is called infeasible, but every part can be picked")
    return faults


def _confined(demand: Demand, mounted: Ints, inside: Bools) -> Bools:
    """By part: whether no position outside `inside` can pick it."""
    outside = np.zeros((demand.boards, demand.picks.shape[1]), bool)
    board, position = np.nonzero(~inside)
    outside[board, mounted[board, position]] = True
    escapes = outside @ demand.picks.T
    confined: Bools = ~escapes[demand.board, demand.nozzle_set]
    return confined


def check_schedule(
    schedule: Schedule,
    groups: Mapping[NozzleSet, int],
    positions: int,
    stock: Mapping[str, int] | None,
) -> None:
    """Raise `CertificateError` unless the schedule can be run and places every component.

    That no better schedule exists has no short proof; the search vouches for it.
    """
    subtours, mounts = schedule.subtours, schedule.mounts
    if subtours is None:
        _require(not mounts, "it has mounts but no count")
        return
    left, before = dict(groups), (0, 0)
    for mount, picks in zip(mounts, schedule.picks, strict=True):
        first, last = mount.first_subtour, mount.last_subtour
        if not 1 <= mount.position <= positions:
            raise CertificateError("a mount is off the head")
        if not 1 <= first <= last <= subtours:
            raise CertificateError("a mount is outside the subtours")
        if (mount.position, first) <= before:
            raise CertificateError("a position holds two nozzles at once")
        before = mount.position, last
        room = last - first + 1
        for nozzles, quantity in picks:
            if mount.nozzle not in nozzles or quantity <= 0:
                raise CertificateError("a nozzle cannot pick its parts")
            left[nozzles] = left.get(nozzles, 0) - quantity
            room -= quantity
        if room < 0:
            raise CertificateError("a mount has more picks than subtours")
    _require(not any(left.values()), "the picks do not add up to the quantities")
    _require(schedule.changes <= schedule.max_changes, "it has too many changes")
    bound = schedule.lower_bound
    _require(bound is not None and bound <= subtours, "its lower bound is above its count")
    _require((bound == subtours) == (schedule.status == Status.OPTIMAL), "its status is wrong")
    if stock is not None:
        _check_stock([(m.nozzle, m.first_subtour, m.last_subtour) for m in mounts], stock)


def _check_stock(spans: Sequence[tuple[str, int, int]], stock: Mapping[str, int]) -> None:
    # The most copies are in use at a moment when one is mounted.
    for moment in {first for _, first, _ in spans}:
        in_use = [nozzle for nozzle, first, last in spans if first <= moment <= last]
        enough = all(in_use.count(nozzle) <= stock.get(nozzle, 0) for nozzle in in_use)
        _require(enough, "it uses more nozzles than are in stock")


def _require(holds: bool, fault: str) -> None:
    if not holds:
        raise CertificateError(fault)
