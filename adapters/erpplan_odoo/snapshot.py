"""One reading of Odoo, made as far as it is asked for."""

import math
from collections.abc import Callable
from functools import cached_property

import pandas as pd

from erpplan.remote import with_warnings
from erpplan_odoo.addresses import read_addresses
from erpplan_odoo.bills import Bills
from erpplan_odoo.flows import FlowReader
from erpplan_odoo.history import USUAL_DAYS, read_history
from erpplan_odoo.master_data import read_master_data
from erpplan_odoo.routes import ReorderingRule, Routes, Supply
from erpplan_odoo.session import Session
from erpplan_odoo.vendors import Vendors

_FLOW_COLUMNS = ["item", "site", "due_date", "quantity", "reference"]
_OUTSIDE = "what lies in a location outside every warehouse is not counted"


class OdooSnapshot:
    def __init__(self, session: Session) -> None:
        self._session = session
        self._master = master = read_master_data(session)
        self._vendors, bills = Vendors(session, master), Bills(session, master)
        routes, kits = Routes(session, master, bills, self._vendors), set(bills.kits)
        products = [product for product in master.products if product not in kits]
        self._holdings, self._flows = FlowReader(session, master, bills, routes).read(products)
        supplies = {(product, at): each for product in products for at, each in routes.supplies(product).items()}
        needed = {flow.product for flow in self._flows}
        needed.update(part for supply in supplies.values() if supply.bill for part in supply.bill.components)
        self._supplies = {
            place: supply
            for place, supply in supplies.items()
            if master.products[place[0]]["active"] or place[0] in needed
        }

    def table(self, name: str) -> pd.DataFrame | None:
        readers: dict[str, Callable[[], pd.DataFrame | None]] = {
            "settings": self._settings,
            "items": self._items,
            "stock": self._stock,
            "demand": self._demand,
            "open_orders": self._open_orders,
            "bom": self._bom,
            "lanes": self._lanes,
            "history": lambda: self._past.get("history"),
            "stockouts": lambda: self._past.get("stockouts"),
            "suppliers": self._vendors.supplier_table,
            "offers": self._offers,
            "rates": self._vendors.rate_table,
            "addresses": lambda: read_addresses(self._session, self._master),
        }
        return readers[name]() if name in readers else None

    def _settings(self) -> pd.DataFrame:
        settings = [("as_of", self._session.today.isoformat()), ("currency", self._master.currency)]
        return pd.DataFrame(settings, columns=["name", "value"])

    def _items(self) -> pd.DataFrame:
        rows = [self._item(*place, supply) for place, supply in self._supplies.items()]
        return pd.DataFrame(rows) if rows else pd.DataFrame(columns=["item"])

    def _item(self, product: int, warehouse: int, supply: Supply) -> dict[str, object]:
        master, record, rule = self._master, self._master.products[product], supply.rule or ReorderingRule()
        keeps = record["use_expiration_date"] and record["expiration_time"] - record["removal_time"]
        row = {
            "item": master.items[product],
            "site": master.sites[warehouse],
            "name": record["display_name"],
            "unit": master.units[record["uom_id"]]["name"],
            "active": "yes" if supply.is_stocked else "no",
            "supply": None if supply.way == "transfer" else supply.way,
            "safety_stock": rule.least,
            "reorder_point": rule.least if rule.most else None,
            "order_up_to": rule.most or None,
            "shelf_life_days": keeps if keeps > 0 else None,
            "receipt_days": math.ceil(master.company["po_lead"]) if supply.vendor_lines else 0,
        }
        if supply.way == "make" and supply.bill:
            bill = supply.bill.record
            batch = bill["enable_batch_size"] and bill["batch_size"] * master.stock_units(
                product, bill["product_uom_id"]
            )
            row["make_days"] = max(bill["produce_delay"], 0) + math.ceil(master.company["manufacturing_lead"])
            row["make_min"], row["make_multiple"] = rule.most - rule.least, batch or rule.multiple or 1
        return row

    def _stock(self) -> pd.DataFrame:
        master, rows, notes = self._master, [], []
        for product, location, quantity, expires in self._holdings:
            if (product, warehouse := master.warehouse_of.get(location, 0)) in self._supplies:
                rows.append((master.items[product], master.sites[warehouse], quantity, expires))
            elif not warehouse and quantity > 0 and master.usage(location) == "internal":
                notes.append((_OUTSIDE, master.locations[location]["complete_name"]))
        return with_warnings(pd.DataFrame(rows, columns=["item", "site", "quantity", "expires"]), notes)

    def _demand(self) -> pd.DataFrame:
        items, sites = self._master.items, self._master.sites
        rows = [
            (items[flow.product], sites[flow.warehouse], flow.due, -flow.quantity, flow.reference)
            for flow in self._flows
            if flow.quantity < 0
        ]
        return pd.DataFrame(rows, columns=_FLOW_COLUMNS)

    def _open_orders(self) -> pd.DataFrame:
        items, sites, suppliers = self._master.items, self._master.sites, self._vendors.suppliers
        rows = [
            (items[product], sites[warehouse], due, quantity, reference, suppliers.get(seller) if seller else None)
            for product, warehouse, due, quantity, reference, seller in self._flows
            if quantity > 0
        ]
        return pd.DataFrame(rows, columns=[*_FLOW_COLUMNS, "supplier"])

    def _offers(self) -> pd.DataFrame:
        bought = {
            place: (list(supply.vendor_lines), supply.rule.multiple if supply.rule else 0.0)
            for place, supply in self._supplies.items()
        }
        return self._vendors.offer_table(bought)

    def _bom(self) -> pd.DataFrame | None:
        """An item has one bill at all sites, and that of making it goes before a subcontractor's."""
        by_way = sorted(self._supplies.items(), key=lambda pair: pair[1].way == "make")
        bills, items = {product: supply.bill for (product, _), supply in by_way if supply.bill}, self._master.items
        rows = [
            (items[parent], items[part], quantity)
            for parent in sorted(bills)
            for part, quantity in bills[parent].components.items()
        ]
        return pd.DataFrame(rows, columns=["parent", "component", "quantity"]) if rows else None

    def _lanes(self) -> pd.DataFrame | None:
        items, sites = self._master.items, self._master.sites
        rows = [
            (sites[supply.from_warehouse], sites[warehouse], max(supply.days, 0), items[product])
            for (product, warehouse), supply in self._supplies.items()
            if supply.way == "transfer"
        ]
        return pd.DataFrame(rows, columns=["from_site", "to_site", "days", "item"]) if rows else None

    @cached_property
    def _past(self) -> dict[str, pd.DataFrame]:
        days = USUAL_DAYS if self._session.address.history_days is None else self._session.address.history_days
        tables = read_history(self._session, self._master, self._supplies, self._holdings, days) if days else {}
        return {name: frame for name, frame in tables.items() if not frame.empty}
