"""The plans that a search starts from, and its stages."""

from collections.abc import Mapping, Sequence

import numpy as np

from pmf_core.planning.week.layout import Step
from pmf_core.planning.week.question import Question
from pmf_core.planning.week.search.anneal import Cooling, anneal, measure
from pmf_core.planning.week.search.score import Score
from pmf_core.planning.week.search.tables import ORDER, WAY, Array, Model
from pmf_core.planning.week.ways import Way

POOL, ROUNDS, PHOT, PCOLD, FHOT, W0, W1 = 0.4, 2, 0.1, 0.15, 0.6, 0.3, 10
EX, EHOT, ECOLD, EW0, EW1, SM = 0.4, 0.5, 0.05, 2, 20, 0.9


class Search:
    """A plan on the machines as they are, which the stages improve."""

    def __init__(
        self, question: Question, ways: Mapping[str, Sequence[Way]], effort: int, bound: int
    ) -> None:
        self.question, self.ways, self.effort, self.bound = question, ways, effort, bound
        self.model = Model(question, ways, pooled=False)
        tables = self.model.tables
        self.plan = np.zeros((3, len(ways)), np.int64)
        self.plan[WAY] = tables.jobs["first_way"]
        measure(tables, self.model.scratch, self.plan, 0)
        self.batch = float(tables.ways["run"].mean())
        self.feeder = float(tables.ways["per_feeder"].mean()) or self.batch / 100 or 1.0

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
                    clashes, _, _ = measure(model.tables, model.scratch, plan, place + 1)
                    ends[index] = clashes, model.scratch.ends[job]
            plan[WAY, job] = min(ends, key=ends.__getitem__)
        return model.steps(plan)

    def _steps(self, scale: float) -> int:
        jobs = len(self.ways)
        return int(self.effort * scale * min(jobs, 60) ** 2 * 10 * max(1, jobs / 60) ** 0.6)

    def improve(self, near: Mapping[str, str], afresh: bool) -> None:
        self.model.stay_near(near)
        if afresh:
            self.reorder(near)
        self.refine()

    def reorder(self, near: Mapping[str, str]) -> None:
        """Seek orders and lines afresh, as if each line were one machine at its best balance."""
        pooled = Model(self.question, self.ways, pooled=True)
        pooled.stay_near(near)
        jobs = pooled.tables.jobs
        is_timed = np.isfinite(jobs["due"]).any() or jobs["ways"].max() > 1
        hot = max(FHOT * self.feeder, PHOT * self.batch if is_timed else 0)
        cooling = Cooling(
            self._steps(POOL / ROUNDS), hot, PCOLD * self.feeder, float(W0), float(W1), 0.0
        )
        found = []
        for _ in range(ROUNDS):
            plan = self.plan.copy()
            found.append((self._anneal(pooled, plan, cooling), plan))
        self.plan = min(found, key=lambda one: one[0])[1]

    def refine(self) -> None:
        """Choose the shares too."""
        tables = self.model.tables
        if tables.ways["shares"].max() > 1 or tables.cells["width"].max(initial=1) > 1:
            hot, cold = EHOT * self.feeder, ECOLD * self.feeder
            cooling = Cooling(self._steps(EX), hot, cold, float(EW0), float(EW1), SM)
            self._anneal(self.model, self.plan, cooling)

    def settle(self, near: Mapping[str, str]) -> list[Step]:
        """Take only what is better, or as good and no farther from the plan to stay near."""
        self.model.stay_near(near)
        self._anneal(self.model, self.plan, Cooling(self._steps(0.03), 0.0, 0.0, 1e6, 1e6, 0.5))
        return self.model.steps(self.plan)

    def _anneal(self, model: Model, plan: Array, cooling: Cooling) -> Score:
        tables, scratch = model.tables, model.scratch
        measure(tables, scratch, plan, len(self.ways))
        score = anneal(tables, scratch, plan, plan.copy(), plan.copy(), cooling, float(self.bound))
        measure(tables, scratch, plan, len(self.ways))
        return score
