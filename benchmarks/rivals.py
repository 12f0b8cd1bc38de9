"""The same problems by other methods. They judge our answers as well as our speed."""

from collections.abc import Mapping
from itertools import product

import networkx as nx
import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from benchmarks.boards import NOZZLES, SETS, Board
from pmf_core.planning.arguments import NozzleSet
from pmf_core.planning.schedule import Head


def _pairs(board: Board, head: Head) -> list[tuple[int, int]]:
    return [
        (part, position)
        for part, (_, number) in enumerate(board)
        for position, nozzle in enumerate(head)
        if nozzle in SETS[number]
    ]


def by_highs(board: Board, head: Head) -> int:
    """An integer variable for each part and position, and one for the subtours."""
    part, position = np.array(_pairs(board, head)).T
    size, pairs, positions = len(part), np.arange(len(part)), np.arange(len(head))
    rows = np.concatenate([part, len(board) + position, len(board) + positions])
    columns = np.concatenate([pairs, pairs, np.full(len(head), size)])
    matrix = coo_array((np.repeat([1, -1], [2 * size, len(head)]), (rows, columns)))
    quantities = [quantity for quantity, _ in board]
    limits = LinearConstraint(
        matrix, quantities + [-np.inf] * len(head), quantities + [0] * len(head)
    )
    cost = np.append(np.zeros(size), 1)
    return round(
        float(milp(cost, constraints=limits, integrality=1, options={"mip_rel_gap": 0}).fun)
    )


def by_networkx(board: Board, head: Head) -> int:
    """Newton's method on the full network, from the average load of a position."""
    graph = nx.DiGraph([(part, ("position", position)) for part, position in _pairs(board, head)])
    for part, (quantity, _) in enumerate(board):
        graph.add_edge("source", part, capacity=quantity)
    total = sum(quantity for quantity, _ in board)
    subtours = -(-total // len(head))
    while True:
        for position in range(len(head)):
            graph.add_edge(("position", position), "sink", capacity=subtours)
        reached, (inside, _) = nx.minimum_cut(graph, "source", "sink")
        if reached == total:
            return subtours
        subtours += -(-(total - reached) // sum(isinstance(node, tuple) for node in inside))


def by_first_fit(board: Board, head: Head) -> int:
    """In BOM order, each component takes the first subtour with a free position that picks it."""
    load = [0] * len(head)
    for quantity, number in board:
        able = [position for position, nozzle in enumerate(head) if nozzle in SETS[number]]
        for _ in range(quantity):
            load[min(able, key=load.__getitem__)] += 1
    return max(load)


def can_reach(groups: Mapping[NozzleSet, int], positions: int, changes: int, subtours: int) -> bool:
    """An integer program for the block model: each type in use joins the block of a leader."""
    joins = [(name, lead) for name, lead in product(NOZZLES, repeat=2) if lead <= name]
    picks = [(nozzles, *join) for nozzles in groups for join in joins if join[0] in nozzles]
    column: dict[object, int] = {key: index for index, key in enumerate([*joins, *NOZZLES, *picks])}
    rules = []

    def rule(terms: Mapping[object, int], low: float, high: float) -> None:
        row = np.zeros(len(column))
        row[[column[key] for key in terms]] = list(terms.values())
        rules.append(LinearConstraint(row, low, high))

    rule(dict.fromkeys(NOZZLES, 1), 0, positions)
    rule({join: 1 for join in joins if join[0] != join[1]}, 0, changes)
    for name in NOZZLES:
        rule({join: 1 for join in joins if join[0] == name}, 0, 1)
        rule({pick: 1 for pick in picks if pick[2] == name} | {name: -subtours}, -np.inf, 0)
        rule({name: 1, (name, name): -positions}, -np.inf, 0)
    for nozzles, quantity in groups.items():
        rule({pick: 1 for pick in picks if pick[0] == nozzles}, quantity, quantity)
    for pick in picks:
        rule({pick: 1, pick[1:]: -groups[pick[0]]}, -np.inf, 0)
    whole = np.arange(len(column)) < len(joins) + len(NOZZLES)
    found = milp(np.zeros(len(column)), constraints=rules, integrality=whole, bounds=Bounds(0))
    return bool(found.success)
