"""What is still to come and to go, dated as Tryton's forecast dates it."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import NamedTuple

from erpplan_tryton.documents import (
    ID_FIELDS,
    PRODUCTION,
    PURCHASE,
    SHIPMENT,
    documents_by_id,
    find_documents,
    is_live,
    name_of,
    order_id_of,
)
from erpplan_tryton.master_data import MasterData
from erpplan_tryton.notes import Note
from erpplan_tryton.session import Record, Session
from erpplan_tryton.sources import lead_days

NEVER = date.max
_UNCONFIRMED = ("draft", "quotation")

_LATE_MOVE = "draft moves dated in the past are left out, as in Tryton's forecast; reschedule those that still hold"
_UNDATED_MOVE = "draft moves without a date are left out, as in Tryton's forecast"
_LATE_PURCHASE = "overdue purchases still count, though Tryton's forecast leaves them out; reschedule or cancel them"
_LATE_WORK = (
    "overdue productions and internal shipments still count if they are under way or erpplan's; reschedule them"
)
_UNDATED_PURCHASE = "purchases without a delivery date are not expected on any day, as in Tryton; give them one"
_FOREIGN_DRAFT = "drafts and quotations that neither erpplan nor the supply wizard made do not count until confirmed"
_CANCELLED_MOVE = "cancelled moves do not count, so recreating them from the purchase's exception may buy twice"
_COPY = "purchases carry the id of an order that an older one has, and count only once confirmed; cancel any duplicate"


class Movement(NamedTuple):
    warehouse: int
    due: date
    quantity: float
    """Stock units; negative if it leaves."""
    reference: str
    seller: tuple[int, int] | None
    """A purchase's party and currency."""


@dataclass
class Flows:
    """Of one product."""

    movements: list[Movement] = field(default_factory=list)
    demand_notes: list[Note] = field(default_factory=list)
    supply_notes: list[Note] = field(default_factory=list)


def _open_lines(session: Session, master: MasterData, products: list[int]) -> list[Record]:
    fields = ["product", "quantity", "unit", "from_location", "to_location", "delivery_date"]
    fields += ["moves.internal_quantity", "moves.state", "moves_ignored", "moves_recreated"]
    fields += [f"purchase.{name}" for name in ("state", "warehouse", "party", "currency", "number", *ID_FIELDS)]
    fields += ["delivery_date_edit", "delivery_date_store", "purchase.delivery_date", "purchase.purchase_date"]
    fields += ["product_supplier.lead_time", "purchase.party.supplier_lead_time"]
    if session.has_module("purchase_request"):
        fields += ["requests.origin", "requests.supply_date"]
    unfinished = ["purchase.state", "in", [*_UNCONFIRMED, "confirmed", "processing"]]
    # A return to the supplier counts only by its moves, like anything else that leaves.
    domain = [["product", "in", products], ["quantity", ">", 0], unfinished, ["purchase.company", "=", master.company]]
    return session.find("purchase.line", domain, fields)


def _open_moves(session: Session, master: MasterData, products: list[int]) -> list[Record]:
    fields = ["product", "internal_quantity", "from_location", "to_location", "origin", "shipment"]
    fields += ["state", "planned_date", "effective_date"]
    if session.has_module("production"):
        fields += ["production_input", "production_output"]
    # A move that is done with a later date is not yet in the stock.
    coming = [
        "OR",
        ["state", "in", ["draft", "assigned"]],
        [["state", "=", "done"], ["effective_date", ">", master.today]],
    ]
    return session.find("stock.move", [["product", "in", products], ["company", "=", master.company], coming], fields)


def _work_of(move: Record) -> tuple[str, int] | None:
    """The model and id of its production or internal shipment."""
    if production := move.get("production_input") or move.get("production_output"):
        return PRODUCTION, production
    model, _, shipment = (move["shipment"] or "").partition(",")
    return (SHIPMENT, int(shipment)) if model == SHIPMENT else None


