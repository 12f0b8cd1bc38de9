"""Plans many boards at once: group like parts, solve the small networks, spread the flows back."""

from typing import NamedTuple

import numpy as np

from pmf_core.parametric.integers import Bools, Ints, offsets_of, sum_by
from pmf_core.parametric.network import SINK, SOURCE, UNBOUNDED, Networks
from pmf_core.parametric.newton import newton
from pmf_core.planning.subtours.demand import EMPTY, Demand, Plans
from pmf_core.planning.subtours.first_cut import first_cut

FIRST_TYPE_NODE = 2


class _Types(NamedTuple):
    """The distinct nozzle types of each head, in name order."""

    nozzle: Ints  # by head and type
    copies: Ints  # by head and type
    of_position: Ints  # by head and position; EMPTY if none


class _Groups(NamedTuple):
    """The parts of feasible boards, grouped by the types on the head that pick them."""

    parts: Ints  # in group order
    board: Ints
    quantity: Ints
    picked_by: Bools  # by group and type


def plan_batch(demand: Demand) -> Plans:
    """Plan every board on its head. No board's plan depends on what else is in the batch."""
    types = _types_of(demand)
    groups, unpickable = _group(demand, types)
    feasible = np.ones(demand.boards, bool)
    feasible[demand.board[unpickable]] = False

    boards = np.unique(groups.board)
    copies = types.copies[demand.head_of_board[boards]]
    value = demand.placements[boards]
    group_network = np.searchsorted(boards, groups.board)
    pair_group, pair_type = np.nonzero(groups.picked_by)
    networks, pair_arc = _networks(groups, group_network, pair_group, pair_type, copies, value)
    start, start_cut = first_cut(group_network, groups.quantity, groups.picked_by, copies)
    found = newton(networks, start)

    # Where the start was enough, there is no short cut, and the first cut is the proof.
    width = copies.shape[1]
    type_nodes = networks.node_offsets[:-1, None] + FIRST_TYPE_NODE + np.arange(width)
    tight = np.zeros((demand.boards, width), bool)
    tight[boards] = found.source_side.take(type_nodes, mode="clip")
    tight[boards] |= start_cut & (found.parameter == start)[:, None]
    confined = ~(groups.picked_by & ~tight[groups.board]).any(axis=1)
    position_type = types.of_position[demand.head_of_board]
    subtours = np.zeros(demand.boards, np.int64)
    subtours[boards] = found.parameter

    part, position, quantity = _spread(
        demand, types, groups.parts, groups.board[pair_group], pair_type, found.flow[pair_arc]
    )
    return Plans(
        feasible=feasible,
        subtours=subtours,
        bottleneck_placements=sum_by(groups.board, groups.quantity * confined, demand.boards),
        bottleneck=np.take_along_axis(tight, position_type, axis=1) & (position_type != EMPTY),
        part=part,
        position=position,
        quantity=quantity,
        unpickable=unpickable,
    )


def _types_of(demand: Demand) -> _Types:
    heads = demand.mounted.tolist()
    distinct = [sorted(set(head) - {EMPTY}) for head in heads]
    nozzle = np.full((len(heads), max([1, *map(len, distinct)])), EMPTY)
    for row, names in zip(nozzle, distinct, strict=True):
        row[: len(names)] = names
    filled = demand.mounted != EMPTY
    holds = (demand.mounted[:, :, None] == nozzle[:, None, :]) & filled[:, :, None]
    return _Types(nozzle, holds.sum(axis=1), np.where(filled, holds.argmax(axis=2), EMPTY))


