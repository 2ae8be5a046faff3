"""Nets the forecast beside the firm demand, through the supply network too."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, joined
from erpplan.demand.forecasting.model import LEVELS
from erpplan.demand.netting import Flows, Forecasts, Needs, Netting
from erpplan.demand.network.edges import ABSENT
from erpplan.demand.network.pegging import DEMAND, FORECAST
from erpplan.demand.network.structure import BUY, MAKE, REPLACE, SUBCONTRACT, TRANSFER, Structure
from erpplan.demand.site_input import SiteInput
from erpplan.demand.uncertain.expected import Expected, expected_demand
from erpplan.demand.uncertain.spread import Spread, quantiles
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of
from erpplan.tables.successors import last_successors

REFERENCE = "forecast"
"""Of forecast demand."""


class Netted(NamedTuple):
    """`Needs`, which lack only a bought item's own forecast, and what is uncertain beside them."""

    flows: Flows
    projected: Floats
    demand: Floats
    expected: Expected
    own: Floats
    """That forecast, by item and day, past the horizon too."""
    dependent: Floats
    """By item and day: the demand so far that stems from the forecasts and buffers of other items and sites."""
    spread: Spread
    lot_buffer: Floats
    """By item, for those with lots."""


def netted(sites: Sequence[SiteInput], surplus: pd.DataFrame) -> Iterator[Netted | Needs]:
    """By site; plain `Needs` for one that no forecast reaches. What a second netting adds is the forecast's part."""
    firm = full = Netting(sites)
    like, structure = next((site.forecast for site in sites if site.forecast), None), firm.structure
    expected = [expected_demand(site.catalogue, site.forecast) for site in sites]
    spreads = [Spread.of(site.catalogue, site.forecast, like) for site in sites]
    buffers = [np.zeros(len(site.opening)) for site in sites]
    if structure:
        rows, ends = [], {*surplus["from_site"], *surplus["to_site"]}
        items = structure.items
        # A buffer must not change with the weekday of the run.
        usual_lead = np.where(items.way == TRANSFER, items.lane_days + items.receipt_days, items.lead)
        for place, site in enumerate(sites):
            way, lead = items.way[structure.at(place)], usual_lead[structure.at(place)]
            _sell_off(site.catalogue, expected[place], _left_over(structure, firm.left_over, place))
            chosen = ((way != BUY) | (site.name in ends)) & expected[place].net.any(axis=1)
            rows.append(_forecast_rows(site.catalogue, expected[place], chosen, way))
            if chosen.any():
                buffers[place] = (
                    _buffers(site.catalogue, expected[place], spreads[place], lead) * chosen * (way != REPLACE)
                )
        if len(surplus) or any(map(len, rows)) or any(map(np.any, buffers)):
            full = Netting(sites, surplus, Forecasts(firm, rows, np.concatenate(buffers)))
            spreads = _pooled(spreads, structure)
    for place, site in enumerate(sites):
        needs = full.needs_at(place)
        has_lots = needs.flows.network.has_lots if needs.flows.network else np.zeros(len(site.opening), bool)
        added = full.dependent_at(place).by_day(*needs.demand.shape) - firm.dependent_at(place).by_day(
            *needs.demand.shape
        )
        dependent = np.maximum(np.cumsum(added, axis=1), 0) * ~has_lots[:, None]
        if site.is_uncertain or dependent.any():
            own = expected[place].net * ~has_lots[:, None]
            yield Netted(*needs, expected[place], own, dependent, spreads[place], buffers[place] * has_lots)
        else:
            yield needs


def _pooled(spreads: list[Spread], structure: Structure) -> list[Spread]:
    mean, deviation = joined([_Errors(spread.mean, spread.deviation) for spread in spreads])
    whole = spreads[0]._replace(mean=mean, deviation=deviation).through(structure)
    parts = map(structure.at, range(len(spreads)))
    return [
        spread._replace(mean=whole.mean[at], deviation=whole.deviation[at])
        for spread, at in zip(spreads, parts, strict=True)
    ]


class _Errors(NamedTuple):
    mean: Floats
    deviation: Floats


def _left_over(structure: Structure, left_over: Floats, site: int) -> Floats:
    """By the site's item: of one that is replaced, what firm demand leaves here and at the site that supplies it."""
    source, way = structure.items.source[structure.at(site)], structure.items.way[structure.at(site)]
    return left_over[structure.at(site)] + np.where((source != ABSENT) & (way == REPLACE), left_over[source], 0)


def _sell_off(catalogue: SiteCatalogue, expected: Expected, left_over: Floats) -> None:
    """A successor has its forerunners' history, so the first of its forecast goes back to use up their stock."""
    if left_over.any():
        last = numbers_of(last_successors(catalogue.items), catalogue.market.item_names)
        for item in np.flatnonzero((left_over > 0) & (last >= 0)).tolist():
            most = max(left_over[item] - expected.net[item].sum(), 0)
            sold = np.diff(np.minimum(expected.net[last[item]].cumsum(), most), prepend=0)
            expected.net[last[item]] = np.maximum(expected.net[last[item]] - sold, 0)
            expected.net[item] += sold


def _buffers(catalogue: SiteCatalogue, expected: Expected, spread: Spread, lead: Ints) -> Floats:
    """No solver plans lots, so the service level is read as the chance of not running out before the next one."""
    settings, items, horizon = catalogue.tables.settings, catalogue.items, catalogue.market.calendar.days
    item, days = np.arange(len(items)), np.minimum(lead, horizon) + float(settings.review_days)
    mean = expected.net[:, :horizon].mean(axis=1) * days
    level = np.interp(floats(items["service_level"].fillna(settings.service_level)), LEVELS, np.arange(len(LEVELS)))
    buffer = np.maximum(quantiles(spread, item, days, mean)[item, np.rint(level).astype(np.int64)] - mean, 0)
    return np.where(expected.is_whole, buffer.round(), buffer.round(6))


def _forecast_rows(catalogue: SiteCatalogue, expected: Expected, chosen: Bools, way: Ints) -> pd.DataFrame:
    """One for each item and period, in whole units where the item is sold so."""
    calendar, item = catalogue.market.calendar, np.flatnonzero(chosen)
    starts = np.unique(calendar.period_start)
    so_far = np.add.reduceat(expected.net[item, : calendar.days], starts, axis=1).cumsum(axis=1)
    # A solver buys no part of a unit either, and a lot that rounds down would leave it none for the last.
    whole = np.where(way[item, None] == SUBCONTRACT, np.ceil(so_far - 1e-9), so_far.round())
    quantity = np.diff(np.where(expected.is_whole[item, None], whole, so_far), axis=1, prepend=0).round(6)
    row, period = np.nonzero(quantity > 0)
    cells = {"quantity": quantity[row, period], "number": item[row], "due": starts[period], "day": starts[period]}
    cause = np.where(way[item[row]] == MAKE, DEMAND, FORECAST)
    return pd.DataFrame(cells).assign(reference=REFERENCE, is_committed=False, cause=cause)
