"""The plant's shifts, as a calendar between working seconds and moments."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import UTC, date, datetime, time, timedelta, tzinfo
from functools import cache
from zoneinfo import ZoneInfo

from pmf_core.errors import InputError, SettingsError
from pmf_core.files.tables.dates import DATE_ORDERS, When, meanings, time_of_day, weekday
from pmf_core.plant.tables.text_rows import TextRow
from pmf_core.plant.values import shown

DAY = 86_400
MAX_YEARS = 100
# By weekday ("0" is Monday) or ISO date: from and to which second of the day's clock.
Shifts = Mapping[str, Sequence[Sequence[int]]]
_USUAL = {str(day): [(8 * 3600, 16 * 3600)] for day in range(5)}


def zone_of(name: str) -> ZoneInfo:
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise SettingsError(
            f"PMF_TIMEZONE {name!r} is no time zone. Write, for example, Europe/Vienna."
        ) from None


def moment_of(when: When, zone: tzinfo, is_end: bool = False) -> datetime:
    """In UTC. A day stands for its beginning, or for its end.

    A time that the clocks skip or repeat is read by the clock before the change.
    """
    if not isinstance(when, datetime):
        when = datetime.combine(when + timedelta(days=is_end), time())
    return when.replace(tzinfo=when.tzinfo or zone).astimezone(UTC)


def read_shifts(rows: Iterable[TextRow], year: int) -> Shifts:
    """A wrong row would move every date, so it is an error. Dates alone overrule the usual week."""
    shifts: dict[str, list[tuple[int, int]]] = {}
    for day, *times in sorted(set(rows), key=str):
        clocks = [time_of_day(text or "") for text in times]
        seconds = [int(clock.total_seconds()) for clock in clocks if clock is not None]
        if any(times) and len(seconds) < 2:
            raise InputError(
                f"shifts: {shown(day)} has the times {' and '.join(map(shown, times))}. "
                "Write both as in 06:00, or leave both empty for a day off."
            )
        for name in _days(day or "", year):
            own = shifts.setdefault(name, [])
            # A night shift ends on the day after the one that it belongs to.
            own += [(seconds[0], seconds[1] + DAY * (seconds[1] <= seconds[0]))] if seconds else []
    has_weekdays = any(spans for name, spans in shifts.items() if name.isdigit())
    return shifts if has_weekdays else _USUAL | shifts


def _days(text: str, year: int) -> list[str]:
    ends = [weekday(word) for word in re.split(r" ?[-–] ?| to ", text)]
    if len(ends) <= 2 and ends[0] is not None and ends[-1] is not None:
        return [str((ends[0] + n) % 7) for n in range((ends[-1] - ends[0]) % 7 + 1)]
    if len(found := meanings(text, DATE_ORDERS, year)) != 1:
        raise InputError(
            f"shifts: the day {shown(text or None)} is not clear. "
            "Write a weekday, such as Monday, or a date, such as 2026-12-24."
        )
    return [found[0].isoformat()[:10]]


class Calendar:
    """Working seconds count from `start`. They are real ones: a change of the clocks makes the
    shift that it falls in an hour shorter or longer.

    >>> friday = datetime(2026, 3, 6, 15, tzinfo=UTC)
    >>> print(Calendar(read_shifts([], 2026), UTC, friday).moment(2 * 3600))
    2026-03-09 09:00:00+00:00
    """

    def __init__(self, shifts: Shifts, zone: tzinfo, start: datetime) -> None:
        self.shifts, self.zone, self.start = shifts, zone, start.astimezone(UTC)
        self._ahead = self._spans(self.start, self.start + timedelta(days=366 * MAX_YEARS))
        # The spans so far: when each begins, and the working seconds before it and after the last.
        self._begins: list[datetime] = []
        self._worked = [0.0]
        # Many orders share a date.
        self.seconds = cache(self._seconds)

    def _seconds(self, moment: datetime) -> float:
        """Negative before the start."""
        spans = self._spans(*sorted([self.start, moment.astimezone(UTC)]))
        worked = sum((end - begin).total_seconds() for begin, end in spans)
        return worked if moment >= self.start else -worked

    def moment(self, seconds: float, is_end: bool = False) -> datetime:
        """In UTC. Between two shifts, an end lies with the earlier and a start with the later."""
        while self._worked[-1] <= seconds:
            if (span := next(self._ahead, None)) is None:
                raise InputError(
                    f"The orders do not fit into the shifts of {MAX_YEARS} years. "
                    "Correct their quantities, or the table shifts."
                )
            self._begins.append(span[0])
            self._worked.append(self._worked[-1] + (span[1] - span[0]).total_seconds())
        index = max(0, (bisect_left if is_end else bisect_right)(self._worked, seconds) - 1)
        return self._begins[index] + timedelta(seconds=seconds - self._worked[index])

    def _spans(self, since: datetime, until: datetime) -> Iterator[tuple[datetime, datetime]]:
        """The working time between the two, in order. Shifts that overlap count once."""
        first = since.astimezone(self.zone).date() - timedelta(days=2)
        for day in map(date.fromordinal, range(first.toordinal(), until.toordinal() + 2)):
            midnight = datetime.combine(day, time())
            own = self.shifts.get(day.isoformat(), self.shifts.get(str(day.weekday()), ()))
            for span in sorted(map(tuple, own)):
                begin, end = (moment_of(midnight + timedelta(seconds=s), self.zone) for s in span)
                if (begin := max(begin, since)) < (end := min(end, until)):
                    yield begin, end
                    since = end
