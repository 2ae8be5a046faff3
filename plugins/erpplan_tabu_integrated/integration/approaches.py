"""ISA1 to ISA4 (sections 5.1.4 and 5.3). Their iteration counts have become shares of the effort that is left."""

from erpplan_tabu_integrated.effort import Effort
from erpplan_tabu_integrated.integration.steps import Draft, Steps
from erpplan_tabu_integrated.purchasing.purchase import ROUNDS


def isa1(steps: Steps, effort: Effort) -> None:
    """Schedule as if all material were there, then buy for that schedule."""
    draft = steps.mintar(steps.bought_early(), effort.share(0.8))
    steps.purchase(steps.demand(draft.pegging), None, ROUNDS, effort)


def isa2(steps: Steps, effort: Effort) -> None:
    """Between the two, put off the work whose material is dear to hold."""
    draft = steps.mintar(steps.bought_early(), effort.share(0.72))
    steps.purchase(steps.maxstart(draft.pegging, effort.share(0.3)), None, ROUNDS, effort)


def isa3(steps: Steps, effort: Effort) -> None:
    """ISA2 in half the time, then up to five rounds of scheduling for the purchases and buying for the schedule."""
    draft = _first_half(steps, effort.share(0.5))
    for rounds_left in range(5, 0, -1):
        before, turn = steps.best, effort.share(1 / rounds_left)
        draft = steps.mintar(draft, turn.share(0.72))
        draft = steps.purchase(steps.maxstart(draft.pegging, turn.share(0.3)), draft, 2, turn)
        if steps.best is before or effort.spent:
            return


def isa4(steps: Steps, effort: Effort) -> None:
    """ISA2 in half the time, then a search for schedules that buys anew for each good one."""
    _first_half(steps, effort.share(0.5))
    steps.mintar_plus(effort)


def _first_half(steps: Steps, effort: Effort) -> Draft:
    draft = steps.mintar(steps.bought_early(), effort.share(0.72))
    return steps.purchase(steps.maxstart(draft.pegging, effort.share(0.3)), None, ROUNDS // 2, effort)
