"""The shape of CSV files and folders."""

import dataclasses
import threading
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import erpplan_csv
from erpplan import AccessError, InputError, Location
from erpplan.tables import LIMITS, folder_view, replace_files
from erpplan_csv import parsing
from tests.support.files import assert_same_tables, case_at, faults_at, folder_of, tables_at


@pytest.mark.parametrize(
    "text",
    [
        "sep=;\nitem;quantity\nA;5",
        'item , quantity\n "A" , "5" ',
        "item,quantity\nA,5,",
        "item,quantity,site\nA,5",
        "Stock\nitem,quantity\nitem,quantity\nA,5",
        ",item,quantity\n0,A,5",
        "\ufeff\ufeffitem,quantity*\n\u00a0A\u200b,5\n\x1a".encode(),
        'item,note,Qty (pcs)\nA,"two\nlines, with ""quotes""",5',
        'item,note,quantity\nA,5" pipe,5',
    ],
)
def test_untidy_files_are_read(tmp_path, text):
    stock = case_at(folder_of(tmp_path, stock=text)).tables["stock"]
    assert stock[["item", "quantity"]].to_numpy().tolist() == [["A", 5]]


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("item,quantity\nA,1\nA,13,75", "row 3: has 3 cells, but the header has 2"),
        ("item,quantity,site\nA,1,\nA,1,\nA,13,75,", "row 4: has 4 cells"),
        ('item,quantity\nA,1\n"A,2\nA,3', "row 3: has a quote that is not closed"),
        (b"item,quantity,site\nA,1,\nA,1", "seems cut off"),
        ("A,1\nitem,quantity\nA,2", "row 1: looks like data"),
        ("A,1\nA,2", "column item: the column is missing; the header has 'A', '1'"),
        ("item,quantity,Quantity\nA,1,2", "both 'quantity' and 'Quantity'"),
        ("SKU,Part,Qty\nA,A,2", "both 'SKU' and 'Part'"),
        (b"", "is empty"),
        (b"item,quantity\nA,1\0", "NUL"),
        (b"PK\x03\x04", "is a workbook"),
        ("item,quantity,note\nA,1,é\nA,1,é\nA,1,".encode() + b"\xe9", "row 4: the byte 0xe9 is not valid utf-8"),
        ("item,quantity,note\nA,1,Болт гайка".encode("cp1251"), "code page is unclear"),
        ("item,quantity,note\nA,1,花陛炼串".encode("gbk"), "code page is unclear"),
        ("item,quantity,note\nA,1,ねじ".encode("cp932"), "code page is unclear"),
        ("item,quantity,note\nA,1,Łożysko".encode("cp1250"), "code page is unclear"),
        ("item,quantity\n" + "A" * 200_000 + ",1", "longer than the limit"),
        ('item,quantity\n"' + "A" * 200_000 + '",1', "longer than the limit"),
    ],
    ids=lambda value: value[:30],
)
def test_a_broken_file_is_listed_with_the_other_faults(tmp_path, text, said):
    faults = faults_at(folder_of(tmp_path, stock=text, offers="item,supplier,unit_price\nA,S,-1"))
    assert faults[0].table == "offers"
    assert any(fault.table == "stock" and said in str(fault) for fault in faults), faults


def test_rows_count_as_in_a_spreadsheet_and_the_files_own_names_are_shown(tmp_path):
    (fault,) = faults_at(folder_of(tmp_path, **{"On Hand.CSV": 'Title\n\nSKU,Note,Qty\nA,"a\nb",1\n\nA,,x'}))
    assert (
        str(fault) == "stock, row 6, column quantity, value 'x': is not a finite number (in On Hand.CSV, under 'Qty')"
    )


@pytest.mark.parametrize(("name", "encoding"), [("Болт", "cp1251"), ("Łódź śruba", "cp1250"), ("ねじ", "cp932")])
def test_the_encoding_setting_names_a_code_page_and_leaves_unicode_alone(tmp_path, name, encoding):
    files = {"items": f"item,name\nA,{name}".encode(encoding), "suppliers": f"supplier,name\nS,{name}"}
    tables = case_at(folder_of(tmp_path, settings=f"name,value\nencoding,{encoding}", **files)).tables
    assert tables["items"]["name"][2] == tables["suppliers"]["name"][2] == name


def test_western_text_needs_no_setting(tmp_path):
    name = "Größe Ø10 ½ 20°C m³ £5 €7 ¿Señor? Conceição «Crème®» ±2µm"
    assert (
        case_at(folder_of(tmp_path, items=f"item,name\nA,{name}".encode("cp1252"))).tables["items"]["name"][2] == name
    )


def test_nothing_is_passed_over_in_silence(tmp_path):
    files = {
        "stok": "item,quantity\nA,4",
        "offers": "item,supplier,unit_price,lead_dys,multipel\nA,S,10,2,5",
        "items": "item,name\nA,Müller".encode("cp1252"),
        "suppliers": "supplier\nS\nTotal",
        "demand": "item,due_date,quantity,site\nA,2027-01-11,1,North\nA,2027-01-11,1,north",
    }
    warnings = "\n".join(case_at(folder_of(tmp_path, **files)).tables.warnings)
    for words in ("table stock?", "lead_days?", "mean multiple", "'Müller'", "a row of totals", "'North' and 'north'"):
        assert words in warnings


