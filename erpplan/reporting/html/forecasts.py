"""What the page needs to draw each item's history, forecast and range, by week or month."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, cast

import numpy as np

from erpplan.core.arrays import Floats, Ints
from erpplan.demand.forecasting.model import LEVELS
from erpplan.demand.forecasting.periods import Periods, day_numbers
from erpplan.demand.forecasting.site_forecast import SiteForecast
from erpplan.demand.site import ReplenishmentSite
from erpplan.demand.uncertain.expected import OWN_METHOD, rows_of
from erpplan.problems.site import SitePlan
from erpplan.reporting.html.encoding import column

MOST_PAST = {"week": 104, "month": 48}
MOST_CELLS, LEAST_PERIODS = 600_000, 12
"""Many items get a shorter history and forecast, so that the page stays small."""
RANGE = np.searchsorted(LEVELS, [0.03, 0.968])


def forecast_data(plans: Sequence[SitePlan]) -> dict[str, Any] | None:
    """`rows` are the items' places among all those of the sites. None if there is no forecast."""
    rows, forecasts, planned, offset = [], [], [], 0
    for site in (cast(ReplenishmentSite, plan.site) for plan in plans):
        place = {name: number for number, name in enumerate(site.problem.market.item_names, offset)}
        offset += len(place)
        if site.forecast:
            rows += [place.get(name, -1) for name in site.forecast.item]
            forecasts.append(site.forecast)
            planned.append(_as_planned(site, site.forecast))
    if not forecasts:
        return None
    settings, first = plans[0].site.tables.settings, forecasts[0]
    as_of = int(day_numbers(np.array(settings.as_of, "datetime64[D]")))
    own_starts = day_numbers(first.past_starts[: 0 if first.period == "day" else 1])
    periods = Periods.of(own_starts, as_of, "month" if first.period == "month" else "week")
    most = max(MOST_CELLS // len(rows), 2 * LEAST_PERIODS)
    past = np.concatenate([_past(each, min(most, MOST_PAST[periods.period])) for each in forecasts])
    count = min(int(periods.number(np.array(as_of + settings.horizon_days - 1))) + 1, most // 2)
    bounds = periods.start(np.arange(count + 1)) - as_of
    low, high = np.concatenate([_range(each, bounds[1] - bounds[0]) for each in forecasts]).round(2).T
    return {
        "period": periods.period,
        "starts": column(periods.dates(-past.shape[1], count)),
        "rows": column(rows),
        "past": _packed(past),
        "ahead": _packed(np.concatenate([_ahead(each, bounds) for each in planned])),
        "low": column(low),
        "high": column(high),
        "method": column(np.concatenate([each.method for each in planned])),
    }


def _as_planned(site: ReplenishmentSite, forecast: SiteForecast) -> SiteForecast:
    """With the user's own forecast on the days on which it replaces the computed one."""
    if not (site.uncertain and site.uncertain.expected.is_own.any()):
        return forecast
    expected, (row, item) = site.uncertain.expected, rows_of(forecast, site.catalogue)
    daily, method = forecast.daily.copy(), forecast.method.copy()
    days = min(daily.shape[1], expected.stated.shape[1])
    is_own = expected.is_own[item, :days]
    daily[row, :days] = np.where(is_own, expected.stated[item, :days], daily[row, :days])
    method[row[is_own.any(axis=1)]] += f", and the {OWN_METHOD} on its days"
    return replace(forecast, daily=daily, method=method)


def _past(forecast: SiteForecast, most: int) -> Floats:
    """A week with most of its days unknown is unknown."""
    if forecast.period != "day":
        return forecast.past[:, -most:].astype(np.float64)
    weeks = min(forecast.past.shape[1] // 7, most)
    days = forecast.past[:, forecast.past.shape[1] - 7 * weeks :].reshape(len(forecast.item), weeks, 7)
    known = ~np.isnan(days)
    count = known.sum(axis=2)
    return days.sum(axis=2, where=known, dtype=np.float64) * 7 / np.where(count > 3, count, np.nan)


def _ahead(forecast: SiteForecast, bounds: Ints) -> Floats:
    """Of whole periods, though the first may have begun."""
    inside = bounds.clip(0, forecast.daily.shape[1])
    return np.add.reduceat(forecast.daily[:, : inside[-1]], inside[:-1], axis=1) / np.diff(inside) * np.diff(bounds)


def _range(forecast: SiteForecast, days: int) -> Floats:
    """The low and the high end for the first period, as multiples of its mean."""
    lengths = forecast.window_days
    mean = forecast.daily[:, : int(lengths[-1])].cumsum(axis=1)[:, lengths.astype(np.int64) - 1, None]
    ends = forecast.quantiles[:, :, RANGE]
    weights = [np.interp(days, lengths, only) for only in np.eye(len(lengths))]
    return np.einsum("iwe,w->ie", np.divide(ends, mean, out=np.ones_like(ends), where=mean > 1e-9), weights)


def _packed(values: Floats) -> dict[str, Any]:
    """Each item's values to three digits of its largest, as counts of a step from 1; 0 is unknown."""
    known = np.nan_to_num(values)
    power = np.floor(np.log10(known.max(axis=1, initial=1e-3))) - 2
    step = 10.0 ** np.where((known % 1 == 0).all(axis=1), power.clip(0), power)
    counts = np.where(np.isnan(values), 0, np.round(known / step[:, None]) + 1).astype(np.int64)
    return {"width": values.shape[1], "step": column(step), "counts": counts.ravel()}
