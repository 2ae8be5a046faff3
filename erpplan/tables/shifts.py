"""Times of day as users save them, and the stretches of the week that `shifts` covers."""

import re
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from erpplan.core.errors import Fault
from erpplan.tables.findings import Findings
from erpplan.tables.origin import PART_STRIDE
from erpplan.tables.tables import Tables
from erpplan.tables.weekdays import WEEKDAYS, weekmask

SECONDS_PER_DAY = 86_400
_CLOCK = re.compile(r"(\d\d?)(?:(?::|[.,]| ?h ?)(\d\d)(?::(\d\d(?:\.\d+)?))?)? ?(?:([ap])\.? ?m\.?|h|uhr)?")
_DIGITS = re.compile(r"(\d\d?)(\d\d)(\d\d)?")
_FRACTION = re.compile(r"0[.,]\d+")
# A workbook's time may come on its day 0 or 1, and a database's as a length of time.
_DAY_BEFORE_TIME = re.compile(r"(?:1899-12-3[01]|1900-01-01|1904-01-01|1970-01-01|0 days?,?)[t ]")
_WHOLE_DAY = re.compile(r"1 days?,? 0?0:00:00")
_WORDS = {"noon": "12:00", "midnight": "00:00"}


class Stretch(NamedTuple):
    """A shift's part on one calendar day, in seconds from its 00:00."""

    weekday: int
    start: int
    end: int
    row: int


def time_of_day_text(text: str) -> str:
    """`16:00` for `4 PM`, `16:00:00` or `1600`. Raises `ValueError` for what is no time of day."""
    text = " ".join(text.lower().split())
    text = "24:00" if _WHOLE_DAY.fullmatch(text) else _DAY_BEFORE_TIME.sub("", _WORDS.get(text, text))
    seconds = _seconds(text)
    if seconds is None or seconds > SECONDS_PER_DAY:
        raise ValueError("is not a time of day such as 08:00 or 4:30 PM")
    return _shown(seconds)


def _seconds(text: str) -> int | None:
    if _FRACTION.fullmatch(text):  # a workbook's share of a day, unless it is a time such as 0.30
        seconds = round(float(text.replace(",", ".")) * SECONDS_PER_DAY)
        if len(text) != len("0.30") or seconds % 300 == 0:
            return seconds
    if not (found := _CLOCK.fullmatch(text) or _DIGITS.fullmatch(text)):
        return None
    hour, minute, second = (float(part or 0) for part in found.groups()[:3])
    half = found[4] if found.re is _CLOCK else None
    if minute >= 60 or second >= 60 or (half and not 1 <= hour <= 12):
        return None
    return round((hour % 12 + 12 * (half == "p") if half else hour) * 3600 + minute * 60 + second)


def _shown(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}" + (f":{seconds % 60:02}" if seconds % 60 else "")


def stretches(shifts: pd.DataFrame) -> list[Stretch]:
    """Of the validated rows, in the order of the week."""
    return sorted(_stretches(shifts))


def _stretches(shifts: pd.DataFrame) -> Iterator[Stretch]:
    for row, weekdays, *times in shifts[["weekdays", "start", "end"]].itertuples():
        start, end = map(_seconds, times)
        if start is None or end is None:
            continue
        end = start + (end - start - 1) % SECONDS_PER_DAY + 1
        for day in (day for day, works in enumerate(weekmask(weekdays)) if works):
            if start < SECONDS_PER_DAY:
                yield Stretch(day, start, min(end, SECONDS_PER_DAY), row)
            if end > SECONDS_PER_DAY:
                yield Stretch((day + 1) % len(WEEKDAYS), 0, end - SECONDS_PER_DAY, row)


def check_shifts(tables: Tables, findings: Findings) -> None:
    """Each row that overlaps another is named once, with that row."""
    if not tables.has_rows("shifts"):
        return
    rows, clashes = tables.given["shifts"], dict[int, Fault]()
    longest: Stretch | None = None
    for each in stretches(rows):
        if longest and longest.weekday == each.weekday and each.start < longest.end:
            first, second = sorted((longest.row, each.row))
            when = f"{WEEKDAYS[each.weekday]} from {_shown(each.start)} to {_shown(min(each.end, longest.end))}"
            message = f"overlaps the shift of row {first % PART_STRIDE}, on {when}"
            clashes.setdefault(second, Fault(message, "shifts", second, "start", str(rows["start"][second])))
        if longest is None or (each.weekday, each.end) > (longest.weekday, longest.end):
            longest = each
    findings.faults += clashes.values()
