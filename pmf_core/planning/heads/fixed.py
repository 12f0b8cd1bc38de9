"""What each position picks on heads that never change. They are planned as today's heads are."""

from collections.abc import Iterable, Iterator, Sequence

from pmf_core.planning.checks import own_result, require
from pmf_core.planning.heads.question import HeadQuestion, Layout
from pmf_core.planning.heads.wrap import place_nozzles
from pmf_core.planning.schedule import Head, Mounted, Picks, fixed_mounts
from pmf_core.planning.subtours.demand import Demand
from pmf_core.planning.subtours.solve import proved_plans

# A question, its head, and the subtours for which that was chosen.
Chosen = tuple[HeadQuestion, Head, int]


def sifted_heads(asked: Iterable[tuple[HeadQuestion, Layout, int]]) -> list[Chosen]:
    """Turn the layouts of `sift_heads` into heads."""
    placed: dict[object, Head] = {}
    chosen = []
    for question, layout, subtours in asked:
        # Candidates are shared only by questions with the same head and stock.
        if (head := placed.get(key := (question.candidates, layout))) is None:
            names = question.candidates.names
            nozzles = [names[types[0]] for types, count in layout for _ in range(count)]
            head = placed[key] = place_nozzles(nozzles, question)
        chosen.append((question, head, subtours))
    return chosen


def plan_fixed(chosen: Sequence[Chosen]) -> Iterator[Mounted]:
    boards = [list(zip(q.sets, q.quantities, strict=True)) for q, _, _ in chosen]
    heads, subtours = [head for _, head, _ in chosen], [count for _, _, count in chosen]
    plans = proved_plans(demand := Demand.of(boards, heads))
    with own_result("A best fixed head"):
        require(plans.subtours.tolist() == subtours, "its count is not the one it was chosen for")
    picks: list[list[Picks]] = [[()] * len(head) for head in heads]
    of_part = demand.board[plans.part], demand.nozzle_set[plans.part]
    rows = (column.tolist() for column in (*of_part, plans.position, plans.quantity))
    for board, nozzle_set, position, quantity in zip(*rows, strict=True):
        picks[board][position] += ((demand.nozzle_sets[nozzle_set], quantity),)
    for head, count, by_position in zip(heads, subtours, picks, strict=True):
        mounts = fixed_mounts(head, count)
        yield mounts, tuple([by_position[mount.position - 1] for mount in mounts])
