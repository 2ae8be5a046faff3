"""Products, warehouses and currencies, and the ids by which a plan knows them."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from erpplan import InputError
from erpplan_tryton.bills import Bill, read_bills
from erpplan_tryton.session import Record, Session, batches

# The products that Tryton's own supply wizard plans.
_STOCKED = [["type", "in", ["goods", "assets"]], ["consumable", "=", False]]
_ZONES = ("input_location", "output_location", "storage_location")


@dataclass(frozen=True)
class MasterData:
    company: int
    currency: str
    today: date
    products: dict[int, Record]
    """Those that are purchasable, have a bill or are in one."""
    bills: dict[int, Bill]
    units: dict[int, Record]
    currencies: dict[int, Record]
    sites: dict[int, str]
    """By warehouse."""
    roots: dict[int, int]
    """Each warehouse, and each of its zones that has no parent, with that warehouse."""
    warehouses: dict[int, int]
    """By location, for the locations that lie in one."""
    zones: dict[int, Record]
    """By warehouse: its `input_location`, `storage_location` and so on."""
    customers: frozenset[int]
    """The locations that stand for them."""

    def item(self, product: int) -> str:
        return code_of(self.products[product])

    @cached_property
    def product_ids(self) -> dict[str, int]:
        return {self.item(product): product for product in self.products}

    @cached_property
    def purchasable(self) -> dict[int, Record]:
        return {product: record for product, record in self.products.items() if record["purchasable"]}

    def warehouse(self, site: str) -> int:
        fitting = [warehouse for warehouse, name in self.sites.items() if site in (name, "")]
        if len(fitting) != 1:
            raise InputError(f"its site {site!r} names none of the warehouses {', '.join(self.sites.values())}")
        return fitting[0]

    def unit_size(self, product: int, unit: int) -> float:
        """The product's stock units in one `unit`."""
        size = _base_units(self.units[unit]) / _base_units(self.units[self.products[product]["default_uom"]])
        return float(f"{size:.12g}")


def read_master_data(session: Session) -> MasterData:
    company = session.context.get("company")
    if not company:
        raise InputError(f"the user of {session.location} has no current company in Tryton")
    (own,) = session.call("model.company.company.read", [company], ["currency"])
    currencies = _by_id(session.find("currency.currency", [], ["code", "rate"], inactive_too=True))
    fields = [
        "code",
        "type",
        "parent",
        "active",
        *_ZONES,
        *(["production_location"] if session.has_module("production") else []),
    ]
    locations = _by_id(session.find("stock.location", [], fields, inactive_too=True))
    warehouses = [place for place in locations.values() if place["type"] == "warehouse" and place["active"]]
    roots = _roots(warehouses, locations)
    within = {location: _root_of(location, locations) for location in locations}
    units = _by_id(session.find("product.uom", [], ["symbol", "factor", "rate", "rounding"], inactive_too=True))
    bills = read_bills(session, {unit: _base_units(record) for unit, record in units.items()})
    products = _products(session, {*bills, *(line.product for bill in bills.values() for line in bill.inputs)})
    return MasterData(
        company=company,
        currency=currencies[own["currency"]]["code"],
        today=session.call("model.ir.date.today"),
        products=products,
        bills={product: bill for product, bill in bills.items() if product in products},
        units=units,
        currencies=currencies,
        sites=_site_names(warehouses),
        roots=roots,
        warehouses={location: roots[root] for location, root in within.items() if root in roots},
        zones=_by_id(warehouses),
        customers=frozenset(location for location, place in locations.items() if place["type"] == "customer"),
    )


def _products(session: Session, in_bills: set[int]) -> dict[int, Record]:
    fields = ["code", "name", "template", "default_uom", "purchase_uom", "purchasable"]
    if session.has_module("stock_lot_sled"):
        fields += ["shelf_life_state", "shelf_life_time", "expiration_state", "expiration_time"]
    products = _by_id(session.find("product.product", [*_STOCKED, ["purchasable", "=", True]], fields))
    for ids in batches(sorted(in_bills - products.keys())):
        products |= _by_id(session.find("product.product", [*_STOCKED, ["id", "in", ids]], fields))
    return products


def code_of(record: Record) -> str:
    return (record["code"] or "").strip() or f"#{record['id']}"


def _by_id(records: list[Record]) -> dict[int, Record]:
    return {record["id"]: record for record in records}


def _base_units(unit: Record) -> float:
    # Tryton stores a ratio and its inverse to 12 decimals, so the larger of the two is the exact one.
    return unit["factor"] if unit["factor"] >= 1 else 1 / unit["rate"]


def _site_names(warehouses: list[Record]) -> dict[int, str]:
    """Location codes need not be unique: the oldest warehouse keeps a shared one."""
    sites: dict[int, str] = {}
    for warehouse in warehouses:
        name = code_of(warehouse)
        sites[warehouse["id"]] = f"#{warehouse['id']}" if name in sites.values() else name
    return sites


def _roots(warehouses: list[Record], locations: dict[int, Record]) -> dict[int, int]:
    """A zone that several warehouses share goes to the oldest."""
    roots = {warehouse["id"]: warehouse["id"] for warehouse in warehouses}
    for warehouse in warehouses:
        for zone in (warehouse[name] for name in _ZONES):
            if zone in locations and locations[zone]["parent"] is None:
                roots.setdefault(zone, warehouse["id"])
    return roots


def _root_of(location: int, locations: dict[int, Record]) -> int:
    while locations[location]["type"] != "warehouse" and locations[location]["parent"] in locations:
        location = locations[location]["parent"]
    return location
