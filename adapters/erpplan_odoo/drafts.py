"""An order as the values of a draft request for quotation, transfer or manufacturing order."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import pandas as pd

from erpplan import InputError
from erpplan.tables import decimal_text
from erpplan_odoo.documents import PRODUCTION, PURCHASE, TRANSFER
from erpplan_odoo.master_data import read_master_data
from erpplan_odoo.session import Record, Session
from erpplan_odoo.vendors import Vendors, net_price, offer_id

_FROM_VENDOR = ("fiscal_position_id", "payment_term_id")


class Draft(NamedTuple):
    """By the names that an import takes: `partner_id/.id` is a link's id."""

    model: str
    head: Record
    lines: Sequence[Record] = ()


class DraftBuilder:
    """Goes by codes and names, so that a plan made from an export of Odoo can be written too."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self._master = read_master_data(session)
        self._products = {item: product for product, item in self._master.items.items()}

    def draft(self, order: pd.DataFrame) -> Draft:
        lines: list[Any] = list(order.itertuples())
        build = {"purchase": self._request, "transfer": self._transfer, "make": self._production}
        return build[lines[0].kind](lines)

    def _request(self, lines: list[Any]) -> Draft:
        """The currency and the buyer are named, or Odoo would take its own, and let its scheduler add lines."""
        session, prices = self._session, [self._vendor_line(line) for line in lines]
        head = {"company_id": session.company, "partner_id": prices[0]["partner_id"]}
        # What Odoo's own form fills in once the vendor is set.
        spec: Record = {name: {} for name in (*head, *_FROM_VENDOR)}
        usual = session.call(PURCHASE, "onchange", [], values=head, field_names=["partner_id"], fields_spec=spec)[
            "value"
        ]
        links = {
            **head,
            **{name: usual[name] for name in _FROM_VENDOR if usual.get(name)},
            "currency_id": prices[0]["currency_id"],
            "picking_type_id": self._warehouse(lines[0].site)["in_type_id"],
            "user_id": session.user,
        }
        rows = [self._request_line(line, price) for line, price in zip(lines, prices, strict=True)]
        for row, text in zip(rows, self._descriptions(lines, prices), strict=False):
            row["order_line/name"] = text
        return Draft(PURCHASE, _linked(links) | {"date_order": session.moment_on(lines[0].order_date.date())}, rows)

    def _request_line(self, line: Any, price: Record) -> Record:
        product = self._product(line.item)
        size = self._master.stock_units(product, price["unit"])
        if not math.isclose(line.quantity * size, line.stock_quantity, rel_tol=1e-6):
            planned = line.stock_quantity / line.quantity
            raise InputError(f"the purchase unit of {line.item} holds {size:g} stock units in Odoo, not {planned:g}")
        # The price that was approved holds, though the vendor's may have changed since.
        is_listed = math.isclose(net_price(price), line.unit_price, rel_tol=1e-9)
        unit = "product_uom_id" if self._session.has("purchase.order.line", "product_uom_id") else "product_uom"
        values = _linked({"product_id": product, unit: price["unit"]}) | {
            "product_qty": decimal_text(line.quantity),
            "price_unit": price["price"] if is_listed else decimal_text(line.unit_price),
            "discount": price["discount"] if is_listed else 0,
            "date_planned": self._session.moment_on(line.delivery_date.date()),
        }
        return {f"order_line/{name}": value for name, value in values.items()}

    def _descriptions(self, lines: list[Any], prices: list[Record]) -> Iterator[str]:
        """With the vendor's own codes and names, which an import leaves out. None, if it has none for these lines."""
        session, fields = self._session, ["display_name", "description_purchase"]
        if not any(price["product_code"] or price["product_name"] for price in prices):
            return
        (vendor,) = session.call("res.partner", "read", [prices[0]["partner_id"]], fields=["lang"])
        for line, price in zip(lines, prices, strict=True):
            context = {"seller_id": price["id"], **({"lang": vendor["lang"]} if vendor["lang"] else {})}
            (product,) = session.call("product.product", "read", [self._product(line.item)], context, fields=fields)
            yield "\n".join(filter(None, (product[field] for field in fields)))

    def _transfer(self, lines: list[Any]) -> Draft:
        session, source = self._session, self._warehouse(lines[0].from_site)
        ends = {
            "location_id": source["lot_stock_id"],
            "location_dest_id": self._warehouse(lines[0].site)["lot_stock_id"],
        }
        shipped, moves = session.moment_on(lines[0].order_date.date()), []
        for line in lines:
            product = self._master.products[self._product(line.item)]
            move = _linked({"product_id": product["id"], "product_uom": product["uom_id"], **ends})
            move |= {"product_uom_qty": decimal_text(line.quantity), "date": shipped}
            move |= {"name": product["display_name"]} if session.has("stock.move", "name") else {}
            moves.append({f"move_ids/{name}": value for name, value in move.items()})
        head = _linked({"picking_type_id": source["int_type_id"], **ends})
        return Draft(TRANSFER, head | {"scheduled_date": shipped}, moves)

    def _production(self, lines: list[Any]) -> Draft:
        """Odoo picks the bill, and adds the components."""
        (line,) = lines
        product, operation = self._product(line.item), self._warehouse(line.site)["manu_type_id"]
        if not operation:
            raise InputError(f"the warehouse {line.site} does not manufacture in Odoo")
        links = {"product_id": product, "product_uom_id": self._master.products[product]["uom_id"]}
        head = _linked({**links, "picking_type_id": operation, "company_id": self._session.company})
        start = self._session.moment_on(line.order_date.date())
        return Draft(PRODUCTION, head | {"product_qty": decimal_text(line.quantity), "date_start": start})

    def _vendor_line(self, line: Any) -> Record:
        product, vendors, currency = self._product(line.item), self._vendors, line.currency or self._master.currency
        own = [each for each in vendors.lines[product] if vendors.currencies[each["currency_id"]]["name"] == currency]
        fitting = [each for each in own if vendors.supplier_of(each) == line.supplier]
        # A vendor that was renamed is still known by its price line.
        planned = [each for each in fitting or own if offer_id(each, product) == line.offer]
        if not fitting and (not planned or line.supplier in vendors.suppliers.values()):
            raise InputError(f"Odoo does not list {line.supplier} as a vendor of {line.item} in {currency}")
        return (planned or fitting)[0]

    def _product(self, item: str) -> int:
        if item not in self._products:
            raise InputError(f"Odoo has no product {item} whose stock is tracked")
        return self._products[item]

    def _warehouse(self, site: str) -> Record:
        fitting = [warehouse for warehouse, name in self._master.sites.items() if site in (name, "")]
        if len(fitting) != 1:
            raise InputError(f"its site {site!r} is none of Odoo's warehouses {', '.join(self._master.sites.values())}")
        return self._master.warehouses[fitting[0]]

    @cached_property
    def _vendors(self) -> Vendors:
        return Vendors(self._session, self._master)


def _linked(ids: Record) -> Record:
    return {f"{name}/.id": number for name, number in ids.items()}
