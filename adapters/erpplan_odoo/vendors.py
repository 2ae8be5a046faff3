"""Vendors' price lines: the suppliers, offers and rates tables."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from fractions import Fraction

import pandas as pd

from erpplan.remote import with_warnings
from erpplan_odoo.addresses import PARTNER_FIELDS, postal_address
from erpplan_odoo.master_data import MasterData, unique_names
from erpplan_odoo.session import Record, Session

_LINE = "partner_id product_id product_tmpl_id sequence min_qty price discount currency_id delay date_start date_end"
_LINE += " product_code product_name"
_OFFER_COLUMNS = ["offer", "item", "supplier", "site", "unit_price", "discount", "min_qty", "max_qty", "multiple"]
_OFFER_COLUMNS += ["lead_days", "valid_from", "valid_to", "unit", "unit_size"]

_UNPRICED = "vendor lines without a price are not used, since the product has others"
_FREE = "no vendor line has a price, so these are planned at 0"
_NO_RATE = "Odoo has no exchange rate, and takes it as 1"


class Vendors:
    def __init__(self, session: Session, master: MasterData) -> None:
        self._session, self._master = session, master
        domain = [session.ours(or_shared=True), ["partner_id.active", "=", True]]
        lines = session.find("product.supplierinfo", domain, _LINE, "product_uom_id")
        of_template = defaultdict(list)
        for line in sorted(lines, key=lambda line: (line["sequence"], line["id"])):
            of_template[line["product_tmpl_id"]].append(line)
        self.lines = {
            number: [
                line | {"unit": line["product_uom_id"] or product["uom_po_id"] or product["uom_id"]}
                for line in of_template[product["product_tmpl_id"]]
                if line["product_id"] in (False, number)
            ]
            for number, product in master.products.items()
        }
        """By product, in Odoo's order."""
        sellers = sorted({(line["partner_id"], line["currency_id"]) for each in self.lines.values() for line in each})
        self._partners = session.by_id("res.partner", (partner for partner, _ in sellers), f"ref {PARTNER_FIELDS}")
        self.currencies = session.by_id("res.currency", (currency for _, currency in sellers), "name rate date")
        names, counts = unique_names(self._partners.values(), "ref", "name"), defaultdict[int, int](int)
        for partner, _ in sellers:
            counts[partner] += 1
        self.suppliers = {
            (partner, currency): names[partner]
            if counts[partner] == 1 or currency == master.company["currency_id"]
            else f"{names[partner]}/{self.currencies[currency]['name']}"
            for partner, currency in sellers
        }
        """By partner and currency, since a supplier has one currency."""

    def supplier_of(self, line: Record) -> str:
        return self.suppliers[line["partner_id"], line["currency_id"]]

    def supplier_table(self) -> pd.DataFrame:
        rows = []
        for (number, currency), supplier in self.suppliers.items():
            partner = self._partners[number]
            contact = (postal_address(partner), partner["email"] or None)
            rows.append((supplier, partner["name"] or None, self.currencies[currency]["name"], *contact))
        return pd.DataFrame(rows, columns=["supplier", "name", "currency", "address", "email"])

    def rate_table(self) -> pd.DataFrame:
        """Odoo's rates are the inverse of ours."""
        foreign = [each for each in self.currencies.values() if each["name"] != self._master.currency]
        frame = pd.DataFrame([(each["name"], 1 / each["rate"]) for each in foreign], columns=["currency", "rate"])
        unknown = [each["name"] for each in foreign if not each["date"] and each["rate"] == 1]
        return with_warnings(frame, ((_NO_RATE, name) for name in unknown))

    def offer_table(self, bought: Mapping[tuple[int, int], tuple[list[Record], float]]) -> pd.DataFrame:
        """`bought` has the usable lines and the reordering rule's multiple, by product and warehouse."""
        rows: list[tuple[object, ...]] = []
        notes, today = list[tuple[str, str]](), self._session.today.isoformat()
        for (product, warehouse), (lines, multiple) in bought.items():
            lines = [line for line in lines if (line["date_end"] or today) >= max(today, line["date_start"] or today)]
            priced = [line for line in lines if line["price"] > 0]
            for line in (line for line in lines if line["price"] <= 0):
                subject = f"{self._master.items[product]} from {self.supplier_of(line)}"
                notes.append((_UNPRICED if priced else _FREE, subject))
            rows += self._offers(product, warehouse, priced or lines, multiple)
        return with_warnings(pd.DataFrame(rows, columns=_OFFER_COLUMNS), notes)

    def _offers(
        self, product: int, warehouse: int, lines: list[Record], multiple: float
    ) -> Iterator[tuple[object, ...]]:
        master = self._master
        for line in lines:
            size = master.stock_units(product, line["unit"])
            pack = pack_size(multiple, size, master.units[line["unit"]]["rounding"])
            most = largest_quantity(line, lines, pack, self._session.today.isoformat())
            if most is not None and most < max(line["min_qty"], pack):
                continue
            # A negative discount is a surcharge, which our column does not take.
            price, discount = (net_price(line), 0) if line["discount"] < 0 else (line["price"], line["discount"] / 100)
            yield (
                *(offer_id(line, product), master.items[product], self.supplier_of(line), master.sites[warehouse]),
                *(price, discount, max(line["min_qty"], 0), most, pack),
                max(line["delay"], 0) + math.ceil(master.company["days_to_purchase"]),
                *(line["date_start"] or None, line["date_end"] or None, master.units[line["unit"]]["name"], size),
            )


def offer_id(line: Record, product: int) -> str:
    return f"{line['id']}-{product}"


def net_price(line: Record) -> float:
    return line["price"] * (1 - line["discount"] / 100)


def pack_size(multiple: float, size: float, rounding: float) -> float:
    """In purchase units of `size` stock units. Odoo would take 0.01 of a piece, so only a rule splits one."""
    if multiple in (0, 1):
        return max(1.0, rounding)
    packs = Fraction(multiple / size).limit_denominator(10_000)
    return float(packs if size == 1 else packs.numerator)


def largest_quantity(line: Record, lines: list[Record], pack: float, today: str) -> float | None:
    """Odoo's form takes a vendor's cheapest line that fits, however slow. Elsewhere the plan does so by itself."""
    start, end = max(line["date_start"] or today, today), line["date_end"] or "9999"
    limits = [
        other["min_qty"]
        for other in lines
        if all(other[field] == line[field] for field in ("partner_id", "currency_id", "unit"))
        and net_price(other) < net_price(line)
        and other["delay"] > line["delay"]
        and (other["date_start"] or today) <= start
        and (other["date_end"] or "9999") >= end
    ]
    return round((math.ceil(round(min(limits) / pack, 9)) - 1) * pack, 9) if limits else None
