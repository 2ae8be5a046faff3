import numpy as np
import pytest

from erpplan.problems.budget import Fund
from erpplan_acs_psp import AcsOptions
from erpplan_acs_psp.ants import Graph, Rules, choose, reinforce, walk
from erpplan_acs_psp.basket import Basket, put
from erpplan_acs_psp.local_search import improve

RULES = Rules(10, 0.005, 0.5, 1.0, False)


def fund_of(amount, priorities, ways, order_costs, money_weight=0):
    requisition, supplier, cost = map(np.array, zip(*ways, strict=True))
    lines = requisition, supplier, cost.astype(float)
    return Fund.of(amount, money_weight, np.array(priorities, float), lines, np.array(order_costs, float))


def test_the_defaults_are_the_papers():
    options = AcsOptions()
    assert (options.initial_trail, options.evaporation, options.q0, options.beta, options.ants) == (
        0.005,
        0.5,
        0.5,
        1,
        10,
    )


@pytest.mark.parametrize(("q0", "share"), [(0.0, 0.75), (0.5, 0.875), (1.0, 1.0)])
def test_an_ant_takes_the_best_edge_with_chance_q0_and_else_draws_in_proportion(q0, share):
    random = np.random.default_rng(0)
    assert np.mean([choose(np.array([1.0, 3.0]), q0, random) for _ in range(3000)]) == pytest.approx(share, abs=0.03)


def test_a_trail_outweighs_a_price_and_is_worn_down_by_the_ant_and_built_up_by_the_best_plan():
    fund = fund_of(10, [1, 3], [(0, 0, 4), (0, 1, 5)], [0, 0])
    graph, basket = Graph.of(fund, 0.005, 1), Basket.empty(fund)
    graph.trail[1] = 0.015
    walk(fund, graph, RULES, basket, np.random.default_rng(0))
    assert (basket.choice[0], graph.trail.tolist()) == (1, pytest.approx([0.005, 0.01]))
    reinforce(fund, graph, RULES, basket)
    assert graph.trail.tolist() == pytest.approx([0.005, (0.01 + 1 / 4) / 2])


@pytest.mark.parametrize(
    ("fund", "start", "end"),
    [
        pytest.param(fund_of(10, [1, 1], [(0, 0, 4), (1, 0, 5)], [0]), [0], [0, 1], id="add"),
        pytest.param(fund_of(10, [1, 9], [(0, 0, 4), (1, 0, 5)], [0], 1), [0, 1], [-1, 1], id="drop"),
        pytest.param(fund_of(6, [1, 2], [(0, 0, 2), (1, 0, 5)], [0]), [0], [-1, 1], id="swap"),
        pytest.param(fund_of(10, [1], [(0, 0, 4), (0, 1, 5)], [1, 1]), [1], [0], id="change"),
        pytest.param(
            fund_of(30, [1] * 3, [(0, 0, 1), (0, 1, 2), (1, 0, 1), (1, 1, 2), (2, 1, 1)], [9, 9]),
            [0, 2, 4],
            [1, 3, 4],
            id="close",
        ),
    ],
)
def test_local_search_moves(fund, start, end):
    basket = Basket.empty(fund)
    for way in start:
        put(fund, basket, way)
    improve(fund, basket, Basket.empty(fund), Graph.of(fund, 1, 1).ranking, np.random.default_rng(0))
    assert basket.choice.tolist() == end
    assert basket.totals[1] == pytest.approx(fund.spend(basket.choice))
