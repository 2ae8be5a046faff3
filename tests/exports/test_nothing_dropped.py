"""Whatever is filled is read or named, and what a message advises works."""

import os
import re
import sqlite3
import zipfile
from contextlib import closing

import pytest
import xlsxwriter
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from erpplan import InputError
from erpplan.core.request import Request
from erpplan.planning.reading import case_from
from erpplan.plugin_api.sources import read_given
from erpplan.tables import TABLES, SourceMapping
from erpplan.tables.names import column_keys, key_of, table_named
from tests.support import effort
from tests.support.cases import BASE, day, frames, write_folder
from tests.support.command import erpplan
from tests.support.files import case_at, faults_at, folder_of, mapping_of, sheets_of, workbook_of

SOURCE = {**BASE, "stock": "item,quantity\nA,1", "open_orders": f"item,due_date,quantity\nA,{day(3)},2"}
KNOWN = sorted({key for table in SOURCE for name in TABLES[table].column_names for key in column_keys(table, name)})
NAMES = st.text("abcXYZ é%_", min_size=2, max_size=9).map(str.strip).filter(key_of) | st.sampled_from(KNOWN)


def case_in(form, folder, tables):
    if form == "frames":
        return case_from(read_given(tables, SourceMapping()), Request())
    if form == "csv":
        return case_at(write_folder(folder, tables))
    if form == "workbook":
        sheets = {name[:31]: [list(frame), *frame.to_numpy().tolist()] for name, frame in tables.items()}
        return case_at(workbook_of(folder / "in.xlsx", sheets))
    with closing(sqlite3.connect(folder / "erp.db")) as database:
        for name, frame in tables.items():
            frame.to_sql(name, database, index=False)
    return case_at(f"sqlite:///{folder / 'erp.db'}")


@settings(max_examples=effort.count(20, long=40))
@given(
    st.sampled_from(["csv", "workbook", "database", "frames"]),
    st.sampled_from([None, *SOURCE]),
    NAMES,
    st.sampled_from(["7", "text", "2027-01-20"]),
)
def test_an_added_column_file_or_sheet_is_read_or_named(tmp_path_factory, form, table, name, value):
    tables = frames(SOURCE)
    if table is None:
        assume(table_named(name) is None and len(name) < 31)
        tables[name] = tables["stock"]
    else:
        assume(key_of(name) not in map(key_of, tables[table]))
        tables[table] = tables[table].assign(**{name: value})
    clean = case_from(frames(SOURCE), Request()).tables.given
    try:
        case = case_in(form, tmp_path_factory.mktemp("source"), tables)
    except InputError as error:
        assert name.lower() in str(error).lower() or value in str(error)
    else:
        is_read = any(
            case.tables.given[each].to_csv(index=False) != rows.to_csv(index=False) for each, rows in clean.items()
        )
        assert is_read or any(name.lower() in text.lower() or value in text for text in case.tables.warnings)


def test_a_wide_table_raises_one_warning_and_ignore_ends_it(tmp_path):
    folder = folder_of(tmp_path, stock="item,quantity,Bin,Lot,Empty,,Custom 1\nA,1,x,y,,z,1", Inbound="a\n1")
    (folder / "extra.xml").write_text("<a/>")
    files, columns = case_at(folder).tables.warnings
    assert files.startswith("'Inbound.csv', 'extra.xml' are not read")
    assert columns.startswith("stock: columns 'Bin', 'Lot', 'column 6', 'Custom 1' are not read")
    rules = 'ignore = ["inbound", "*.xml", "Custom*"]\n[tables.stock]\nignore = ["bin", "Lot", "column 6"]'
    assert case_at(folder, mapping_of(folder, rules)).tables.warnings == ()


def test_a_mapping_that_names_columns_leaves_the_rest_to_check(tmp_path, run_command):
    orders = (
        f"PO,SKU,ETA,Qty,Open Qty,Status,Buyer\nP1,A,{day(3)},5,2,open,Jo\nP2,A,{day(3)},5,5,void,Jo\nTotal,,,10,7,,"
    )
    folder = folder_of(tmp_path, SOURCE, open_orders=orders)
    mapping_of(folder, 'other_tables = true\n[tables.open_orders]\ncolumns.reference = "PO"')
    printed = run_command("check", folder, "--mapping", folder / "mapping.toml")
    assert "warning" not in printed
    for line in (
        "quantity <- 'Open Qty'",
        "not needed: 'Qty'",
        "not read: 'Buyer'",
        "title: row 4",
        "cancelled: row 3",
    ):
        assert line in printed


