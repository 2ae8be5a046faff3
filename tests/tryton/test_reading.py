"""What the adapter reads from a real Tryton."""

from datetime import date, timedelta

import pytest

from erpplan.tables.sites import at_each
from erpplan_tryton import inventory
from tests.support.tryton.company import PRODUCTS, WEEKS, read_tables, rows, warned

pytestmark = pytest.mark.erp


def supply(erp, tables):
    """Each open order's item, quantity and days from today."""
    orders = rows(tables["open_orders"], "item", "quantity", "due_date")
    return [(item, quantity, (due.date() - erp.today).days) for item, quantity, due in orders]


@pytest.mark.on_both
def test_the_company_reads_as_it_was_entered(erp):
    tables = erp.tables()
    assert (tables.settings.as_of, tables.settings.currency, tables.sites) == (erp.today, "USD", ["WH"])
    assert rows(tables["stock"], "item", "quantity") == sorted((code, facts[2]) for code, facts in PRODUCTS.items())
    assert rows(tables["items"], "item", "safety_stock") == sorted((code, facts[3]) for code, facts in PRODUCTS.items())
    assert rows(tables["rates"], "currency", "rate") == [("EUR", 1.25)]
    assert rows(tables["suppliers"], "supplier", "currency") == [("ACME", "USD"), ("COIL", "USD"), ("RHEIN", "EUR")]
    assert rows(
        tables["offers"], "item", "supplier", "min_qty", "unit_price", "multiple", "lead_days", "unit_size"
    ) == [
        ("BOLT", "ACME", 4, 12.5, 2, 5, 100),
        ("BOLT", "ACME", 20, 11, 2, 5, 100),
        ("MOTOR", "ACME", 1, 140, 1, 3, 1),
        ("MOTOR", "RHEIN", 4, 100, 1, 12, 1),
        ("PAINT", "ACME", 5, 8.2, 5, 5, 1),
        ("PAINT", "ACME", 50, 7.9, 5, 5, 1),  # the line for 100 stands first, so it never wins
        ("SEAL", "COIL", 25, 0.8, 25, 7, 1),
        ("SEAL", "COIL", 200, 0.65, 25, 7, 1),
        ("WIRE", "COIL", 5, 9.1234, 1, 7, 1000),
    ]
    demand = tables["demand"].assign(day=lambda frame: [(due.date() - erp.today).days for due in frame["due_date"]])
    weekly = [(code, 7 * week + 3, facts[-1]) for code, facts in PRODUCTS.items() for week in range(WEEKS)]
    assert rows(demand, "item", "day", "quantity") == sorted(weekly)
    assert tables["open_orders"].empty
    assert not tables.warnings


def test_a_buyers_own_purchase_is_supply_from_confirmation_to_receipt(erp):
    purchase = erp.buy("BOLT", 6, days=9)
    tables = erp.tables()
    assert tables["open_orders"].empty
    assert warned(tables, "do not count until confirmed", f"BOLT on purchase.purchase,{purchase}")
    erp.write("purchase.configuration", 1, purchase_process_after=timedelta(days=1))
    for buttons in (["quote", "confirm"], ["process"]):
        erp.press("purchase.purchase", purchase, *buttons)
        tables = erp.tables()
        assert supply(erp, tables) == [("BOLT", 600, 9)]
        assert tables["open_orders"]["supplier"].tolist() == ["ACME"]
    erp.receive(purchase)
    tables = erp.tables()
    assert tables["open_orders"].empty
    assert ("BOLT", 1500) in rows(tables["stock"], "item", "quantity")


@pytest.mark.parametrize("before_the_stock", [True, False])
def test_a_receipt_during_the_reading_counts_once(erp, monkeypatch, before_the_stock):
    waiting = [erp.buy("BOLT", 6, days=0)]
    erp.confirm(waiting[0])
    read_stock = inventory.read_stock

    def stock_while_goods_arrive(*arguments):
        if waiting and before_the_stock:
            erp.receive(waiting.pop())
        stock = read_stock(*arguments)
        if waiting:
            erp.receive(waiting.pop())
        return stock

    monkeypatch.setattr(inventory, "read_stock", stock_while_goods_arrive)
    tables = erp.tables()
    assert tables["open_orders"].empty
    assert ("BOLT", 1500) in rows(tables["stock"], "item", "quantity")


