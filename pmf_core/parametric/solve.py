"""The general problem, on nodes and arcs of the caller's own."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from pmf_core.errors import InputError
from pmf_core.parametric.integers import MAX_NUMBER, whole_number
from pmf_core.parametric.network import SINK, SOURCE, UNBOUNDED, Arc, Networks
from pmf_core.parametric.newton import newton
from pmf_core.parametric.status import Status


@dataclass(frozen=True)
class Step:
    """One maximum flow: the parameter tried and the size reached, at most the size wanted."""

    parameter: int
    reached: int


@dataclass(frozen=True)
class PmfResult:
    """`flow` shows that `cost` is enough; `cut`, a source side, that nothing less is.

    If infeasible, `cost` is None, `flow` is all zero and `cut` is too narrow at any parameter.
    A cost of 0 needs no cut, and has the source alone.
    """

    status: Status
    cost: int | None
    flow: tuple[int, ...]
    cut: frozenset[Hashable]
    steps: tuple[Step, ...]


def solve_pmf(arcs: Iterable[Arc], source: Hashable, sink: Hashable, value: int) -> PmfResult:
    """Find an integer flow of size `value` whose parametrized arcs need the least parameter.

    With unit weights this takes at most |F| + 1 maximum flows for |F| parametrized arcs, however
    large `value` is. Numbers, and the sum of the weights, may be up to 10**18.

    >>> arcs = [Arc("s", "t", 4), Arc("s", "t", parametrized=True, weight=2)]
    >>> result = solve_pmf(arcs, "s", "t", 9)
    >>> result.cost, sum(result.flow), [step.parameter for step in result.steps]
    (3, 9, [0, 3])
    """
    arcs = list(arcs)
    networks, number = number_network(arcs, source, sink, whole_number(value, "value"))
    found = newton(networks, start=np.zeros(1, np.int64))
    on_source_side = found.source_side.tolist()
    feasible = bool(found.feasible[0])
    return PmfResult(
        status=Status.OPTIMAL if feasible else Status.INFEASIBLE,
        cost=int(found.parameter[0]) if feasible else None,
        flow=tuple(found.flow[: len(arcs)].tolist()),
        cut=frozenset([source, *(node for node in number if on_source_side[number[node]])]),
        steps=tuple(Step(int(tried[0]), int(size[0])) for tried, size in found.rounds),
    )


def number_network(
    arcs: Sequence[Arc], source: Hashable, sink: Hashable, value: int
) -> tuple[Networks, dict[Hashable, int]]:
    """Return the network in the solver's form, and the number of each node."""
    if source == sink:
        raise InputError(f"Source and sink are both {source!r}. Give two different nodes.")
    for arc in arcs:
        if not isinstance(arc, Arc):
            raise InputError(f"{arc!r} is not an Arc. Write Arc(tail, head, capacity).")
    try:
        number = {sink: SINK, source: 2}
        tails = [number.setdefault(arc.tail, len(number) + 1) for arc in arcs]
        heads = [number.setdefault(arc.head, len(number) + 1) for arc in arcs]
    except TypeError as error:
        raise InputError(f"A node is of an {error}. Use a string, number or tuple.") from None
    weights = [arc.weight if arc.parametrized else 0 for arc in arcs]
    if (total := sum(weights)) > MAX_NUMBER:
        raise InputError(f"The weights add up to {total}, above {MAX_NUMBER:,}. Scale them down.")
    capacities = [UNBOUNDED if arc.capacity is None else arc.capacity for arc in arcs]
    # One more arc feeds the source exactly the value; an empty one makes sure the sink exists.
    rows = (
        [*tails, SOURCE, SOURCE],
        [*heads, number[source], SINK],
        [*capacities, value, 0],
        [*weights, 0, 0],
    )
    return Networks.of(rows, [0, len(arcs) + 2], [0, len(number) + 1], [value]), number
