"""Small sales histories, and a forecaster whose answers are easy to work out."""

import numpy as np

import erpplan
from erpplan.core.request import Request
from erpplan.planning.forecasting import with_forecasts
from erpplan.planning.reading import case_from
from erpplan.plugin_api.registry import installed
from erpplan.solving.progress import Progress
from tests.support.cases import day, frames


class Average(erpplan.Forecaster):
    name = "average"

    def forecast(self, history, workers):
        self.seen = [*getattr(self, "seen", []), history]
        known = np.ma.masked_invalid(history.quantity)
        return erpplan.Forecast.from_moments(history, known.mean(axis=1).filled(0), known.var(axis=1).filled(0))


def rows(quantities, item="A", site=""):
    """From a mapping of days to quantities."""
    return "".join(f"\n{item},{day(number)},{quantity},{site}" for number, quantity in quantities.items())


def steady(first, stop=0, step=1, quantity=10):
    return dict.fromkeys(range(first, stop, step), quantity)


def with_history(*parts, **tables):
    return frames(history="item,date,quantity,site" + "".join(parts), **tables)


def forecast_case(tables, forecaster=None, sites=None, **settings):
    forecaster = forecaster or Average()
    case = case_from(tables, Request(settings={"forecaster": forecaster.name, **settings}, sites=sites))
    return with_forecasts(installed().with_forecaster(forecaster), case, 1, Progress())
