from datetime import date

import numpy as np
import pytest

import erpplan
from erpplan import InputError
from erpplan.devkit.demo.bids import tables as demo_tables
from erpplan.problems import generators
from erpplan.testing import SolverSuite
from tests.support import effort
from tests.support.shops import at, brute_force, feasible_case, shop_tables


class TestConformance(SolverSuite):
    solver = "pet"


def solved(tables, iterations=10, solver="pet", **options):
    result = erpplan.plan(tables, solver=solver, options=options, iterations=iterations, settings={"gap": 0}, workers=1)
    assert not result.warnings
    return result


@pytest.mark.parametrize("seed", range(effort.count(4, long=8)))
def test_exact_agrees_with_brute_force(seed):
    tables, problem = feasible_case(seed, machines=1 + seed % 2)
    result = solved(tables, method="exact")
    assert (result.status, result.objective) == ("optimal", pytest.approx(brute_force(problem)))


def test_bundled_plans_are_within_one_per_cent_of_brute_force():
    excess = []
    for seed in range(8):
        tables, problem = feasible_case(seed, pooled=True, machines=1 + seed % 2, bids=3)
        result, optimum = solved(tables, iterations=5), brute_force(problem)
        assert result.bound - 1e-6 <= optimum <= result.objective + 1e-6
        excess.append((result.objective - optimum) / max(optimum, 1))
    assert np.mean(excess) <= 0.01


@pytest.mark.parametrize(
    "options",
    [
        {"method": "paper"},
        {"method": "pet"},
        {"method": "pet", "deviation": 0, "release_weight": "local", "priority_weight": "global"},
        {"method": "anneal"},
        {"method": "anneal", "moves": "random", "changes": 2},
        {"method": "hybrid"},
    ],
)
def test_the_papers_methods_beat_the_plain_rule(options):
    result = solved(generators.bids(10, suppliers=6), iterations=400, **options)
    assert result.objective < 0.8 * result.baseline.objective
    counts = result.summary()["details"]
    assert counts["bids"] == 300 > counts["bids_after_rule_1"] > counts["bids_after_rule_2"]
    assert counts["combinations"] == 10 * 6**5 > counts["combinations_after_rule_3"]


@pytest.mark.parametrize("method", ["paper", "pet", "anneal", "hybrid", "exact", "default"])
def test_one_large_bid_serves_several_orders_after_the_stock(method):
    names = ["W", "X", "Y", "Z"]
    small = "\n".join(f"small{name},S,A,30,{at(0)},3,{name}" for name in names)
    tables = shop_tables(
        operations="operation,machine,duration,due,late_cost\n" + "\n".join(f"{n},M,2,{at(9)},50" for n in names),
        consumes="operation,item,quantity\n" + "\n".join(f"{name},A,3" for name in names),
        items="item,holding_cost\nA,0.1",
        stock="item,quantity\nA,3",
        bids=f"bid,supplier,item,price,delivery,quantity,operation\nlarge,T,A,40,{at(3)},10,\n{small}",
    )
    result = solved(tables, method=method)
    assert result.lines["offer"].tolist() == ["large"]
    assert result.objective == pytest.approx(40 + 0.1 * (9 * 6 + 1 * 37))


def test_a_need_that_takes_very_many_reserved_bids_is_still_met():
    random = np.random.default_rng(0)
    sizes = random.uniform(1, 9, 40).round(3)
    rows = [f"b{number},S,A,{size},{at(number / 20)},{size},X" for number, size in enumerate(sizes)]
    bids = "\n".join(["bid,supplier,item,price,delivery,quantity,operation", *rows])
    result = solved(shop_tables(consumes="operation,item,quantity\nX,A,100", bids=bids), iterations=2)
    assert result.bound - 1e-6 <= 100 <= result.objective + 1e-6 < 100.5


@pytest.mark.parametrize(
    ("method", "stages"),
    [
        ("pet", {"PET heuristic"}),
        ("anneal", {"simulated annealing of bids"}),
        ("exact", {"Lagrangian relaxation", "branch and bound"}),
    ],
)
def test_the_stage_named_is_the_one_that_found_the_plan(method, stages):
    tables = generators.bids(25, (5, 25), (100, 300), 200, suppliers=4)
    assert solved(tables, iterations=30, method=method).summary()["details"]["stage"] in stages


def test_a_later_stage_that_only_proves_the_plan_is_not_credited_with_it():
    tables = generators.bids(6, (5, 25), (60, 100), 100, suppliers=4)
    heuristic, exact = solved(tables, iterations=400, method="pet"), solved(tables, iterations=400, method="exact")
    assert (exact.status, exact.objective) == ("optimal", heuristic.objective)
    assert exact.summary()["details"]["stage"] == "PET heuristic"


def test_ten_orders_are_proven_optimal_through_auto():
    assert solved(generators.bids(10), solver="auto").status == "optimal"


def test_minutes_over_a_year_are_planned_and_bounded():
    tables = generators.bids(70, (1000, 9000), (100, 300), 200, suppliers=3, components=2)
    result = erpplan.plan(tables, solver="pet", iterations=30, settings={"time_unit": "minute"}, workers=1)
    assert result.objective < result.baseline.objective
    assert result.gap < 0.1


def test_precedences_are_refused_with_the_name_of_a_solver_that_takes_them():
    tables = shop_tables(
        operations="operation,machine,duration\nX,M,1\nY,M,1",
        precedences="predecessor,successor\nX,Y",
        bids=f"bid,supplier,item,price,delivery\nb,S,A,1,{at(0)}",
    )
    with pytest.raises(InputError, match=r"pet does not handle this case's precedences.*tabu-integrated"):
        solved(tables)
    assert len(solved(tables, iterations=1, solver="auto").schedule) == 2


def test_the_demo_saves_money_and_shows_a_profit():
    result = solved(demo_tables(date(2027, 1, 4)), iterations=3)
    assert result.objective < 0.95 * result.baseline.objective
    assert result.summary()["profit"] > 0
