"""The parts of the adapter that need no server."""

from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from erpplan_odoo.history import Ledger, empty_spells
from erpplan_odoo.master_data import unique_names
from erpplan_odoo.vendors import pack_size

TODAY = date(2027, 3, 1)


@given(st.dictionaries(st.integers(-20, 0), st.integers(-2, 2), min_size=1), st.integers(0, 2))
def test_stockouts_are_the_days_without_stock_or_movement(changes, on_hand):
    ledger = Ledger(change={TODAY + timedelta(day): change for day, change in changes.items()})
    spells = list(empty_spells(ledger, on_hand, TODAY))
    for day in range(-22, 1):
        level = on_hand - sum(change for later, change in changes.items() if later > day)
        is_empty = level <= 0 and day not in changes and min(changes) < day < 0
        assert any(first <= TODAY + timedelta(day) <= last for first, last in spells) == is_empty


def test_days_through_which_a_customer_waited_are_no_stockout():
    sold_out, refilled = TODAY - timedelta(9), TODAY - timedelta(2)
    ledger = Ledger(change={sold_out: -5, refilled: 3})
    assert list(empty_spells(ledger, 3, TODAY)) == [(sold_out + timedelta(1), refilled - timedelta(1))]
    ledger.waits.append((sold_out + timedelta(3), refilled))
    assert list(empty_spells(ledger, 3, TODAY)) == []


@pytest.mark.parametrize(
    ("multiple", "size", "packs"), [(0, 12, 1), (1, 12, 1), (24, 12, 2), (30, 12, 5), (6, 12, 1), (0.25, 1, 0.25)]
)
def test_a_pack_is_whole_purchase_units_and_a_multiple_of_the_rules(multiple, size, packs):
    assert pack_size(multiple, size, 0.01) == packs


def test_records_that_share_a_code_or_a_name_get_different_ids():
    rows = [(1, "A", "Old", False), (2, "a ", "New", True), (3, False, "Nut", True), (4, False, "Nut", True)]
    records = [dict(zip(("id", "code", "name", "active"), row, strict=True)) for row in rows]
    assert unique_names(records, "code", "name") == {1: "A #1", 2: "a", 3: "Nut", 4: "Nut #4"}
