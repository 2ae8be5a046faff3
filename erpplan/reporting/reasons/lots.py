"""What `erpplan explain` adds for an item that is made, shipped or replaced, or that goes into one."""

from collections.abc import Iterator

import numpy as np

from erpplan.core.arrays import take
from erpplan.core.wording import counted, quantity_text
from erpplan.demand.network.orders import every_end
from erpplan.demand.network.site_network import SiteNetwork
from erpplan.demand.network.structure import MAKE, REPLACE, SUBCONTRACT, TRANSFER
from erpplan.demand.site import ReplenishmentSite
from erpplan.problems.market.calendar import NEVER
from erpplan.reporting.terminal import paragraph, printable, table_text


def lots_text(site: ReplenishmentSite, item: str) -> str:
    network, market = site.flows.network, site.problem.market
    number, texts = int(np.searchsorted(market.item_names, item)), []
    if network is None:
        return ""
    way, as_of, structure = network.way[number], market.calendar.as_of, network.whole.structure
    own = take(structure.edges, structure.edges.parent == network.first + number)
    if way == REPLACE:
        texts.append(
            printable(f"It is used up, and then replaced by {site.catalogue.items['replaced_by'].iloc[number]}.")
        )
    elif way in (MAKE, TRANSFER):
        lots = network.orders if way == MAKE else network.transfers
        lots = take(lots, lots.item == number)
        noun, done, verb = ("make order", "made", "start") if way == MAKE else ("transfer", "shipped here", "ship")
        origin = f" from {network.items.from_site[number]}" if way == TRANSFER else ""
        texts.append(
            printable(f"{counted(len(lots.day), noun)}{origin}:")
            if len(lots.day)
            else f"None of it needs to be {done}."
        )
        for row, start in enumerate(network.planned_start(lots)):
            ends = every_end(network, lots.node[[row]], lots.quantity[[row]])
            heading = f"  Due {as_of + lots.day[row]}: {quantity_text(lots.quantity[row])}; {verb} on {as_of + start}"
            texts += [printable(heading), paragraph(f"Covers {', '.join(ends)}.", 6)]
    table = [
        (name, quantity_text(quantity), str(as_of + first) if first else "", str(as_of + last) if last < NEVER else "")
        for name, quantity, first, last in zip(own.name, own.quantity, own.first_day, own.last_day, strict=True)
    ]
    if table and way in (MAKE, SUBCONTRACT):
        headings = ("component", "quantity", "valid_from", "valid_to")
        texts += ["", "Components for one unit, with scrap:", table_text([headings, *table], "<><<")]
    return "\n".join(texts).strip("\n")


def movements(site: ReplenishmentSite, item: int) -> Iterator[tuple[int, float, str, str]]:
    """The day, change, name and reference of the item's own lots, and of what other lots and sites take of it."""
    if (network := site.flows.network) is None:
        return
    lots, dependent = (
        take(rows, (rows.item == item) & (rows.day < site.problem.days)) for rows in (network.lots, network.dependent)
    )
    origin = {TRANSFER: ("comes from", network.items.from_site[item]), REPLACE: ("passed on", "")}
    name, reference = origin.get(network.way[item], ("made", ""))
    yield from ((day, quantity, name, reference) for day, quantity in zip(lots.day, lots.quantity, strict=True))
    for day, node in zip(dependent.day, dependent.node, strict=True):
        for user, used in zip(*network.whole.purposes(node), strict=True):
            yield day, -used, *_use(network, network.whole.nodes.item[user])


def _use(network: SiteNetwork, user: int) -> tuple[str, str]:
    structure = network.whole.structure
    if structure.items.site[user] != network.site:
        return "ships to", structure.sites[structure.items.site[user]]
    return "replaces" if structure.items.way[user] == REPLACE else "goes into", structure.items.name[user]