def test_each_warehouse_is_a_site_and_a_transfer_leaves_one_for_the_other(erp):
    shop, shelf = erp.add_warehouse("SHOP")
    erp.create("stock.move", **erp.move("MOTOR", 7, erp.place("STO"), shelf, planned_date=erp.today))
    levels = {"min_quantity": 5, "target_quantity": 9}
    erp.add_order_point("SEAL", shelf, "internal", provisioning_location=erp.place("STO"), **levels)
    erp.add_order_point("BOLT", shop, **levels)
    works = erp.id("stock.location", type="production")
    erp.create("stock.move", **erp.move("WIRE", 8, erp.place("STO"), works, planned_date=erp.today))
    tables = erp.tables()
    assert ("WIRE", "WH", 8) in rows(tables["demand"], "item", "site", "quantity")
    assert rows(tables["open_orders"], "item", "site", "quantity") == [("MOTOR", "SHOP", 7)]
    assert ("MOTOR", "WH", 7) in rows(tables["demand"], "item", "site", "quantity")
    at_shop = dict(at_each(tables, ["SHOP"]))["SHOP"]["items"]
    assert rows(at_shop, "item", "safety_stock") == [("BOLT", 5), ("MOTOR", 0), ("PAINT", 0), ("SEAL", 5), ("WIRE", 0)]


def test_an_input_location_without_a_parent_belongs_to_its_warehouse(erp):
    erp.write("stock.location", erp.place("IN"), parent=None)
    purchase = erp.buy("BOLT", 6, days=9)
    erp.confirm(purchase)
    assert supply(erp, erp.tables()) == [("BOLT", 600, 9)]
    erp.do(erp.purchases()[0]["lines."][0]["moves"])
    tables = erp.tables()
    assert supply(erp, tables) == []
    assert ("BOLT", 1500) in rows(tables["stock"], "item", "quantity")


@pytest.mark.on_both
def test_a_quotation_from_trytons_own_request_is_supply(erp):
    erp.ship(4, {"BOLT": 2000})
    purchases = erp.purchase_requests()
    erp.call("purchase.purchase.quote", purchases)
    lines = [line for purchase in erp.purchases() for line in purchase["lines."]]
    (bolts,) = [line for line in lines if line["product."]["code"] == "BOLT"]
    assert erp.purchase_requests() == []
    orders = supply(erp, erp.tables())
    assert len(orders) == len(lines)
    assert ("BOLT", bolts["quantity"] * 100, (bolts["delivery_date"] - erp.today).days) in orders


@pytest.mark.on_both
def test_what_a_draft_shipment_leaves_of_a_purchase_is_still_to_come(erp):
    purchase = erp.buy("MOTOR", 100, days=9)
    erp.confirm(purchase)
    shipment = erp.expect(purchase)
    erp.write("stock.move", erp.purchases()[0]["lines."][0]["moves"][0], quantity=40)
    assert supply(erp, erp.tables()) == [("MOTOR", 40, 9), ("MOTOR", 60, 9)]
    erp.press("stock.shipment.in", shipment, "receive")
    erp.press("purchase.purchase", purchase, "process")
    assert len(erp.purchases()[0]["lines."][0]["moves"]) == 2
    assert supply(erp, erp.tables()) == [("MOTOR", 60, 9)]


def test_a_cancelled_move_of_a_purchase_is_named_and_is_no_supply(erp):
    erp.confirm(erp.buy("MOTOR", 100, days=9))
    erp.press("stock.move", erp.purchases()[0]["lines."][0]["moves"][0], "cancel")
    tables = erp.tables()
    assert supply(erp, tables) == []
    assert warned(tables, "cancelled moves", "MOTOR on 1")


def test_a_late_or_undated_draft_move_is_left_out_with_a_warning(erp):
    usual = rows(erp.tables()["demand"], "item", "due_date", "quantity")
    ends = erp.place("STO"), erp.place("CUS")
    for code, days in (("MOTOR", -400), ("SEAL", None)):
        erp.create("stock.move", **erp.move(code, 500, *ends, planned_date=erp.day(days), **erp.priced()))
    tables = erp.tables()
    assert rows(tables["demand"], "item", "due_date", "quantity") == usual
    assert warned(tables, "demand:", "dated in the past", "MOTOR on stock.move")
    assert warned(tables, "demand:", "without a date", "SEAL on stock.move")


@pytest.mark.on_both
def test_an_undated_purchase_comes_on_no_day_and_a_late_one_is_overdue(erp):
    erp.confirm(erp.buy("BOLT", 6, days=None))
    erp.confirm(erp.buy("MOTOR", 7, days=-3))
    erp.confirm(
        erp.buy("PAINT", 9, days=None, purchase_date=erp.day(-7), line={"product_supplier": erp.terms("PAINT")})
    )
    tables = erp.tables()
    assert supply(erp, tables) == [("BOLT", 600, (date.max - erp.today).days), ("MOTOR", 7, -3), ("PAINT", 9, -2)]
    assert warned(tables, "without a delivery date", "BOLT on 1")
    assert warned(tables, "overdue", "MOTOR on 2")
    assert erp.own_forecast(erp.place("WH"), 2)["BOLT"] == 900


