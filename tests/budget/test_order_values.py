from itertools import product
from random import Random

import pytest

from erpplan import ErpplanError, InfeasiblePlanError, plan
from erpplan.problems.budget import Fills
from erpplan.problems.generators.draft import CaseBuilder
from tests.support import effort
from tests.support.cases import kind_from

LARGEST = 4


@pytest.fixture(autouse=True)
def in_this_process(monkeypatch):
    monkeypatch.setenv("ERPPLAN_ISOLATION", "off")


def office(amount, suppliers, wanted):
    """`suppliers` are order cost, minimum and free_from; `wanted` are a quantity and its offers' supplier and price."""
    case = CaseBuilder()
    case.add("funds", fund="F", amount=amount)
    for number, (fee, least, free) in enumerate(suppliers):
        case.add("suppliers", supplier=f"S{number}", order_cost=fee, min_order_value=least, free_from=free)
    for number, (quantity, offers) in enumerate(wanted):
        case.add("items", item=f"I{number}")
        case.add("requisitions", requisition=f"R{number}", fund="F", item=f"I{number}", quantity=quantity)
        for rank, (supplier, price) in enumerate(offers):
            terms = {"price": price, "max_qty": LARGEST, "multiple": 1, "lead_days": 0}
            case.add("offers", offer=f"O{number}-{rank}", item=f"I{number}", supplier=f"S{supplier}", **terms)
    return case.frames()


def brute_force(amount, suppliers, wanted):
    lines = [[None, *((s, p * q) for s, p in offers for q in range(least, LARGEST + 1))] for least, offers in wanted]
    best = (0, 0)
    for choice in product(*lines):
        taken = [line for line in choice if line]
        orders = [(sum(v for s, v in taken if s == each), *suppliers[each]) for each in {s for s, _ in taken}]
        spend = sum(value + fee * (value < free) for value, fee, _, free in orders)
        if spend <= amount and all(value >= least for value, _, least, _ in orders):
            best = max(best, (len(taken), -spend))
    return best[0] / len(wanted), -best[1]


@pytest.mark.parametrize("seed", range(effort.count(6, long=12)))
def test_the_exact_model_matches_brute_force(seed):
    draw = Random(seed).randint
    suppliers = [(draw(1, 15), draw(0, 40), draw(10, 60)) for _ in range(2)]
    case = draw(25, 80), suppliers, [(draw(1, 3), [(draw(0, 1), draw(3, 12)) for _ in range(2)]) for _ in range(3)]
    result, (fill, spend) = plan(office(*case), solver=("mip", "auto")[seed % 2], workers=1), brute_force(*case)
    assert (result.objective, result.cost.total, result.status) == (
        pytest.approx(fill),
        pytest.approx(spend),
        "optimal",
    )


def test_the_plain_rule_joins_requisitions_that_reach_a_minimum_only_together():
    problem = kind_from(office(100, [(5, 60, 99)], [(3, [(0, 10)])] * 2)).problem
    assert problem.evaluate(problem.plain_rule()).cost.total == 65
    with pytest.raises(InfeasiblePlanError, match="for fund F is under min_order_value"):
        problem.evaluate(Fills([0], [0], [3]))


def test_reasons_and_exceptions_name_the_minimum():
    result = plan(office(100, [(5, 30, 99), (5, 90, 99)], [(1, [(0, 10)]), (1, [(1, 10)])]), solver="mrp")
    assert "Buys 2 more than is needed to reach the minimum order value" in result.lines["reason"][0]
    assert "the min_order_value of S1" in result.exceptions["message"][0]


def test_the_colony_is_refused_by_name():
    with pytest.raises(ErpplanError, match="min_order_value"):
        plan(office(100, [(5, 30, 99)], [(1, [(0, 10)])]), solver="acs-psp")
