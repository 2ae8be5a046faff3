"""Each test with the fixture `odoo` runs on a recording, and under `make test-odoo` on a real Odoo."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from erpplan import AccessError, Location
from erpplan.orders import ORDER_KINDS, open_order_book
from erpplan.planning.handover import handover_lines, sent_references
from erpplan_odoo.session import Session
from erpplan_odoo.snapshot import OdooSnapshot
from tests.support.nightly import run, with_status
from tests.support.odoo.book import Book
from tests.support.odoo.gateway import DROP, LOSE_REPLY, once
from tests.support.odoo.recordings import live
from tests.support.odoo.workshop import found_buyer


@pytest.fixture
def book(odoo, tmp_path):
    return Book(odoo, tmp_path / "orders.db")


def table(erp, name, *columns):
    return sorted(map(tuple, OdooSnapshot(Session(Location(erp.url))).table(name)[list(columns)].to_numpy()))


def origins(erp):
    return [each["origin"] for each in erp.purchases()]


def test_drafts_are_complete_and_a_refused_one_holds_back_no_other(odoo, book):
    unfit = book.bolts(stock_quantity=100)
    bolts = book.bolts(60, "many bolts", 4.95)
    line = {"item": "WIRE", "offer": "from an export", "quantity": 2.5, "unit_price": 16.5}
    wire = book.approve(line, supplier="Łódź Steel", currency="EUR")
    with pytest.raises(AccessError, match=f"{unfit}: the purchase unit of BOLT holds 12 stock units in Odoo, not 10"):
        book.night()
    assert book.statuses() == {unfit: "approved", bolts: "released", wire: "released"}
    first, second = odoo.purchases("origin state currency_id payment_term_id user_id date_order amount_total")
    assert (first["origin"], first["state"], first["payment_term_id"]) == (bolts, "draft", odoo["terms"])
    assert (first["date_order"][:10], first["amount_total"]) == (str(odoo.day(2)), pytest.approx(60 * 4.95 * 1.1))
    assert (second["origin"], second["currency_id"]) == (wire, odoo["euro"])
    assert first["user_id"] not in (False, odoo.admin)
    fields = ["product_qty", "product_uom", "price_unit", "discount", "date_planned", "name"]
    lines = odoo.read("purchase.order.line", " ".join(fields), ["company_id", "=", odoo["company"]])
    assert [[each[field] for field in fields[:4]] for each in lines] == [
        [60, odoo["dozen"], 5.5, 10],
        [2.5, odoo["kgm"], 16.5, 0],
    ]
    assert {each["date_planned"][:10] for each in lines} == {str(odoo.day(14))}
    assert "A-77" in lines[0]["name"]


def test_orders_are_followed_and_a_buyers_edits_stay(odoo, book, tmp_path):
    edited, cancelled, deleted, merged = (book.bolts(dozens) for dozens in (10, 11, 12, 13))
    book.night()
    drafts = {each["origin"]: each for each in odoo.purchases("origin name order_line")}
    ids = {order: each["id"] for order, each in drafts.items()}
    odoo.write(
        "purchase.order",
        ids[edited],
        origin="urgent",
        order_line=[[1, drafts[edited]["order_line"][0], {"product_qty": 5}]],
    )
    odoo.call("purchase.order", "button_cancel", [ids[cancelled], ids[deleted], ids[merged]])
    odoo.call("purchase.order", "unlink", [ids[deleted]])
    odoo.request("Acme", 14, {"BOLT": 13}, origin=f"S0042, {merged.lower()}")
    after = {edited: "released", cancelled: "cancelled", deleted: "cancelled", merged: "released"}
    assert book.night() == after

    restored = Book(odoo, tmp_path / "backup.db")
    assert restored.bolts(10) == edited
    assert restored.night() == {edited: "released"}
    supply = table(odoo, "open_orders", "quantity", "reference")
    assert [(quantity, text.split()[1]) for quantity, text in supply] == [(60, edited), (156, merged)]

    odoo.finish(odoo.confirm(ids[edited]), share=0.4)
    assert (book.night(), book.received()) == (after, [])
    assert table(odoo, "open_orders", "quantity", "reference")[0] == (36, f"{drafts[edited]['name']} {edited}")
    odoo.finish(odoo.read("stock.picking", "id", ["purchase_id", "=", ids[edited]])[-1]["id"])
    assert (book.night(), book.received()) == (after, [edited])


def test_lost_replies_double_nothing(odoo, book):
    """After each kind of call that a night makes."""
    orders = [book.bolts()]
    book.night()
    orders.append(book.bolts())
    odoo.gateway.calls.clear()
    book.night()
    kinds = {name.rpartition(".")[2]: name for name in odoo.gateway.calls}
    assert {"load", "search_read", "onchange", "authenticate", "get_external_id"} <= kinds.keys()
    for name, verdict in [*((name, LOSE_REPLY) for name in kinds.values()), (kinds["load"], DROP)]:
        orders.append(book.bolts())
        odoo.gateway.meddle = meddle = once(name, verdict)
        try:
            book.night()
        except AccessError as error:
            assert error.passing and "no reply from" in str(error)
            book.night()
        assert not meddle.left
    assert origins(odoo) == orders
    assert set(book.statuses().values()) == {"released"}


def test_receipts_count_once_when_they_come_during_the_reading(odoo):
    receipt = odoo.confirm(odoo.request("Acme", 3, {"BOLT": 10}))
    odoo.gateway.meddle = meddle = once("stock.quant.search_read", lambda: odoo.finish(receipt, share=0.4))
    snapshot = OdooSnapshot(Session(Location(odoo.url)))
    assert not meddle.left
    assert [snapshot.table(name)["quantity"].tolist() for name in ("stock", "open_orders")] == [[48], [72]]


def test_transfers_and_make_orders_become_drafts_of_their_own_kind(odoo, book):
    odoo.warehouse("SHOP")
    odoo.product("FRAME", ["manufacture"])
    odoo.bill("FRAME", [("BOLT", 4, "unit")], produce_delay=12)
    lines = ({"item": "BOLT", "quantity": 30.0}, {"item": "WIRE", "quantity": 1.5})
    moved = book.approve(*lines, kind="transfer", site="SHOP", from_site="MAIN")
    made = book.approve({"item": "FRAME", "quantity": 5.0}, kind="make")
    assert book.night() == book.night() == {moved: "released", made: "released"}
    with open_order_book(book.url) as opened:
        orders = opened.orders(kinds=ORDER_KINDS)
    before = {moved: sent_references(orders)[moved], made: "no reply from Odoo"}
    assert list(handover_lines(orders, before)) == [f"sent 1 order to the ERP: {made}"]
    assert origins(odoo) == []
    documents = {}
    for model in ("stock.picking", "mrp.production"):
        (documents[model],) = odoo.read(model, "state", ["company_id", "=", odoo["company"]])
        assert documents[model]["state"] == "draft"

    def flows(name):
        found = table(odoo, name, "item", "site", "quantity", "due_date", "reference")
        return sorted((*row[:3], (row[3] - odoo.day(0)).days, row[4].split()[1]) for row in found)

    assert flows("demand") == [
        ("BOLT", "MAIN", 20, 2, made),
        ("BOLT", "MAIN", 30, 2, moved),
        ("WIRE", "MAIN", 1.5, 2, moved),
    ]
    assert flows("open_orders") == [
        ("BOLT", "SHOP", 30, 2, moved),
        ("FRAME", "MAIN", 5, 14, made),
        ("WIRE", "SHOP", 1.5, 2, moved),
    ]
    for model, document in documents.items():
        odoo.call(model, "action_cancel", [document["id"]])
    assert book.night() == {moved: "cancelled", made: "cancelled"}


def test_hidden_requests_are_not_taken_for_deleted(odoo, book):
    order = book.bolts()
    book.night()
    (purchase,) = odoo.purchases()
    (model,) = odoo.read("ir.model", "id", ["model", "=", "purchase.order"])
    rule = odoo.create(
        "ir.rule", name="Hide one", model_id=model["id"], domain_force=f"[('id', '!=', {purchase['id']})]"
    )
    with pytest.raises(AccessError, match=f"of order {order} is in another company"):
        book.night()
    odoo.call("ir.rule", "unlink", [rule])
    assert book.night() == {order: "released"}


@pytest.mark.odoo
def test_four_runs_at_once_leave_one_request_for_each_order(tmp_path):
    """Each has a copy of the book, so that no lock keeps them apart."""
    with live(found_buyer) as erp, ThreadPoolExecutor(4) as pool:
        books = [Book(erp, tmp_path / f"{number}.db") for number in range(4)]
        orders = [[book.bolts(dozens) for dozens in range(1, 6)] for book in books][-1]
        assert list(pool.map(Book.night, books)) == [dict.fromkeys(orders, "released")] * 4
        assert erp.gateway.calls.count("purchase.order.load") > len(orders)
        assert sorted((each["origin"], len(each["order_line"])) for each in erp.purchases("origin order_line")) == [
            (order, 1) for order in orders
        ]


@pytest.mark.odoo
def test_neither_planner_buys_what_the_other_has_ordered(tmp_path, solving_in_process):
    with live(found_buyer) as erp:
        erp.rule("BOLT", "MAIN", 100, 400)
        erp.shipment("MAIN", 20, {"WIRE": 40})
        erp.run_scheduler()
        keys, local = (
            {"source": erp.url, "target": f"{erp.url}?book=sqlite:///orders.db"},
            f"sqlite:///{tmp_path}/orders.db",
        )
        assert run(tmp_path, **keys) == 0
        with open_order_book(local) as book:
            assert book.lines(["proposed"])["item"].tolist() == ["WIRE"]
            book.approve(with_status(local, "proposed"))
        assert run(tmp_path, **keys) == run(tmp_path, **keys) == 0
        erp.rule("WIRE", "MAIN", 0, 0, visibility_days=30)
        erp.run_scheduler()
        assert with_status(local, "proposed") == []
        assert [len(each["order_line"]) for each in erp.purchases("order_line")] == [1, 1]
