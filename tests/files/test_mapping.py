"""Mappings on files."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import pytest

import erpplan
from erpplan import InputError
from erpplan.tables.mapping import load_mapping
from tests.support.files import case_at, faults_at, folder_of, mapping_of, tables_at

FREPPLE = Path(__file__).parents[2] / "examples/frepple/mapping.toml"
FILES = {
    "Product.txt": "1\tBolt\t0\t2,5\n2\tFrame\t1\t90\n3\tNut\t0\t0,5",
    "Buying": "Product;Firm;Cost;Weeks\n1;S;;1,5\n2;S;7;1\n3;S;0,4;2",
    "Lines": "Order,Product,Ordered,Received\n10,1,100,40\n11,1,50,0\n10,3,8,",
    "Heads": "Order,Status,Due\n10.0,Open,01/02/2027\n11.0,Closed,01/03/2027",
}
MAPPING = """
[settings]
as_of = 2027-01-04
[sources.Product]
header = ["Id", "Label", "Made", "Standard"]
[sources.Heads]
date_order = "dmy"

[tables.items]
source = "product"
where = { Made = 0 }
columns = { item = "Id", name = "label" }
constants = { safety_stock = 1.234 }

[tables.suppliers]
source = "Buying"
distinct = true
columns = { supplier = "Firm" }

[tables.offers]
source = "Buying"
lookups.product = { source = "Product", key = "Id", on = "Product" }
where = { "product.Made" = { not_in = 1 } }
columns.supplier = "Firm"
columns.unit_price = ["Cost", "product.Standard"]
columns.lead_days = { from = "Weeks", unit = "weeks" }

