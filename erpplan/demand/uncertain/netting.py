"""Nets the forecast beside the firm demand, through the bills of material too."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats
from erpplan.demand.forecasting.model import LEVELS
from erpplan.demand.netting import Flows, net_requirements
from erpplan.demand.uncertain.expected import Expected
from erpplan.demand.uncertain.spread import Spread, quantiles
from erpplan.problems.market.catalogue import SiteCatalogue, floats
from erpplan.problems.site import with_rows

FORECAST = "forecast"
"""The reference of forecast demand."""


class Netted(NamedTuple):
    """`projected` and `demand` are by item and day, and lack only a bought item's own forecast."""

    flows: Flows
    projected: Floats
    demand: Floats
    own: Floats
    """That forecast, past the horizon too."""
    dependent: Floats
    """By item and day: the demand so far that stems from the forecasts and buffers of made items."""
    spread: Spread
    made_buffer: Floats
    """By item."""


def netted(catalogue: SiteCatalogue, expected: Expected, spread: Spread) -> Netted:
    """What a second explosion adds to that of the firm demand is the forecast's part."""
    flows, projected, firm = net_requirements(catalogue)
    is_made = flows.bom.is_made if flows.bom else np.zeros(len(firm), bool)
    own, is_exploded = expected.net * ~is_made[:, None], is_made & expected.net.any(axis=1)
    if not (flows.bom and is_exploded.any()):
        return Netted(flows, projected, firm, own, np.zeros(firm.shape), spread, np.zeros(len(firm)))
    buffer = _made_buffers(catalogue, expected, spread) * is_exploded
    items = catalogue.items.assign(safety_stock=np.maximum(floats(catalogue.items["safety_stock"]), buffer))
    rows = with_rows(catalogue.tables["demand"], _forecast_rows(catalogue, expected, is_exploded))
    tables = replace(catalogue.tables, given={**catalogue.tables.given, "demand": rows})
    spread = spread.through(flows.bom.structure)
    flows, projected, demand = net_requirements(replace(catalogue, tables=tables, items=items))
    dependent = np.maximum(np.cumsum(demand - firm, axis=1), 0) * ~is_made[:, None]
    return Netted(flows, projected, demand, own, dependent, spread, buffer)


def _made_buffers(catalogue: SiteCatalogue, expected: Expected, spread: Spread) -> Floats:
    """No solver plans what is made, so its service level is read as the chance of not running out."""
    settings, items = catalogue.tables.settings, catalogue.items
    item, days = np.arange(len(items)), floats(items["make_days"]) + settings.review_days
    mean = expected.net[:, : catalogue.market.calendar.days].mean(axis=1) * days
    level = np.interp(floats(items["service_level"].fillna(settings.service_level)), LEVELS, np.arange(len(LEVELS)))
    buffer = np.maximum(quantiles(spread, item, days, mean)[item, np.rint(level).astype(np.int64)] - mean, 0)
    return np.where(expected.is_whole, buffer.round(), buffer.round(6))


def _forecast_rows(catalogue: SiteCatalogue, expected: Expected, chosen: Bools) -> pd.DataFrame:
    """One for each item and period, in whole units where the item is sold so."""
    calendar, item = catalogue.market.calendar, np.flatnonzero(chosen)
    starts = np.unique(calendar.period_start)
    so_far = np.add.reduceat(expected.net[item, : calendar.days], starts, axis=1).cumsum(axis=1)
    quantity = np.diff(np.where(expected.is_whole[item, None], so_far.round(), so_far), axis=1, prepend=0).round(6)
    row, period = np.nonzero(quantity > 0)
    cells = {"item": catalogue.market.item_names[item[row]], "due_date": calendar.date_of(starts[period])}
    return pd.DataFrame(
        {**cells, "quantity": quantity[row, period], "reference": FORECAST, "site": catalogue.tables.sites[0]}
    )
