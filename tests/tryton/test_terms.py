"""The parts of the adapter that need no server."""

import socket
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from erpplan import AccessError, InputError, Location
from erpplan_tryton.session import Session, parse_address
from erpplan_tryton.suppliers import common_multiple, price_bands

halves = st.integers(0, 30).map(lambda number: Decimal(number) / 2)


@given(st.lists(st.tuples(halves, halves), max_size=5), halves, halves.filter(bool))
def test_the_cheapest_band_has_the_price_of_the_last_matching_line(lines, minimum, multiple):
    bands = price_bands(lines, minimum, multiple)
    for quantity in (multiple * count for count in range(1, 40)):
        matching = [price for least, price in lines if max(least, minimum) <= quantity]
        allowed = [price for least, most, price in bands if least <= quantity and (most is None or quantity <= most)]
        assert min(allowed, default=None) == (matching[-1] if matching else None)


@pytest.mark.parametrize(("first", "second", "both"), [("1", "0.5", "1"), ("0.01", "25", "25"), ("1", "2.5", "5")])
def test_a_multiple_suits_both_the_supplier_and_the_unit(first, second, both):
    assert common_multiple(Decimal(first), Decimal(second)) == Decimal(both)


@pytest.mark.parametrize("query", ["history=90&send=all&book={}", "book={}&send=all&history=90"])
def test_the_book_is_taken_as_it_stands(query):
    book = "postgresql://me:p%40ss@db/erp?sslmode=require&application_name=x"
    location = Location("tryton+https://me:a%2Fb@erp:8000/under/live?" + query.format(book), timeout=3)
    address = parse_address(location)
    assert (address.password, address.path, address.options["send"]) == ("a/b", "/under/live/", "all")
    assert address.history_days == 90
    assert address.options["book"] == book


@pytest.mark.parametrize(
    "rest",
    [
        "me:hidden@erp",
        "me:hidden/x@erp/db",
        "erp/db",
        "me:hidden@erp/db?bok=x",
        "me:hidden@erp/db?book=x&send=al",
        "me:hidden@erp/db?history=3y",
    ],
)
def test_a_malformed_address_is_refused_without_its_password(rest):
    with pytest.raises(InputError) as caught:
        parse_address(Location(f"tryton+http://{rest}"))
    assert "hidden" not in str(caught.value)


def test_a_server_that_never_answers_is_a_passing_fault():
    with socket.create_server(("127.0.0.1", 0)) as silent:
        location = Location(f"tryton+http://me:hidden@127.0.0.1:{silent.getsockname()[1]}/db", timeout=0.05)
        with pytest.raises(AccessError, match="timed out") as caught:
            Session(location).log_in()
    assert caught.value.passing
    assert "hidden" not in str(caught.value)
