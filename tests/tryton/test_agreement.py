"""For randomly drawn stock, moves and price lines, the tables say what Tryton itself computes."""

import random
from collections import defaultdict
from decimal import Decimal

import pytest

from tests.support import effort
from tests.support.tryton.company import PRODUCTS, TERMS

pytestmark = [pytest.mark.erp, pytest.mark.on_both, pytest.mark.parametrize("seed", range(effort.count(1, long=2)))]
DAYS = 12


def projected(tables, site, day):
    def total(name):
        frame = tables[name][tables[name]["site"] == site]
        due = frame[frame["due_date"] <= str(day)] if "due_date" in frame else frame
        return due.groupby("item")["quantity"].sum().reindex(list(PRODUCTS), fill_value=0)

    return (total("stock") + total("open_orders") - total("demand")).to_dict()


def test_projected_stock_is_trytons_forecast(erp, seed):
    draw = random.Random(f"{seed} {erp.server.version}")
    # Late purchases and those that have no moves yet are left out here: Tryton's forecast does not know them.
    for _ in range(3):
        days = draw.choice([None, *range(DAYS)])
        erp.confirm(erp.buy(draw.choice(list(PRODUCTS)), draw.choice([-2, 3, 8, 20]), days))
    shop, shelf = erp.add_warehouse("SHOP")
    inside = [shelf, erp.create("stock.location", name="Bin", type="storage", parent=erp.place("STO"))]
    inside += [erp.place(code) for code in ("IN", "STO", "OUT")]
    traders = [erp.place("SUP"), erp.place("CUS")]
    outside = [*traders, *(erp.id("stock.location", type=kind) for kind in ("lost_found", "production"))]
    products = erp.session.find("product.product", [], ["default_uom", "purchase_uom"])
    moves, price = defaultdict(list), erp.priced()
    for _ in range(80):
        product, first = draw.choice(products), draw.choice(inside)
        ends = draw.sample([first, draw.choice([each for each in inside + outside if each != first])], 2)
        move = {"product": product["id"], "unit": product[draw.choice(["default_uom", "purchase_uom"])]}
        move |= {"quantity": draw.randint(0, 40), "from_location": ends[0], "to_location": ends[1]}
        move["planned_date"] = erp.day(draw.choice([None, -400, -1, *range(DAYS)]))
        if draw.random() < 0.2:
            move["effective_date"] = erp.day(draw.randint(-3, 0))
        traded = set(ends) & set(traders)
        if traded or ends[0] == outside[-1]:
            move |= price
        # Tryton does a move to or from a trader only for a purchase or a sale.
        moves[draw.choice(["draft", "draft", "assigned", "cancelled", *([] if traded else ["done"] * 2)])].append(move)
    made = {state: erp.call("stock.move.create", values) for state, values in moves.items()}
    erp.assign(made["assigned"])
    erp.do(made["done"])
    erp.call("stock.move.cancel", made["cancelled"])
    tables = erp.tables()
    for site, warehouse in (("WH", erp.place("WH")), ("SHOP", shop)):
        for days in (*range(DAYS), 400):
            assert projected(tables, site, erp.day(days)) == pytest.approx(erp.own_forecast(warehouse, days)), days


def test_the_cheapest_offer_has_trytons_price(erp, seed):
    draw = random.Random(f"{seed} {erp.server.version}")
    sold = []
    for code, party, *_ in (terms for terms in TERMS if terms[2] == "USD"):
        lines = [(draw.randint(0, 120) / 2, Decimal(draw.randint(1, 99999)) / 10000) for _ in range(draw.randint(0, 4))]
        erp.set_prices(erp.terms(code, party), lines)
        limits = {"quantity_minimal": draw.choice([None, 7]), "quantity_rounding": draw.choice([None, 5])}
        erp.write("purchase.product_supplier", erp.terms(code, party), **limits)
        if draw.random() < 0.6:
            money = erp.id("currency.currency", code=draw.choice(["USD", "EUR"]))
            erp.confirm(erp.buy(code, 3, days=2, price=draw.randint(1, 20), party=party, currency=money))
        # Every quantity that may be ordered on either side of a price line, and a few others.
        step = limits["quantity_rounding"] or 1
        near = {(int(least // step) + shift) * step for least, _ in lines for shift in (0, 1)} | {5, 10, 100}
        asked = {quantity for quantity in near if quantity >= (limits["quantity_minimal"] or 1)}
        sold.append((code, party, asked))
    table = erp.tables()["offers"]
    for code, party, asked in sold:
        own = table[(table["item"] == code) & (table["supplier"] == party)]
        for quantity in asked:
            fitting = own["unit_price"][(own["min_qty"] <= quantity) & ~(own["max_qty"] < quantity)]
            theirs = erp.own_price(code, quantity, party)
            assert min(fitting, default=None) == (None if theirs is None else float(theirs)), (code, quantity)
