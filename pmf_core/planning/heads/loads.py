"""The fewest subtours of a given layout, and what each nozzle type then picks."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pmf_core.parametric.network import SINK, SOURCE, UNBOUNDED, Networks
from pmf_core.parametric.newton import newton
from pmf_core.planning.heads.question import HeadQuestion, Layout


class Loads(NamedTuple):
    subtours: int
    # By type: (group, quantity) for each group that it picks.
    picks: dict[int, list[tuple[int, int]]]
    # The types on the source side of the last short cut: more positions must go to one of them.
    tight: list[int]


def solve_layouts(asked: Sequence[tuple[HeadQuestion, Layout, int]]) -> list[Loads]:
    """Solve source → group → type → block → sink for each (question, layout, lower bound).

    Each layout must hold a type for every group.
    """
    arcs: list[int] = []  # tail, head, capacity, weight
    arc_offsets, node_offsets = [0], [0]
    readings = []
    for question, layout, _ in asked:
        candidates = question.candidates
        node_of: dict[int, int] = {}
        nodes = 2 + len(layout)
        for block, (types, positions) in enumerate(layout, start=2):
            arcs += (block, SINK, UNBOUNDED, positions)
            if len(types) == 1:
                node_of[types[0]] = block
                continue
            for t in types:
                arcs += (nodes, block, UNBOUNDED, min(candidates.copies[t], positions))
                node_of[t] = nodes
                nodes += 1
        pairs = []
        for group, quantity in enumerate(question.quantities):
            arcs += (SOURCE, nodes, quantity, 0)
            for t in candidates.types_of_group[group]:
                if t in node_of:
                    pairs.append((len(arcs) >> 2, group, t))
                    arcs += (nodes, node_of[t], UNBOUNDED, 0)
            nodes += 1
        readings.append((pairs, node_of))
        arc_offsets.append(len(arcs) >> 2)
        node_offsets.append(node_offsets[-1] + nodes)

    values = [sum(question.quantities) for question, _, _ in asked]
    rows = np.array(arcs, np.int64).reshape(-1, 4).T
    networks = Networks.of(rows, arc_offsets, node_offsets, values)
    found = newton(networks, np.array([bound for _, _, bound in asked], np.int64))
    flow, inside = found.flow.tolist(), found.source_side.tolist()
    answers = []
    for (pairs, node_of), first, subtours in zip(
        readings, node_offsets, found.parameter.tolist(), strict=False
    ):
        picks: dict[int, list[tuple[int, int]]] = {}
        for arc, group, t in pairs:
            if flow[arc]:
                picks.setdefault(t, []).append((group, flow[arc]))
        answers.append(Loads(subtours, picks, [t for t in node_of if inside[first + node_of[t]]]))
    return answers
