"""Products, warehouses and currencies, and the ids by which a plan knows them."""

from dataclasses import dataclass
from datetime import date

from erpplan import InputError
from erpplan_tryton.session import Record, Session

# The products for which Tryton's own supply wizard makes purchase requests.
_BOUGHT = [["type", "in", ["goods", "assets"]], ["consumable", "=", False], ["purchasable", "=", True]]
_ZONES = ("input_location", "output_location", "storage_location")


@dataclass(frozen=True)
class MasterData:
    company: int
    currency: str
    today: date
    products: dict[int, Record]
    units: dict[int, Record]
    currencies: dict[int, Record]
    sites: dict[int, str]
    """By warehouse."""
    roots: dict[int, int]
    """Each warehouse, and each of its zones that has no parent, with that warehouse."""
    warehouses: dict[int, int]
    """By location, for the locations that lie in one."""
    inputs: dict[int, int]
    """By warehouse, the location that receives its purchases."""
    customers: frozenset[int]
    """The locations that stand for them."""

    def item(self, product: int) -> str:
        return code_of(self.products[product])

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
    fields = ["code", "type", "parent", "active", *_ZONES]
    locations = _by_id(session.find("stock.location", [], fields, inactive_too=True))
    warehouses = [place for place in locations.values() if place["type"] == "warehouse" and place["active"]]
    roots = _roots(warehouses, locations)
    within = {location: _root_of(location, locations) for location in locations}
    product_fields = ["code", "name", "template", "default_uom", "purchase_uom"]
    if session.has_module("stock_lot_sled"):
        product_fields += ["shelf_life_state", "shelf_life_time", "expiration_state", "expiration_time"]
    return MasterData(
        company=company,
        currency=currencies[own["currency"]]["code"],
        today=session.call("model.ir.date.today"),
        products=_by_id(session.find("product.product", _BOUGHT, product_fields)),
        units=_by_id(session.find("product.uom", [], ["symbol", "factor", "rate", "rounding"], inactive_too=True)),
        currencies=currencies,
        sites=_site_names(warehouses),
        roots=roots,
        warehouses={location: roots[root] for location, root in within.items() if root in roots},
        inputs={warehouse["id"]: warehouse["input_location"] for warehouse in warehouses},
        customers=frozenset(location for location, place in locations.items() if place["type"] == "customer"),
    )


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
