"""The plans that a search starts from, and its stages."""

from collections.abc import Mapping, Sequence

import numpy as np

from pmf_core.planning.week.layout import Step
from pmf_core.planning.week.question import Question
from pmf_core.planning.week.search.anneal import Cooling, anneal, measure
from pmf_core.planning.week.search.records import ORDER, WAY, Array
from pmf_core.planning.week.search.score import Score
from pmf_core.planning.week.search.tables import Model
from pmf_core.planning.week.ways import Way

# Searches of the order that start afresh, of which the best goes on.
ROUNDS = 4
# Work grows with the cube of the jobs up to this many, and from there on more slowly than they do.
MANY_JOBS = 50
MANY_PARTS = 2_000
FEW_JOBS = 12


class Search:
    """A plan on the machines as they are, which the stages improve."""

    def __init__(
        self, question: Question, ways: Mapping[str, Sequence[Way]], effort: int, bound: int
    ) -> None:
        self.question, self.ways = question, ways
        self.model = Model(question, ways, pooled=False)
        tables, jobs = self.model.tables, len(ways)
        self.plan = np.zeros((4, jobs), np.uint32)
        self.plan[WAY] = tables.jobs["first_way"]
        measure(tables, self.model.scratch, self.plan, 0)
        batch = float(tables.ways["run"].mean())
        # Heat is set by what one more feeder costs, or a whole batch where jobs are to change much.
        feeder = float(tables.ways["per_feeder"].mean()) or batch / 100 or 1.0
        has_due_times = bool(np.isfinite(tables.jobs["due"]).any())
        is_plain = not has_due_times and len(tables.ways) == jobs
        hot = max(0.33 * feeder, 0 if is_plain else batch / 10)
        work = (min(jobs, MANY_JOBS) + 5) ** 3 * max(1, jobs / MANY_JOBS) ** 0.8
        steps = int(effort * work * (0.04 if is_plain else 0.07))
        self.ordering = Cooling(
            steps, hot, 0.16 * feeder, 0.3, 10.0, 0.0, 1.3 * feeder, float(bound), has_due_times
        )
        parts = float(tables.ways["parts"].mean()) * jobs
        steps = int(effort * 3 * (parts + 20) * min(1, MANY_PARTS / (parts + 20)) ** 0.2)
        self.sharing = self.ordering._replace(
            steps=steps,
            hot=feeder,
            cold=feeder / 10,
            first_weight=1.0,
            last_weight=3.0,
            share_moves=0.9,
        )
        self.brief = effort * jobs**2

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
        cooling = self.ordering._replace(steps=self.ordering.steps // ROUNDS)
        rounds = [_improved(pooled, self.plan, cooling) for _ in range(ROUNDS)]
        _, self.plan = min(rounds, key=lambda one: one[0])

    def refine(self, near: Mapping[str, str]) -> None:
        """Go on with the machines as they are, and choose their shares too."""
        tables, sharing = self.model.tables, self.sharing
        self.model.stay_near(near)
        if tables.ways["shares"].max() == 1 and tables.cells["width"].max(initial=1) == 1:
            sharing = sharing._replace(steps=sharing.steps // 20, share_moves=0.0)
        (_, late, _, _), self.plan = _improved(self.model, self.plan, sharing)
        strict = sharing._replace(steps=sharing.steps // 4, first_weight=3.0, last_weight=100.0)
        # In a small week, a share that is far from the best balance can call for another order.
        wide = strict._replace(steps=self.brief, hot=2 * max(self.ordering.hot, sharing.hot))
        wide = wide._replace(first_weight=0.3, share_moves=sharing.share_moves * 0.7)
        for cooling in [strict] * (late > 0) + [wide] * ROUNDS * (len(self.ways) <= FEW_JOBS):
            _, self.plan = _improved(self.model, self.plan, cooling)

    def settle(self, near: Mapping[str, str]) -> list[Step]:
        """Take only what is better, or as good and no farther from `near`."""
        self.model.stay_near(near)
        steps = (self.sharing.steps + self.ordering.steps) // 40
        cooling = self.sharing._replace(
            steps=steps, hot=0.0, cold=0.0, share_moves=0.5, enough=-1.0
        )
        _, self.plan = _improved(self.model, self.plan, cooling)
        return self.model.steps(self.plan)


def _improved(model: Model, plan: Array, cooling: Cooling) -> tuple[Score, Array]:
    """The best plan of one run, whose shares are left in the model."""
    tables, scratch, size = model.tables, model.scratch, plan.shape[1]
    score = measure(tables, scratch, plan, size)
    plans = np.array([plan] * 3)
    anneal(tables, scratch, plans, score, cooling)
    return measure(tables, scratch, plans[0], size), plans[0]