class FlowReader:
    def __init__(self, session: Session, master: MasterData) -> None:
        self._session, self._master = session, master
        self._flows: dict[int, Flows] = {}
        self._originals: dict[str, Record] = {}
        """A duplicate keeps the order's id, so only the oldest live purchase that has it stands for the order."""

    def read(self, products: list[int]) -> dict[int, Flows]:
        lines = {f"purchase.line,{line['id']}": line for line in _open_lines(self._session, self._master, products)}
        orders = {order for line in lines.values() if (order := order_id_of(line["purchase."]))}
        for order, found in find_documents(self._session, PURCHASE, sorted(orders - self._originals.keys())).items():
            self._originals[order] = next(filter(is_live, found), found[0])
        self._flows = {product: Flows() for product in products}
        for line in lines.values():
            self._add_line(line)
        moves = _open_moves(self._session, self._master, products)
        works = {work for move in moves if (work := _work_of(move))}
        documents = {
            model: documents_by_id(self._session, model, sorted(each for kind, each in works if kind == model))
            for model in (PRODUCTION, SHIPMENT)
        }
        for move in moves:
            if (work := _work_of(move)) and (document := documents[work[0]].get(work[1])):
                self._add_work(move, work[0], document)
            else:
                self._add_move(move, lines.get(move["origin"]))
        return self._flows

    def _add_line(self, line: Record) -> None:
        """The part of it that has no move yet."""
        master, purchase, notes = self._master, line["purchase."], self._flows[line["product"]].supply_notes
        order, original = order_id_of(purchase), self._copied_from(purchase)
        if original:
            notes.append(Note(_COPY, f"{name_of(purchase)} ({order}, as {name_of(original)})"))
        if purchase["state"] in _UNCONFIRMED and (original or not (order or _supply_requests(line))):
            if not original:
                notes.append(Note(_FOREIGN_DRAFT, self._subject(line, name_of(purchase))))
            return
        moves = [move for move in line["moves."] if move["id"] not in line["moves_recreated"]]
        if any(move["state"] == "cancelled" and move["id"] not in line["moves_ignored"] for move in moves):
            notes.append(Note(_CANCELLED_MOVE, self._subject(line, name_of(purchase))))
        size = master.unit_size(line["product"], line["unit"])
        rest = line["quantity"] * size - sum(move["internal_quantity"] for move in moves)
        if rest > size * master.units[line["unit"]]["rounding"] / 2:
            self._add_purchased(line, line, round(rest, 9), self._promised(line))

    def _add_move(self, move: Record, line: Record | None) -> None:
        due = self._due(move)
        if line:
            self._add_purchased(line, move, move["internal_quantity"], due or self._promised(line))
            return
        for warehouse, quantity in self._crossings(move, move["internal_quantity"]):
            self._add(
                move, Movement(warehouse, due or NEVER, quantity, move["shipment"] or f"stock.move,{move['id']}", None)
            )

    def _add_work(self, move: Record, model: str, document: Record) -> None:
        """Once under way or planned by erpplan it is never left out, or it would be made or shipped again."""
        order, today = order_id_of(document, model), self._master.today
        is_firm = bool(order) or document["state"] not in ("request", "draft")
        leaves = arrives = self._due(move) or (today if is_firm else NEVER)
        if model == SHIPMENT and not move["effective_date"] and (is_firm or leaves >= today):
            arrives = max(leaves, document["planned_date"] or leaves)  # a draft's one move has the day of shipping
        for warehouse, quantity in self._crossings(move, move["internal_quantity"]):
            due, reference = arrives if quantity > 0 else leaves, order or f"{model},{document['id']}"
            self._add(move, Movement(warehouse, due, quantity, reference, None), is_firm=is_firm)

    def _add(self, move: Record, movement: Movement, *, is_firm: bool = False) -> None:
        flows, is_timely = self._flows[move["product"]], self._master.today <= movement.due < NEVER
        if is_timely or is_firm:
            flows.movements.append(movement)
        if not is_timely:
            reason = _LATE_WORK if is_firm else _UNDATED_MOVE if movement.due == NEVER else _LATE_MOVE
            notes = flows.supply_notes if movement.quantity > 0 else flows.demand_notes
            notes.append(Note(reason, self._subject(move, movement.reference)))

    def _due(self, move: Record) -> date | None:
        return move["effective_date"] or (self._master.today if move["state"] == "assigned" else move["planned_date"])

    def _add_purchased(self, line: Record, ends: Record, quantity: float, due: date | None) -> None:
        """Unlike other moves, a purchase is never left out: its goods would be bought again."""
        purchase, flows = line["purchase."], self._flows[line["product"]]
        reference, seller = self._reference(purchase), (purchase["party"], purchase["currency"])
        for warehouse, signed in self._crossings(ends, quantity, purchase["warehouse"]):
            flows.movements.append(Movement(warehouse, due or NEVER, signed, reference, seller))
            if due is None or due < self._master.today:
                note = Note(_LATE_PURCHASE if due else _UNDATED_PURCHASE, self._subject(line, name_of(purchase)))
                flows.supply_notes.append(note)

    def _crossings(self, ends: Record, quantity: float, buyer: int | None = None) -> Iterator[tuple[int, float]]:
        """A shipment also moves its goods inside the warehouse; only the move over its edge changes the stock."""
        leaves, enters = (self._master.warehouses.get(ends[end]) for end in ("from_location", "to_location"))
        if buyer and ends["to_location"] == self._master.zones.get(buyer, {}).get("input_location"):
            enters = buyer  # warehouses may share an input
        if leaves != enters and quantity:
            yield from ((warehouse, sign * quantity) for warehouse, sign in ((leaves, -1), (enters, 1)) if warehouse)

    def _promised(self, line: Record) -> date | None:
        """The line's own date. Tryton shows its moves' dates in its place, and gives a late line's moves none."""
        due = line["delivery_date"]
        if line["moves."]:
            unmoved = {"id": line["id"], "moves": []}
            due = self._session.call("model.purchase.line.on_change_with", unmoved, ["delivery_date"])["delivery_date"]
        asked = [request["supply_date"] for request in _supply_requests(line) if request["supply_date"]]
        return due or _entered_date(line) or min(asked, default=None)

    def _copied_from(self, purchase: Record) -> Record | None:
        original = self._originals.get(order_id_of(purchase) or "")
        return original if original and original["id"] != purchase["id"] else None

    def _reference(self, purchase: Record) -> str:
        order, original = order_id_of(purchase), self._copied_from(purchase)
        if not original:
            return order or name_of(purchase)
        # Beside an open original it may be a duplicate; after a received one it is a new purchase.
        return name_of(purchase) + ("" if original["shipment_state"] == "received" else f" {order}")

    def _subject(self, record: Record, reference: str) -> str:
        return f"{self._master.item(record['product'])} on {reference}"


def _entered_date(line: Record) -> date | None:
    """Tryton 7.0 shows no date for a line once that has passed."""
    purchase = line["purchase."]
    if line["delivery_date_edit"]:
        return line["delivery_date_store"]
    days = lead_days((line["product_supplier."] or {}).get("lead_time"), purchase["party."])
    if purchase["delivery_date"] or days is None or not purchase["purchase_date"]:
        return purchase["delivery_date"]
    return purchase["purchase_date"] + timedelta(days)


def _supply_requests(line: Record) -> list[Record]:
    """Those that Tryton's supply wizard made, and nets against its next ones."""
    return [each for each in line.get("requests.", ()) if (each["origin"] or "").startswith("stock.order_point,")]
