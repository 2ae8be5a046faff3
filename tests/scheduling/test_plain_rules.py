from types import SimpleNamespace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erpplan
from erpplan import InputError
from erpplan.problems.scheduling import BidPlan, feasibility
from erpplan.problems.scheduling.feasibility import feasible_start
from erpplan.toolkit import MipResult
from tests.support import effort
from tests.support.cases import kind_from
from tests.support.shops import at, feasible_case, is_feasible, random_case, shop_kind

SEEDS = st.integers(0, 10**6)


def test_bids_are_chosen_as_if_capacity_were_infinite():
    problem = shop_kind(
        operations=f"operation,machine,duration,due,late_cost\nX,M,2,{at(5)},10\nY,M,2,{at(5)},20",
        consumes="operation,item,quantity\nX,A,1\nY,A,1",
        bids="bid,supplier,item,price,delivery,operation\n"
        + "\n".join(f"{name}{day},S,A,{10 - day},{at(day)},{name}" for name in "XY" for day in (0, 3, 4)),
    ).problem
    plan = problem.plain_rule()
    assert problem.bids.name[plan.won].tolist() == ["X3", "Y3"]
    assert plan.start.tolist() == [5, 3]


def test_stock_is_used_first_but_left_to_the_order_that_has_no_bid():
    problem = shop_kind(
        operations=f"operation,machine,duration,due,late_cost\nX,M,1,{at(5)},1\nY,M,1,{at(6)},1\nZ,M,1,{at(7)},1",
        consumes="operation,item,quantity\nX,A,1\nY,A,1\nZ,A,1",
        stock="item,quantity\nA,2",
        bids=f"bid,supplier,item,price,delivery,operation\nx,S,A,1,{at(0)},X\ny,S,A,1,{at(0)},Y",
    ).problem
    assert problem.bids.name[problem.plain_rule().won].tolist() == ["y"]


def test_production_dispatches_by_due_date_and_buys_just_in_time():
    problem = shop_kind(
        operations=f"operation,machine,duration,due,late_cost\nX,M,3,{at(9)},99\nY,M,2,{at(4)},1",
        consumes="operation,item,quantity\nX,A,5\nY,A,4",
        stock="item,quantity\nA,4",
        offers="item,supplier,unit_price,lead_days\nA,S,10,1",
    ).problem
    start, (_, day, quantity) = problem.plain_rule()
    assert (start.tolist(), day.tolist(), quantity.tolist()) == ([2, 0], [2], [5])


def test_a_limit_that_the_cheapest_offer_breaks_still_leaves_a_plan():
    problem = shop_kind(
        consumes="operation,item,quantity\nX,A,1\nX,B,1",
        offers="offer,item,supplier,unit_price\ncheap,A,S,1\ndear,A,T,5\nonly,B,S,1",
        resource_usage="resource,item,supplier,per_unit\ntruck,A,S,1\ntruck,B,S,1",
        limits="resource,amount\ntruck,1",
    ).problem
    assert problem.evaluate(problem.plain_rule()).objective == 6


def beyond_greedy_rules():
    return shop_kind(
        operations="operation,machine,duration\nX,M,1\nY,M,1\nZ,M,1",
        stock="item,quantity\nA,1",
        consumes="operation,item,quantity\nX,A,1\nY,A,1\nZ,B,1",
        produces="operation,item,quantity\nY,B,1\nZ,A,1\nX,B,1.5",
        precedences="predecessor,successor\nY,Z",
    )


def test_an_order_of_work_that_no_greedy_rule_finds_is_found():
    assert np.argsort(beyond_greedy_rules().problem.plain_rule().start).tolist() == [1, 2, 0]


@pytest.mark.usefixtures("solving_in_process")
@pytest.mark.parametrize(("time_limit", "taken"), [(0, 5), (20, 20), (100, 100), (1000, 180)])
def test_the_search_for_such_an_order_ends_with_the_time_limit(time_limit, taken, monkeypatch):
    now = [0.0]

    def fruitless(highs, *, seconds, **_):
        now[0] += seconds
        return MipResult(None, -np.inf, False)

    monkeypatch.setattr(feasibility, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(feasibility, "solve_mip", fruitless)
    with pytest.raises(erpplan.SolverError, match="no workable order of the operations was found in time"):
        erpplan.plan(beyond_greedy_rules().tables.given, solver="mrp", time_limit=time_limit)
    assert now == [taken]


@settings(max_examples=effort.count(20, long=40))
@given(SEEDS, st.booleans())
def test_a_case_gets_a_plan_unless_an_exact_model_proves_that_there_is_none(seed, offers):
    tables = random_case(seed, orders=5, pooled=True, linked=True, offers=offers, machines=2)
    try:
        problem = kind_from(tables, "production" if offers else "bids").problem
    except InputError as error:
        assert "cannot be had" in str(error) or "wait for each other" in str(error)
        return
    shop = problem.shop
    sources = (shop.consumes.quantity, np.zeros(2), problem.market) if offers else None
    try:
        feasible_start(shop, *(sources or (problem.common_need, problem.shared_quantity, None)))
    except InputError:
        with pytest.raises(InputError, match="cannot be had"):
            problem.plain_rule()
    else:
        assert is_feasible(problem, problem.plain_rule())


@settings(max_examples=effort.count(10, long=20))
@given(SEEDS, st.booleans())
def test_no_operation_of_a_polished_plan_can_start_sooner(seed, offers):
    _, problem = feasible_case(seed, orders=5, pooled=True, linked=True, offers=offers, machines=2)
    plain = problem.plain_rule()
    dawdling = plain._replace(start=plain.start * 3 + 20)
    plan = problem.polished(dawdling)
    assert problem.evaluate(plan).objective <= problem.evaluate(dawdling).objective + 1e-9
    shop, bought = problem.shop, problem.arrivals(plan[1])
    ends = plan.start + shop.operations.duration
    waits = [
        ends[shop.precedences.predecessor] + shop.precedences.lag,
        ends[shop.produces.operation] + shop.produces.delay,
    ]
    moments = np.unique(np.concatenate([ends, *waits, shop.operations.release, shop.supply.time, bought.time]))
    for operation, start in enumerate(plan.start):
        for moment in moments[moments < start - 1e-5]:
            sooner = np.where(np.arange(shop.size) == operation, moment, plan.start)
            assert not is_feasible(problem, plan._replace(start=sooner))


def test_an_operation_does_not_wait_for_its_bid_when_stock_is_to_spare():
    problem = shop_kind(
        consumes="operation,item,quantity\nX,A,1",
        stock="item,quantity\nA,1",
        bids=f"bid,supplier,item,price,delivery,operation\nx,S,A,0,{at(2)},X",
    ).problem
    assert problem.polished(BidPlan(np.array([2.0]), np.array([0]))).start.tolist() == [0]


def test_an_operation_that_takes_no_time_is_not_left_to_feed_itself():
    problem = shop_kind(
        operations=f"operation,machine,duration,earliest_start\nX,M,0,{at(2)}\nY,N,1,",
        stock="item,quantity\nA,2",
        consumes="operation,item,quantity\nX,A,2\nY,A,1",
        produces="operation,item,quantity\nX,A,2",
    ).problem
    assert problem.polished(problem.plain_rule()._replace(start=np.array([2.0, 5.0]))).start.tolist() == [2, 2]
