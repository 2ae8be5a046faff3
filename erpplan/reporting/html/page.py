"""Puts the page together. Words and figures are set here; long lists and charts are drawn by static/*.js."""

from typing import Any

import pandas as pd

from erpplan.core.site_log import failure_lines
from erpplan.reporting.changes import count_changes, find_changes
from erpplan.reporting.html import headlines
from erpplan.reporting.html.document import render_document
from erpplan.reporting.html.earlier import EarlierPlan
from erpplan.reporting.html.encoding import reasons_data, table
from erpplan.reporting.html.today import NEXT_DAYS, actions, next_days, order_totals, workloads
from erpplan.reporting.html.urgency import KINDS, by_urgency, site_rows
from erpplan.reporting.result import ExplainedResult

_SCRIPTS = (
    "data",
    "format",
    "dom",
    "lists",
    "charts",
    "sites",
    "orders",
    "exceptions",
    "actions",
    "changes",
    "forecasts",
    "stock",
    "use",
    "making",
    "shipping",
    "gantt",
    "main",
)
_LINE_COLUMNS = (
    *("order_id", "site", "supplier", "order_date", "delivery_date", "currency", "fund"),
    *("item", "requisition", "quantity", "unit", "stock_quantity", "unit_price", "amount"),
)
MOST_CHANGES = 5000
MOST_WITHOUT_SCRIPTS = 200


def render_report(result: ExplainedResult, earlier: EarlierPlan | None = None) -> str:
    lines, exceptions = result.lines, by_urgency(result.exceptions)
    is_today = lines["order_date"] <= pd.Timestamp(result.as_of)
    changes = None if earlier is None or earlier.lines.empty else find_changes(earlier.lines, lines)
    parts = headlines.cost_parts(result.cost, result.baseline.cost)
    orders, to_do = order_totals(result), actions(result)
    data: dict[str, Any] = {
        "asOf": pd.Timestamp(result.as_of).timestamp() * 1000,
        "currency": result.currency,
        "lines": table(lines[list(_LINE_COLUMNS)]),
        "orders": table(orders[["total", "value", "fixed"]]),
        "actions": table(to_do[["action", "item", "site", "supplier", "message", "amount", "currency"]]),
        "reasons": reasons_data(result.reasons, lines["reason"].to_numpy(object)),
        "names": {name: _names(result, name) for name in ("item", "supplier")},
        "exceptions": table(exceptions),
        "kinds": {name: kind._asdict() for name, kind in KINDS.items()},
        "savings": [[part.name, part.saving] for part in parts],
        "changes": None if changes is None else table(changes.head(MOST_CHANGES)),
        **_problem_data(result),
    }
    summary = result.summary()
    urgent = exceptions[exceptions["kind"].isin([name for name, kind in KINDS.items() if kind.level == "urgent"])]
    return render_document(
        "report.html",
        data,
        _SCRIPTS,
        result=result,
        summary=summary,
        sites=site_rows(result, summary, urgent),
        failures=failure_lines(result.failed_sites),
        today=lines[is_today],
        work=workloads(result, orders, to_do),
        approved=to_do["message"][to_do["action"] == "place"].tolist(),
        next_days=next_days(result, orders, to_do),
        days_ahead=NEXT_DAYS,
        next_order=lines["order_date"][~is_today].min() if not is_today.all() else None,
        exceptions=exceptions,
        urgent=len(urgent),
        saving=headlines.saving(result),
        proof=headlines.proof(result),
        parts=parts,
        supplier_names=dict(data["names"]["supplier"]),
        earlier=earlier,
        changes={} if changes is None else count_changes(changes),
        has={name for name, value in data.items() if value and (name != "limits" or value["length"])},
        shipping=data.get("shipping"),
        most_changes=MOST_CHANGES,
        most_rows=MOST_WITHOUT_SCRIPTS,
    )


def _problem_data(result: ExplainedResult) -> dict[str, Any]:
    # Imported late, so that a run loads only its own problem.
    if result.problem == "replenishment":
        from erpplan.reporting.html.stock import replenishment_data

        return replenishment_data(result.site_plans)
    if result.problem == "budget":
        from erpplan.reporting.html.funds import budget_data

        return budget_data(result.site_plans[0], result.extra_tables.get("frontier"))
    from erpplan.reporting.html.gantt import schedule_data

    return schedule_data(result.site_plans[0])


def _names(result: ExplainedResult, key: str) -> list[list[str]]:
    rows = pd.concat(plan.site.tables[f"{key}s"][[key, "name"]] for plan in result.site_plans)
    return rows[(rows["name"] != "") & (rows["name"] != rows[key])].drop_duplicates(key).to_numpy().tolist()