@pytest.mark.parametrize(
    ("files", "rules"),
    [
        ({"stock": "SKU,Part,Qty\nA,B,2"}, 'ignore = ["Part"]'),
        ({"stock": "item,quantity\nA,2", "stock.txt": "item,quantity\nA,9"}, 'ignore = ["stock.txt"]'),
        (
            {"stock": "item,Qty (thousands of grams)\nA,0.002"},
            'other_tables = true\ntables.stock.columns.quantity = { from = "Qty (thousands of grams)", times = 1000 }',
        ),
    ],
)
def test_the_remedy_that_a_fault_names_works(tmp_path, files, rules):
    (fault,) = faults_at(folder_of(tmp_path, **files))
    assert rules.split()[0] in fault.message
    tables = case_at(tmp_path, mapping_of(tmp_path, rules)).tables
    assert (tables["stock"]["quantity"].tolist(), tables.warnings) == ([2], ())


def test_a_cause_comes_first_and_the_rest_is_folded(tmp_path, run_command):
    demand = "item,due_date,quantity" + "".join(f"\nZ{number},{day(7)},1" for number in range(70))
    printed = run_command("check", folder_of(tmp_path, demand=demand, stock="item\nA"), status=2)
    lines = printed[printed.index("error: 71 problems") :].splitlines()
    assert "the column is missing" in lines[1] and "and 67 more like these, in rows 5-71" in lines[5]


def test_a_wrong_column_in_a_mapping_is_one_fault(tmp_path):
    mapping = mapping_of(folder_of(tmp_path), 'other_tables = true\ntables.items.columns.name = "Nmae"')
    assert [fault.value for fault in faults_at(tmp_path, mapping)] == ["Nmae"]


def rewritten(path, change):
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name) for name in old.namelist()}
    with zipfile.ZipFile(path, "w") as new:
        for name, content in parts.items():
            new.writestr(name, change(content) if "worksheets/" in name else content)
    return path


def test_an_error_cell_is_found_without_its_address(tmp_path):
    def error(sheet, row, column):
        sheet.write_formula(row, column, "=NA()", None, "#N/A")

    path = workbook_of(
        tmp_path / "in.xlsx", sheets_of(offers=[["item", "supplier", "unit_price", "unit_size"], ["A", "S", 1, error]])
    )
    (fault,) = faults_at(rewritten(path, lambda xml: re.sub(rb' r="\w+"', b"", xml)))
    assert (fault.row, fault.column, fault.value) == (2, "unit_size", "#N/A")


@pytest.mark.parametrize(
    ("code", "refused"), [('"$"#,##0.00', 1), ("[$$-409]0.00", 1), ("0.00 [$€-407]", 0), ("[$-409]0", 0)]
)
def test_a_currency_format_must_be_the_suppliers(tmp_path, code, refused):
    with xlsxwriter.Workbook(tmp_path / "in.xlsx") as book:
        for name, rows in sheets_of().items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        book.get_worksheet_by_name("offers").write_number(1, 3, 1.234, book.add_format({"num_format": code}))
        book.add_worksheet("Sheet2")
    if refused:
        assert "is in $, but this amount counts in EUR" in faults_at(tmp_path / "in.xlsx", currency="EUR")[0].message
    else:
        assert case_at(tmp_path / "in.xlsx", currency="EUR").tables.warnings == ()


def test_output_survives_a_narrow_code_page(tmp_path):
    folder = folder_of(tmp_path, stock="item,quantity,Łódź\nA,1,x")
    done = erpplan("check", folder, env={**os.environ, "PYTHONIOENCODING": "cp1252"}, encoding="cp1252")
    assert "\\u0141ód\\u017a" in done.stdout


def test_a_template_works_once_its_filled_sheets_are_replaced(tmp_path, run_command):
    run_command("template", tmp_path)
    assert len(list(tmp_path.glob("*.csv"))) == 9
    assert case_at(folder_of(tmp_path)).tables.warnings == ()
    run_command("template", tmp_path / "all", "--all")
    assert case_at(folder_of(tmp_path / "all")).tables.given.keys() > {"bom", "rebates", "units"}
