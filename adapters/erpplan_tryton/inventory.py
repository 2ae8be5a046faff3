"""The items, stock, demand and open_orders tables."""

import pandas as pd

from erpplan_tryton.catalogue import Catalogue
from erpplan_tryton.flows import read_positions
from erpplan_tryton.session import Session

_FLOW_COLUMNS = ["item", "site", "due_date", "quantity", "reference"]


def read_inventory(session: Session, catalogue: Catalogue) -> dict[str, pd.DataFrame]:
    minimums = _minimums(session, catalogue)
    items, stock, demand, supply = (list[tuple[object, ...]]() for _ in range(4))
    for product, position in read_positions(session, catalogue).items():
        record, item = catalogue.products[product], catalogue.item(product)
        for warehouse, site in catalogue.sites.items():
            minimum = minimums.get((product, warehouse), 0.0)
            if minimum is None:
                continue
            items.append((item, site, record["name"], catalogue.units[record["default_uom"]]["symbol"], minimum))
            if warehouse in position.stock:
                stock.append((item, site, position.stock[warehouse]))
            for flow in position.flows:
                if flow.warehouse == warehouse:
                    row = (item, site, flow.due, abs(flow.quantity), flow.reference)
                    (supply if flow.quantity > 0 else demand).append(row)
    return {
        "items": pd.DataFrame(items, columns=["item", "site", "name", "unit", "safety_stock"]),
        "stock": pd.DataFrame(stock, columns=["item", "site", "quantity"]),
        "demand": pd.DataFrame(demand, columns=_FLOW_COLUMNS),
        "open_orders": pd.DataFrame(supply, columns=_FLOW_COLUMNS),
    }


def _minimums(session: Session, catalogue: Catalogue) -> dict[tuple[int, int], float | None]:
    """By product and warehouse. None where it is made, and so not bought. Internal points name no warehouse."""
    if not session.has_module("stock_supply"):
        return {}
    fields = ["product", "location", "type", "min_quantity"]
    minimums: dict[tuple[int, int], float | None] = {}
    for point in session.find("stock.order_point", [["company", "=", catalogue.company]], fields):
        if point["location"] in catalogue.sites:
            bought = point["type"] == "purchase"
            minimums[point["product"], point["location"]] = max(point["min_quantity"] or 0.0, 0.0) if bought else None
    return minimums
