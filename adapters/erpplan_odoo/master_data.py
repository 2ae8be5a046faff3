"""Products, units and warehouses, and the ids by which a plan knows them."""

from collections.abc import Iterable
from dataclasses import dataclass

from erpplan import InputError
from erpplan_odoo.session import Record, Session

_PRODUCT = "default_code display_name active uom_id product_tmpl_id categ_id route_ids"
_PRODUCT += " product_template_attribute_value_ids"
_PRODUCT_OPTIONAL = "uom_po_id use_expiration_date expiration_time removal_time"


@dataclass(frozen=True)
class MasterData:
    company: Record
    products: dict[int, Record]
    """Those whose stock is tracked."""
    items: dict[int, str]
    """By product."""
    units: dict[int, Record]
    currency: str
    warehouses: dict[int, Record]
    sites: dict[int, str]
    """By warehouse."""
    locations: dict[int, Record]
    warehouse_of: dict[int, int]
    """By location, for those that hold a warehouse's stock."""

    def unit_size(self, unit: int, within: int) -> float:
        """How many of the unit `within` make one `unit`."""
        return float(f"{_base_units(self.units[unit]) / _base_units(self.units[within]):.12g}")

    def stock_units(self, product: int, unit: int) -> float:
        return self.unit_size(unit, self.products[product]["uom_id"])

    def usage(self, location: int) -> str:
        """Another company's location is not seen."""
        return self.locations[location]["usage"] if location in self.locations else ""


def read_master_data(session: Session) -> MasterData:
    leads = "days_to_purchase po_lead manufacturing_lead"
    company = session.by_id("res.company", [session.company], "currency_id partner_id", leads)[session.company]
    fields = "code name partner_id lot_stock_id route_ids in_type_id int_type_id"
    warehouses = _by_id(
        session.find("stock.warehouse", [session.ours(), ["active", "=", True]], fields, "manu_type_id")
    )
    if not warehouses:
        raise InputError(f"the company of {session.location} has no warehouse")
    tracked = ["is_storable", "=", True] if session.has("product.product", "is_storable") else ["type", "=", "product"]
    domain = [tracked, session.ours(or_shared=True)]
    products = session.find("product.product", domain, _PRODUCT, _PRODUCT_OPTIONAL, display_default_code=False)
    places = session.find("stock.location", [session.ours(or_shared=True)], "usage warehouse_id complete_name")
    return MasterData(
        company=company,
        products=_by_id(products),
        items=unique_names(products, "default_code", "display_name"),
        units=_by_id(session.find("uom.uom", [], "name factor rounding", "relative_factor")),
        currency=session.by_id("res.currency", [company["currency_id"]], "name")[company["currency_id"]]["name"],
        warehouses=warehouses,
        sites=unique_names(warehouses.values(), "code", "name"),
        locations=_by_id(places),
        warehouse_of={
            place["id"]: place["warehouse_id"]
            for place in places
            if place["warehouse_id"] in warehouses and place["usage"] in ("internal", "transit", "view")
        },
    )


def unique_names(records: Iterable[Record], code: str, name: str) -> dict[int, str]:
    """Its code, or else its name. Odoo lets records share both: the oldest that is not archived keeps it plain."""
    names: dict[int, str] = {}
    taken = set()
    for record in sorted(records, key=lambda each: (not each.get("active", True), each["id"])):
        text = " ".join((record[code] or "").split() or (record[name] or "").split())
        names[record["id"]] = text if text and text.casefold() not in taken else f"{text} #{record['id']}".strip()
        taken.add(names[record["id"]].casefold())
    return names


def _by_id(records: Iterable[Record]) -> dict[int, Record]:
    return {record["id"]: record for record in records}


def _base_units(unit: Record) -> float:
    """Where units form a tree, as from version 19, `factor` is the inverse of what it was."""
    return unit["factor"] if unit["relative_factor"] else 1 / unit["factor"]
