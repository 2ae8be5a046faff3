"""From the sites' plans to one result: named orders, exceptions, reasons and totals."""

import os
from collections.abc import Collection, Sequence
from pathlib import Path

import pandas as pd

from erpplan.core.evaluation import total_of
from erpplan.core.request import Request
from erpplan.core.site_log import SiteLog
from erpplan.core.term_costs import TermCosts
from erpplan.core.wording import quantity_text
from erpplan.demand.network.working_days import WorkingDays
from erpplan.orders.earlier import NO_ORDERS, EarlierOrders
from erpplan.orders.ids import with_order_ids
from erpplan.problems.site import SitePlan
from erpplan.reporting.output_files import staged_outputs
from erpplan.reporting.reasons import explain_lines
from erpplan.reporting.result import ExplainedResult
from erpplan.tables import Tables
from erpplan.tables.case import Case
from erpplan.tables.plan_rows import EXCEPTION_COLUMNS, LINE_COLUMNS, SCHEDULE_COLUMNS, empty_rows, joined, rows
from erpplan.tables.unusual import unusual_quantities


class PlanResult(ExplainedResult):
    """Saving needs the report, which in turn reads all the rest."""

    def save(self, folder: str | os.PathLike[str], *, raw_csv: bool = False) -> None:
        with staged_outputs(self, Path(folder), raw_csv=raw_csv):
            pass


def explain_plans(
    case: Case,
    request: Request,
    earlier: EarlierOrders,
    plans: Sequence[SitePlan],
    frontier: pd.DataFrame | None,
    log: SiteLog,
    seconds: float,
    term_costs: TermCosts | None = None,
) -> ExplainedResult:
    """Give each order its id and each line its reason, find the exceptions, and add up the sites."""
    plans = sorted(plans, key=lambda plan: plan.site.name)
    sites, settings = {plan.site.name: plan.site for plan in plans}, case.tables.settings
    of_orders = earlier.exceptions[earlier.exceptions["site"].isin(list(sites))]
    lines, exceptions = [], [of_orders, bad_row_exceptions(case.tables), _unusual_exceptions(case, sites)]
    for number, plan in enumerate(plans):
        own = plan.site.lines(plan.decisions)
        lines.append(own.assign(site=plan.site.name, order_id=f"{number} " + own["order_id"]))
        exceptions.append(plan.site.exceptions(plan.decisions).assign(site=plan.site.name))
    named = with_order_ids(joined(LINE_COLUMNS, lines), case.problem, earlier.taken_ids)
    schedule = joined(SCHEDULE_COLUMNS, (plan.site.schedule(plan.decisions) for plan in plans))
    reasons = explain_lines(sites, named, schedule)
    working = WorkingDays.from_tables(case.tables)
    extra_tables, held = earlier.with_internal_ids(_extra_tables(plans), list(sites), working.next_date)
    exceptions.append(held)
    bounds = [plan.bound for plan in plans if plan.bound is not None]
    return PlanResult(
        problem=case.problem,
        solver=request.solver,
        status="optimal" if not log.failures and all(plan.status == "optimal" for plan in plans) else "feasible",
        evaluation=total_of([plan.evaluation for plan in plans]),
        baseline=total_of([plan.baseline for plan in plans]),
        bound=sum(bounds) if len(bounds) == len(plans) else None,
        as_of=settings.as_of,
        currency=settings.currency,
        seed=request.seed,
        seconds=seconds,
        lines=earlier.with_kept_lines(named.assign(reason=pd.Series(reasons.texts(), dtype="str")), case, list(sites)),
        schedule=schedule,
        exceptions=joined(EXCEPTION_COLUMNS, exceptions).sort_values(["date", "kind", "item"], ignore_index=True),
        warnings=log.warnings,
        failed_sites=log.failures,
        site_plans=plans,
        extra_tables=extra_tables | ({} if frontier is None else {"frontier": frontier}),
        reasons=reasons,
        rows_by_site=case.rows_by_site(),
        rows_left_out=case.rows_left_out(),
        other_sites=case.other_sites,
        earlier_lines=None if earlier is NO_ORDERS else earlier.proposed,
        term_costs=term_costs,
    )


def bad_row_exceptions(tables: Tables) -> pd.DataFrame:
    """Tells the buyer which items were left out, and for which rows."""
    found = [(item, fault) for item, faults in tables.skipped.items() for fault in faults]
    if not found:
        return empty_rows(EXCEPTION_COLUMNS)
    messages = [
        f"{fault}. {'The item' if item else 'The row'} is left out until this is mended." for item, fault in found
    ]
    day = pd.Timestamp(tables.settings.as_of)
    return rows(EXCEPTION_COLUMNS, kind="bad_row", item=[item for item, _ in found], date=day, message=messages)


def _unusual_exceptions(case: Case, sites: Collection[str]) -> pd.DataFrame:
    found = unusual_quantities(case.tables)
    found = found[found["site"].isin(list(sites))] if case.problem == "replenishment" else found.assign(site="")
    if found.empty:
        return empty_rows(EXCEPTION_COLUMNS)
    messages = [
        f"{table}, row {row}: {quantity_text(quantity)} is far beyond anything else that the item shows"
        f"{'' if pd.isna(usual) else f', which is {quantity_text(usual)} at most'}. "
        "It is planned as it stands; check it for a slip, or for another unit."
        for table, row, quantity, usual in found[["table", "row", "quantity", "usual"]].itertuples(index=False)
    ]
    facts = {name: found[name].to_numpy() for name in ("item", "date", "quantity", "site")}
    return rows(EXCEPTION_COLUMNS, kind="unusual_quantity", message=messages, **facts)


def _extra_tables(plans: Sequence[SitePlan]) -> dict[str, pd.DataFrame]:
    parts: dict[str, list[pd.DataFrame]] = {}
    for plan in plans:
        for name, frame in plan.site.extra_tables().items():
            parts.setdefault(name, []).append(frame if "to_site" in frame else frame.assign(site=plan.site.name))
    return {name: pd.concat(frames, ignore_index=True) for name, frames in parts.items()}
