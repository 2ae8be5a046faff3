import numpy as np
import pytest

from erpplan import InfeasiblePlanError
from erpplan.problems.scheduling import BidPlan, ProductionPlan, Purchases
from tests.support.shops import at, shop_kind

TWO = f"operation,machine,duration,earliest_start,due,late_cost\nX,M,2,,{at(5)},10\nY,M,1,{at(1)},,"
BIDS = f"bid,supplier,item,price,delivery,quantity,operation\nown,S,A,7,{at(1)},2,X\nany,T,A,9,{at(3)},3,"


def plan_of(problem, start, *names):
    return BidPlan(np.array(start, float), np.array([list(problem.bids.name).index(name) for name in names], int))


@pytest.fixture
def problem():
    return shop_kind(operations=TWO, consumes="operation,item,quantity\nX,A,2\nY,A,1", bids=BIDS).problem


@pytest.mark.parametrize(
    ("start", "won", "message"),
    [
        ([3, 4], ["any"], "Y overlaps X on M at 2027-01-08 00:00"),
        ([3, 0.5], ["any"], "Y starts at 2027-01-04 12:00, but cannot before 2027-01-05"),
        ([0.5, 3], ["own", "any"], "X lacks 2 of A when it starts at 2027-01-04 12:00"),
        ([3, 2], ["own", "any"], "Y lacks 1 of A"),
        ([3, 5], ["any", "any"], "the bid any is taken twice"),
        ([3, np.nan], ["any"], "Y has no usable start time"),
        ([3], ["any"], "1 start times for 2 operations"),
    ],
)
def test_a_broken_rule_is_named(problem, start, won, message):
    with pytest.raises(InfeasiblePlanError, match=message):
        problem.evaluate(plan_of(problem, start, *won))


@pytest.mark.parametrize("won", [[2], [-1], [0.5], ["x"]])
def test_a_bid_that_does_not_exist_is_refused(problem, won):
    with pytest.raises(InfeasiblePlanError, match="bid"):
        problem.evaluate(BidPlan(np.array([3.0, 5.0]), won))


def test_cost_is_purchase_and_lateness(problem):
    cost = problem.evaluate(plan_of(problem, [4.5, 3], "any")).cost
    assert (cost.purchase, cost.lateness, cost.total) == (9, 15, 24)


@pytest.mark.parametrize(("start", "holding"), [([3, 5], 2 * 2 + 2), ([7, 3], 2 * 4 + 0)])
def test_material_is_held_until_its_work_is_due_or_starts(start, holding):
    tables = {"items": "item,holding_cost\nA,1", "consumes": "operation,item,quantity\nX,A,2\nY,A,1"}
    problem = shop_kind(operations=TWO, bids=BIDS, **tables).problem
    assert problem.evaluate(plan_of(problem, start, "any")).cost.holding == holding


def test_stock_goes_to_the_earliest_use_and_a_surplus_is_held_to_the_horizon():
    problem = shop_kind(
        operations=TWO,
        items="item,holding_cost\nA,1",
        stock="item,quantity\nA,2",
        consumes="operation,item,quantity\nX,A,2\nY,A,1",
        bids=BIDS,
    ).problem
    assert problem.evaluate(plan_of(problem, [0, 9], "any")).cost.holding == (9 - 3) + 2 * (40 - 3)


def test_lags_and_delays_are_kept():
    problem = shop_kind(
        operations="operation,machine,duration\nX,M,2\nY,N,1\nZ,O,1",
        precedences="predecessor,successor,lag\nX,Y,1.5",
        produces="operation,item,quantity,delay\nX,A,1,3",
        consumes="operation,item,quantity\nZ,A,1",
    ).problem
    assert problem.plain_rule().start.tolist() == [0, 3.5, 5]
    with pytest.raises(InfeasiblePlanError, match=r"must wait for X until 2027-01-07 12:00.*Z lacks 1 of A"):
        problem.evaluate(ProductionPlan(np.array([0, 3.4, 4.9]), Purchases.of([])))


def test_an_operation_that_takes_no_time_cannot_interrupt_another():
    problem = shop_kind(operations="operation,machine,duration\nX,M,2\nY,M,0").problem
    assert problem.evaluate(ProductionPlan(np.array([1.0, 1.0]), Purchases.of([]))).objective == 0
    with pytest.raises(InfeasiblePlanError, match="Y overlaps X"):
        problem.evaluate(ProductionPlan(np.array([1.0, 2.0]), Purchases.of([])))


def test_production_keeps_the_limits():
    problem = shop_kind(
        consumes="operation,item,quantity\nX,A,2",
        offers="item,supplier,unit_price\nA,S,10",
        limits="resource,amount\nspend,25",
    ).problem
    with pytest.raises(InfeasiblePlanError, match="limit on spend"):
        problem.evaluate(ProductionPlan(np.zeros(1), Purchases.of([(0, 0, 3)])))
