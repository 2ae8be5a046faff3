"""Bills, productions and internal supply on a real Tryton. A PUMP takes half a MOTOR, 3 SEAL and 250 g of WIRE."""

import re
from datetime import timedelta
from decimal import Decimal

import pytest

from erpplan.orders import ORDER_KINDS, open_order_book
from erpplan_tryton.session import Session
from tests.support.tryton.company import USER, read_tables, rows, warned
from tests.support.tryton.nights import Nights
from tests.support.tryton.server import LONG_TERM

pytestmark = pytest.mark.erp
SHIPMENT = "stock.shipment.internal"


def line(erp, code, quantity, unit="Unit"):
    ids = {"product": erp.id("product.product", code=code), "unit": erp.id("product.uom", name=unit)}
    return {**ids, "quantity": quantity}


def add_pump(erp, *more_inputs):
    facts = {"type": "goods", "producible": True, "list_price": Decimal(300), "products": [["create", [{}]]]}
    erp.create("product.template", name="Pump", code="PUMP", default_uom=erp.id("product.uom", name="Unit"), **facts)
    inputs = [line(erp, "MOTOR", 1), line(erp, "SEAL", 6), line(erp, "WIRE", 0.5, "Kilogram"), *more_inputs]
    sides = {"inputs": [["create", inputs]], "outputs": [["create", [line(erp, "PUMP", 2)]]]}
    made = {
        "product": erp.id("product.product", code="PUMP"),
        "bom": erp.create("production.bom", name="Pump", **sides),
    }
    erp.create("product.product-production.bom", **made)
    erp.create("production.lead_time", **made, lead_time=timedelta(4))
    erp.write("stock.location", erp.place("WH"), production_location=erp.id("stock.location", type="production"))


def add_shop(erp, code):
    """It keeps 5 of the product, which it gets from WH in 2 days."""
    shop, shelf = erp.add_warehouse("SHOP")
    erp.add_order_point(
        code, shelf, "internal", provisioning_location=erp.place("STO"), min_quantity=5, target_quantity=9
    )
    erp.create("stock.location.lead_time", warehouse_to=shop, lead_time=timedelta(2))
    return shelf


def internal(nights):
    """By kind: the status of each order that is not superseded, and its quantity."""
    with open_order_book(nights.book) as book:
        orders = book.orders(["proposed", "approved", "released", "cancelled"], kinds=["transfer", "make"])
        return rows(orders.merge(book.lines(kinds=ORDER_KINDS)[["order_id", "quantity"]]), "kind", "status", "quantity")


def approve_internal(nights):
    with open_order_book(nights.book) as book:
        return book.approve(book.orders(["proposed"], kinds=["transfer", "make"])["order_id"].tolist())


def flows(erp, reference):
    tables = erp.tables()
    return sorted(
        (item, site, sign * quantity, (due.date() - erp.today).days)
        for name, sign in (("demand", -1), ("open_orders", 1))
        for item, site, quantity, due, text in rows(tables[name], "item", "site", "quantity", "due_date", "reference")
        if text == reference
    )


@pytest.mark.on_both
def test_a_make_order_becomes_one_production_and_is_followed_to_its_end(erp, tmp_path, solving_in_process):
    add_pump(erp)
    erp.ship(20, {"PUMP": 8})
    tables = erp.tables()
    assert rows(tables["bom"], "parent", "component", "quantity") == [
        ("PUMP", "MOTOR", 0.5),
        ("PUMP", "SEAL", 3),
        ("PUMP", "WIRE", 250),
    ]
    assert ("PUMP", "make", 4) in rows(tables["items"], "item", "supply", "make_days")
    nights = Nights(erp, tmp_path)
    assert nights.run() == 0
    bought, (order,) = nights.proposed_quantities(), approve_internal(nights)
    assert nights.run() == 4  # the user may not create productions yet
    assert internal(nights) == [("make", "approved", 8)]
    erp.write("res.user", erp.id("res.user", login=USER), groups=[["add", [erp.id("res.group", name="Production")]]])
    assert [nights.run(), nights.run()] == [0, 0]
    (made,) = erp.session.find("production", [], ["reference", "state", "quantity"])
    assert (made["reference"], made["state"], made["quantity"]) == (order, "draft", 8)
    used = [("MOTOR", "WH", -4, 16), ("PUMP", "WH", 8, 20), ("SEAL", "WH", -24, 16), ("WIRE", "WH", -2000, 16)]
    assert flows(erp, order) == used
    assert (internal(nights), nights.proposed_quantities()) == ([("make", "released", 8)], bought)

    erp.write("production", made["id"], planned_start_date=erp.day(-6), planned_date=erp.day(-2))
    erp.press("production", made["id"], "wait", "assign_force", "run")
    assert flows(erp, order) == [("PUMP", "WH", 8, -2)]
    erp.press("production", made["id"], "done" if erp.server.version == LONG_TERM else "do")
    assert nights.run() == 0
    assert internal(nights) == [("make", "released", 8)]
    # The plan derives what pumps take from their sales, so it is no history of the components.
    assert read_tables(f"{erp.url}?history=30")["history"].empty


