"""What a buyer must know about the lots. Each item is named once for each kind, however many lots it concerns."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, joined, running_sum, take
from erpplan.core.decimals import decimal_text
from erpplan.demand.network.dated import Dated, in_order
from erpplan.demand.network.delays import delays
from erpplan.demand.network.pegging import DEMAND, MOST_KEPT, NO_END, EndShares
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.demand.network.structure import MAKE
from erpplan.problems.market.model import TOLERANCE, Market
from erpplan.problems.terms.views import Found


def lot_exceptions(network: SiteNetwork, market: Market) -> Iterator[Found]:
    """Lots that start or ship too late, and lots with no valid bill."""
    lots, as_of, supplies = joined([network.orders, network.transfers]), market.calendar.as_of, network.items
    is_late = network.is_late(lots)
    late = take(lots, is_late)
    items, row = np.unique(late.item, return_inverse=True)
    risks = orders_at_risk(network, network.pegging.of_parts(len(items), row, late.node, late.quantity))
    for (item, due, quantity), risk in zip(_by_item(lots, lots.day, is_late), risks, strict=True):
        quantity = min(quantity, round(float(network.whole.most_late[network.first + item]), 6))
        days, amount = supplies.lead[item], decimal_text(quantity)
        ready = f"on {as_of + days} at the earliest" if days < market.calendar.days else "only after the horizon"
        if network.way[item] == MAKE:
            text = (
                f"{amount} cannot be made in time: the first are needed on {as_of + due}, and make_days is "
                f"{days}. They are planned to start today, so they are ready {ready}, and later if a component is "
                f"late. Speed up the work, or put off what they are for.{risk}"
            )
            yield "late_start", item, due, quantity, text
        else:
            ship = f"on {as_of + first}" if (first := network.whole.structure.working.first) else "today"
            text = (
                f"{amount} cannot come from {supplies.from_site[item]} in time: the first are needed on {as_of + due}. "
                f"They are planned to ship {ship}, so they can be used {ready}. "
                f"Ship them faster, or put off what they are for.{risk}"
            )
            yield "late_transfer", item, due, quantity, text
    bought = take(network.subcontracted, network.subcontracted.day < market.calendar.days)
    lots = joined([network.orders, bought])
    start = network.planned_start(lots)
    with_rows = network.whole.structure.valid_rows(network.first + lots.item, start)[0]
    for item, day, quantity in _by_item(lots, start, np.bincount(with_rows, minlength=len(start)) == 0):
        remedy = "Extend its rows, or add an offer."
        if network.way[item] != MAKE or not np.diff(network.whole.structure.start[network.first + item :][:2]):
            remedy = "Give it a bill, or have it bought."
        text = (
            f"{decimal_text(quantity)} are to be made from {as_of + day}, on days when no row of bom is valid for the "
            f"item, so nothing is bought for them. {remedy}"
        )
        yield "no_bom", item, day, quantity, text


def orders_at_risk(
    network: SiteNetwork, pegs: EndShares, untils: Sequence[Mapping[tuple[int, str], str]] | None = None
) -> list[str]:
    """For each row: ` At risk: SO-1 (BIKE), SO-2 (BIKE).`, or nothing if it is for no customer's order."""
    ends, texts = network.pegging.ends, []
    for row, (own, rest) in enumerate(zip(pegs.end.tolist(), pegs.total - pegs.quantity.sum(axis=1), strict=True)):
        own = [end for end in own if end != NO_END and ends.reference[end] and ends.cause[end] == DEMAND]
        orders, until = [(int(ends.item[end]), ends.reference[end]) for end in own], untils[row] if untils else {}
        named = ", ".join(f"{key[1]} ({network.name_of(key[0])}){until.get(key, '')}" for key in orders)
        more = " and other needs" if len(orders) == MOST_KEPT and rest > TOLERANCE else ""
        texts.append(f" At risk: {named}{more}." if orders else "")
    return texts


def shortage_risks(
    network: SiteNetwork, market: Market, demand: pd.DataFrame, stock: Floats, starts: Ints, last: Ints
) -> list[str]:
    """For each spell of shortage, given by its first cell of `stock` and its last day: what waits for it."""
    days = market.calendar.days
    rows = demand[demand["day"] < days]
    cell = (rows["number"] * days + rows["day"]).to_numpy(np.int64)
    is_short = stock.ravel()[cell] < -TOLERANCE
    cell, quantity, node = cell[is_short], rows["quantity"].to_numpy()[is_short], rows["node"].to_numpy()[is_short]
    # What is missing at a day's end is missing from its last needs.
    behind = running_sum(-cell[::-1], quantity[::-1])[::-1] - quantity
    waiting = np.minimum(-stock.ravel()[cell] - behind, quantity)
    waits, spell = waiting > TOLERANCE, np.searchsorted(starts, cell, "right") - 1
    waits &= np.isin(spell, spell[waits & (node >= network.pegging.given_count)])
    spell, node, texts, untils = spell[waits], node[waits], [], []
    edges = np.searchsorted(spell, np.arange(len(starts) + 1))
    for begin, end, ready in zip(edges, edges[1:], (last + 1).tolist(), strict=False):
        found = delays(network, node[begin:end], ready)

        def until(day: int, is_known: bool = ready < days) -> str:
            return f" until {market.calendar.as_of + day}" if is_known else " until after the horizon"

        named = ", ".join(lot + until(day) for lot, day in found.lots)
        texts.append(f" It delays {named}{', and more' if found.has_more else ''}." if named else "")
        untils.append({key: until(day) for key, day in found.orders.items()})
    risks = orders_at_risk(network, network.pegging.of_parts(len(starts), spell, node, waiting[waits]), untils)
    return [text + risk for text, risk in zip(texts, risks, strict=True)]


def _by_item(lots: Dated, day: Ints, chosen: Bools) -> Iterator[tuple[int, int, float]]:
    """The first day and the total of each item's chosen lots."""
    own = in_order(take(lots._replace(day=day), chosen))
    items, first, row = np.unique(own.item, return_index=True, return_inverse=True)
    totals = np.bincount(row, own.quantity).round(6)
    return zip(items.tolist(), own.day[first].tolist(), totals.tolist(), strict=True)
