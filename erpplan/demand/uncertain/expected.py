"""The demand to expect beside the firm orders: the computed forecast or the user's own, less what orders consume."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, ranges, sum_by, take
from erpplan.demand.forecasting.site_forecast import SiteForecast
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.tables.plan_rows import FORECAST_COLUMNS, rows
from erpplan.tables.successors import last_successors
from erpplan.tables.yes_no import is_yes

OWN_METHOD = "forecast table"
DAYS_PAST_HORIZON = 35
"""Beyond the last review period: enough to tell what the ending stock is for."""


class Expected(NamedTuple):
    """By item and day, some way past the horizon."""

    stated: Floats
    is_own: Bools
    """Whether the user's forecast holds."""
    net: Floats
    """What firm demand leaves of it."""
    is_whole: Bools
    """By item: whether it has only been sold in whole units."""


class _Windows(NamedTuple):
    item: Ints
    first: Ints
    last: Ints
    quantity: Floats


def expected_demand(catalogue: SiteCatalogue, forecast: SiteForecast | None) -> Expected:
    market, tables = catalogue.market, catalogue.tables
    days = market.calendar.days + tables.settings.review_days + DAYS_PAST_HORIZON
    stated, is_whole = np.zeros((len(market.item_names), days)), np.ones(len(market.item_names), bool)
    if forecast is not None:
        row, item = rows_of(forecast, catalogue)
        stated[item] = forecast.daily[row][:, np.minimum(np.arange(days), forecast.daily.shape[1] - 1)]
        is_whole[item] = np.count_nonzero(forecast.past % 1 > 0, axis=1)[row] == 0
    window = np.repeat(_periods(catalogue, forecast, days)[None], len(stated), axis=0)
    window += np.arange(len(stated))[:, None] * days
    own, is_own = _own_windows(catalogue), np.zeros(stated.shape, bool)
    is_whole[own.item[own.quantity % 1 > 0]] = False
    # Days that are past have lapsed. Where windows overlap, orders consume the shortest.
    own = take(own, np.argsort(own.first - own.last, kind="stable"))
    first = np.maximum(own.first, 0)
    row, day = ranges(first, np.maximum(np.minimum(own.last + 1, days) - first, 0))
    cell = own.item[row] * days + day
    is_own.flat[cell], window.flat[cell] = True, stated.size + row
    by_day = (own.quantity / (own.last - own.first + 1))[row]
    stated[is_own] = sum_by(cell, by_day, stated.size)[is_own.ravel()]
    stated[~is_yes("items", catalogue.items["active"])] = 0
    return Expected(stated, is_own, stated * _left_over(catalogue, stated, window), is_whole)


def forecast_rows(
    catalogue: SiteCatalogue, forecast: SiteForecast | None, expected: Expected, buffer: Floats
) -> pd.DataFrame:
    """Those of forecast.csv. By item and period: the forecast before orders consume it."""
    market, calendar = catalogue.market, catalogue.market.calendar
    method, starts = np.full(len(market.item_names), "", object), np.unique(calendar.period_start)
    if forecast is not None:
        row, number = rows_of(forecast, catalogue)
        method[number] = forecast.method[row]
    is_own = np.logical_or.reduceat(expected.is_own[:, : calendar.days], starts, axis=1)
    item, period = np.nonzero(is_own | (method != "")[:, None])
    return rows(
        FORECAST_COLUMNS,
        item=market.item_names[item],
        date=calendar.date_of(starts[period]),
        quantity=np.add.reduceat(expected.stated[:, : calendar.days], starts, axis=1)[item, period].round(3),
        buffer=buffer[item, starts[period]].round(3),
        method=np.where(is_own[item, period], OWN_METHOD, method[item]),
        days=np.diff(starts, append=calendar.days)[period],
    )


def rows_of(forecast: SiteForecast, catalogue: SiteCatalogue) -> tuple[Ints, Ints]:
    """The forecast's rows for items that the site has, and those items' numbers."""
    names = catalogue.market.item_names
    row = np.flatnonzero(np.isin(forecast.item.astype(str), names.astype(str)))
    return row, np.searchsorted(names, forecast.item[row])


def _periods(catalogue: SiteCatalogue, forecast: SiteForecast | None, days: int) -> Ints:
    """By day: the window in which orders consume a computed forecast. A single day would be too narrow."""
    dates = catalogue.market.calendar.date_of(np.arange(days))
    if forecast is not None and forecast.period == "month":
        number = dates.astype("datetime64[M]").astype(np.int64)
    else:
        is_weekly = forecast is not None and forecast.period == "week" and len(forecast.past_starts)
        monday = forecast.past_starts[-1] if forecast and is_weekly else np.datetime64("1970-01-05")
        number = (dates - monday.astype("datetime64[D]")).astype(np.int64) // 7
    return number - number[0]


def _own_windows(catalogue: SiteCatalogue) -> _Windows:
    market, given = catalogue.market, catalogue.tables["forecast"].sort_values(["valid_from", "valid_to", "quantity"])
    first, last = (market.calendar.day_of(given[name]) for name in ("valid_from", "valid_to"))
    own = _Windows(numbers_of(given["item"], market.item_names), first, last, floats(given["quantity"]))
    return take(own, own.item >= 0)


def _left_over(catalogue: SiteCatalogue, stated: Floats, window: Ints) -> Floats:
    """By item and day: the share of its window's forecast that firm demand does not consume."""
    market, given, count = catalogue.market, catalogue.tables["demand"], int(window.max(initial=0)) + 1
    item, day = numbers_of(given["item"], market.item_names), market.calendar.day_of(given["due_date"])
    if (catalogue.items["replaced_by"] != "").any():  # its history is its successor's, and so is the forecast
        last = numbers_of(last_successors(catalogue.items), market.item_names)
        item = np.where(stated.any(axis=1) | (last < 0), np.arange(len(last)), last)[item]
    quantity = floats(given["quantity"])
    counts = (day >= 0) & (day < window.shape[1]) & (quantity > 0)
    firm = sum_by(window[item[counts], day[counts]], quantity[counts], count)
    whole = sum_by(window.ravel(), stated.ravel(), count)
    return np.maximum(0, 1 - firm / np.where(whole > 0, whole, 1))[window]
