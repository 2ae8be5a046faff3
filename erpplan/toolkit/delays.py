"""What it costs to deliver a line later, where demand is uncertain."""

import numpy as np

from erpplan.core.arrays import Floats
from erpplan.problems.replenishment import Purchases, Replenishment
from erpplan.problems.terms.expected_cost import absence_costs


def delay_costs(problem: Replenishment, plan: Purchases, days: int) -> Floats:
    """By line and each of `days` from its own: the change in cost if it were not there on that day.

    Only for a case with the term `uncertain_demand`. Whether service ranks lower by it is not looked at.
    """
    assert problem.risk
    costs, item = np.zeros((len(plan.day), days)), problem.market.offers.item[plan.offer]
    stock = problem.stock(plan)
    absence_costs(problem.risk.curves, problem.items.holding_cost, stock, item, plan.day, plan.quantity, costs)
    return costs
