"""Prices what the simulation counted. Every column adds up over sites."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats
from erpplan.jobs.replay.past import Past
from erpplan.jobs.replay.simulation import Outcome

COST_PARTS = ("holding", "ordering", "price_difference", "waste", "shortage")


class Accounts(NamedTuple):
    """Both frames have the `COST_PARTS`, `cost`, `lines`, and the values `demand`, `missed` and `stock` (a mean)."""

    by_item: pd.DataFrame
    by_review: pd.DataFrame
    """Also has `orders`."""

    @classmethod
    def of_sites(cls, sites: "list[Accounts]") -> "Accounts":
        by_review = pd.concat([site.by_review for site in sites]).groupby(level=0).sum()
        return cls(pd.concat([site.by_item for site in sites], ignore_index=True), by_review)

    @property
    def fill(self) -> float | None:
        return fill_rate(self.by_item)


def fill_rate(rows: pd.DataFrame) -> float | None:
    """By value; None without demand."""
    demand = float(rows["demand"].sum())
    return 1 - float(rows["missed"].sum()) / demand if demand else None


def mean_premium(past: Past, *outcomes: Outcome) -> Floats:
    """By item: what a unit that was bought cost more than at the lowest price."""
    bought = np.sum([each.bought.sum(axis=0) for each in outcomes], axis=0)
    paid = np.sum([each.paid.sum(axis=0) for each in outcomes], axis=0)
    return np.maximum(_share(paid, bought) - past.price, 0).round(9)


def priced(past: Past, outcome: Outcome, usual_premium: Floats) -> Accounts:
    """Goods count only by what they cost over the lowest price, and only up to the demand.

    So what is left at the end is worth what was paid for it. What a policy did not buy of the demand, because it ran
    stock down or lost the sale, costs it the `usual_premium` of both policies.
    """
    demand, days = outcome.demand.sum(axis=0), past.timeline.days
    own = np.minimum(outcome.bought.sum(axis=0), demand)
    premium = _share(own * mean_premium(past, outcome) + (demand - own) * usual_premium, demand)
    value = np.where(past.price > 0, past.price, 1)
    matrices = {
        "holding": outcome.scored_held * past.holding,
        "ordering": outcome.ordering,
        "price_difference": outcome.demand * premium,
        "waste": outcome.expired * past.price,
        "shortage": outcome.missed * np.nan_to_num(past.column("shortage_cost")),
    }
    matrices["cost"] = np.sum(list(matrices.values()), axis=0)
    matrices |= {"demand": outcome.demand * value, "missed": outcome.missed * value, "lines": outcome.lines}
    by_item = pd.DataFrame({name: matrix.sum(axis=0) for name, matrix in matrices.items()})
    by_item["stock"] = _share(outcome.scored_held.sum(axis=0) * value, np.maximum(days - past.reach, 0.0))
    by_review = pd.DataFrame({name: matrix.sum(axis=1) for name, matrix in matrices.items()})
    lengths = np.diff([*map(past.timeline.day, past.timeline.reviews), days])
    return Accounts(by_item, by_review.assign(stock=outcome.held @ value / lengths, orders=outcome.orders))


def _share(amount: Floats, whole: Floats) -> Floats:
    return np.divide(amount, whole, out=np.zeros(len(whole)), where=whole > 0)
