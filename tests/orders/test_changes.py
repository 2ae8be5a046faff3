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


def test_a_preview_allows_for_what_was_decided_since_the_run(nights):
    demand = "item,due_date,quantity\nA,2027-01-11,10\nA,2027-01-18,10\nA,2027-01-25,10"
    nights.plan(**TABLES | {"demand": demand})
    first, second, third = nights.ids()
    change(nights, first, {"A": 15}, dry_run=False)
    assert change(nights, third, {"A": 5}).stock["A"][:2] == (None, None)
    nights.decide("cancel", second)
    assert change(nights, third, {"A": 5}).stock["A"].before == date(2027, 1, 18)
    nights.plan(**TABLES | {"demand": demand})
    assert change(nights, nights.ids()[-1], {}).stock["A"].before is None


def test_a_preview_counts_the_forecast(nights):
    history = "item,date,quantity" + "".join(
        f"\nA,2026-{month}-{day:02},4" for month in (11, 12) for day in range(1, 31)
    )
    tables = {"history": history, "demand": "item,due_date,quantity", "stock": "item,quantity\nA,60"}
    nights.plan(**TABLES | tables)
    before, after, _ = change(nights, nights.ids()[0], {}, date(2027, 2, 26)).stock["A"]
    assert before is None and date(2027, 1, 15) < after < date(2027, 1, 30)
