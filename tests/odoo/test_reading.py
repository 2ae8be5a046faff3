"""Each test runs on a recording, and under `make test-odoo` on a real Odoo."""

import re

import pandas as pd
import pytest

from erpplan import Location, plan
from erpplan.jobs.init import write_config
from erpplan.jobs.nightly.config import load_config
from erpplan.jobs.nightly.runner import run_jobs
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.sources import read_source
from erpplan.tables import SourceMapping
from erpplan.tables.mapping import load_mapping
from erpplan_odoo import session
from tests.support.nightly import with_status


def read(url):
    return read_source(installed(), Location(url), SourceMapping())


def cells(frame, columns, **having):
    for name, value in having.items():
        frame = frame[frame[name] == value]
    return [tuple(None if pd.isna(cell) else cell for cell in row) for row in frame[columns.split()].to_numpy()]


@pytest.fixture(scope="module")
def tables(odoo_workshop):
    return read(odoo_workshop.url)


def test_projected_stock_is_odoos_forecast_and_the_requests_for_quotation(odoo_workshop, tables):
    erp, codes = odoo_workshop, sorted(set(tables["items"]["item"]))
    requested = {("WIRE", 8): 7, ("BOLT", 9): 24, ("GLUE", 9): 2, ("CASE", 10): 5, ("SHEET", 0): -10}
    flows = pd.concat([tables["open_orders"], tables["demand"].assign(quantity=-tables["demand"]["quantity"])])
    for site in ("MAIN", "SHOP"):
        for days in (1, 5, 7, 9, 13, 30):
            ours = pd.concat([tables["stock"], flows[flows["due_date"] <= erp.day(days)]])
            ours = ours[ours["site"] == site].groupby("item")["quantity"].sum().reindex(codes, fill_value=0)
            context = {"warehouse_id": erp[site], "warehouse": erp[site], "to_date": f"{erp.day(days)} 22:00:00"}
            products = erp.call(
                "product.product", "read", [erp[code] for code in codes], context, fields=["virtual_available"]
            )
            theirs = pd.Series([each["virtual_available"] for each in products], codes)
            for (code, due), quantity in requested.items():
                theirs[code] += quantity * (site == "MAIN" and due <= days)
            assert ours.to_dict() == pytest.approx(theirs.to_dict()), (site, days)


@pytest.mark.parametrize(
    ("item", "vendor", "quantity", "days"),
    [
        *(("BOLT", "Acme", quantity, 0) for quantity in (1, 49, 50, 400)),
        *(("WIRE", "Acme", 3, days) for days in (0, 19, 20, 30, 31)),
        ("WIRE", "Łódź Steel", 3, 0),
        ("CASE", "Subco", 3, 0),
    ],
)
def test_the_best_offer_has_the_price_and_date_of_odoos_own_form(odoo_workshop, tables, item, vendor, quantity, days):
    erp, day = odoo_workshop, str(odoo_workshop.day(days))
    head = {"partner_id": erp[vendor], "company_id": erp["company"], "date_order": erp.moment(days)}
    head |= {"currency_id": erp["euro"]} if vendor == "Łódź Steel" else {}
    unit = erp[{"BOLT": "dozen", "WIRE": "kgm", "CASE": "unit"}[item]]
    values = {"order_id": head, "product_id": erp[item], "product_uom": unit, "product_qty": quantity}
    values |= {"price_unit": 0, "discount": 0, "date_planned": erp.moment(-1)}
    spec = {name: {} for name in values}
    arguments = {"values": values, "field_names": ["product_qty"], "fields_spec": spec}
    form = erp.call("purchase.order.line", "onchange", [], **arguments)["value"]
    columns = "unit_price discount min_qty max_qty valid_from valid_to lead_days"
    offers = cells(tables["offers"], columns, item=item, site="MAIN", supplier=vendor.replace("Acme", "ACME"))
    price, lead = min(
        (price * (1 - discount), lead)
        for price, discount, least, most, first, last, lead in offers
        if least <= quantity <= (most or quantity) and (first or day) <= day <= (last or day)
    )
    assert price == pytest.approx(form["price_unit"] * (1 - form.get("discount", 0) / 100))
    assert str(erp.day(days + lead)) == form["date_planned"][:10]


def test_routes_and_reordering_rules(tables):
    columns = "item supply active safety_stock order_up_to"
    assert sorted(cells(tables["items"], columns, site="MAIN")) == [
        ("BOLT", "buy", "yes", 100, 400),
        ("CASE", "subcontract", "yes", 0, None),
        ("FRAME", "make", "yes", 2, 12),
        ("GLUE", "buy", "yes", 0, None),
        ("LAMP", "buy", "yes", 5, 20),
        ("SHEET", "buy", "yes", 0, None),
        ("SOFA", "buy", "no", 0, None),
        ("WIRE", "buy", "yes", 0, None),
    ]
    assert cells(tables["items"], "make_days make_min make_multiple", item="FRAME", site="MAIN") == [(3, 10, 5)]
    assert cells(tables["lanes"], "from_site to_site days", item="LAMP") == [("MAIN", "SHOP", 2)]
    assert set(tables["offers"]["site"]) == {"MAIN"}, "the shop does not buy"
    assert cells(tables["lanes"], "item", to_site="MAIN") == [], "though each may resupply the other with lamps"
    assert cells(tables["offers"], "site multiple", item="LAMP") == [("MAIN", 4)]


