"""Cases whose forecast is known, so that the tests are of the planning alone."""

import numpy as np

import erpplan
from tests.support.cases import BASE, day, frames


class Known(erpplan.Forecaster):
    """Independent days with this mean, times `season` by day, and a variance of `dispersion` times the mean."""

    name = "known"

    def __init__(self, mean, dispersion, season=lambda day: 1.0):
        self.mean, self.dispersion, self.season = mean, dispersion, season

    def forecast(self, history, workers):
        from scipy import stats

        by_day = self.mean * np.array([self.season(number) for number in range(len(history.future))])
        total = by_day.cumsum()[history.windows - 1, None]
        quantiles = stats.gamma.ppf(history.levels, total / self.dispersion, scale=self.dispersion)
        count = len(history.quantity)
        return erpplan.Forecast(np.tile(by_day, (count, 1)), np.tile(quantiles, (count, 1, 1)))


def history(items="A", quantity=10):
    return "item,date,quantity\n" + "\n".join(f"{i},{day(-ago)},{quantity}" for i in items for ago in range(1, 61))


def tables(*, sold="A", **changes):
    given = {"demand": "item,due_date,quantity", "history": history(sold) if sold else None}
    return frames(BASE, **{**given, **changes})


def planned(forecaster=None, *, settings=None, solver="auto", **changes):
    settings = {"working_days": "all", **(settings or {})}
    forecaster = forecaster or Known(10, 4)
    return erpplan.plan(tables(**changes), forecaster=forecaster, settings=settings, solver=solver, iterations=20)


def bought(result, before=None):
    """(item, supplier, quantity, delivery day), of the lines that are ordered before some day."""
    lines = result.lines if before is None else result.lines[result.lines["order_date"] < day(before)]
    due = (lines["delivery_date"] - np.datetime64(day(0))).dt.days
    return sorted(zip(lines["item"], lines["supplier"], lines["quantity"], due, strict=True))
