"""The results that follow from a run's plans, such as programs, cut into pieces of work."""

from collections.abc import Collection, Iterator, Sequence

from pmf_core.pipeline.extract.snapshot import Snapshot
from pmf_core.results.drafts import Batch, Draft, method
from pmf_core.results.kinds import KINDS
from pmf_core.results.kinds.kind import Subject
from pmf_core.results.writing.writer import RunWriter
from pmf_core.settings import Settings

# Drafts are held in memory until there are so many. Workers then wait for the slowest only once.
ROUND_DRAFTS = 2000
# A batch ends with so many placements to plan, or so many drafts, stored or not.
BATCH_PLACEMENTS, BATCH_DRAFTS = 200, 200


def following_rounds(
    snapshot: Snapshot, writer: RunWriter, settings: Settings
) -> Iterator[list[Draft]]:
    plant, drafts = snapshot.plant, list[Draft]()
    followers = [kind.following for kind in KINDS.values() if kind.following]
    followers = [follower for follower in followers if follower.is_wanted(plant, settings)]
    for_all = not all(follower.needs_positions for follower in followers)
    for boms in snapshot.batches() if followers else ():
        modules, positions = {module.module_id: module for module in boms.modules}, boms.positions()
        for plan in writer.staged_plans([name for name in modules if for_all or name in positions]):
            module = modules[plan.row["module_id"]]
            subject = Subject(module, positions.get(module.module_id), plant, settings)
            drafts += [draft for follower in followers for draft in follower.drafts(subject, plan)]
        if len(drafts) >= ROUND_DRAFTS:
            yield drafts
            drafts = []
    if drafts:
        yield drafts


def in_batches(drafts: Sequence[Draft], stored: Collection[str], effort: int) -> list[Batch]:
    """The largest first, so that workers end together."""

    def work(draft: Draft) -> int:
        return 0 if draft.row["fingerprint"] in stored else draft.row.get("placements") or 1

    batches, placements = list[Batch](), BATCH_PLACEMENTS
    for draft in sorted(drafts, key=work, reverse=True):
        if placements >= BATCH_PLACEMENTS or len(batches[-1].drafts) >= BATCH_DRAFTS:
            batches.append(Batch([], effort, method(effort)))
            placements = 0
        batches[-1].drafts.append(draft)
        placements += work(draft)
    return batches
