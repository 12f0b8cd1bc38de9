"""Dates and times of day as people, spreadsheets and databases write them."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, timedelta, timezone

# Where year, month and day stand among three numbers.
_PLACES = {"day-first": (2, 1, 0), "month-first": (2, 0, 1), "year-first": (0, 1, 2)}
DATE_ORDERS = tuple(_PLACES)
_MONTHS = """january januar janner janvier enero gennaio januari
february februar fevrier febrero febbraio februari
march marz maerz mrz mars marzo maart
april avril abril aprile
may mai mayo maggio mei
june juni juin junio giugno
july juli juillet julio luglio
august aout agosto augustus
september septembre septiembre settembre
october oktober octobre octubre ottobre
november novembre noviembre
december dezember decembre diciembre dicembre""".splitlines()
_WEEKDAYS = """monday montag lundi
tuesday dienstag mardi
wednesday mittwoch mercredi
thursday donnerstag jeudi
friday freitag vendredi
saturday samstag sonnabend samedi
sunday sonntag dimanche""".splitlines()
_CLOCK = r"(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,]\d+)?)?|(?= ?[ap]\.?m)) ?(?:([ap])\.?m\.?|uhr|h)?"
_TIMED = re.compile(rf"(.*?)(?:t|,? (?:at |um )?)({_CLOCK}) ?(z|utc|[-+]\d\d(?::?\d\d)?)?")
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)

# A day, or a moment. One with no zone is in the plant's.
When = date | datetime


def readings(text: str, year: int) -> dict[str, When]:
    """What the text means in each of `DATE_ORDERS` that it can be in. `year` is the present one.

    >>> sorted(set(map(str, readings("3/4/2026", 2026).values())))
    ['2026-03-04', '2026-04-03']
    >>> {str(when) for when in readings("Tue, 3rd March 2026 2:30 pm", 2026).values()}
    {'2026-03-03 14:30:00'}
    """
    text = _plain(text)
    if re.fullmatch(r"[3-7]\d{4}([.,]\d+)?", text):
        seconds = round(float(text.replace(",", ".")) * 86400)
        text = str(_SPREADSHEET_EPOCH + timedelta(seconds=seconds))
    if not (timed := _TIMED.fullmatch(text)):
        return dict(_days(text, year))
    clock, zone, found = time_of_day(timed[2]), timed[7], dict[str, When]()
    for order, day in _days(timed[1], year).items() if clock is not None else ():
        with suppress(ValueError, OverflowError):
            moment = datetime(day.year, day.month, day.day, tzinfo=_zone(zone))
            # Exports write a day as its midnight.
            found[order] = moment + (clock or timedelta()) if clock or zone else day
    return found


def possible_orders(texts: Iterable[str], year: int) -> set[str]:
    """The orders that all these dates can be in; or all orders, if they contradict each other."""
    shown = filter(None, (set(readings(text, year)) for text in set(texts)))
    return set(DATE_ORDERS).intersection(*shown) or set(DATE_ORDERS)


def meanings(text: str, orders: Iterable[str], year: int) -> list[When]:
    """There are none if it is no date, and several if `orders` leaves it in doubt."""
    found = readings(text, year)
    left = found.keys() & orders or found.keys()
    if "day-first" in left and re.match(r"\D*\d+\. ?\d+\.", text):
        # Who writes points puts the day first, unless another date has shown otherwise.
        return [found["day-first"]]
    return sorted({found[order] for order in left})


def time_of_day(text: str) -> timedelta | None:
    """
    >>> [str(time_of_day(text)) for text in ("6:30", "10 pm", "14.00", "24:00", "25:00")]
    ['6:30:00', '22:00:00', '14:00:00', '1 day, 0:00:00', 'None']
    """
    text = re.sub(r"^(\d\d?)(?:[.h](\d\d))?$", lambda m: f"{m[1]}:{m[2] or '00'}", _plain(text))
    # The second is a workbook's 24:00.
    if not (found := re.fullmatch(_CLOCK, text.replace("1 day, 0:", "24:"))):
        return None
    hours, minutes, seconds = (int(number or 0) for number in found.groups()[:3])
    if minutes > 59 or seconds > 59 or (found[4] and not 1 <= hours <= 12):
        return None
    hours = hours % 12 + 12 * (found[4] == "p") if found[4] else hours
    clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return clock if clock <= timedelta(days=1) else None


def weekday(text: str) -> int | None:
    """From 0 for Monday."""
    return _named(_plain(text).rstrip("."), _WEEKDAYS, shortest=2)


def _plain(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text[:100]).casefold()
    return " ".join("".join(c for c in letters if not unicodedata.combining(c)).split())


def _named(word: str, names: list[str], shortest: int) -> int | None:
    found = [n for n, line in enumerate(names) if any(x.startswith(word) for x in line.split())]
    return found[0] if len(found) == 1 and len(word) >= shortest else None


def _zone(text: str | None) -> timezone | None:
    if text is None:
        return None
    digits = re.sub(r"\D", "", text).ljust(4, "0")
    offset = timedelta(hours=int(digits[:2]), minutes=int(digits[2:]))
    return timezone(-offset if text[0] == "-" else offset)


def _days(text: str, year: int) -> dict[str, date]:
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    words = re.findall(r"[0-9]+|[a-z]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b| (of|de)\b", "", text))
    if len(words) == 4 and weekday(words[0]) is not None:
        del words[0]
    if len(words) != 3:
        return {}
    found = {}
    for order, places in _PLACES.items():
        y, m, d = (words[place] for place in places)
        month = _named(m, _MONTHS, shortest=3)
        with suppress(ValueError, OverflowError):
            day = date(
                int(y) + 2000 * (len(y) == 2), int(m) if month is None else month + 1, int(d)
            )
            is_near = month is None and abs(day.year - year) <= 1
            if len(y) == 4 or (len(y) == 2 and (order != "year-first" or is_near)):
                found[order] = day
    if found and (len(words[0]) == 4 or not "".join(words).isdigit()):
        # It can be read in one way only, and tells nothing of its neighbours.
        return dict.fromkeys(DATE_ORDERS, next(iter(found.values())))
    return found