def test_bills_are_in_stock_units_with_kits_resolved_and_agree_with_a_manufacturing_order(tables):
    bill = [("BOLT", 12), ("GLUE", 1), ("WIRE", 0.5)]
    assert cells(tables["bom"], "component quantity", parent="FRAME") == bill
    assert cells(tables["bom"], "component quantity", parent="CASE") == [("SHEET", 2)]
    ((making, quantity),) = cells(tables["open_orders"], "reference quantity", item="FRAME")
    assert sorted(cells(tables["demand"], "item quantity", reference=making)) == sorted(
        (p, quantity * q) for p, q in bill
    )


def test_a_resupply_is_demand_at_one_warehouse_and_supply_at_the_other(tables):
    assert cells(tables["demand"], "quantity", item="LAMP", site="MAIN") == [(6,)]
    assert cells(tables["open_orders"], "site quantity supplier", item="LAMP") == [("SHOP", 6, None)]


def test_expiry_history_and_stockouts(odoo_workshop, tables):
    day = odoo_workshop.day
    assert cells(tables["stock"], "quantity expires", item="GLUE") == [(9, day(30))]
    assert cells(tables["items"], "shelf_life_days", item="GLUE", site="MAIN") == [(80,)]
    sold = [("LAMP", day(days), 10 if days < -30 else 8) for days in (-63, -56, -49, -21, -14, -7)]
    assert cells(tables["history"], "item date quantity") == sold
    assert cells(tables["stockouts"], "item valid_from valid_to") == [("LAMP", day(-48), day(-31))]
    assert "history" not in read(f"{odoo_workshop.url}?history=0")


def test_vendors_currencies_and_addresses(tables):
    suppliers = cells(tables["suppliers"], "supplier currency address email")
    assert suppliers[:2] == [
        ("ACME", "USD", "2 Forge Road\nLeeds", "sales@example.com"),
        ("Łódź Steel", "EUR", None, None),
    ]
    assert cells(tables["rates"], "currency rate") == [("EUR", 1.25)]
    assert cells(tables["addresses"], "for_site email") == [
        (site, "buy@example.com") for site in (None, "MAIN", "SHOP")
    ]


def test_small_pages_give_the_same_tables(odoo_workshop, tables, monkeypatch):
    monkeypatch.setattr(session, "PAGE", 7)
    for name, frame in read(odoo_workshop.url).items():
        pd.testing.assert_frame_equal(frame, tables[name])


def test_json_2_gives_the_same_tables(odoo_workshop, tables, monkeypatch):
    """The gateway turns each call back into JSON-RPC, so this shows the protocol alone."""
    erp, user = odoo_workshop, session.Session(Location(odoo_workshop.url)).user
    monkeypatch.setattr(erp.gateway, "json_2", [erp.url.rpartition("/")[2], user, erp.key])
    for name, frame in read(erp.url).items():
        pd.testing.assert_frame_equal(frame, tables[name])


def test_the_plan_buys_makes_and_moves_what_is_lacking(odoo_workshop, solving_in_process):
    result = plan(odoo_workshop.url, solver="mrp")
    assert {"BOLT", "WIRE", "CASE"} <= set(result.lines["item"])
    assert "SOFA" not in set(result.lines["item"])
    assert set(result.make_orders["item"]) == {"FRAME"}
    assert any("without a price" in warning and "WIRE from Subco" in warning for warning in result.warnings)


def test_init_gives_a_configuration_that_runs(odoo_workshop, tmp_path, monkeypatch, solving_in_process, capsys):
    write_config(Location(odoo_workshop.url), tmp_path)
    path = tmp_path / "erpplan.toml"
    assert odoo_workshop.key not in path.read_text()
    assert path.read_text().count(odoo_workshop.url.replace(odoo_workshop.key, "${ERPPLAN_PASSWORD}")) == 2
    path.write_text(path.read_text().replace('solver = "auto"', 'solver = "mrp"'))
    monkeypatch.setenv("ERPPLAN_PASSWORD", odoo_workshop.key)
    assert run_jobs(path, ()) == 0
    named = re.findall(r"EP\S+", capsys.readouterr().err.partition("to approve, the most urgent first: ")[2])
    assert len(named) == 3 and set(named) < set(with_status(f"sqlite:///{tmp_path}/orders.db", "proposed"))


def test_inits_mapping_takes_an_order_cost_and_hides_no_table_that_comes_later(
    odoo_workshop, tables, tmp_path, monkeypatch
):
    write_config(Location(f"{odoo_workshop.url}?history=0"), tmp_path)
    monkeypatch.setenv("ERPPLAN_PASSWORD", odoo_workshop.key)
    path = tmp_path / load_config(tmp_path / "erpplan.toml").jobs["erpplan"].mapping
    path.write_text(path.read_text().replace("# constants", "constants"))
    mapped = read_source(installed(), Location(odoo_workshop.url), load_mapping(path))
    assert set(mapped["suppliers"].pop("order_cost")) == {25}
    assert mapped.keys() == tables.keys() >= {"history"}
    for name, frame in tables.items():
        pd.testing.assert_frame_equal(mapped[name], frame, check_like=True)


@pytest.mark.parametrize("book", ["postgresql://me:hush@db/plans", "postgresql://me@db/plans"])
def test_init_keeps_the_server_apart_from_the_books(odoo_workshop, tmp_path, monkeypatch, book):
    url = f"{odoo_workshop.url}?send=all&book={book}"
    said = "\n".join(write_config(Location(url), tmp_path))
    assert "sends none" not in said and "sends its orders unasked" in said
    assert not re.search(f"hush|{odoo_workshop.key}", said + (tmp_path / "erpplan.toml").read_text())
    monkeypatch.setenv("ERPPLAN_PASSWORD", odoo_workshop.key)
    monkeypatch.setenv("ERPPLAN_PASSWORD_2", "hush")
    job = load_config(tmp_path / "erpplan.toml").jobs["erpplan"]
    assert job.source == job.target == url
