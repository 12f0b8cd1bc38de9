"""What to do about a plan that today's head cannot build."""

from collections.abc import Collection, Sequence

from pmf_core.reports.phrases import UNPROVED, limit_mark, sentence, with_changes
from pmf_core.results.result import ResultRow
from pmf_core.wording import counted


def open_bound(schedule: ResultRow) -> int | None:
    """The lower bound of a row of pmf_schedules whose search reached the limit of effort."""
    return schedule["lower_bound"] if schedule["status"] in UNPROVED else None


def remedy(best_action: str | None, schedules: Sequence[ResultRow], kinds: Collection[str]) -> str:
    """`kinds` are those of the plan's problems."""
    if "unknown_package" in kinds or "unknown_size" in kinds:
        return "First add the nozzle rules or the sizes that its parts lack."
    if found := [schedule for schedule in schedules if schedule["subtours"]]:
        first = min(found, key=lambda schedule: schedule["max_changes"])
        action = best_action or f"build it {with_changes(first['changes'])}"
        subtours = counted(first["subtours"], "subtour")
        return f"{sentence(action)}: {subtours}{limit_mark(open_bound(first))}."
    if bounds := [bound for bound in map(open_bound, schedules) if bound is not None]:
        return (
            "The search reached its limit of effort before it found a head "
            f"(at least {counted(min(bounds), 'subtour')}). Raise the effort setting."
        )
    return (
        "No head builds it with this machine's nozzle stock and changes. "
        "Allow more changes, stock the nozzle, or use another machine."
    )