def _group(demand: Demand, types: _Types) -> tuple[_Groups, Ints]:
    """Return the groups, and the parts that nothing on their head picks."""
    # A pattern is the types that one nozzle set meets on one head; there are few of them.
    met = demand.picks[:, types.nozzle].reshape(-1, types.nozzle.shape[1])
    packed = np.ascontiguousarray(np.packbits(met, axis=1))
    _, first, rank = np.unique(
        packed.view(f"V{packed.shape[1]}").ravel(), return_index=True, return_inverse=True
    )
    patterns = met[first]
    pattern = rank[demand.nozzle_set * len(demand.heads) + demand.head_of_board[demand.board]]

    unpickable = np.flatnonzero(patterns.sum(axis=1)[pattern] == 0)
    stuck = np.zeros(demand.boards, bool)
    stuck[demand.board[unpickable]] = True
    parts = np.flatnonzero(~stuck[demand.board])
    key = demand.board[parts] * len(patterns) + pattern[parts]
    order = np.argsort(key, kind="stable")
    parts = parts[order]
    starts = np.flatnonzero(np.diff(key[order], prepend=-1))
    groups = _Groups(
        parts=parts,
        board=demand.board[parts[starts]],
        quantity=np.add.reduceat(demand.quantity[parts], starts),
        picked_by=patterns[pattern[parts[starts]]],
    )
    return groups, unpickable


def _networks(
    groups: _Groups, network: Ints, pair_group: Ints, pair_type: Ints, copies: Ints, value: Ints
) -> tuple[Networks, Ints]:
    """Build source → group → type → sink for each board. Also say where each middle arc is."""
    type_count = np.count_nonzero(copies, axis=1)
    group_count = np.bincount(network, minlength=len(value))
    rank = np.arange(len(network)) - offsets_of(group_count)[network]
    group_node = FIRST_TYPE_NODE + type_count[network] + rank
    sink_network, sink_type = np.nonzero(copies)
    layers: list[tuple[Ints | int, ...]] = [
        # network, tail, head, capacity, weight
        (network[pair_group], group_node[pair_group], FIRST_TYPE_NODE + pair_type, UNBOUNDED, 0),
        (network, SOURCE, group_node, groups.quantity, 0),
        (sink_network, FIRST_TYPE_NODE + sink_type, SINK, UNBOUNDED, copies[copies > 0]),
    ]
    arcs = np.hstack([np.stack(np.broadcast_arrays(*layer)) for layer in layers])
    order = np.argsort(arcs[0], kind="stable")
    arc_offsets = offsets_of(np.bincount(arcs[0], minlength=len(value)))
    node_offsets = offsets_of(FIRST_TYPE_NODE + type_count + group_count)
    networks = Networks.of(np.take(arcs[1:], order, axis=1), arc_offsets, node_offsets, value)
    return networks, np.flatnonzero(order < len(pair_group))


def _spread(
    demand: Demand, types: _Types, parts: Ints, pair_board: Ints, pair_type: Ints, flow: Ints
) -> tuple[Ints, Ints, Ints]:
    """Turn flows from groups to types into (part, position, quantity), in part order."""
    piece_part, piece_pair, size = overlap(demand.quantity[parts], flow)
    width = types.copies.shape[1]
    pair_key = pair_board * width + pair_type
    by_type = np.argsort(pair_key[piece_pair], kind="stable")

    # The positions of one type share its load evenly.
    load = sum_by(pair_key, flow, demand.boards * width)
    position_type = types.of_position[demand.head_of_board]
    board, position = np.nonzero(position_type != EMPTY)
    key = board * width + position_type[board, position]
    order = np.argsort(key, kind="stable")
    key, position = key[order], position[order]
    copies = types.copies[demand.head_of_board].ravel()
    share, extra = np.divmod(load[key], copies[key])
    share += np.arange(len(key)) - offsets_of(copies)[key] < extra

    piece, slot, quantity = overlap(size[by_type], share)
    part, position = parts[piece_part[by_type[piece]]], position[slot]
    order = np.argsort(part * position_type.shape[1] + position, kind="stable")
    return part[order], position[order], quantity[order]


def overlap(first: Ints, second: Ints) -> tuple[Ints, Ints, Ints]:
    """Lay two rows of lengths with the same sum side by side, and cut at every joint.

    Returns, for each piece, its index in each row and its length.
    """
    ends = np.concatenate([np.cumsum(first), np.cumsum(second)])
    order = np.argsort(ends, kind="stable")  # a merge, since both halves are sorted
    size = np.diff(ends[order], prepend=0)
    from_first = order < len(first)
    pieces = np.flatnonzero(size)
    first_index: Ints = (np.cumsum(from_first) - from_first)[pieces]
    return first_index, pieces - first_index, size[pieces]
