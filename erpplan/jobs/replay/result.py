"""What a replay has found, in figures and in words."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from erpplan.core.wording import counted, money_text
from erpplan.jobs.replay.accounts import COST_PARTS, Accounts, fill_rate
from erpplan.jobs.replay.timeline import Timeline
from erpplan.problems.market.offer_lines import CENT


@dataclass(frozen=True, eq=False)
class Replay:
    timeline: Timeline
    currency: str
    solver: str
    items: pd.DataFrame
    """item, name, site, own_rule and has_shortage_cost, in the order of `Accounts.by_item`."""
    rule: Accounts
    erpplan: Accounts
    rule_curve: Mapping[float, Accounts]
    """The textbook's rule for every item, by safety factor."""
    erpplan_curve: Mapping[float, Accounts]
    """By service level."""
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    seconds: float

    @property
    def sides(self) -> dict[str, Accounts]:
        return {"rule": self.rule, "erpplan": self.erpplan}

    def saving(self) -> dict[str, Any] | None:
        """Over the items with a shortage_cost. For the others, running short would pass for a saving."""
        if not (has_cost := self.items["has_shortage_cost"]).any():
            return None
        rule, ours = (float(side.by_item["cost"][has_cost].sum()) for side in self.sides.values())
        return {"items": int(has_cost.sum()), "amount": rule - ours, "share": 1 - ours / rule if rule else None}

    def stock_for_same_fill(self) -> float | None:
        """The least with which the textbook's rule fills as much as erpplan; None if that lies off its curve."""
        fill, curve = self.erpplan.fill, [_figures(each) for each in self.rule_curve.values()]
        if fill is None:
            return None
        fills, stocks = np.array(sorted((each["fill"], each["stock"]) for each in curve)).T
        least = np.minimum.accumulate(stocks[::-1])[::-1]
        if not fills[0] <= fill <= fills[-1]:
            return None
        return float(least[fills == fill][0] if fill in fills else np.interp(fill, fills, least))

    def summary(self) -> dict[str, Any]:
        """replay.json."""
        timeline = self.timeline
        periods = zip(
            timeline.reviews, *(side.by_review.to_dict("records") for side in self.sides.values()), strict=True
        )
        return {
            "format": 1,
            "from": str(timeline.starts[0]),
            "to": str(timeline.starts[-1] - 1),
            "history_period": timeline.period,
            "review_days": round(timeline.review_days),
            "currency": self.currency,
            "solver": self.solver,
            "seconds": round(self.seconds, 3),
            "sites": self.items["site"].unique().tolist(),
            "items": len(self.items),
            "items_with_own_rule": int(self.items["own_rule"].sum()),
            **{name: _figures(side) for name, side in self.sides.items()},
            "saving": self.saving(),
            "rule_stock_for_same_fill": self.stock_for_same_fill(),
            "rule_curve": [{"safety_factor": z, **_figures(each)} for z, each in self.rule_curve.items()],
            "erpplan_curve": [{"service_level": p, **_figures(each)} for p, each in self.erpplan_curve.items()],
            "periods": [
                {"date": str(timeline.starts[at]), "rule": _of_period(rule), "erpplan": _of_period(ours)}
                for at, rule, ours in periods
            ],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def by_item(self) -> pd.DataFrame:
        """replay_items.csv, with the largest saving first."""
        rows = self.items[["item", "name", "site"]].assign(rule=np.where(self.items["own_rule"], "own", "textbook"))
        rows["demand_value"] = self.rule.by_item["demand"]
        rows["saving"] = (self.rule.by_item["cost"] - self.erpplan.by_item["cost"])[self.items["has_shortage_cost"]]
        for name, side in self.sides.items():
            own = side.by_item.assign(fill=1 - side.by_item["missed"] / side.by_item["demand"])
            rows = rows.join(own[["cost", *COST_PARTS, "fill", "stock", "lines"]].add_prefix(f"{name}_"))
        return rows.sort_values("saving", ascending=False, kind="stable").round(4)

    def rule_text(self) -> str:
        own, count = int(self.items["own_rule"].sum()), len(self.items)
        if own in (0, count):
            return "your own reorder points" if own else "the textbook's reorder point"
        return f"your own reorder points for {counted(own, 'item')}, the textbook's for {count - own:,}"

    def verdict(self) -> list[str]:
        """Sentences that are as plain about a loss as about a gain."""
        said, unpriced = [], ~self.items["has_shortage_cost"]
        if saving := self.saving():
            scope = f"On the {counted(saving['items'], 'item')} with a shortage_cost, " if unpriced.any() else ""
            said.append(f"{scope}erpplan would have cost {self._against(saving['amount'], saving['share'])} the rule.")
        if unpriced.any():
            rule, ours = (side.by_item[unpriced] for side in self.sides.values())
            which = f"the {counted(len(rule), 'item')} with no shortage_cost" if saving else "want of a shortage_cost"
            stocks = [money_text(rows["stock"].sum(), self.currency) for rows in (ours, rule)]
            said.append(
                f"No saving is stated for {which}: erpplan fills {percent_text(fill_rate(ours))} with a mean stock of "
                f"{stocks[0]}, the rule {percent_text(fill_rate(rule))} with {stocks[1]}."
            )
        elif (best := min(float(each.by_item["cost"].sum()) for each in self.rule_curve.values())) > 0:
            less = best - float(self.erpplan.by_item["cost"].sum())
            against = self._against(less, less / best)
            said.append(f"It would have cost {against} the textbook's rule with the best safety stock in hindsight.")
        if needed := self.stock_for_same_fill():
            less = needed - float(self.erpplan.by_item["stock"].sum())
            against = self._against(less, less / needed)
            whose = "Over all items, its" if saving and unpriced.any() else "Its"
            said.append(f"{whose} stock is {against} the textbook's rule needs for the same fill rate.")
        return said

    def _against(self, less: float, share: float | None) -> str:
        if abs(less) < CENT:
            return "the same as"
        part = "" if share is None else f" ({abs(share):.1%})"
        return f"{money_text(abs(less), self.currency)}{part} {'less' if less > 0 else 'more'} than"


def percent_text(share: float | None) -> str:
    return "no demand" if share is None or np.isnan(share) else f"{share:.1%}"


def _figures(side: Accounts) -> dict[str, Any]:
    sums = side.by_item.sum()
    return {
        "cost": {**{name: float(sums[name]) for name in COST_PARTS}, "total": float(sums["cost"])},
        "fill": side.fill,
        "stock": float(sums["stock"]),
        "orders": int(side.by_review["orders"].sum()),
        "lines": int(sums["lines"]),
    }


def _of_period(row: Mapping[Any, float]) -> dict[str, Any]:
    fill = 1 - row["missed"] / row["demand"] if row["demand"] else None
    counts = {name: int(row[name]) for name in ("orders", "lines")}
    return {"cost": row["cost"], "fill": fill, "stock": row["stock"], **counts}