def test_rival_files_and_a_workbook_among_them_are_faults(tmp_path):
    files = {"demand.txt": "item,due_date,quantity", "stock.xlsx": b"PK", "items.xlsx": b"PK"}
    rivals, workbook = faults_at(folder_of(tmp_path, **files))
    assert "both demand.csv and demand.txt" in rivals.message and workbook.table == "stock"


CELLS = st.text("a1 é#\\", max_size=3) | st.sampled_from(['"a;b"', '"a\nb"', '""', '"a""b"', 'a"b', ' "a"'])


@given(st.lists(st.lists(CELLS, max_size=4), min_size=1, max_size=6), st.sampled_from(["\n", "\r\n"]))
def test_the_fast_parser_agrees_with_the_careful_one_or_declines(rows, newline):
    text = newline.join(["x", *(";".join(row) for row in rows), "x"])
    fast, (careful, widths) = parsing._tidy_cells(text, ";"), parsing._any_cells(text, ";")
    assert (fast is None) == any(cell in ('a"b', ' "a"') for row in rows for cell in row)
    if fast:
        assert [[cell.strip() for cell in row] for row in fast[0]] == [
            [cell.strip() for cell in row] for row in careful
        ]
        assert fast[1].tolist() == widths.clip(1).tolist()


def test_a_long_file_with_one_slipped_row(tmp_path):
    rows = ["item,quantity", *["A,1"] * 9000, "", "A,13,75", "A"]
    slipped, short = faults_at(folder_of(tmp_path, stock="\r\n".join(rows)))
    assert (slipped.row, short.row, short.message) == (9003, 9004, "is required")


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (folder_of(tmp_path) / "stock.csv").open("wb") as file:
        file.truncate(LIMITS.file_bytes + 1)
    assert "more than the limit of 1,000,000,000" in faults_at(tmp_path)[0].message


def test_rows_cells_and_horizon_are_limited(tmp_path, monkeypatch):
    wide = "item,quantity" + "," * 20_000 + "\nA,1" * 6000
    assert "200,000,000 cells" in faults_at(folder_of(tmp_path, stock=wide))[0].message
    assert "36600" in faults_at(folder_of(tmp_path / "long"), horizon_days=40_000)[0].message
    monkeypatch.setattr("erpplan.tables.files.grid.LIMITS", dataclasses.replace(LIMITS, rows=5))
    assert "the limits are 5 rows" in faults_at(folder_of(tmp_path, stock="item,quantity" + "\nA,1" * 6))[0].message


def test_a_file_that_changes_during_the_read_stops_it(tmp_path):
    with pytest.raises(AccessError, match=r"items\.csv changed"), folder_view(folder_of(tmp_path), [".csv"]) as view:
        view.read("items.csv")
        (tmp_path / "items.csv").write_text("item\nB")
        view.read("demand.csv")


def contents(folder):
    with folder_view(folder, [".csv"]) as view:
        return {name: view.read(name) for name in view.names}


@pytest.mark.parametrize("steps", range(5))
def test_a_write_that_dies_at_any_step_leaves_old_or_new(tmp_path, monkeypatch, steps):
    old, new = {"a.csv": b"1", "b.csv": b"1", "c.csv": b"1"}, {"a.csv": b"2", "b.csv": b"2", "d.csv": b"2"}
    replace_files(tmp_path, old)
    left, move = iter(range(steps)), Path.replace

    def dying(path, target):
        if next(left, None) is None:
            raise KeyboardInterrupt
        return move(path, target)

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Path, "replace", dying)
        replace_files(tmp_path, {**new, "c.csv": None})
    assert contents(tmp_path) == (new if steps else old)
    replace_files(tmp_path, {**new, "c.csv": None})
    assert {path.name: path.read_bytes() for path in tmp_path.glob("*.csv")} == new


def test_a_writer_waits_for_a_reader(tmp_path):
    replace_files(tmp_path, {"a.csv": b"1", "b.csv": b"1"})
    writer = threading.Thread(target=replace_files, args=(tmp_path, {"a.csv": b"2", "b.csv": b"2"}))
    with folder_view(tmp_path, [".csv"]) as view:
        writer.start()
        writer.join(0.2)
        assert view.read("a.csv") == view.read("b.csv") == b"1"
    writer.join()
    assert contents(tmp_path) == {"a.csv": b"2", "b.csv": b"2"}


def test_written_tables_come_back_and_equal_files_are_not_touched(tmp_path, every_table):
    erpplan_csv.erpplan_write_tables(Location.of(tmp_path), every_table)
    assert_same_tables(tables_at(tmp_path), every_table)
    before = (tmp_path / "items.csv").stat().st_ino
    fewer = dataclasses.replace(every_table, given={k: v for k, v in every_table.given.items() if k != "bids"})
    erpplan_csv.erpplan_write_tables(Location.of(tmp_path), fewer)
    assert (tmp_path / "items.csv").stat().st_ino == before and not (tmp_path / "bids.csv").exists()


@pytest.mark.parametrize("name", ["items.csv", "Products.txt"])
def test_someone_elses_table_is_not_replaced(tmp_path, every_table, name):
    (tmp_path / name).write_text("mine")
    with pytest.raises(InputError, match="was not written by erpplan"):
        erpplan_csv.erpplan_write_tables(Location.of(tmp_path), every_table)
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [(name, "mine")]
