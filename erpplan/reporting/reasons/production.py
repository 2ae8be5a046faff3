"""The reasons for a production plan's lines."""

import numpy as np
import pandas as pd

from erpplan.core.reasons import Reasons
from erpplan.problems.scheduling.preference import needs_of
from erpplan.problems.scheduling.production import Production, ProductionPlan
from erpplan.problems.site import Site
from erpplan.problems.terms import terms_of
from erpplan.problems.terms.order_values import OrderValueTerm
from erpplan.problems.terms.retroactive_rebates import RetroactiveRebates
from erpplan.reporting.reasons.buying import dated_lines, say_quantity, say_supplier, say_timing
from erpplan.reporting.reasons.materials import say_operations


def explain(site: Site[Production, ProductionPlan], rows: pd.DataFrame, schedule: pd.DataFrame) -> Reasons:
    problem, reasons = site.problem, Reasons(len(rows))
    (start, lines), calendar = site.decisions(rows, schedule), problem.market.calendar
    pegging = say_operations(reasons, problem.shop, start, problem.arrivals(lines))
    dated = dated_lines(problem.market, lines, site.tables)
    say_quantity(reasons, problem, dated)
    needed = np.minimum(problem.shop.day_at(pegging.needed_at), calendar.days - 1).astype(np.int64)
    is_early = np.isfinite(pegging.needed_at) & (calendar.period[needed] > calendar.period[lines.day])
    say_timing(reasons, problem, dated, is_early, needed)
    # What a line buys early or beyond the need shows only against the schedule's needs.
    needs, gathers = needs_of(problem, start), np.zeros(len(rows), bool)
    for term in terms_of(problem):
        term.say_effect(
            reasons, needs if isinstance(term, OrderValueTerm | RetroactiveRebates) else problem, dated, gathers
        )
    say_supplier(reasons, problem, dated)
    return reasons
