"""The reasons for a replenishment plan's lines."""

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools
from erpplan.core.reasons import Reasons
from erpplan.core.wording import Shown, dates, quantities
from erpplan.demand.exceptions import last_offers
from erpplan.demand.network.orders import end_namer, say_ends
from erpplan.demand.site import ReplenishmentSite
from erpplan.problems.market.model import TOLERANCE
from erpplan.reporting.reasons.buying import dated_lines, say_effects, say_quantity, say_supplier, say_timing
from erpplan.reporting.reasons.coverage import Coverage, find_coverage
from erpplan.reporting.reasons.forecast import say_forecast
from erpplan.reporting.reasons.pegging import say_each


def explain(site: ReplenishmentSite, rows: pd.DataFrame, schedule: pd.DataFrame) -> Reasons:
    problem, lines, reasons = site.problem, site.decisions(rows, schedule), Reasons(len(rows))
    coverage = find_coverage(site, lines)
    dated = dated_lines(problem.market, lines, site.tables)
    as_of, is_firm = problem.market.calendar.as_of, np.ones(len(rows), bool)
    gathers = ~is_firm
    if site.flows.forecast is not None:
        is_firm = site.flows.forecast.sum(axis=1)[problem.market.offers.item[lines.offer]] == 0
        gathers = say_forecast(reasons, site, lines, ~is_firm)
    serves, due = is_firm & (coverage.cover.rows > 0), np.append(coverage.needs.time, 0)
    first_due, last_due = due[coverage.cover.first], due[coverage.cover.after - 1]
    is_traced = _say_traced(reasons, coverage, site, is_firm)
    _say_cover(reasons, coverage, serves & ~is_traced)
    first, last = dates(first_due, as_of), dates(last_due, as_of)
    # After a customer's order for another item, "due" would read as the customer's date.
    for where, words in ((serves & ~is_traced, ", due"), (is_traced, ". This item is needed")):
        reasons.say(where & (first_due == last_due), words + " {}.", first)
        reasons.say(where & (first_due < last_due), words + " {} to {}.", first, last)
    reasons.say(serves & (first_due < lines.day), " Some of that demand has to wait for it.")
    _say_rest(reasons, coverage, is_firm, "the buffer" if site.uncertain else "safety stock")
    is_set = say_quantity(reasons, problem, dated)
    period = problem.market.calendar.period
    is_early = serves & (period[first_due] > period[lines.day]) & (coverage.safety <= TOLERANCE)
    say_timing(reasons, problem, dated, is_early, first_due)
    too_late, ends = (by_item[problem.market.offers.item[lines.offer]] for by_item in last_offers(site.catalogue))
    is_ahead = serves & (last_due >= too_late) & ~(is_early & (problem.market.offers.last_day[lines.offer] < first_due))
    reasons.say(is_ahead, " Buys ahead, as the last offer ends on {}.", dates(np.where(is_ahead, ends, 0), as_of))
    gathers |= serves & ~is_ahead & (period[last_due] > period[first_due])
    say_effects(reasons, problem, dated, gathers & ~is_set)
    say_supplier(reasons, problem, dated)
    return reasons


def _say_traced(reasons: Reasons, coverage: Coverage, site: ReplenishmentSite, chosen: Bools) -> Bools:
    """Returns the chosen lines that go into something that is made, or go to another site."""
    network, count = site.flows.network, reasons.count
    if network is None:
        return np.zeros(count, bool)
    line, need, quantity = coverage.parts(np.flatnonzero(chosen))
    node = coverage.node[need]
    is_traced = np.bincount(line[node >= network.pegging.given_count], minlength=count) > 0
    reasons.say(is_traced, "Covers")
    pegs = network.pegging.of_parts(count, line, node, quantity)
    say_ends(reasons, is_traced, pegs, end_namer(network))
    return is_traced


def _say_cover(reasons: Reasons, coverage: Coverage, serves: Bools) -> None:
    cover = coverage.cover
    references_before = np.append(0, np.cumsum(coverage.reference != ""))
    is_named = serves & (references_before[cover.after] > references_before[cover.first])
    reasons.say(serves & ~is_named, "Covers demand of {}", quantities(cover.quantity))
    reasons.say(is_named, "Covers")
    number, references = pd.factorize(coverage.reference)
    named = cover._replace(after=np.where(is_named, cover.after, cover.first))
    say_each(reasons, coverage.needs, named, Shown(number, lambda row: references[row] or "other demand"))


def _say_rest(reasons: Reasons, coverage: Coverage, chosen: Bools, reserve: str) -> None:
    serves, refills = chosen & (coverage.cover.rows > 0), chosen & (coverage.safety > TOLERANCE)
    reasons.say(refills & serves, f" Adds {{}} to {reserve}.", quantities(coverage.safety))
    reasons.say(refills & ~serves, f"Adds {{}} to {reserve}.", quantities(coverage.safety))
    reasons.say(chosen & ~refills & ~serves, "Covers no demand inside the horizon.")
    is_left = (coverage.spare > TOLERANCE) & (refills | serves)
    reasons.say(is_left, " Leaves {} over at the horizon's end.", quantities(coverage.spare))
