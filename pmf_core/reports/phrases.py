"""How reports write statuses, numbers and times."""

from collections.abc import Callable, Mapping
from datetime import datetime
from typing import Any

from pmf_core.plant.problem import text_of
from pmf_core.wording import counted

PLANNED, UNBUILDABLE, BAD_DATA = "Planned", "Cannot be built", "Bad data"
SIZES_MISSING, UNDECIDED, PHANTOM = "Sizes missing", "Not decided", "Part of others"
STATUS_WORDS = {
    "optimal": PLANNED,
    "feasible": PLANNED,
    "infeasible": UNBUILDABLE,
    "invalid": BAD_DATA,
    "unknown": UNDECIDED,
}
UNPROVED = ("feasible", "unknown")
NO_SETUP = "(no setup)"


def state_of(plan: Mapping[str, Any], is_phantom: bool = False) -> str:
    """The status of a row of pmf_plans, in words. held.py says the same in SQL."""
    if is_phantom:
        return PHANTOM
    word = STATUS_WORDS[plan["status"]]
    has_range = any(plan.get(name) is not None for name in ("subtours_low", "cycle_seconds_low"))
    return SIZES_MISSING if has_range and word != PLANNED else word


def spread(low: Any, high: Any, form: Callable[[Any], str] = "{:,}".format) -> str:
    """
    >>> spread(1560, 1730), spread(9, 9), spread(2.5, None, tenths), spread(None, None)
    ('1,560 to 1,730', '9', 'at least 2.5', '')
    """
    if low is None:
        return ""
    if high is None:
        return f"at least {form(low)}"
    return form(low) if form(low) == form(high) else f"{form(low)} to {form(high)}"


def subtours_text(plan: Mapping[str, Any]) -> str:
    """The count of a row of pmf_plans, or else its range, or nothing."""
    return spread(plan.get("subtours_low"), plan.get("subtours_high"))


def pace_text(plan: Mapping[str, Any]) -> str:
    """A line plan's cycle time or its range; in subtours where the line has no timings.

    >>> pace_text({"cycle_seconds_low": 41.25, "cycle_seconds_high": 50})
    '41.2 to 50.0 s'
    """
    if (low := plan.get("cycle_seconds_low")) is not None:
        return f"{spread(low, plan.get('cycle_seconds_high'), tenths)} s"
    if (seconds := plan.get("cycle_seconds_with_changes")) is not None:
        return f"{tenths(seconds)} s with nozzle changes"
    text = subtours_text(plan)
    return text and f"{text} subtour{'s' * (text != '1')}"


def tenths(value: float) -> str:
    return f"{value:,.1f}"


def hours(value: float) -> str:
    """
    >>> hours(12.34), hours(0.5), hours(0.001), hours(0)
    ('12.3 h', '30 min', '4 s', '0 s')
    """
    if value >= 1:
        return f"{tenths(value)} h"
    return f"{value * 60:.0f} min" if value >= 1 / 60 else f"{value * 3600:.0f} s"


def amount(value: float) -> str:
    """
    >>> amount(12000.0), amount(0.25), amount(1234.56)
    ('12,000', '0.25', '1,235')
    """
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:,.2f}".rstrip("0").rstrip(".")


def moment(time: datetime) -> str:
    return f"{time:%Y-%m-%d %H:%M} UTC"


def sentence(text: str) -> str:
    """Unlike str.capitalize, this leaves the names in `text` as they are."""
    return text[:1].upper() + text[1:]


def limit_mark(lower_bound: int | None) -> str:
    """What follows a count whose search reached the limit of effort; else nothing.

    >>> limit_mark(170), limit_mark(None)
    (' (not proved best; at least 170)', '')
    """
    return "" if lower_bound is None else f" (not proved best; at least {lower_bound:,})"


def with_changes(changes: int) -> str:
    return f"with {counted(changes, 'nozzle change')}"


def problem_text(message: str, module_id: str, side: str) -> str:
    return sentence(text_of(message, module_id, side))