@pytest.mark.on_both
def test_a_transfer_becomes_one_shipment_and_is_planned_again_if_that_is_deleted(erp, tmp_path, solving_in_process):
    shelf = add_shop(erp, "SEAL")
    erp.do([erp.create("stock.move", **erp.move("SEAL", 5, erp.place("STO"), shelf))])
    erp.create("stock.move", **erp.move("SEAL", 7, shelf, erp.place("CUS"), planned_date=erp.day(12), **erp.priced()))
    assert rows(erp.tables()["lanes"], "from_site", "to_site", "days", "item") == [("WH", "SHOP", 2, "SEAL")]
    nights = Nights(erp, tmp_path)
    assert nights.run() == 0
    assert set(nights.lines("proposed")["site"]) == {"WH"}
    with open_order_book(nights.book) as book:
        (planned,) = book.orders(kinds=["transfer"]).itertuples()
    days = [(day.date() - erp.today).days for day in (planned.order_date, planned.delivery_date)]
    bought, (order,) = nights.proposed_quantities(), approve_internal(nights)
    assert [nights.run(), nights.run()] == [0, 0]
    shipment = erp.id(SHIPMENT, reference=order, state="draft")
    moving = [("SEAL", "SHOP", 7, days[1]), ("SEAL", "WH", -7, days[0])]
    assert flows(erp, order) == moving
    assert (internal(nights), nights.proposed_quantities()) == ([("transfer", "released", 7)], bought)
    erp.press(SHIPMENT, shipment, "wait")
    assert flows(erp, order) == moving
    erp.press(SHIPMENT, shipment, "cancel")
    erp.call(f"{SHIPMENT}.delete", [shipment])
    assert nights.run() == 0
    assert internal(nights) == [("transfer", "cancelled", 7), ("transfer", "proposed", 7)]


def test_a_phantom_bill_gives_its_own_inputs(erp):
    unit = erp.id("product.uom", name="Unit")
    sizes = {"phantom": True, "phantom_unit": unit, "phantom_quantity": 5}
    kit = erp.create("production.bom", name="Kit", inputs=[["create", [line(erp, "BOLT", 1, "Box of 100")]]], **sizes)
    add_pump(erp, {"phantom_bom": kit, "unit": unit, "quantity": 3})
    assert ("BOLT", 30) in rows(erp.tables()["bom"], "component", "quantity")


def test_a_provisioned_warehouse_gets_all_but_what_it_buys_itself(erp):
    shop, shelf = erp.add_warehouse("SHOP")
    erp.write("stock.location", shelf, provisioning_location=erp.place("STO"))
    assert rows(erp.tables()["lanes"], "from_site", "to_site", "item") == [("WH", "SHOP", "")]
    erp.add_order_point("BOLT", shop, min_quantity=1, target_quantity=2)
    erp.add_order_point(
        "BOLT", shelf, "internal", provisioning_location=erp.place("STO"), min_quantity=1, target_quantity=2
    )
    tables = erp.tables()
    assert sorted(tables["lanes"]["item"]) == ["MOTOR", "PAINT", "SEAL", "WIRE"]
    assert warned(tables, "in two ways", "BOLT at SHOP")


def test_nothing_is_asked_of_production_where_that_module_is_not_active(erp, monkeypatch):
    add_pump(erp)
    erp.server.execute("update ir_module set state = 'not activated' where name = 'production'")
    post, asked = Session._post, []
    monkeypatch.setattr(Session, "_post", lambda self, *call: asked.append(str(call)) or post(self, *call))
    tables = read_tables(f"{erp.url}?history=30")
    assert ("bom" in tables.given, "PUMP" in set(tables["items"]["item"])) == (False, False)
    assert not [call for call in asked if re.search(r"model\.production|production_|producible|boms", call)]
