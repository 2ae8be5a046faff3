from pathlib import Path

from erpplan.orders import open_order_book
from tests.support.command import erpplan
from tests.support.sql import execute, query

MAPPING = Path(__file__).parents[2] / "examples/northwind/mapping.toml"


def test_northwind_is_planned_in_place(shared, postgres_url, nights_on, tmp_path):
    url, nights = postgres_url, nights_on(postgres_url)
    execute(url, (shared / "data/northwind/northwind.sql").read_text(encoding="utf-8"))
    products = query(url, "select * from products")

    def plan(mapping=MAPPING, solver="auto"):
        erpplan("plan", url, "--mapping", mapping, "--write", url, "--solver", solver)

    def spend(status):
        with open_order_book(url) as book:
            return book.lines([status])["spend"].sum()

    plan()
    before, bought = nights.everything(), nights.bought()
    assert len(nights.ids()) > 5
    plan()
    assert nights.everything() == before

    ((dearest,),) = query(url, "select order_id from erpplan_orders order by total desc limit 1")
    whole = spend("proposed")
    erpplan("orders", "approve", url, dearest)
    plan()
    assert sorted(nights.bought() + nights.bought("approved")) == bought

    # A limit that would hold every other order, if the released one no longer counted.
    erpplan("orders", "release", url, dearest)
    limit = round(whole - spend("released") / 2)
    (tight := tmp_path / "tight.toml").write_text(MAPPING.read_text().replace("20000", str(limit)))
    plan(tight, "mrp")
    assert 0.9 * limit < spend("proposed") + spend("released") <= limit + 1e-6
    assert query(url, "select * from products") == products
