"""The order in which a buyer should look at exceptions and at sites."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from erpplan.reporting.result import ExplainedResult


class ExceptionKind(NamedTuple):
    label: str
    level: str


KINDS = {
    "shortage": ExceptionKind("Shortage", "urgent"),
    "expedite": ExceptionKind("Expedite", "urgent"),
    "unplaced_order": ExceptionKind("Unplaced order", "urgent"),
    "late": ExceptionKind("Late", "urgent"),
    "late_start": ExceptionKind("Late start", "urgent"),
    "late_transfer": ExceptionKind("Late transfer", "urgent"),
    "early_subcontract": ExceptionKind("Components not there", "urgent"),
    "no_bom": ExceptionKind("No components", "urgent"),
    "no_offer": ExceptionKind("No offer", "urgent"),
    "bad_row": ExceptionKind("Bad row", "urgent"),
    "on_hold": ExceptionKind("On hold", "urgent"),
    "overdue_order": ExceptionKind("Overdue order", "check"),
    "unconfirmed_order": ExceptionKind("Unconfirmed order", "check"),
    "possible_duplicate": ExceptionKind("Possible duplicate", "check"),
    "orphaned_order": ExceptionKind("Orphaned order", "check"),
    "stockout_risk": ExceptionKind("Stock-out risk", "check"),
    "cancel_order": ExceptionKind("Cancel", "check"),
    "unusual_quantity": ExceptionKind("Unusual quantity", "check"),
    "expiring": ExceptionKind("Expiring", "check"),
    "negative_stock": ExceptionKind("Negative stock", "check"),
    "over_storage": ExceptionKind("Over storage", "check"),
    "unfilled": ExceptionKind("Unfilled", "check"),
    "idle_elsewhere": ExceptionKind("Idle elsewhere", "check"),
    "postpone_order": ExceptionKind("Postpone", "note"),
    "offer_ends": ExceptionKind("Offer ends", "note"),
    "below_safety": ExceptionKind("Below safety", "note"),
    "beyond_horizon": ExceptionKind("Beyond horizon", "note"),
}
_LEVELS = ("urgent", "check", "note")


def by_urgency(exceptions: pd.DataFrame) -> pd.DataFrame:
    """What stops work comes first, then what needs a look, then the rest; each soonest first, the undated ahead."""
    level = exceptions["kind"].map({name: _LEVELS.index(kind.level) for name, kind in KINDS.items()}).fillna(1)
    rank = exceptions["kind"].map({name: rank for rank, name in enumerate(KINDS)})
    return exceptions.iloc[np.lexsort((rank, exceptions["date"].to_numpy().astype(np.int64), level))]


def site_rows(result: ExplainedResult, summary: Mapping[str, Any], urgent: pd.DataFrame) -> list[dict[str, Any]]:
    """Each planned site's figures with what must be done there today, the most urgent first. None for one site."""
    if len(summary["sites"]) == 1:
        return []
    today = result.lines[result.lines["order_date"] <= pd.Timestamp(result.as_of)]
    orders, alarms = today.groupby("site")["order_id"].nunique(), urgent["site"].value_counts()
    rows = [
        {
            **each,
            "today": int(orders.get(each["site"], 0)),
            "urgent": int(alarms.get(each["site"], 0)),
            "saving": each["baseline"]["cost"]["total"] - each["cost"]["total"],
        }
        for each in summary["sites"]
        if each["status"] != "failed"
    ]
    return sorted(rows, key=lambda row: (-row["urgent"], -row["today"]))
