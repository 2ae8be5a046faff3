"""The life cycle under the other three problems."""

import pytest

from tests.support.sql import query

BUDGET = {
    "demand": None,
    "items": "item\nA",
    "funds": "fund,amount\nF,50",
    "requisitions": "requisition,fund,item,quantity\nR1,F,A,4",
}
SHOP = {
    "demand": None,
    "operations": "operation,machine,duration,due,late_cost\ncut,saw,1.000001,2027-01-12,1",
    "consumes": "operation,item,quantity\ncut,A,2",
}
BIDS = {
    **SHOP,
    "offers": None,
    "bids": "bid,supplier,item,price,delivery\n1,S,A,5,2027-01-06T14:30\n2,S,A,6,2027-01-06T09:00\n3,S,A,9,2027-01-07",
}


def test_an_approved_order_fills_its_requisition_and_uses_its_fund(nights):
    nights.plan(**BUDGET)
    nights.decide("approve", *nights.ids())
    more = "requisition,fund,item,quantity\nR1,F,A,4\nR2,F,A,2\nR3,F,A,1"
    done = nights.plan(**{**BUDGET, "requisitions": more})
    assert done.result.lines["requisition"].tolist() == ["R3"]
    assert query(nights.url, "select distinct fund from erpplan_orders") == [("F",)]


@pytest.mark.parametrize("tables", [BIDS, SHOP], ids=["bids", "production"])
def test_approved_material_is_not_bought_again_and_the_schedule_stands(nights_anywhere, tables):
    nights = nights_anywhere
    first = nights.plan(**tables)
    before = nights.everything()
    nights.plan(**tables)
    assert nights.everything() == before
    assert sum(quantity for *_, quantity in nights.bought()) == 2
    nights.decide("approve", *nights.ids())
    done = nights.plan(**tables)
    assert nights.ids() == []
    assert done.result.schedule.equals(first.result.schedule)
    assert query(nights.url, "select operation, run_id from erpplan_schedule") == [("cut", done.run.run_id)]


def test_a_run_leaves_the_proposals_of_other_problems(nights):
    for tables in (BUDGET, BIDS, {}):
        assert nights.plan(**tables).changes.superseded == ()
    counts = "select problem, count(*) from erpplan_orders where status = 'proposed' group by problem order by problem"
    assert query(nights.url, counts) == [("bids", 1), ("budget", 1), ("replenishment", 2)]
    assert query(nights.url, "select count(*) from erpplan_schedule") == [(1,)]
