"""What is in stock, to come and to go: the stock, demand and open_orders tables."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from erpplan.remote import read_steadily
from erpplan_odoo.bills import Bills
from erpplan_odoo.documents import PRODUCTION, PURCHASE, TRANSFER, read_documents
from erpplan_odoo.master_data import MasterData
from erpplan_odoo.routes import Routes
from erpplan_odoo.session import Record, Session, batches

_MOVE = "product_id product_qty date state location_id location_dest_id reference origin picking_id purchase_line_id"
_MOVE_OPTIONAL = "location_final_id production_id raw_material_production_id"
_LINE = "product_id product_uom_qty date_planned order_id"


class Holding(NamedTuple):
    product: int
    location: int
    quantity: float
    expires: date | None


class Flow(NamedTuple):
    product: int
    warehouse: int
    due: date
    quantity: float
    """Stock units; negative if it leaves."""
    reference: str
    seller: tuple[int, int] | None = None
    """A purchase's partner and currency."""


class FlowReader:
    def __init__(self, session: Session, master: MasterData, bills: Bills, routes: Routes) -> None:
        self._session, self._master, self._bills, self._routes = session, master, bills, routes
        self._kit_parts = {kit: bill.components for kit in bills.kits if (bill := bills.of(kit, "phantom"))}

    def read(self, products: list[int]) -> tuple[list[Holding], list[Flow]]:
        holdings, records = list[Holding](), list[Record]()
        for some in batches(products):
            for _, held, pending in read_steadily(some, self._stock, self._pending, self._master.items.__getitem__):
                holdings += held
                records += pending
        lines, moves = ([each for each in records if ("order_id" in each) == is_line] for is_line in (True, False))
        bought = self._session.by_id("purchase.order.line", (move["purchase_line_id"] for move in moves), "order_id")
        purchases = read_documents(self._session, PURCHASE, (line["order_id"] for line in (*lines, *bought.values())))
        purchase_of = {number: purchases.get(line["order_id"]) for number, line in bought.items()}
        return holdings, sorted([*self._requested(lines, purchases), *self._moved(moves, purchase_of)], key=_in_turn)

    def _stock(self, products: list[int]) -> dict[int, list[Holding]]:
        domain = [["product_id", "in", products], ["location_id.usage", "in", ["internal", "transit"]]]
        domain += [self._session.ours(), ["quantity", "!=", 0]]
        fields, held = ("product_id location_id quantity", "removal_date expiration_date"), defaultdict(list)
        for quant in self._session.find("stock.quant", domain, *fields):
            ends = quant["removal_date"] or quant["expiration_date"]
            place = (quant["product_id"], quant["location_id"])
            held[place[0]].append(Holding(*place, quant["quantity"], self._session.day_of(ends) if ends else None))
        return held

    def _pending(self, products: list[int]) -> dict[int, list[Record]]:
        """Open moves, and the lines of requests for quotation, which have none yet."""
        session, pending, wanted = self._session, defaultdict(list), set(products)
        domain = [["product_id", "in", products], ["state", "not in", ["done", "cancel"]], session.ours()]
        for move in session.find("stock.move", domain, _MOVE, _MOVE_OPTIONAL):
            # Reserving changes the state, and nothing that we read.
            pending[move["product_id"]].append(move | {"state": move["state"] == "draft" and "draft"})
        kits = [kit for kit, parts in self._kit_parts.items() if not wanted.isdisjoint(parts)]
        domain = [["product_id", "in", products + kits], ["state", "in", ["draft", "sent", "to approve"]]]
        for line in session.find("purchase.order.line", [*domain, session.ours(), ["product_qty", ">", 0]], _LINE):
            for part, each in self._kit_parts.get(line["product_id"], {line["product_id"]: 1.0}).items():
                pending[part].append(line | {"product_id": part, "product_uom_qty": line["product_uom_qty"] * each})
        return pending

    def _requested(self, lines: list[Record], purchases: dict[int, Record]) -> Iterator[Flow]:
        types = (each["picking_type_id"] for each in purchases.values())
        receipts = self._session.by_id("stock.picking.type", types, "default_location_dest_id")
        for line in lines:
            purchase = purchases.get(line["order_id"])  # None if it was deleted just now
            receipt = receipts.get(purchase["picking_type_id"]) if purchase else None
            warehouse = self._master.warehouse_of.get(receipt["default_location_dest_id"]) if receipt else None
            if not (purchase and warehouse):  # a drop shipment enters none
                continue
            product, quantity, reference = line["product_id"], line["product_uom_qty"], _reference(purchase)
            due = self._session.day_of(line["date_planned"] or purchase["date_order"])
            yield Flow(product, warehouse, due, quantity, reference, _seller(purchase))
            # What a subcontractor needs gets its moves only when the order is confirmed.
            if bill := self._routes.subcontracted(product, purchase["partner_id"]):
                sent = self._session.day_of(purchase["date_order"])
                for part, each in bill.components.items():
                    yield Flow(part, warehouse, sent, -quantity * each, reference)

    def _moved(self, moves: list[Record], purchase_of: dict[int, Record | None]) -> Iterator[Flow]:
        """As in Odoo's forecast, a move in several steps counts once, by its final location."""
        place = self._master.warehouse_of.get
        ends = [
            (place(move["location_id"]), place(move["location_final_id"] or move["location_dest_id"])) for move in moves
        ]
        crossing = [(move, *pair) for move, pair in zip(moves, ends, strict=True) if pair[0] != pair[1]]
        between = (move["picking_id"] for move, leaves, enters in crossing if leaves and enters)
        transfers = read_documents(self._session, TRANSFER, between)
        productions = read_documents(self._session, PRODUCTION, (_production(move) for move, *_ in crossing))
        for move, leaves, enters in crossing:
            purchase, production = purchase_of.get(move["purchase_line_id"]), productions.get(_production(move))
            document = purchase or production or transfers.get(move["picking_id"])
            if move["state"] == "draft" and not (production or (document and document["orders"])):
                continue
            product, due, quantity = move["product_id"], self._session.day_of(move["date"]), move["product_qty"]
            name = _reference(document) if document else move["reference"] or f"stock.move,{move['id']}"
            if leaves and quantity:
                yield Flow(product, leaves, due, -quantity, name if document else move["origin"] or name)
            if enters and quantity:
                yield Flow(product, enters, due, quantity, name, _seller(purchase) if purchase else None)


def _production(move: Record) -> int:
    return move["production_id"] or move["raw_material_production_id"]


def _reference(document: Record) -> str:
    return " ".join([document["name"], *document["orders"]])


def _seller(purchase: Record) -> tuple[int, int]:
    return purchase["partner_id"], purchase["currency_id"]


def _in_turn(flow: Flow) -> tuple[int, int, date, str]:
    return flow.product, flow.warehouse, flow.due, flow.reference