@pytest.mark.on_both
def test_lots_expire_on_the_days_of_trytons_forecast(erp):
    erp.write("stock.configuration", 1, shelf_life_delay=timedelta(2))
    erp.write(
        "product.template", erp.id("product.template", code="PAINT"), shelf_life_state="optional", shelf_life_time=30
    )
    lost, store = erp.id("stock.location", type="lost_found"), erp.place("STO")
    for days, quantity in ((3, 8), (4, 5)):
        paint = erp.id("product.product", code="PAINT")
        lot = erp.create("stock.lot", number=f"L{days}", product=paint, shelf_life_expiration_date=erp.day(days))
        erp.press("stock.move", erp.create("stock.move", **erp.move("PAINT", quantity, lost, store, lot=lot)), "do")
    tables = erp.tables()
    assert rows(tables["items"].dropna(subset="shelf_life_days"), "item", "shelf_life_days") == [("PAINT", 28)]
    stock = tables["stock"][tables["stock"]["item"] == "PAINT"]
    ours = [stock["quantity"][~(stock["expires"] < str(erp.day(days)))].sum() for days in (1, 2, 3)]
    theirs = [erp.own_forecast(erp.place("WH"), days)["PAINT"] for days in (1, 2, 3)]
    assert ours == [73, 65, 60] == [*theirs[:2], theirs[2] + PRODUCTS["PAINT"][-1]]
    # Goods that leave without a lot cannot leave more in the lots than there is.
    erp.do([erp.create("stock.move", **erp.move("PAINT", 67, store, lost))])
    left = rows(erp.tables()["stock"].dropna(subset="expires"), "quantity", "expires")
    assert [(quantity, expires.date()) for quantity, expires in left] == [(1, erp.day(1)), (5, erp.day(2))]


@pytest.mark.on_both
def test_finished_moves_are_history_once_the_url_asks_for_it(erp):
    store, out, customer = (erp.place(code) for code in ("STO", "OUT", "CUS"))
    production, lost = (erp.id("stock.location", type=kind) for kind in ("production", "lost_found"))
    shop, shelf = erp.add_warehouse("SHOP")
    erp.write("stock.location", shop, production_location=production)
    moves = [
        (-40, 1, out, customer),
        (-9, 30, store, out),
        (-9, 10, out, customer),
        (-9, 20, out, customer),
        (-5, 4, customer, erp.place("IN")),
        (-4, 7, store, production),
        (-3, 50, store, shelf),
        (-2, 6, shelf, customer),
        (-1, 9, store, lost),
    ]
    made = []
    for days, quantity, *ends in moves:
        price = erp.priced() if customer in ends else {}
        made.append(erp.move("SEAL", quantity, *ends, effective_date=erp.day(days), **price))
    erp.do(erp.call("stock.move.create", made))
    unasked, declined, tables = (read_tables(erp.url + query) for query in ("", "?history=0", "?history=30"))
    assert "history" not in {*unasked.given, *declined.given}
    assert (warned(unasked, "history=1095"), warned(declined, "history")) == (True, False)
    found = [
        (site, (day.date() - erp.today).days, size)
        for site, day, size in rows(tables["history"], "site", "date", "quantity")
    ]
    assert found == [("SHOP", -2, 6), ("WH", -9, 30), ("WH", -5, -4), ("WH", -4, 7)]


@pytest.mark.on_both
def test_addresses_are_read_for_purchase_orders(erp):
    acme, own = (erp.id("party.party", code=code) for code in ("ACME", "WORKSHOP"))
    erp.write("party.address", erp.id("party.address", party=acme), street="Mill Lane 1", city="Sampleton")
    erp.create("party.contact_mechanism", party=acme, type="email", value="sales@example.com")
    erp.write("party.address", erp.id("party.address", party=own), street="Head Street 2")
    erp.write("stock.location", erp.place("WH"), address=erp.create("party.address", party=own, street="Dock Road 3"))
    tables = erp.tables()
    none, _, (address, email) = rows(tables["suppliers"], "address", "email")
    assert (address.splitlines(), email, none) == (["Mill Lane 1", "Sampleton"], "sales@example.com", ("", ""))
    assert rows(tables["addresses"], "address", "for_site") == [("Dock Road 3", "WH"), ("Head Street 2", "")]
