"""How each warehouse gets each product: by purchase, by production or from another warehouse."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import pandas as pd

from erpplan.remote import with_warnings
from erpplan_tryton.master_data import MasterData
from erpplan_tryton.notes import Note
from erpplan_tryton.session import Record, Session

BUY, MAKE = "buy", "make"
_BY_PRODUCTS = "a bill's other outputs count only once Tryton has the production"
_TWO_WAYS = "order points get a product to one warehouse in two ways, of which only the first is planned"
_PART = "only the provisioning of a warehouse's storage location is read as a lane, so give these order points"

Place = tuple[int, int]
"""A product and a warehouse."""


class Way(NamedTuple):
    """What a warehouse's order points say of a product."""

    supply: str = ""
    """`BUY` or `MAKE`; empty if it comes from `source`, or nothing says."""
    source: int | None = None
    minimum: float = 0.0


class Supply:
    def __init__(self, session: Session, master: MasterData, offered: Collection[int]) -> None:
        """`offered` are the products that have a supplier."""
        self._session, self._master, self._offered = session, master, offered
        self.notes: list[Note] = []
        self._points: dict[Place, Way] = {}
        self._providers: dict[int, int] = {}
        """By warehouse: the one that provisions it with whatever has no order point."""
        if session.has_module("stock_supply"):
            self._read_order_points()
            self._read_provisioning()

    def way(self, product: int, warehouse: int) -> Way:
        """Without an order point, what can be bought as well as made is bought."""
        way = self._points.get((product, warehouse), Way())
        if way.supply or way.source:
            return way
        if warehouse in self._providers:
            return way._replace(source=self._providers[warehouse])
        return way._replace(supply=MAKE if product in self._master.bills and product not in self._offered else BUY)

    def is_derived(self, component: int, parent: int | None, warehouse: int) -> bool:
        """Whether the plan derives this use of a component from its parent's demand."""
        if parent is None or (bill := self._master.bills.get(parent)) is None:
            return False
        return self.way(parent, warehouse).supply != BUY and any(line.product == component for line in bill.inputs)

    def tables(self) -> dict[str, pd.DataFrame]:
        """`bom` and `lanes`, where they have rows."""
        master = self._master
        others = (
            product for product, bill in master.bills.items() if {line.product for line in bill.outputs} != {product}
        )
        bom = pd.DataFrame(self._components(), columns=["parent", "component", "quantity", "base_quantity"])
        lanes = pd.DataFrame(self._lanes(), columns=["from_site", "to_site", "days", "item"])
        found = {"bom": with_warnings(bom, (Note(_BY_PRODUCTS, master.item(each)) for each in others)), "lanes": lanes}
        return {name: frame for name, frame in found.items() if len(frame)}

    def _components(self) -> Iterator[tuple[object, ...]]:
        """Consumables are not kept in stock, and so not planned."""
        master = self._master
        for parent, bill in master.bills.items():
            made = sum(
                each.quantity * master.unit_size(parent, each.unit) for each in bill.outputs if each.product == parent
            )
            for product, quantity, unit in (line for line in bill.inputs if line.product in master.products):
                used = quantity * master.unit_size(product, unit)
                yield master.item(parent), master.item(product), float(f"{used:.12g}"), float(f"{made:.12g}")

    def _lanes(self) -> Iterator[tuple[object, ...]]:
        master = self._master
        sources: list[tuple[int, int, int | None]] = []
        for warehouse in master.sites:
            ways = {product: self.way(product, warehouse).source for product in master.products}
            # A lane for all would also carry what the warehouse buys or makes itself.
            general = self._providers.get(warehouse) if all(ways.values()) else None
            sources += [(general, warehouse, None)] if general else []
            sources += [
                (source, warehouse, product) for product, source in ways.items() if source and source != general
            ]
        times = self._lead_times() if sources else []
        for source, warehouse, product in sources:
            fitting = (
                each
                for each in times
                if each["warehouse_from"] in (source, None) and each["warehouse_to"] in (warehouse, None)
            )
            lead_time = next((each["lead_time"] for each in fitting), None)
            days, item = lead_time.days if lead_time else 0, master.item(product) if product else ""
            yield master.sites[source], master.sites[warehouse], days, item

    def _lead_times(self) -> list[Record]:
        """In Tryton's order, in which the first that matches holds."""
        found = self._session.find(
            "stock.location.lead_time", [], ["warehouse_from", "warehouse_to", "lead_time", "sequence"]
        )
        return sorted(found, key=lambda record: (record["sequence"] is not None, record["sequence"] or 0))

    def _read_order_points(self) -> None:
        """An internal one that is provisioned inside its own warehouse only moves stock between shelves."""
        master, fields = self._master, ["product", "location", "type", "min_quantity", "provisioning_location"]
        points = self._session.find("stock.order_point", [["company", "=", master.company]], fields)
        for point in sorted(points, key=lambda each: each["type"] == "internal"):
            warehouse, source = (master.warehouses.get(point[name]) for name in ("location", "provisioning_location"))
            minimum, product = max(point["min_quantity"] or 0.0, 0.0), point["product"]
            if warehouse is None or product not in master.products:
                continue
            if point["type"] != "internal":
                way = Way(BUY if point["type"] == "purchase" else MAKE, None, minimum)
            elif source not in (None, warehouse) and point["min_quantity"] is not None:
                way = Way("", source, minimum)
            else:
                continue
            first = self._points.get((product, warehouse), way._replace(minimum=0.0))
            if (first.supply, first.source) != (way.supply, way.source):
                self.notes.append(Note(_TWO_WAYS, f"{master.item(product)} at {master.sites[warehouse]}"))
            self._points[product, warehouse] = first._replace(minimum=first.minimum + minimum)

    def _read_provisioning(self) -> None:
        master, domain = self._master, [["provisioning_location", "!=", None]]
        for place in self._session.find("stock.location", domain, ["name", "provisioning_location"]):
            warehouse, source = (master.warehouses.get(place[name]) for name in ("id", "provisioning_location"))
            if warehouse is None or source is None or source == warehouse:
                continue
            if place["id"] == master.zones[warehouse]["storage_location"]:
                self._providers[warehouse] = source
            else:
                self.notes.append(Note(_PART, f"{place['name']} at {master.sites[warehouse]}"))
