"""What `erpplan compare` says of two plans."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from erpplan.core.errors import InputError
from erpplan.core.site_log import sites_label
from erpplan.core.wording import counted, money_text, price_text, quantity_text
from erpplan.plugin_api.stored_plans import StoredPlan
from erpplan.reporting.changes import count_changes, find_changes
from erpplan.reporting.terminal import day_text, table_text

_COSTS = ("purchase", "ordering", "holding", "lateness", "shortage", "rebate", "ending_stock", "total")
_COST_NAMES = {part: "shortage_cost" if part == "shortage" else part for part in _COSTS}
"""Beside the figures, where `shortage` is a quantity."""
_FIGURES = ("shortage", "below_safety", "fill", "profit")


class Comparison:
    """Costs are those that each plan states, since each was made from tables of its own."""

    def __init__(self, before: StoredPlan, after: StoredPlan) -> None:
        for name in ("problem", "currency"):
            one, other = before.summary.get(name), after.summary.get(name)
            if one and other and one != other:
                raise InputError(f"the plans cannot be compared: the {name} of one is {one}, of the other {other}")
        common = set(before.sites) & set(after.sites)
        # Plans that share no site are a what-if of the sites themselves, and are compared whole.
        self._left_out = sorted(set(before.sites) ^ set(after.sites)) if common else []
        if self._left_out:
            before, after = _at_sites(before, common), _at_sites(after, common)
        self.figures = _side_by_side(_figures(before), _figures(after))
        self.changes = find_changes(_filled_in(before.lines), _filled_in(after.lines))
        self._is_edited = any(_edited(plan.lines).any() for plan in (before, after))
        starts = before.schedule.merge(after.schedule, on="operation", suffixes=("_old", "_new"))
        moved = starts[starts["start_old"] != starts["start_new"]].sort_values(["start_new", "operation"])
        self.moves = pd.DataFrame(
            {"operation": moved["operation"], "old": moved["start_old"], "new": moved["start_new"]}
        )

    def facts(self) -> dict[str, Any]:
        figures = {name: {"before": one, "after": other} for name, (one, other) in self.figures.items()}
        changes = self.changes.assign(
            **{n: self.changes[n].map(day_text) for n in self.changes.columns if n.endswith("_date")}
        )
        changes = changes.astype(object).where(changes.notna() & (changes != ""), None)
        moves = [
            {"operation": n, "old_start": a.isoformat(), "new_start": b.isoformat()} for n, a, b in self.moves.values
        ]
        listed = {"changes": changes.to_dict("records"), "moved_operations": moves, "sites_left_out": self._left_out}
        return {"format": 1, "figures": figures, **listed}

    def text(self, most: int | None) -> str:
        stale = ["A plan's quantities were edited after its costs were stated; `erpplan verify` prices it anew."]
        notes = stale * self._is_edited
        if self._left_out:
            notes.append(f"Left out, since only one of the plans covers it: {sites_label(self._left_out)}.")
        return "\n\n".join([self._figures_text(), *notes, *self._changes_text(most), *self._moves_text(most)])

    def _figures_text(self) -> str:
        rows = [("", "Before", "After", "Change")]
        for name, (one, other) in self.figures.items():
            form = (
                "{:.2%}".format
                if name == "fill"
                else money_text
                if name in (*_COST_NAMES.values(), "profit")
                else _rounded
            )
            if one or other or name in ("total", "orders", "lines"):
                step = form(abs(other - one))
                change = "" if step == form(0) else f"{'+' if other > one else '-'}{step}"
                label = "Total cost" if name == "total" else name.replace("_", " ").capitalize()
                rows.append((label, form(one), form(other), change))
        return table_text(rows, "<>>>")

    def _changes_text(self, most: int | None) -> Iterator[str]:
        if self.changes.empty:
            yield "The orders are the same."
            return
        counts = ", ".join(f"{count:,} {change}" for change, count in count_changes(self.changes).items())
        rows = [
            (row["change"], row["site"], row["item"], row["requisition"], _line(row, "old"), _line(row, "new"))
            for row in self.changes.iloc[:most].to_dict("records")
        ]
        listed = table_text([("Change", "Site", "Item", "Requisition", "Before", "After"), *rows], "<<<<<<")
        yield f"{counted(len(self.changes), 'line')} changed ({counts}):\n{listed}{_rest(len(self.changes), most)}"

    def _moves_text(self, most: int | None) -> Iterator[str]:
        if not self.moves.empty:
            rows = [
                (name, f"{old:%Y-%m-%d %H:%M}", f"{new:%Y-%m-%d %H:%M}") for name, old, new in self.moves.values[:most]
            ]
            listed = table_text([("Operation", "Start before", "Start after"), *rows], "<<<")
            yield f"{counted(len(self.moves), 'operation')} moved:\n{listed}{_rest(len(self.moves), most)}"


def _at_sites(plan: StoredPlan, sites: Collection[str]) -> StoredPlan:
    """Without figures, unless the plan states them for each site."""
    own = pd.json_normalize([each for each in plan.summary["sites"] if each.get("site") in sites])
    sums = own.select_dtypes("number").sum().to_dict()
    cost = {name: sums.get(f"cost.{name}") for name in _COSTS}
    return replace(
        plan,
        summary={"cost": cost, **{name: sums.get(name) for name in _FIGURES}},
        lines=plan.lines[plan.lines["site"].isin(sites)],
        exceptions=plan.exceptions[plan.exceptions["site"].isin(sites)],
    )


def _edited(lines: pd.DataFrame) -> pd.Series:
    """Whose quantity no longer gives their amount, by more than its rounding to cents explains."""
    return ((lines["quantity"] * lines["unit_price"] - lines["amount"]).abs() > 0.006) & (lines["amount"] > 0)


def _filled_in(lines: pd.DataFrame) -> pd.DataFrame:
    """Another program's plan may give no more than the decisions."""
    growth = (lines["quantity"] * lines["unit_price"] / lines["amount"]).where(_edited(lines), 1)
    known = lines.assign(stock_quantity=lines["stock_quantity"] * growth).fillna(
        {"stock_quantity": lines["quantity"], "order_date": lines["delivery_date"]}
    )
    return known.assign(item=known["item"].mask(known["item"] == "", known["offer"]))


def _figures(plan: StoredPlan) -> dict[str, float]:
    cost = plan.summary.get("cost")
    stated = {name: cost.get(part) for part, name in _COST_NAMES.items()} if isinstance(cost, Mapping) else {}
    stated |= {name: plan.summary.get(name) for name in _FIGURES}
    counts = {"orders": plan.lines["order_id"].nunique(), "lines": len(plan.lines), "exceptions": len(plan.exceptions)}
    return {name: value for name, value in stated.items() if isinstance(value, int | float)} | counts


def _side_by_side(before: Mapping[str, float], after: Mapping[str, float]) -> dict[str, tuple[float, float]]:
    return {name: (value, after[name]) for name, value in before.items() if name in after}


def _rounded(number: float) -> str:
    return quantity_text(round(number, 2))


def _line(change: Mapping[Any, Any], side: str) -> str:
    quantity, supplier = change[f"{side}_stock_quantity"], change[f"{side}_supplier"]
    if pd.isna(quantity):
        return ""
    price = f" at {price_text(change[f'{side}_unit_price'])}" if change["change"] == "price" else ""
    return f"{quantity_text(quantity)} from {supplier}{price}, due {day_text(change[f'{side}_delivery_date'])}"


def _rest(count: int, most: int | None) -> str:
    return f"\n  and {count - most:,} more; --all lists them" if most is not None and count > most else ""
