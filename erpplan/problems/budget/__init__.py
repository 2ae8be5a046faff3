"""The `budget` problem: fill as many requisitions as the funds allow."""

from erpplan.problems.budget.fills import Fills
from erpplan.problems.budget.fund import UNFILLED, Fund
from erpplan.problems.budget.fund_plans import FundPlans
from erpplan.problems.budget.model import Budget, Funds, Requisitions, Ways

__all__ = ["UNFILLED", "Budget", "Fills", "Fund", "FundPlans", "Funds", "Requisitions", "Ways"]