[tables.demand]
source = "Lines"
lookups.head = { source = "Heads", key = "Order", on = "Order" }
where = { "head.Status" = ["open"], Ordered = { above = 0 } }
columns = { due_date = { from = "head.Due", plus = 1 }, quantity = { from = "Ordered", minus = "Received" } }
"""


def rows(frame, *columns):
    return frame[list(columns)].to_numpy().tolist()


def mapped(folder, mapping=MAPPING, **files):
    return folder_of(folder, FILES, **files), mapping_of(folder, mapping)


def test_names_constants_lookups_filters_units_and_no_header_row(tmp_path):
    tables = case_at(*mapped(tmp_path)).tables
    assert rows(tables["items"], "item", "name", "safety_stock") == [["1", "Bolt", 1.234], ["3", "Nut", 1.234]]
    assert tables["items"].index.tolist() == [1, 3]
    assert rows(tables["suppliers"], "supplier") == [["S"]]
    assert rows(tables["offers"], "item", "unit_price", "lead_days") == [["1", 2.5, 11], ["3", 0.4, 14]]
    due = pd.Timestamp("2027-02-02")
    assert rows(tables["demand"], "item", "due_date", "quantity") == [["1", due, 60], ["3", due, 8]]


@pytest.mark.parametrize(
    ("file", "row", "said"),
    [
        ("Lines", "12,1,5,0", "demand, row 5, column Order, value '12': has no row in Heads.csv"),
        ("Lines", "10,1,five,0", "demand, row 5, column Ordered, value 'five': is not a finite number"),
        ("Lines", "10,1,5,x", "demand, row 5, column quantity, value 'x': is not a finite number"),
        ("Heads", "10.0,Closed,01/02/2027", "value '10': has rows in Heads.csv that differ"),
        ("Buying", "1;S;free;1", "offers, row 5, column unit_price, value 'free'"),
    ],
)
def test_a_row_that_the_rules_cannot_judge_is_a_fault_not_a_gap(tmp_path, file, row, said):
    assert said in "\n".join(map(str, faults_at(*mapped(tmp_path, **{file: f"{FILES[file]}\n{row}"}))))


def test_a_bad_row_that_the_filter_drops_is_no_fault(tmp_path):
    assert len(case_at(*mapped(tmp_path, Lines=FILES["Lines"] + "\n11,1,five,x\n12,1,0,0")).tables["demand"]) == 2


def test_a_looked_up_column_can_be_ambiguous_too(tmp_path):
    (fault,) = faults_at(*mapped(tmp_path, MAPPING.replace('date_order = "dmy"', "")))
    assert "set date_order" in fault.message and "Heads.csv" in fault.message


def test_rules_that_do_not_fit_are_listed_together(tmp_path):
    faults = faults_at(*mapped(tmp_path, MAPPING.replace('"Cost"', '"Cots"'), Heads=None))
    assert [(fault.table, fault.column, fault.value) for fault in faults] == [
        ("demand", None, None),
        ("offers", "unit_price", "Cots"),
    ]


def test_lookups_filters_and_parts_work_on_a_database_too(tmp_path):
    with closing(sqlite3.connect(tmp_path / "erp.db")) as database:
        database.executescript("""
            create table part (id integer, made integer); insert into part values (1, 0), (2, 1);
            create table bin (part integer, boxes real); insert into bin values (1, 1.234), (2, 5);
        """)
    rules = """[tables.items]
    source = "part"
    columns.item = "id"
    [[tables.stock]]
    source = "bin"
    lookups.part = { source = "part", key = "id", on = "part" }
    where = { "part.made" = 0 }
    columns = { item = "part", quantity = { from = "boxes", times = 10 } }
    [[tables.stock]]
    query = "select 2 as item, 7 as quantity"
    """
    tables = tables_at(f"sqlite:///{tmp_path / 'erp.db'}", mapping_of(tmp_path, rules))
    assert rows(tables["stock"], "item", "quantity") == [["1", 12.34], ["2", 7]]


def test_queries_that_cannot_run_are_listed_together(tmp_path):
    mapping = mapping_of(tmp_path, '[tables.items]\nquery = "select 1"\n[tables.offers]\nquery = "select 2"')
    assert [fault.table for fault in faults_at(folder_of(tmp_path), mapping)] == ["items", "offers"]


def test_parts_keep_their_own_formats_and_row_numbers(tmp_path):
    mapping = mapping_of(
        tmp_path, '[tables.items]\n[[tables.stock]]\nsource = "north"\n[[tables.stock]]\nsource = "south"'
    )
    folder_of(tmp_path, north="item,quantity\nA,1.234", south="SKU;Qty\nA;1.234\nA;0,5")
    assert tables_at(tmp_path, mapping)["stock"]["quantity"].tolist() == [1.234, 1234, 0.5]
    with pytest.raises(InputError, match=r"stock, row 3, column item, value 'Z'.* \(in south.csv, under 'SKU'\)"):
        tables_at(folder_of(tmp_path, south="SKU;Qty\nA;1\nZ;1"), mapping)


def test_durations_follow_the_time_unit_and_values_are_replaced(tmp_path):
    rules = """[tables.settings]
    [tables.operations.columns]
    duration = { from = "Secs", unit = "seconds", values = { "n/a" = 0 }, times = "Pieces" }
    machine = { from = "Cell", values = { "1" = "saw" } }"""
    files = {
        "settings": "name,value\ntime_unit,minute",
        "operations": "operation,Cell,Secs,Pieces\na,1,90,2\nb,2,n/a,1",
    }
    tables = tables_at(folder_of(tmp_path, **files), mapping_of(tmp_path, rules))
    assert rows(tables["operations"], "machine", "duration") == [["saw", 3], ["2", 0]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[tables.itemz]", "did you mean items?"),
        ('[tables.items]\ncolumns = { safety_stok = "x" }', "did you mean safety_stock?"),
        ('[tables.items]\nsorce = "x"', "tables.items.sorce"),
        ('[tables.stock]\ncolumns.quantity = { from = "x", unit = "days" }', "not a length of time"),
        ('[sources.x]\nencoding = "klingon"', "not an encoding"),
        ("a = " + "[" * 5000, "cannot read the mapping"),
    ],
    ids=lambda value: value[:20],
)
def test_a_mistake_in_the_mapping_is_named(tmp_path, text, said):
    with pytest.raises(InputError) as caught:
        mapping_of(tmp_path, text)
    assert said in str(caught.value)


def test_the_frepple_workbooks_plan_unedited(shared):
    folder = shared / "data/frepple"
    tables = tables_at(folder, load_mapping(FREPPLE))
    offers = tables["offers"].set_index("item")
    assert offers["lead_days"][["product X", "C-alt", "cushion"]].tolist() == [3, 70, 14]
    assert offers.loc["wooden beam", ["unit_price", "multiple"]].tolist() == [10, 50]
    assert rows(tables["limits"], "amount", "valid_to")[0] == [100, pd.Timestamp("2019-01-06")]
    for source in (folder, folder / "supplier-capacity.xlsx"):
        result = erpplan.plan(source, mapping=FREPPLE, solver="mrp")
        assert result.lines.groupby("item")["quantity"].sum().to_dict() == {
            "product X": 610,
            "product Y": 20,
            "product Z": 140,
        }
        assert not result.warnings
    result = erpplan.plan(folder / "alternate-materials.xlsx", mapping=FREPPLE, solver="mrp")
    assert "no_offer" in set(result.exceptions["kind"])
