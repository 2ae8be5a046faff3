"""The items, stock, demand and open_orders tables."""

from collections.abc import Iterator

import pandas as pd

from erpplan.remote import read_steadily, with_warnings
from erpplan_tryton.flows import FlowReader, Flows
from erpplan_tryton.master_data import MasterData
from erpplan_tryton.notes import Note
from erpplan_tryton.session import Session, batches
from erpplan_tryton.sources import Source, supplier_ids
from erpplan_tryton.stock import Holding, read_stock, shelf_life_days, shelf_life_delay
from erpplan_tryton.supply import MAKE, Supply

_ITEM_COLUMNS = [
    "item",
    "site",
    "name",
    "unit",
    "safety_stock",
    "shelf_life_days",
    "supply",
    "make_days",
    "make_multiple",
]
_FLOW_COLUMNS = ["item", "site", "due_date", "quantity", "reference"]


def read_inventory(
    session: Session, master: MasterData, sources: list[Source], ways: Supply
) -> dict[str, pd.DataFrame]:
    delay = shelf_life_delay(session)
    suppliers = {
        (source.product, (source.party["id"], source.currency)): supplier
        for source, supplier in reversed(supplier_ids(sources, master).items())
    }
    items, stock, demand, supply = (list[tuple[object, ...]]() for _ in range(4))
    demand_notes, supply_notes = list[Note](), list[Note]()
    for product, holdings, flows in sorted(_positions(session, master, delay), key=lambda position: position[0]):
        record, item = master.products[product], master.item(product)
        unit, keeps = master.units[record["default_uom"]], shelf_life_days(record, delay)
        bill = master.bills.get(product)
        demand_notes += flows.demand_notes
        supply_notes += flows.supply_notes
        for warehouse, site in master.sites.items():
            way = ways.way(product, warehouse)
            making = (bill.days, unit["rounding"]) if bill and way.supply == MAKE else (None, None)
            kind = way.supply if bill or way.supply == MAKE else ""
            items.append((item, site, record["name"], unit["symbol"], way.minimum, keeps, kind, *making))
            stock += [(item, site, each.quantity, each.expires) for each in holdings if each.warehouse == warehouse]
            for flow in (flow for flow in flows.movements if flow.warehouse == warehouse):
                row = (item, site, flow.due, abs(flow.quantity), flow.reference)
                if flow.quantity > 0:
                    supply.append((*row, flow.seller and suppliers.get((product, flow.seller))))
                else:
                    demand.append(row)
    return {
        "items": with_warnings(pd.DataFrame(items, columns=_ITEM_COLUMNS), ways.notes),
        "stock": pd.DataFrame(stock, columns=["item", "site", "quantity", "expires"]),
        "demand": with_warnings(pd.DataFrame(demand, columns=_FLOW_COLUMNS), demand_notes),
        "open_orders": with_warnings(pd.DataFrame(supply, columns=[*_FLOW_COLUMNS, "supplier"]), supply_notes),
    }


def _positions(session: Session, master: MasterData, delay: int) -> Iterator[tuple[int, list[Holding], Flows]]:
    reader = FlowReader(session, master)
    for products in batches(list(master.products)):
        yield from read_steadily(
            products, lambda some: read_stock(session, master, some, delay), reader.read, master.item
        )
