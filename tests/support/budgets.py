"""Small budget cases, and their optimum by trying every plan."""

from fractions import Fraction
from itertools import product

import pandas as pd
from hypothesis import strategies as st

from tests.support.cases import frames, kind_from

# The greedy rule takes R1 and then cannot pay for more; R2 and R3 share an order and are worth more.
OFFICE = {
    "settings": "name,value\nas_of,2027-01-04",
    "items": "item\nA\nB\nC",
    "suppliers": "supplier,order_cost\nS,10\nT,10",
    "offers": "offer,item,supplier,unit_price\n1,A,S,40\n2,B,T,45\n3,C,T,45",
    "funds": "fund,amount\nF,100",
    "requisitions": "requisition,fund,item,quantity,priority\nR1,F,A,1,3\nR2,F,B,1,2\nR3,F,C,1,2",
}


def office(**tables):
    return frames(OFFICE, **tables)


def office_kind(committed=None, **tables):
    return kind_from(office(**tables), committed=committed)


@st.composite
def tiny_cases(draw):
    """One fund in small whole numbers, so that ties, free lines and exact fits are common."""
    order_costs = draw(st.lists(st.integers(0, 6), min_size=1, max_size=4))
    prices = st.dictionaries(st.integers(0, len(order_costs) - 1), st.integers(0, 9), max_size=3)
    wanted = draw(
        st.lists(st.tuples(st.sampled_from(["1", "2", "3", "0.5", "1.23457"]), prices), min_size=1, max_size=6)
    )
    return draw(st.integers(0, 40)), draw(st.sampled_from(["0", "0", "1", "2.5"])), order_costs, wanted


def tables_of(case):
    amount, cost_weight, order_costs, wanted = case
    offers = [(f"I{item}", f"S{who}", price) for item, (_, own) in enumerate(wanted) for who, price in own.items()]
    items = [f"I{item}" for item in range(len(wanted))]
    priorities = [priority for priority, _ in wanted]
    return {
        "settings": pd.DataFrame({"name": ["as_of", "cost_weight", "gap"], "value": ["2027-01-04", cost_weight, "0"]}),
        "items": pd.DataFrame({"item": items}),
        "suppliers": pd.DataFrame({"supplier": [f"S{n}" for n in range(len(order_costs))], "order_cost": order_costs}),
        "offers": pd.DataFrame(offers, columns=["item", "supplier", "unit_price"]),
        "funds": pd.DataFrame({"fund": ["F"], "amount": [amount]}),
        "requisitions": pd.DataFrame(
            {"requisition": items, "fund": "F", "item": items, "quantity": 1, "priority": priorities}
        ),
    }


def brute_force(case):
    """The best objective and the least spend that reaches it, in exact fractions."""
    amount, cost_weight, order_costs, wanted = case
    priorities = [Fraction(priority) for priority, _ in wanted]
    catalogue = sum(sum(prices.values()) for _, prices in wanted)
    plans = []
    for chosen in product(*([None, *prices] for _, prices in wanted)):
        lines = [(number, supplier) for number, supplier in enumerate(chosen) if supplier is not None]
        spend = sum(wanted[number][1][supplier] for number, supplier in lines)
        spend += sum(order_costs[supplier] for supplier in set(chosen) - {None})
        if spend <= amount:
            fill = sum(priorities[number] for number, _ in lines) / sum(priorities)
            plans.append((fill - (Fraction(cost_weight) * spend / catalogue if catalogue else 0), -spend))
    objective, saving = max(plans)
    return float(objective), -saving
