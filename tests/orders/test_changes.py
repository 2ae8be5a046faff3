"""What a change would do. 100 of A are needed on 15 January, 7 days from S."""

from datetime import date

from erpplan.jobs.order_changes import change_order, consequences
from erpplan.orders import open_order_book

TABLES = {
    "suppliers": "supplier,order_cost,free_from\nS,30,1500",
    "offers": "item,supplier,unit_price,lead_days,min_qty\nA,S,10,7,1\nA,S,9,7,200",
    "demand": "item,due_date,quantity\nA,2027-01-15,100",
}


def change(nights, order, quantities, delivery=None, dry_run=True):
    with open_order_book(nights.url) as book:
        return change_order(book, order, quantities, delivery, dry_run=dry_run)


def test_a_preview_shows_what_is_gained_and_is_what_saving_does(nights):
    nights.plan(**TABLES)
    (order,) = nights.ids()
    shown = change(nights, order, {"A": 200})
    assert list(consequences(shown, dry_run=True)) == [
        "total 1,800.00, from 1,000.00",
        "with order and line costs 1,800.00, from 1,030.00",
        "A gains a better price: it costs 9.00 in place of 10.00",
        "from 1,500.00, the order cost of 30.00 falls away",
    ]
    saved = change(nights, order, {"A": 200}, dry_run=False)
    assert saved.lines.equals(shown.lines) and (saved.cost, saved.stock) == (shown.cost, shown.stock)


def test_a_preview_gives_the_day_of_running_out_before_and_after(nights):
    nights.plan(**TABLES | {"demand": "item,due_date,quantity\nA,2027-01-06,5\nA,2027-01-11,95"})
    later = change(nights, nights.ids()[0], {}, date(2027, 1, 13))
    assert later.stock["A"][:2] == (date(2027, 1, 6), date(2027, 1, 6))
    assert [*consequences(later, dry_run=True)][
        -1
    ] == "A runs out on 2027-01-06 either way, and is shorter from 2027-01-11"
    nights.plan(**TABLES)
    assert change(nights, nights.ids()[0], {"A": 99}).stock["A"][:2] == (None, date(2027, 1, 15))
