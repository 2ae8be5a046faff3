"""The rules that a budget plan must keep."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from erpplan.arrays import Bools, Floats
from erpplan.decimals import decimal_text
from erpplan.errors import InfeasiblePlanError
from erpplan.problems.budget.fills import Fills
from erpplan.problems.market.check import MOST_NAMED, TOLERANCE
from erpplan.problems.market.model import Market, Offers

if TYPE_CHECKING:
    from erpplan.problems.budget.model import Funds, Requisitions


def residue(amount: Floats) -> Floats:
    """How far a sum of floats may pass `amount` although the decimals that they stand for do not."""
    return 0.9 * TOLERANCE + 1e-14 * amount


def valid_today(offers: Offers) -> Bools:
    return (offers.first_day == offers.lead_days) & offers.unexpired


def checked_fills(market: Market, wanted: Requisitions, fills: object) -> Fills:
    """The lines as clean arrays of whole steps. Raises `InfeasiblePlanError` if one breaks a rule."""
    offers = market.offers
    requisition, offer, quantity = _as_arrays(fills, len(wanted.name), len(offers.name))
    step = offers.step[offer]
    exact = np.round(quantity / step) * step
    broken = {
        "is for another item": offers.item[offer] != wanted.item[requisition],
        "is not its only line": np.bincount(requisition, minlength=1)[requisition] > 1,
        "fills only part of it": exact < wanted.quantity[requisition] * (1 - 1e-13) - 2e-9 * step,
        "is not a whole multiple": np.abs(quantity - exact) > 1e-5 * step + 1e-14 * np.abs(quantity),
        "is under min_qty": exact < offers.minimum[offer] - step / 2,
        "is over max_qty": exact > offers.maximum[offer] + step / 2,
        "is on an offer that is not valid on as_of": ~valid_today(offers)[offer],
    }
    violations = [
        f"requisition {wanted.name[requisition[line]]}: the line for {decimal_text(quantity[line])} "
        f"on offer {offers.name[offer[line]]} {rule}"
        for rule, where in broken.items()
        for line in np.flatnonzero(where)[:MOST_NAMED]
    ]
    if violations:
        raise InfeasiblePlanError(violations)
    return Fills(requisition, offer, exact)


def within_funds(funds: Funds, spend: Floats) -> None:
    overspent = np.flatnonzero(spend > funds.amount + residue(funds.amount))
    if len(overspent):
        raise InfeasiblePlanError(
            f"fund {funds.name[fund]} is overspent: {decimal_text(round(spend[fund], 6))} "
            f"of {decimal_text(round(funds.amount[fund], 6))}"
            for fund in overspent[:MOST_NAMED]
        )


def _as_arrays(fills: object, requisitions: int, offers: int) -> Fills:
    if not isinstance(fills, Fills):
        raise InfeasiblePlanError([f"the plan is a {type(fills).__name__}, not Fills"])
    try:
        requisition, offer, quantity = np.array(fills, np.float64).reshape(3, -1)
    except (TypeError, ValueError):
        raise InfeasiblePlanError(["the plan is not three equally long arrays of numbers"]) from None
    if not np.isfinite([requisition, offer, quantity]).all():
        raise InfeasiblePlanError(["a line's requisition, offer or quantity is not a finite number"])
    for what, numbers, count in (("a requisition", requisition, requisitions), ("an offer", offer, offers)):
        if ((numbers < 0) | (numbers >= count) | (numbers % 1 != 0)).any():
            raise InfeasiblePlanError([f"a line names {what} that does not exist"])
    return Fills(requisition.astype(np.int64), offer.astype(np.int64), quantity)
