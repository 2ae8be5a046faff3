import re
import tomllib

import pytest

from erpplan import InputError, Location
from erpplan.jobs.init import write_config
from erpplan.plugin_api.registry import installed
from erpplan.plugin_api.sources import read_source
from erpplan.tables import validate
from erpplan.tables.mapping import load_mapping
from tests.support.command import erpplan
from tests.support.decoys import decoys
from tests.support.sql import execute

PART, VENDOR = "integer references part_mst (id)", "integer references ap_vendor (id)"
ERP = (
    "create table part_mst (id integer primary key, code text, description text)",
    "create table part_mst_backup (id integer primary key, code text, description text)",
    "create table ap_vendor (id integer primary key, name text)",
    "create table customer (id integer primary key, name text)",
    f"create table sourcing (what {PART}, who {VENDOR}, agreed_price numeric, min_order_qty int, last_sent_date date)",
    f"create table inv_balance (what {PART}, qty_on_hand numeric)",
    "create table ord_head (id integer primary key, customer_id integer references customer (id), due_date date)",
    f"create table ord_line (head integer references ord_head (id), what {PART}, qty numeric, qty_shipped numeric)",
    f"create table po_head (id integer primary key, who {VENDOR})",
    f"create table po_line (head integer references po_head (id), what {PART}, qty numeric, due_date date)",
    f"create table po_line_archive (head integer references po_head (id), what {PART}, qty numeric, due_date date)",
    "create table settings (id integer, colour text)",
    "insert into part_mst values (1, 'A', 'bolt')",
    "insert into ap_vendor values (7, 'Acme')",
    "insert into sourcing values (1, 7, 2.5, 1, '2026-01-01')",
    "insert into inv_balance values (1, 3)",
    "insert into ord_head values (5, null, '2027-01-11')",
    "insert into ord_line values (5, 1, 10, 4)",
    "insert into po_head values (6, 7)",
    "insert into po_line values (6, 1, 2, '2027-01-08')",
)


def drafted(url, folder):
    said = "\n".join(write_config(Location(url), folder))
    tables = tomllib.loads((folder / "mapping.toml").read_text())["tables"]
    return said, {name: table["source"] for name, table in tables.items()}


@pytest.mark.parametrize("product", ["sqlite", "postgres"])
def test_keys_find_tables_whose_names_say_little(product, request, tmp_path):
    execute(url := request.getfixturevalue(f"{product}_url"), *ERP, *decoys(150, f"part_id {PART}", f"vendor {VENDOR}"))
    said, sources = drafted(url, tmp_path)
    assert sources == {
        "items": "part_mst",
        "suppliers": "ap_vendor",
        "offers": "sourcing",
        "stock": "inv_balance",
        "demand": "ord_line",
        "open_orders": "po_line",
    }
    assert "from po_line and po_head, but no column was recognised to tell open lines" in said
    assert 'Runner-up for open_orders: "po_line_archive"' in (tmp_path / "mapping.toml").read_text()
    tables = validate(read_source(installed(), Location(url), load_mapping(tmp_path / "mapping.toml")))
    assert tables["offers"][["item", "supplier", "unit_price"]].values.tolist() == [["1", "7", 2.5]]
    assert tables["open_orders"]["supplier"].tolist() == ["7"]
    assert str(tables["demand"]["due_date"].iloc[0].date()) == "2027-01-11"


def test_keys_that_are_not_declared_are_guessed_past_a_broken_view(sqlite_url, tmp_path):
    execute(
        sqlite_url,
        "create table MARA (MANDT text, MATNR text, MEINS text, primary key (MANDT, MATNR))",
        "create table MARD (MANDT text, MATNR text, LGORT text, LABST numeric, primary key (MANDT, MATNR, LGORT))",
        "create table LFA1 (MANDT text, LIFNR text, NAME1 text, primary key (MANDT, LIFNR))",
        "insert into MARD values ('100', 'A', '0001', 3)",
        "create view broken as select * from gone",
    )
    said, sources = drafted(sqlite_url, tmp_path)
    assert sources == {"items": "MARA", "suppliers": "LFA1", "stock": "MARD"}
    assert "no plan can be made before" in said


def test_nothing_usable_is_a_failure(sqlite_url, tmp_path):
    execute(sqlite_url, "create table item_balance (sku text, qty numeric)")
    execute(sqlite_url, "create table articles (id integer primary key, title text)", *decoys(200))
    done = erpplan("init", sqlite_url, "--out", tmp_path, status=2)
    assert "found nothing to plan from" in done.stderr
    assert "from item_balance, which is empty" in done.stderr
    assert "erpplan run" not in done.stdout + done.stderr
    assert re.search(r"NEEDED, but not found", (tmp_path / "mapping.toml").read_text())


@pytest.mark.parametrize(
    ("tables", "url"),
    [
        ("ir_model ir_module_module res_partner", "odoo+https://USER:API_KEY@HOST/live"),
        ("ir_model ir_module res_user", "tryton+https://USER:PASSWORD@HOST/live"),
    ],
)
def test_an_erp_with_an_adapter_is_pointed_to_it(tables, url, tmp_path):
    source = f"sqlite:///{tmp_path}/live.sqlite"
    execute(source, *(f"create table {name} (id integer)" for name in tables.split()))
    with pytest.raises(InputError, match=re.escape(f"erpplan init {url}")):
        write_config(Location(source), tmp_path / "job")
    assert not (tmp_path / "job").exists()
    execute(source, "create view stock as select 'A' as item, 1 as quantity")
    said, sources = drafted(source, tmp_path / "job")
    assert url in said and sources == {"stock": "stock"}
