"""What a line for an item with a forecast buys: firm demand, forecast demand and buffer.

A line's *span* runs until the item's next line. Stock is kept for firm orders, so those of its span come first.
"""

import numpy as np
import pandas as pd

from erpplan.core.arrays import Bools, Floats, Ints, ranges, running_sum, take
from erpplan.core.reasons import Reasons
from erpplan.core.wording import counts, dates, names, quantities
from erpplan.demand.site import ReplenishmentSite
from erpplan.problems.market.model import TOLERANCE, Purchases
from erpplan.problems.terms.shelf_life import spoilt
from erpplan.reporting.reasons.pegging import MOST_NAMED


def say_forecast(reasons: Reasons, site: ReplenishmentSite, lines: Purchases, chosen: Bools) -> Bools:
    """`Covers 60 of firm demand (SO-1) and 140 of the forecast, until 17 Jan. Adds 35 to the buffer.`

    Returns the lines that buy for more than one period.
    """
    problem, item_of = site.problem, site.problem.market.offers.item
    assert site.uncertain and problem.risk
    order = np.flatnonzero(chosen)[np.lexsort((lines.day[chosen], item_of[lines.offer[chosen]]))]
    offer, day, quantity = take(lines, order)
    item, days, stock = item_of[offer], problem.days, problem.stock(lines)
    keys = item * days + day
    after = np.minimum(np.append(keys, stock.size)[np.searchsorted(keys, keys, "right")] - item * days, days)
    quantity = quantity * (1 - spoilt(problem.market, lines)[0][item, day])

    def spanned(of_line: Floats) -> Floats:
        """A span's amount, shared out in their order among the lines of one day."""
        return np.clip(of_line - (running_sum(keys, quantity) - quantity), 0, quantity)

    opening = np.column_stack([site.flows.opening, stock])[item, day]
    row, each = ranges(day, after - day)
    lowest = np.full(len(day), np.inf)
    np.minimum.at(lowest, row, stock[item[row], each])
    bought = pd.Series(quantity).groupby(keys).transform("sum").to_numpy()
    served = spanned(bought - np.maximum(lowest - np.maximum(opening, 0), 0))
    forecast = np.pad(problem.risk.forecast, ((0, 0), (1, 0)))
    ordered = np.pad(problem.items.demand.cumsum(axis=1), ((0, 0), (1, 0))) - forecast
    waiting = np.maximum(-opening - forecast[item, day], 0)
    firm = np.minimum(spanned(ordered[item, after] - ordered[item, day] + waiting).round(6), served)
    # Only the last line can leave more than the buffer.
    spare = np.clip(lowest - site.uncertain.buffer[item, -1], 0, quantity - served) * (after == days)
    totals = np.maximum(_rough(np.array([served, quantity - spare, quantity])), firm)
    parts, until = np.zeros((4, reasons.count)), np.zeros(reasons.count, np.int64)
    parts[:, order], until[order] = np.vstack([firm, np.diff(totals, axis=0, prepend=firm[None])]), after - 1
    _say_parts(reasons, site, parts, until, _references(site, order, item, np.where(waiting > 0, 0, day), after))
    period = problem.market.calendar.period
    return chosen & (period[until] > period[lines.day])


def _rough(totals: Floats) -> Floats:
    """A forecast's decimals say nothing, unless it is small. The last row is exact."""
    parts, whole = totals[:-1], totals[-1]
    rounded = np.minimum(np.where(whole >= 5, parts.round(), parts.round(1)), whole)
    return np.vstack([np.where(whole - parts <= TOLERANCE, whole, rounded), whole])


def _references(site: ReplenishmentSite, line: Ints, item: Ints, first: Ints, after: Ints) -> pd.DataFrame:
    """Each line with the references of the firm demand that is due on those days."""
    demand, days = site.flows.demand, site.problem.days
    demand = demand[(demand["reference"] != "") & (demand["day"] < days)]
    keys = (demand["number"] * days + demand["day"]).to_numpy()
    start = np.searchsorted(keys, item * days + first)
    place, row = ranges(start, np.searchsorted(keys, item * days + after) - start)
    return pd.DataFrame({"line": line[place], "name": demand["reference"].to_numpy(object)[row]}).drop_duplicates()


def _say_parts(reasons: Reasons, site: ReplenishmentSite, parts: Floats, until: Ints, named: pd.DataFrame) -> None:
    (firm, expected, buffer, spare), (has_firm, has_expected, has_buffer, is_left) = parts, parts > TOLERANCE
    reasons.say(has_firm, "Covers {} of firm demand", quantities(firm))
    _say_references(reasons, named[has_firm[named["line"]]])
    reasons.say(has_firm & has_expected, " and {} of the forecast", quantities(expected))
    reasons.say(~has_firm & has_expected, "Covers {} of the forecast", quantities(expected))
    serves = has_firm | has_expected
    reasons.say(serves, ", until {}.", dates(until, site.problem.market.calendar.as_of))
    reasons.say(serves & has_buffer, " Adds {} to the buffer.", quantities(buffer))
    reasons.say(~serves & has_buffer, "Adds {} to the buffer against demand above the forecast.", quantities(buffer))
    reasons.say(is_left & (serves | has_buffer), " Leaves {} for demand after the horizon.", quantities(spare))
    reasons.say(is_left & ~serves & ~has_buffer, "Is for demand after the horizon.")


def _say_references(reasons: Reasons, named: pd.DataFrame) -> None:
    (number, texts), line = pd.factorize(named["name"]), named["line"].to_numpy(np.int64)
    place, count = named.groupby("line").cumcount().to_numpy(), np.bincount(line, minlength=reasons.count)
    for rank in range(MOST_NAMED):
        chosen = np.zeros(reasons.count, np.int64)
        chosen[line[place == rank]] = number[place == rank]
        shown = names(chosen, texts.to_numpy(object))._replace(is_reference=True)
        reasons.say(count > rank, ", {}" if rank else " ({}", shown)
    reasons.say(count > MOST_NAMED, " and {}", counts(count - MOST_NAMED, "other"))
    reasons.say(count > 0, ")")
