"""The history and stockouts tables, from done moves."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta

import pandas as pd

from erpplan_odoo.flows import Holding
from erpplan_odoo.master_data import MasterData
from erpplan_odoo.routes import Supply
from erpplan_odoo.session import Session

USUAL_DAYS = 1095
_MOVE = "product_id product_qty date create_date location_id location_dest_id"
_DAY = timedelta(1)


@dataclass
class Ledger:
    """One product's past at one warehouse."""

    sold: dict[date, float] = field(default_factory=lambda: defaultdict(float))
    change: dict[date, float] = field(default_factory=lambda: defaultdict(float))
    waits: list[tuple[date, date]] = field(default_factory=list)
    """When a delivery was asked for, and the later day on which it left."""


def read_history(
    session: Session, master: MasterData, supplies: Mapping[tuple[int, int], Supply], stock: list[Holding], days: int
) -> dict[str, pd.DataFrame]:
    stocked = {place: supply for place, supply in supplies.items() if supply.is_stocked}
    exploded = {product for (product, _), supply in stocked.items() if supply.way == "make"}
    on_hand: dict[tuple[int, int], float] = defaultdict(float)
    for each in stock:
        on_hand[each.product, master.warehouse_of.get(each.location, 0)] += each.quantity
    history, stockouts = list[tuple[object, ...]](), list[tuple[object, ...]]()
    for place, ledger in sorted(_ledgers(session, master, exploded, days).items()):
        if place not in stocked or not ledger.sold:
            continue
        names, rule = (master.items[place[0]], master.sites[place[1]]), stocked[place].rule
        history += [(*names, day, round(quantity, 9)) for day, quantity in sorted(ledger.sold.items())]
        if rule and rule.most:  # without a rule, having none may be on purpose
            stockouts += [(*names, *spell) for spell in empty_spells(ledger, on_hand[place], session.today)]
    return {
        "history": pd.DataFrame(history, columns=["item", "site", "date", "quantity"]),
        "stockouts": pd.DataFrame(stockouts, columns=["item", "site", "valid_from", "valid_to"]),
    }


def empty_spells(ledger: Ledger, on_hand: float, today: date) -> Iterator[tuple[date, date]]:
    """The days between two movements with no stock, newest first.

    Where a customer waited through one, its demand is in the history after all, and it is left out.
    """
    last = today - _DAY
    for day in sorted(ledger.change, reverse=True):
        if on_hand < 1e-9 and day < last and not any(asked <= last < left for asked, left in ledger.waits):
            yield day + _DAY, last
        on_hand, last = on_hand - ledger.change[day], day - _DAY


def _ledgers(
    session: Session, master: MasterData, exploded: Collection[int], days: int
) -> dict[tuple[int, int], Ledger]:
    """What production used counts like a sale, unless the forecast of what it made brings that demand."""
    first = session.today - timedelta(days)
    domain = [["state", "=", "done"], session.ours(), ["date", ">=", f"{first - _DAY} 00:00:00"]]
    ledgers: dict[tuple[int, int], Ledger] = defaultdict(Ledger)
    used = []
    for page in session.pages("stock.move", domain, _MOVE, "raw_material_production_id"):
        for move in page:
            source, destination = move["location_id"], move["location_dest_id"]
            leaves, enters = master.warehouse_of.get(source), master.warehouse_of.get(destination)
            if leaves == enters or not first <= (day := session.day_of(move["date"])) <= session.today:
                continue
            product, quantity = move["product_id"], move["product_qty"]
            if enters:
                ledgers[product, enters].change[day] += quantity
                if master.usage(source) == "customer":
                    ledgers[product, enters].sold[day] -= quantity
            if leaves:
                ledger = ledgers[product, leaves]
                ledger.change[day] -= quantity
                if master.usage(destination) == "customer":
                    ledger.sold[day] += quantity
                    ledger.waits.append((session.day_of(move["create_date"] or move["date"]), day))
                elif master.usage(destination) == "production" and move["raw_material_production_id"]:
                    used.append((move["raw_material_production_id"], ledger, day, quantity))
    productions = session.by_id("mrp.production", (production for production, *_ in used), "product_id")
    for production, ledger, day, quantity in used:
        if production in productions and productions[production]["product_id"] not in exploded:
            ledger.sold[day] += quantity
    return ledgers
