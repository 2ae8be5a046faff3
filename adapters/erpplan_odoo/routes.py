"""How each warehouse gets each product, by its routes and reordering rules."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from typing import NamedTuple

from erpplan_odoo.bills import Bill, Bills
from erpplan_odoo.master_data import MasterData
from erpplan_odoo.session import Record, Session
from erpplan_odoo.vendors import Vendors

_RULE = "route_id action procure_method location_src_id location_dest_id warehouse_id delay"
_POINT = "product_id location_id product_min_qty product_max_qty route_id"


class ReorderingRule(NamedTuple):
    """A warehouse's rules for a product, added up."""

    least: float = 0.0
    most: float = 0.0
    multiple: float = 0.0
    route: int = 0


@dataclass(frozen=True)
class Supply:
    way: str
    """buy, make, subcontract or transfer."""
    bill: Bill | None = None
    vendor_lines: tuple[Record, ...] = ()
    from_warehouse: int = 0
    days: int = 0
    rule: ReorderingRule | None = None
    is_stocked: bool = True
    """Not if it is archived, drop-shipped or replenished on order."""


class Routes:
    def __init__(self, session: Session, master: MasterData, bills: Bills, vendors: Vendors) -> None:
        self._master, self._bills, self._vendors = master, bills, vendors
        usable = [["active", "=", True], session.ours(or_shared=True)]
        routes = session.find("stock.route", usable, "sequence supplied_wh_id supplier_wh_id")
        self._routes = {route["id"]: route for route in routes}
        self._rules: dict[int, list[Record]] = defaultdict(list)
        for rule in session.find("stock.rule", usable, _RULE):
            self._rules[rule["route_id"]].append(rule)
        buys = (rule for rules in self._rules.values() for rule in rules if rule["action"] == "buy")
        self._buying = {master.warehouse_of.get(rule["location_dest_id"]) for rule in buys}
        categories = (product["categ_id"] for product in master.products.values())
        self._categories = session.by_id("product.category", categories, "total_route_ids")
        self._points: dict[tuple[int, int], ReorderingRule] = {}
        self._kept_elsewhere: set[int] = set()
        optional = "qty_multiple replenishment_uom_id"
        for point in session.find("stock.warehouse.orderpoint", [usable[0], session.ours()], _POINT, optional):
            if point["product_id"] in master.products:
                self._add_point(point)

    def _add_point(self, point: Record) -> None:
        product, warehouse = point["product_id"], self._master.warehouse_of.get(point["location_id"])
        if not warehouse:
            self._kept_elsewhere.add(product)
            return
        pack, least = point["replenishment_uom_id"], max(point["product_min_qty"], 0.0)
        multiple = self._master.stock_units(product, pack) if pack else point["qty_multiple"] or 0.0
        known = self._points.get((product, warehouse), ReorderingRule())
        most = known.most + max(point["product_max_qty"], least)
        self._points[product, warehouse] = ReorderingRule(
            known.least + least, most, known.multiple or multiple, known.route or point["route_id"]
        )

    def supplies(self, product: int) -> dict[int, Supply]:
        """By warehouse. Of those that would supply each other, the oldest buys or makes."""
        found = {warehouse: self._supply(product, warehouse) for warehouse in self._master.warehouses}
        for warehouse in found:
            sources = accumulate(found, lambda each, _: each and found[each].from_warehouse, initial=warehouse)
            if warehouse in list(sources)[1:]:
                found[warehouse] = self._supply(product, warehouse, may_transfer=False)
        return found

    def _supply(self, product: int, warehouse: int, *, may_transfer: bool = True) -> Supply:
        """The first route that can work decides: the rule's, the product's or its category's, then the warehouse's."""
        rule, own = self._points.get((product, warehouse)), self._routes_of(product)
        routes = [*self._sorted([rule.route] if rule else []), *own]
        routes += self._sorted(self._master.warehouses[warehouse]["route_ids"])
        if warehouse not in self._buying:  # where Odoo would find no rule
            routes += self._sorted([each for each, route in self._routes.items() if route["supplied_wh_id"]])
        ways = (way for route in routes for way in self._ways(route, product, warehouse))
        supply = next((way for way in ways if may_transfer or way.way != "transfer"), None)
        supply = supply or self._bought(product) or self._made(product) or Supply("buy")
        is_wanted = bool(rule and rule.most) or not any(map(self._is_to_order, own))
        return replace(supply, rule=rule, is_stocked=is_wanted and self._master.products[product]["active"])

    def subcontracted(self, product: int, partner: int) -> Bill | None:
        """With the components that we send, if this vendor makes it for us."""
        bill = self._bills.of(product, "subcontract")
        if not bill or partner not in bill.record["subcontractor_ids"]:
            return None
        return bill._replace(components={part: each for part, each in bill.components.items() if self._is_sent(part)})

    def _ways(self, route: Record, product: int, warehouse: int) -> Iterator[Supply]:
        rules = self._rules[route["id"]]
        if route["supplied_wh_id"] == warehouse and route["supplier_wh_id"] in self._master.warehouses:
            yield Supply("transfer", from_warehouse=route["supplier_wh_id"], days=sum(each["delay"] for each in rules))
        for rule in rules:
            if self._master.warehouse_of.get(rule["location_dest_id"]) != warehouse:
                continue
            source = self._master.warehouse_of.get(rule["location_src_id"], warehouse)
            if rule["action"] in ("pull", "pull_push") and source != warehouse:
                yield Supply("transfer", from_warehouse=source, days=rule["delay"])
            elif rule["action"] == "buy" and (bought := self._bought(product)):
                yield bought
            elif rule["action"] == "manufacture" and (made := self._made(product)):
                yield made

    def _bought(self, product: int) -> Supply | None:
        """An item is subcontracted or not, so its first vendor decides, and those of the other kind are not used."""
        if not (lines := self._vendors.lines[product]):
            return None
        bills = [self.subcontracted(product, line["partner_id"]) for line in lines]
        alike = tuple(line for line, bill in zip(lines, bills, strict=True) if bill == bills[0])
        if bills[0] and bills[0].components:
            return Supply("subcontract", bills[0], alike)
        return Supply(
            "buy", None, tuple(line for line, bill in zip(lines, bills, strict=True) if not (bill and bill.components))
        )

    def _made(self, product: int) -> Supply | None:
        bill = self._bills.of(product, "normal")
        return Supply("make", bill) if bill else None

    def _is_to_order(self, route: Record) -> bool:
        """Whether it serves customers from a vendor, or from stock that is replenished for each order."""
        rules = [
            each for each in self._rules[route["id"]] if self._master.usage(each["location_dest_id"]) == "customer"
        ]
        return any(
            rule["action"] == "buy" or (rule["procure_method"] == "make_to_order" and self._is_shelf(rule))
            for rule in rules
        )

    def _is_shelf(self, rule: Record) -> bool:
        return any(rule["location_src_id"] == each["lot_stock_id"] for each in self._master.warehouses.values())

    def _is_sent(self, component: int) -> bool:
        """To subcontractors: on order, or by a reordering rule at their location, which lies in no warehouse."""
        sources = (
            rule["location_src_id"]
            for route in self._routes_of(component)
            for rule in self._rules[route["id"]]
            if rule["action"] == "pull"
        )
        outside = (each for each in sources if each not in self._master.warehouse_of)
        return component in self._kept_elsewhere or any(self._master.usage(each) == "internal" for each in outside)

    def _routes_of(self, product: int) -> list[Record]:
        record = self._master.products[product]
        inherited = self._categories[record["categ_id"]]["total_route_ids"] if record["categ_id"] else []
        return [*self._sorted(record["route_ids"]), *self._sorted(inherited)]

    def _sorted(self, ids: list[int]) -> list[Record]:
        routes = (self._routes[each] for each in ids if each in self._routes)
        return sorted(routes, key=lambda route: (route["sequence"], route["id"]))
