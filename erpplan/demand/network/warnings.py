"""Where dates decide what is made, or of what, in a way that may not be meant."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from erpplan.demand.network.site_network import SiteNetwork
from erpplan.demand.network.structure import can_be_ordered
from erpplan.problems.market.calendar import NEVER
from erpplan.problems.market.catalogue import numbers_of
from erpplan.problems.market.model import Market
from erpplan.tables import Tables
from erpplan.tables.bom_plausibility import likewise
from erpplan.tables.origin import PART_STRIDE

LONGEST_GAP = 31
"""In days. Rows that lie further apart are taken for separate changes."""


def bom_warnings(network: SiteNetwork, market: Market, tables: Tables) -> Iterator[str]:
    yield from _dated_offers(network, market, tables)
    yield from _gaps(network, market, tables["bom"])


def _dated_offers(network: SiteNetwork, market: Market, tables: Tables) -> Iterator[str]:
    offers, names = market.offers, market.item_names
    coming = np.intersect1d(offers.item[offers.unexpired], network.orders.item)
    lapsed = np.setdiff1d(np.intersect1d(offers.item, network.orders.item), coming)
    for items, state in ((lapsed, "have expired"), (coming, "start after the horizon")):
        if len(items):
            yield f"the offers for {names[items[0]]} {state}, so it is made from its components{likewise(len(items))}"
    first, usable = np.full(len(names), NEVER), can_be_ordered(market)
    np.minimum.at(first, offers.item[usable], (offers.first_day - offers.lead_days)[usable])
    unsaid = numbers_of(tables["items"]["item"][tables["items"]["supply"] == ""], names)
    either = unsaid[(first[unsaid] < NEVER) & (np.diff(network.whole.structure.start)[network.first + unsaid] > 0)]
    if len(bought := np.sort(either[first[either] <= 0])):
        yield (
            f"{names[bought[0]]} has both a bill and an offer, so it is bought, and its components are not"
            f"{likewise(len(bought))}; set items.supply to buy, make or subcontract"
        )
    if len(waiting := np.sort(either[first[either] > 0])):
        yield (
            f"{names[waiting[0]]} has an offer from {market.calendar.as_of + first[waiting[0]]}, so it is not made, "
            f"and cannot be ordered before that day{likewise(len(waiting))}"
        )


def _gaps(network: SiteNetwork, market: Market, given: pd.DataFrame) -> Iterator[str]:
    """Lots that start after one row has ended and before the next begins. Those with no row at all get `no_bom`."""
    if given["valid_from"].isna().all() or given["valid_to"].isna().all():
        return
    parent, day_of = numbers_of(given["parent"], market.item_names), market.calendar.day_of
    rows = pd.DataFrame({"item": parent, "component": given["component"], "row": given.index % PART_STRIDE})
    ends = rows.assign(end=day_of(given["valid_to"]))[given["valid_to"].notna()].sort_values("end", kind="stable")
    starts = rows.assign(start=day_of(given["valid_from"]))[given["valid_from"].notna()].sort_values(
        "start", kind="stable"
    )
    gaps = pd.merge_asof(
        ends, starts, left_on="end", right_on="start", by="item", direction="forward", suffixes=("", "_next")
    )
    gaps = gaps[(gaps["start"] - gaps["end"] - 1).between(1, LONGEST_GAP)]
    # A row that follows another without a gap replaces that one.
    gaps = gaps[~np.isin(gaps["item"] * NEVER + gaps["start"] - 1, ends["item"] * NEVER + ends["end"])]
    lots = pd.DataFrame({"item": network.orders.item, "day": network.planned_start(network.orders)})
    hit = gaps.merge(lots, on="item")
    hit = hit[(hit["end"] < hit["day"]) & (hit["day"] < hit["start"])]
    hit = hit.iloc[
        np.unique(network.whole.structure.valid_rows(network.first + hit["item"].to_numpy(), hit["day"].to_numpy())[0])
    ]
    if len(hit):
        first = hit.iloc[0]
        end, start = (market.calendar.as_of + int(first[edge]) for edge in ("end", "start"))
        yield (
            f"bom, row {first['row']:.0f}: {first['component']} ends on {end}, and "
            f"{first['component_next']} in row {first['row_next']:.0f} starts on {start}, so a lot of "
            f"{market.item_names[first['item']]} that starts between them takes neither{likewise(hit['row'].nunique())}"
        )
