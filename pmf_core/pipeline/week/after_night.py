"""The week that follows a night. A plant with no orders pays one query for it, and no import."""

import logging
from collections.abc import Callable
from typing import TYPE_CHECKING

from pmf_core.errors import one_line
from pmf_core.pipeline.extract.from_plant import from_reader
from pmf_core.settings import Settings
from pmf_core.wording import counted

if TYPE_CHECKING:
    from pmf_core.pipeline.week.run import PlannedWeek

log = logging.getLogger(__name__)


def week_after_night(
    settings: Settings, execute: Callable[[], "PlannedWeek"] | None = None
) -> None:
    """Plan the plant's orders, if it has any. The night is published, whatever happens here."""
    try:
        if _has_orders(settings):
            from pmf_core.pipeline.week.extract import WeekRequest
            from pmf_core.pipeline.week.run import execute_week

            week = (execute() if execute else execute_week(settings, WeekRequest())).week
            orders = counted(len(week.details["week_orders"]), "order")
            log.info("Planned the week of %s, with %d left out.", orders, len(week.left_out))
    except Exception as error:
        log.error("The night is published, but its week failed: %s", one_line(error))


def _has_orders(settings: Settings) -> bool:
    """Not in the night's snapshot, where a broken query or a lock would cost the night."""
    return from_reader(settings, lambda r: any(map(len, r.batches("work_orders"))), ["work_orders"])
