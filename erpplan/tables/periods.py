"""Weeks and months that stand for dates, as `2027-W03` and `Jan 2027` do, and the days that they cover."""

import re
from calendar import monthrange
from collections.abc import Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from erpplan.tables.cells import Cells
from erpplan.tables.date_text import MONTHS
from erpplan.tables.names import key_of, keys_of
from erpplan.tables.origin import COLUMN_STRIDE
from erpplan.tables.synonyms import PERIOD_HEADERS

Span = Literal["", "week", "month", "period"]
"""How far a forecast's row reaches from its date. A `period` ends where the next begins."""
PERIOD_STARTS = {"history": "date", "forecast": "valid_from"}
"""The tables whose rows may be for a period, each with the column of its first day."""
_WEEK = r"(?:w|wk|cw|kw|s|week|woche|sem|semaine|semana)\W*(?P<week>\d\d?)"
_YEAR = r"(?P<year>20\d\d)"
_PERIODS = (
    re.compile(rf"{_YEAR}\W*{_WEEK}"),
    re.compile(rf"{_WEEK}\W+{_YEAR}"),
    re.compile(rf"{_YEAR}[ ./_-]m?(?P<month>\d\d?)"),
    re.compile(rf"(?:m )?(?P<month>\d\d?|[^\W\d]+)[ ./_-]+(?:de )?{_YEAR}"),
)
_SAMPLE = 100
_DAY = pd.Timedelta(days=1)


def days_of(period: str) -> tuple[str, str] | None:
    """Its first and last day in ISO form, or None if the text names no week or month."""
    for pattern in _PERIODS:
        if found := pattern.fullmatch(period.lower()):
            with suppress(ValueError):
                year = int(found["year"])
                if "week" in found.groupdict():
                    first, last = (date.fromisocalendar(year, int(found["week"]), day) for day in (1, 7))
                else:
                    first = date(year, MONTHS.get(found["month"]) or int(found["month"]), 1)
                    last = first.replace(day=monthrange(year, first.month)[1])
                return first.isoformat(), last.isoformat()
    return None


def read_periods(table: str, columns: dict[str, pd.Series], headers: dict[str, str], across: Sequence[str]) -> Span:
    """Puts days in place of weeks and months, and gives a forecast by period the `valid_to` that it lacks.

    Where a period is given by a date, `valid_to` repeats it: its end is known only once the dates are parsed.
    """
    name = PERIOD_STARTS.get(table, "")
    if name not in columns:
        return ""
    starts = ends = columns[name]
    is_labelled = any(map(days_of, Cells.of(starts if table == "forecast" else starts.iloc[:_SAMPLE]).texts))
    if is_labelled:
        columns[name], ends = _as_days(starts, 0), _as_days(starts, 1)
    if table != "forecast":
        return ""
    if "valid_to" in columns:
        columns["valid_to"] = _as_days(columns["valid_to"], 1)
        return ""
    named: list[Span] = [span for span, words in PERIOD_HEADERS.items() if key_of(headers[name]) in keys_of(words)]
    if not (named or is_labelled or across):
        return ""
    columns["valid_to"], headers["valid_to"] = ends, headers[name]
    return named[0] if named else "period"


def _as_days(raw: pd.Series, end: int) -> pd.Series:
    cells = Cells.of(raw)
    days = [found[end] if (found := days_of(t)) else cell for t, cell in zip(cells.texts, cells.distinct, strict=True)]
    return cells.spread(np.array(days, object))


def whole_periods(first: pd.Series, last: pd.Series, span: Span) -> tuple[pd.Series, pd.Series]:
    """The parsed `valid_from` and `valid_to`, with each single date widened to its period."""
    is_single, days = first == last, pd.DatetimeIndex(first.dropna().unique()).sort_values()
    if span == "month" or (span == "period" and len(days) > 1 and days.is_month_end.all()):
        starts = first - pd.to_timedelta(first.dt.day - 1, unit="D")
        return first.mask(is_single, starts), last.mask(is_single, first + pd.offsets.MonthEnd(0))
    if span == "week":
        return first, last.mask(is_single, first + 6 * _DAY)
    places = pd.Series(first.index // COLUMN_STRIDE, first.index).groupby(first).first().tolist()
    return first, last.mask(is_single, first.map(_last_days(days.tolist(), places)))


def _last_days(days: list[pd.Timestamp], places: list[int]) -> pd.Series:
    """`places` are the dates' columns, or all 0. The last period is as long as the one before it."""
    apart = [max(abs(later - place), 1) for place, later in pairwise(places)]
    step, ends = pd.DateOffset(months=1) if days and days[0].day == 1 else pd.DateOffset(days=1), []
    for number, day in enumerate(days):
        if number < len(apart):
            step = _step(day, days[number + 1], apart[number])
        ends.append(day + step - _DAY)
    return pd.Series(ends, pd.DatetimeIndex(days, dtype="datetime64[us]"), "datetime64[us]")


def _step(day: pd.Timestamp, later: pd.Timestamp, periods: int) -> pd.DateOffset:
    months = 12 * (later.year - day.year) + later.month - day.month
    if day.day == later.day == 1 and months >= periods:
        return pd.DateOffset(months=months // periods)
    return pd.DateOffset(days=max((later - day).days // periods, 1))
