"""Each way of saving the tables gives the clean files' tables, or a message that names the cause."""

import csv
from dataclasses import replace
from datetime import date

import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erpplan
from erpplan import InputError
from erpplan.tables import validate
from tests.support.files import Dialect, assert_same_tables, tables_at

pytestmark = pytest.mark.usefixtures("solving_in_process")

SYNONYMS = {"item": "SKU", "supplier": "Vendor", "quantity": "Qty", "lead_days": "Lead Time", "suppliers": "Vendors"}
GERMAN = Dialect("cp1252", ";", "\r\n", decimal=",", thousands=".", money="{} €", negative="{}-", dates="%d.%m.%Y")
FILE_FORMS = {
    "mark": Dialect("utf-8-sig"),
    "utf-16": Dialect("utf-16", "\t"),
    "utf-16 without a mark": Dialect("utf-16-be"),
    "code page": Dialect("cp1252"),
    "semicolons": Dialect(delimiter=";"),
    "bars": Dialect(delimiter="|"),
    "carriage returns": Dialect(newline="\r"),
    "all quoted": Dialect(quoting=csv.QUOTE_ALL),
}
CELL_FORMS = {
    "clean": Dialect(),
    "decimal commas": Dialect(delimiter=";", decimal=","),
    "quoted decimal commas": Dialect(decimal=","),
    "thousands": Dialect(thousands=","),
    "narrow spaces": Dialect(delimiter=";", decimal=",", thousands="\u202f"),
    "apostrophes": Dialect(delimiter=";", thousands="'"),
    "sign before": Dialect(money="€{}"),
    "code after": Dialect(money="{} EUR"),
    "trailing minus": Dialect(negative="{}-"),
    "brackets": Dialect(negative="({})"),
    "dotted dates": Dialect(dates="%d.%m.%Y"),
    "american dates": Dialect(dates="%m/%d/%Y"),
    "british dates": Dialect(dates="%d/%m/%y"),
    "named months": Dialect(dates="%d-%b-%y"),
    "long dates": Dialect(dates="%A, %B %d, %Y"),
    "serials": Dialect(dates="serial"),
    "capitals": Dialect(names=str.upper),
    "spaces": Dialect(names=lambda name: name.replace("_", " ").title()),
    "synonyms": Dialect(names=lambda name: SYNONYMS.get(name, name)),
    "title": Dialect(title=True),
    "empty rows and columns": Dialect(gaps=True),
    "codes with .0": Dialect(codes="{}.0"),
    "all at once": replace(GERMAN, title=True, gaps=True, names=str.upper),
}


@pytest.mark.parametrize("dialect", {**FILE_FORMS, **CELL_FORMS}.values(), ids={**FILE_FORMS, **CELL_FORMS})
def test_each_form_of_csv_gives_the_clean_tables(tmp_path, every_table, dialect):
    assert_same_tables(tables_at(dialect.write_folder(tmp_path, every_table)), every_table)


@pytest.mark.parametrize("dialect", [*CELL_FORMS.values(), Dialect(typed=True)], ids=[*CELL_FORMS, "typed"])
def test_each_form_of_workbook_gives_the_clean_tables(tmp_path, every_table, dialect):
    assert_same_tables(tables_at(dialect.write_workbook(tmp_path / "in.xlsx", every_table)), every_table)


def test_a_german_export_gives_the_clean_plan(tmp_path, every_table):
    sources = GERMAN.write_folder(tmp_path / "german", every_table), Dialect().write_folder(tmp_path, every_table)
    found, clean = (erpplan.plan(source, problem="replenishment", solver="mrp").lines for source in sources)
    assert len(clean) > 2
    pd.testing.assert_frame_equal(found, clean)


@st.composite
def dialects(draw):
    decimal = draw(st.sampled_from(".,"))
    return Dialect(
        encoding=draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])),
        delimiter=draw(st.sampled_from(",;\t")),
        newline=draw(st.sampled_from(["\n", "\r\n"])),
        quoting=draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])),
        decimal=decimal,
        thousands=draw(st.sampled_from(["", " ", "'", "," if decimal == "." else "."])),
        money=draw(st.sampled_from(["{}", "€ {}", "{}€"])),
        negative=draw(st.sampled_from(["-{}", "{}-", "({})"])),
        dates=draw(st.sampled_from(["%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%y", "%d-%b-%y", "serial"])),
        title=draw(st.booleans()),
        gaps=draw(st.booleans()),
    )


@st.composite
def random_tables(draw):
    ids = st.text('AbÉß07 ,;"<é漢\t', min_size=1, max_size=6).map(lambda text: f"x{text}".strip())
    items = draw(st.lists(ids, min_size=1, max_size=4, unique=True))
    amounts = st.builds(lambda digits, places: digits / 10**places, st.integers(0, 10**7), st.integers(0, 4))
    days = st.dates(date(2026, 1, 1), date(2030, 12, 31))

    def table(**columns):
        return pd.DataFrame(draw(st.lists(st.fixed_dictionaries(columns), min_size=1, max_size=4)))

    item = st.sampled_from(items)
    raw = {
        "items": pd.DataFrame({"item": items}),
        "stock": table(item=item, quantity=st.one_of(amounts, amounts.map(lambda amount: -amount))),
        "demand": table(item=item, due_date=days, quantity=amounts),
        "holding_costs": table(item=item, holding_cost=amounts, valid_to=st.none() | days),
    }
    return validate(raw, settings={"as_of": "2027-01-04"})


@settings(max_examples=20)
@given(random_tables(), dialects(), st.booleans())
def test_random_tables_come_back_or_name_the_setting_that_settles_them(tmp_path_factory, tables, dialect, workbook):
    folder = tmp_path_factory.mktemp("dialect")
    place = dialect.write_workbook(folder / "in.xlsx", tables) if workbook else dialect.write_folder(folder, tables)
    stated = {"decimal_mark": dialect.decimal, "date_order": "mdy" if dialect.dates.startswith("%m") else "dmy"}
    assert_same_tables(tables_at(place, as_of="2027-01-04", **stated), tables)
    # In a comma-separated file a lone 1.234 is a decimal by rule, whatever its writer meant.
    if workbook or (dialect.delimiter, dialect.thousands) != (",", "."):
        try:
            found = tables_at(place, as_of="2027-01-04")
        except InputError as error:
            assert all("set decimal_mark" in f.message or "set date_order" in f.message for f in error.faults)
        else:
            assert_same_tables(found, tables)
