"""One item's cheapest lots for a fixed schedule, on HiGHS; relaxed, the same model prices the item over time."""

from typing import NamedTuple

import numpy as np

from erpplan.toolkit import Bools, Floats, Ints, LinearModel, solve_mip, sum_by, take
from erpplan_pet.budget import Budget
from erpplan_pet.curves import RESIDUE
from erpplan_pet.pooled.lots import COMMON, ON_HAND, Lots

FEW_LOTS = 200
MOST_NODES = 300


class Uses(NamedTuple):
    """One item's rows of `consumes`, in ascending order, with the times at which the schedule needs them."""

    need: Ints
    time: Floats
    quantity: Floats


def promising(lots: Lots, uses: Uses, taken: Bools) -> Bools:
    """Of one item's lots: those taken, each need's best reserved ones, and enough cheap common ones for each time."""
    if len(taken) <= FEW_LOTS:
        return np.ones(len(taken), bool)
    kept, unit_price = taken.copy(), lots.price / lots.quantity
    cheap_first = np.argsort(unit_price, kind="stable")
    common = cheap_first[lots.need[cheap_first] == COMMON]
    for part in np.array_split(np.argsort(uses.time, kind="stable"), min(len(uses.time), 40)):
        fresh = common[(lots.time[common] <= uses.time[part[0]] + RESIDUE) & ~kept[common]]
        kept[fresh[: 3 + np.searchsorted(np.cumsum(lots.quantity[fresh]), 2 * uses.quantity[part].sum())]] = True
    own = cheap_first[lots.need[cheap_first] != COMMON]
    own = own[lots.time[own] <= uses.time[np.searchsorted(uses.need, lots.need[own])] + RESIDUE]
    own = own[np.argsort(lots.need[own], kind="stable")]
    kept[own[np.arange(len(own)) - np.searchsorted(lots.need[own], lots.need[own]) < 3]] = True
    return kept


def cheapest_lots(lots: Lots, uses: Uses, taken: Bools, budget: Budget) -> Bools:
    """`taken` must serve the schedule; the result does too, and costs no more."""
    kept = np.flatnonzero(promising(lots, uses, taken))
    some = take(lots, kept)
    times, period = np.unique(uses.time, return_inverse=True)
    model, chosen, _ = _model(some, uses, period, np.searchsorted(times, some.time - RESIDUE), len(times))
    start = np.full(model.variable_count, np.nan)
    start[chosen] = taken[kept]
    found = solve_mip(
        model.highs(),
        seconds=budget.seconds,
        gap=1e-6,
        start=start,
        should_stop=lambda: not budget.seconds,
        options={"mip_max_nodes": MOST_NODES, "mip_feasibility_tolerance": 1e-9},
    ).values
    better = np.zeros(len(taken), bool)
    if found is not None:
        better[kept] = found[chosen] > 0.5
    return better if found is not None and lots.price[better].sum() < lots.price[taken].sum() else taken


def unit_prices(lots: Lots, uses: Uses, taken: Bools, edges: Floats, budget: Budget) -> Floats | None:
    """What one more common unit would cost from each edge on, if lots could be bought in part. It never rises."""
    some = take(lots, promising(lots, uses, taken) & (lots.quantity > 0))
    period, arrival = (np.searchsorted(edges, time + RESIDUE, "right") - 1 for time in (uses.time, some.time))
    model, _, balance = _model(some, uses, period, arrival, len(edges))
    # A little more demand makes a period with none tell the cost of more, and not the saving from less.
    model.add_terms(balance, model.add_variables(1, lower=1, upper=1), -1e-4 * uses.quantity.mean())
    dearest = 2 * (lots.price / np.minimum(np.abs(lots.quantity), uses.quantity.mean())).max()
    model.add_terms(balance, model.add_variables(len(edges), cost=dearest))
    highs = model.highs(relaxed=True)
    highs.setOptionValue("time_limit", budget.seconds)
    highs.run()
    solution = highs.getSolution()
    if not solution.dual_valid:
        return None
    return np.minimum.accumulate(np.clip(np.array(solution.row_dual)[balance], 0, dearest))


def _model(lots: Lots, uses: Uses, period: Ints, arrival: Ints, periods: int) -> tuple[LinearModel, Ints, Ints]:
    """Returns it with the variable for each lot and the row for each period's balance of common stock."""
    model, is_on_hand = LinearModel(), lots.bid == ON_HAND
    chosen = model.add_variables(len(arrival), cost=lots.price, lower=is_on_hand, upper=1, whole=1)
    own = np.flatnonzero(lots.need != COMMON)
    user = np.searchsorted(uses.need, lots.need[own])
    own, user = (column[lots.time[own] <= uses.time[user] + RESIDUE] for column in (own, user))
    has_own = np.isin(np.arange(len(period)), user)
    certain = sum_by(period, uses.quantity * ~has_own, periods)
    balance, carried = model.add_rows(periods, lower=certain), model.add_variables(periods - 1)
    model.add_terms(balance[:-1], carried, -1)
    model.add_terms(balance[1:], carried)
    common = (lots.need == COMMON) & (arrival < periods)
    model.add_terms(balance[arrival[common]], chosen[common], lots.quantity[common])
    covered, drawn = model.add_rows(has_own.sum(), lower=uses.quantity[has_own]), model.add_variables(has_own.sum())
    model.add_terms(covered, drawn)
    model.add_terms(balance[period[has_own]], drawn, -1)
    model.add_terms(
        covered[np.cumsum(has_own)[user] - 1], chosen[own], np.minimum(lots.quantity[own], uses.quantity[user])
    )
    return model, chosen, balance
