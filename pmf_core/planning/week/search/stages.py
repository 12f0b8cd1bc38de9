"""The plans that a search starts from, and its stages."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pmf_core.planning.lines.station import to_microseconds
from pmf_core.planning.week.layout import Step
from pmf_core.planning.week.plan import Week
from pmf_core.planning.week.question import Question
from pmf_core.planning.week.search.anneal import Cooling, anneal, measure
from pmf_core.planning.week.search.records import ORDER, WAY, Array, Tables
from pmf_core.planning.week.search.score import Score
from pmf_core.planning.week.search.tables import Model
from pmf_core.planning.week.ways import Way

# Searches of the order that start afresh, of which the best goes on.
ROUNDS = 4
# Work grows with the cube of the jobs up to this many, and from there on more slowly than they do.
MANY_JOBS = 50
MANY_PARTS = 2_000
FEW_JOBS = 12


class Coolings(NamedTuple):
    pooled: list[Cooling]
    refining: list[Cooling]
    settling: Cooling
    repairing: Cooling


class Search:
    """A plan on the machines as they are, which the stages improve."""

    def __init__(
        self, question: Question, ways: Mapping[str, Sequence[Way]], effort: int, bound: int
    ) -> None:
        self.question, self.ways = question, ways
        self.model = Model(question, ways, pooled=False)
        tables = self.model.tables
        self.plan = np.zeros((4, len(ways)), np.uint32)
        self.plan[WAY] = tables.jobs["first_way"]
        measure(tables, self.model.scratch, self.plan, 0)
        self.coolings = _coolings(tables, effort, bound)

    def start(self, order: Sequence[str], given: Mapping[str, Way]) -> list[Step]:
        """Take the jobs in this order, each in its given way or else in the one that ends first."""
        model, plan = self.model, self.plan
        plan[ORDER] = [model.job_index[name] for name in order]
        for place, name in enumerate(order):
            job = model.job_index[name]
            first, ends = model.tables.jobs["first_way"][job], {}
            for index, way in enumerate(self.ways[name], first):
                if given.get(name, way) is way:
                    plan[WAY, job] = index
                    clashes, *_ = measure(model.tables, model.scratch, plan, place + 1)
                    ends[index] = clashes, model.scratch["ends"][job]
            plan[WAY, job] = min(ends, key=ends.__getitem__)
        return model.steps(plan)

    def reorder(self, near: Mapping[str, str]) -> None:
        """Seek orders and lines afresh, as if each line were one machine at its best balance."""
        pooled = Model(self.question, self.ways, pooled=True)
        pooled.stay_near(near)
        rounds = [_improved(pooled, self.plan, cooling) for cooling in self.coolings.pooled]
        _, self.plan = min(rounds, key=lambda one: one[0])

    def refine(self, near: Mapping[str, str]) -> None:
        """Go on with the machines as they are, and choose their shares too."""
        self.model.stay_near(near)
        for cooling in self.coolings.refining:
            _, self.plan = _improved(self.model, self.plan, cooling)

    def settle(self, near: Mapping[str, str]) -> list[Step]:
        """Take only what is better, or as good and no farther from `near`."""
        self.model.stay_near(near)
        _, self.plan = _improved(self.model, self.plan, self.coolings.settling)
        return self.model.steps(self.plan)

    def repair(self, week: Week, rival: Week) -> bool:
        """Search on if `week`, the plan as laid out, is later than was reckoned or than `rival`.

        The search counts each machine's feeders apart, so it misses those that come off because
        two machines join in a line. Jobs become due earlier by the most that this has delayed any.
        """
        model = self.model
        due, ends = model.tables.jobs["due"], model.scratch["ends"][: len(self.ways)]
        delays = np.zeros(len(ends))
        for batch in week.batches:
            job = model.job_index[batch.job]
            delays[job] = to_microseconds(batch.end_seconds) - ends[job]
        late = [model.job_index[batch.job] for batch in week.batches if batch.late_seconds]
        if (delays[late] <= 0).all() and week.late_seconds <= rival.late_seconds:
            return False
        due -= [delays[ends <= time].max(initial=0) for time in np.maximum(due, ends)]
        _, self.plan = _improved(model, self.plan, self.coolings.repairing)
        return True


def _coolings(tables: Tables, effort: int, bound: int) -> Coolings:
    """Heat is set by what one more feeder costs, or a whole batch where jobs are to move far."""
    jobs, batch = len(tables.jobs), float(tables.ways["run"].mean())
    feeder = float(tables.ways["per_feeder"].mean()) or batch / 100 or 1.0
    has_due_times = bool(np.isfinite(tables.jobs["due"]).any())
    # With one line for each job and no due times, only feeders count, and moves are cheap.
    is_plain = not has_due_times and len(tables.ways) == jobs
    hot = max(feeder / 3, 0 if is_plain else batch / 10)
    ordering = effort * (min(jobs, MANY_JOBS) + 5) ** 3 * max(1, jobs / MANY_JOBS) ** 0.6
    ordering *= min(0.1, 0.04 * max(1, jobs / 30) ** 3) if is_plain else 0.07
    parts = float(tables.ways["parts"].mean()) * jobs + 20
    has_choices = tables.ways["shares"].max() > 1 or tables.cells["width"].max(initial=1) > 1
    sharing = effort * parts * min(1, MANY_PARTS / parts) ** 0.3 * (2 if has_choices else 0.1)

    def run(
        steps: float, heat: tuple[float, float], weight: tuple[float, float], shares: float
    ) -> Cooling:
        # At no heat the aim is to be near the old plan, which the bound says nothing about.
        enough = float(bound) if heat[0] else -1.0
        shares *= bool(has_choices or jobs <= FEW_JOBS)
        return Cooling(int(steps), *heat, *weight, shares, 1.3 * feeder, enough, has_due_times)

    refining = [
        # The order is held, and lateness weighs little, until the shares have adapted to it.
        run(sharing * has_choices, (0.6 * feeder, 0.15 * feeder), (0.02, 1.0), 1.0),
        run(sharing / 2, (0.6 * feeder, 0.1 * feeder), (1.0, 50.0), 0.8),
    ]
    if jobs <= FEW_JOBS:
        # Here a share that is far from the best balance can well call for another order.
        wide = run(effort * jobs**2, (2 * max(hot, feeder), 0.1 * feeder), (0.3, 100.0), 0.6)
        refining += [wide] * ROUNDS
    # A large week has too few moves for each job to spend them on starting afresh.
    rounds = ROUNDS if jobs <= 2 * MANY_JOBS else 1
    return Coolings(
        [run(ordering / rounds, (hot, 0.16 * feeder), (0.3, 10.0), 0.0)] * rounds,
        refining,
        run((ordering + sharing) / 40, (0.0, 0.0), (100.0, 100.0), 0.5),
        run(sharing / 2, (0.3 * feeder, 0.1 * feeder), (10.0, 1000.0), 0.6),
    )


def _improved(model: Model, plan: Array, cooling: Cooling) -> tuple[Score, Array]:
    """The best plan of one run, whose shares are left in the model."""
    tables, scratch, size = model.tables, model.scratch, plan.shape[1]
    score = measure(tables, scratch, plan, size)
    plans = np.array([plan] * 3)
    anneal(tables, scratch, plans, score, cooling)
    return measure(tables, scratch, plans[0], size), plans[0]
