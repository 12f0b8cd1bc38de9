"""The fewest subtours of one board on a given head."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from pmf_core.errors import CertificateError
from pmf_core.parametric.status import Status
from pmf_core.planning.arguments import Nozzles, checked_head, checked_parts
from pmf_core.planning.schedule import Assignment
from pmf_core.planning.subtours.batch import plan_batch
from pmf_core.planning.subtours.bottleneck import Bottleneck, bottlenecks
from pmf_core.planning.subtours.certificate import plan_faults
from pmf_core.planning.subtours.demand import Demand, Plans


@dataclass(frozen=True)
class SubtourPlan:
    """`assignments` show that `subtours` is enough, and `bottleneck` that fewer is not.

    If infeasible, `unpickable` names every part that no nozzle on the head can pick.
    """

    status: Status
    subtours: int | None
    placements: int
    assignments: tuple[Assignment, ...]
    bottleneck: Bottleneck | None
    unpickable: tuple[str, ...]


def plan_subtours(
    quantities: Mapping[str, int],
    head: Iterable[str | None],
    nozzles: Nozzles,
) -> SubtourPlan:
    """Prove the fewest subtours in which `head` places `quantities`.

    `head` has a nozzle or None for each position, and `nozzles` says which can pick each part.

    >>> plan = plan_subtours({"10k": 9, "mcu": 1}, ["S", "S", "L"], {"10k": ["S"], "mcu": ["L"]})
    >>> plan.subtours, plan.bottleneck.nozzles
    (5, ('S',))
    """
    parts, mounted = checked_parts(quantities, nozzles), checked_head(head)
    demand = Demand.of([[(names, quantity) for _, quantity, names in parts]], [mounted])
    plans = proved_plans(demand)
    feasible, subtours = bool(plans.feasible[0]), int(plans.subtours[0])
    rows = zip(plans.part.tolist(), plans.position.tolist(), plans.quantity.tolist(), strict=True)
    return SubtourPlan(
        status=Status.OPTIMAL if feasible else Status.INFEASIBLE,
        subtours=subtours if feasible else None,
        placements=int(demand.placements[0]),
        assignments=tuple(
            Assignment(parts[part][0], position + 1, nozzle, quantity)
            for part, position, quantity in rows
            if (nozzle := mounted[position]) is not None
        ),
        bottleneck=bottlenecks(demand, plans)[0],
        unpickable=tuple(parts[part][0] for part in plans.unpickable.tolist()),
    )


def proved_plans(demand: Demand) -> Plans:
    plans = plan_batch(demand)
    for fault in plan_faults(demand, plans).values():
        raise CertificateError(f"A plan fails its check: {fault}. Please report this.")
    return plans
