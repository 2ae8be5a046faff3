"""From the sites' plans to one result: named orders, exceptions, reasons and totals."""

from collections.abc import Mapping, Sequence

import pandas as pd

from erpplan.errors import ErpplanError
from erpplan.explaining import explain_lines
from erpplan.orders.ids import with_order_ids
from erpplan.orders.rows import EXCEPTION_COLUMNS, LINE_COLUMNS, SCHEDULE_COLUMNS, joined
from erpplan.planning.bad_rows import bad_row_exceptions
from erpplan.planning.history import History
from erpplan.planning.reading import Case
from erpplan.planning.request import Request
from erpplan.planning.result import Result, SitePlan, total_of


def assemble(
    case: Case,
    request: Request,
    history: History,
    plans: Sequence[SitePlan],
    failures: Mapping[str, ErpplanError],
    *,
    seconds: float,
    warnings: tuple[str, ...],
) -> Result:
    sites = sorted(plans, key=lambda plan: plan.site)
    of_orders = history.exceptions[history.exceptions["site"].isin([plan.site for plan in sites])]
    lines, exceptions = [], [of_orders, bad_row_exceptions(case.tables)]
    for number, plan in enumerate(sites):
        own = plan.kind.lines(plan.decisions)
        lines.append(own.assign(site=plan.site, order_id=f"{number} " + own["order_id"]))
        exceptions.append(plan.kind.exceptions(plan.decisions).assign(site=plan.site))
    settings, evaluation = case.tables.settings, total_of([plan.evaluation for plan in sites])
    bounds = [plan.bound for plan in sites if plan.bound is not None]
    bound = sum(bounds) if len(bounds) == len(sites) else None
    named = with_order_ids(joined(LINE_COLUMNS, lines), case.problem, history.taken_ids)
    schedule = joined(SCHEDULE_COLUMNS, (plan.kind.schedule(plan.decisions) for plan in sites))
    reasons = explain_lines({plan.site: plan.kind for plan in sites}, named, schedule)
    return Result(
        problem=case.problem,
        solver=request.solver,
        status="optimal" if not failures and all(plan.status == "optimal" for plan in sites) else "feasible",
        evaluation=evaluation,
        baseline=total_of([plan.baseline for plan in sites]),
        bound=bound,
        as_of=settings.as_of,
        currency=settings.currency,
        seed=request.seed,
        seconds=seconds,
        lines=named.assign(reason=pd.Series(reasons.texts(), dtype="str")),
        schedule=schedule,
        exceptions=joined(EXCEPTION_COLUMNS, exceptions).sort_values(["date", "kind", "item"], ignore_index=True),
        warnings=warnings,
        failed_sites=failures,
        _sites=sites,
        _extra_tables=_extra_tables(sites),
        _reasons=reasons,
        _rows=case.rows_by_site(),
        _other_sites=case.other_sites,
    )


def _extra_tables(sites: Sequence[SitePlan]) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for plan in sites:
        for name, rows in plan.kind.extra_tables().items():
            parts.setdefault(name, []).append(rows.assign(site=plan.site))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
