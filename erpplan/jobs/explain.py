"""What `erpplan explain` says of one item."""

from collections.abc import Iterator
from difflib import get_close_matches
from typing import Any

import numpy as np
import pandas as pd

from erpplan.core.arrays import Ints
from erpplan.core.errors import InfeasiblePlanError, InputError
from erpplan.core.site_log import sites_label
from erpplan.core.wording import counted, money_text, price_text, quantity_text
from erpplan.demand.network.orders import every_end
from erpplan.demand.site import ReplenishmentSite
from erpplan.planning.building import build_sites
from erpplan.plugin_api.stored_plans import StoredPlan, site_lines
from erpplan.problems.market.catalogue import numbers_of
from erpplan.problems.purchasing.lines import purchases_of
from erpplan.problems.site import Site
from erpplan.reporting.reasons import explain_lines
from erpplan.reporting.reasons.coverage import find_coverage
from erpplan.reporting.reasons.lots import lots_text, movements
from erpplan.reporting.reasons.pegging import MOST_NAMED
from erpplan.reporting.terminal import day_text, paragraph, printable, table_text
from erpplan.tables.case import Case

MOST_OFFERS = 40


def explain_item(
    case: Case, plan: StoredPlan, item: str, committed: pd.DataFrame | None = None, holds: pd.DataFrame | None = None
) -> str:
    """The reasons are worked out afresh, so they hold for a plan that was edited or made by another program."""
    if item and (faults := case.tables.skipped.get(item)):
        return "\n".join(
            [printable(f"{item} is left out of the plan, for bad rows:"), *map(paragraph, map(str, faults))]
        )
    known = {name for rows in case.tables.given.values() if "item" in rows for name in rows["item"].unique()}
    if item not in known:
        spellings = {name.lower(): name for name in known}
        close = get_close_matches(item.lower(), spellings, n=1, cutoff=0.8)
        raise InputError(f"there is no item {item!r}" + (f"; did you mean {spellings[close[0]]!r}?" if close else ""))
    if committed is not None:
        committed = committed[~committed["order_id"].isin(plan.lines["order_id"])]
    sites, parts = build_sites(case, committed, holds), []
    for name, site in sites.items():
        if len(sites) == 1 or item in set(site.tables["items"]["item"]):
            lines = site_lines(plan, name, site, only_site=len(sites) == 1).assign(site=name)
            parts += [_heading(site, item), *_site_parts(site, lines, plan.schedule, item)]
    if case.other_sites:
        parts.append(f"The plan does not cover {sites_label(case.other_sites)}.")
    return "\n\n".join(parts)


def _site_parts(site: Site[Any, Any], stated: pd.DataFrame, schedule: pd.DataFrame, item: str) -> list[str]:
    try:
        decisions = site.decisions(stated, schedule)
        site.problem.evaluate(decisions)
    except InfeasiblePlanError as error:
        note = f"The plan does not fit these tables: {error}. Below are its lines and reasons as they were written."
        return [paragraph(note, 0), _lines_text(stated[stated["item"] == item], {})]
    lines = _with_stated_ids(site.lines(decisions).assign(site=site.name), stated)
    lines["reason"] = explain_lines({site.name: site}, lines, schedule).texts()
    own = np.flatnonzero(lines["item"] == item)
    exceptions = site.exceptions(decisions)
    messages = [paragraph(message) for message in exceptions["message"][exceptions["item"] == item]]
    stocked = site if isinstance(site, ReplenishmentSite) else None
    parts = [
        _lines_text(lines.iloc[own], dict(_all_demand(stocked, lines, own)) if stocked else {}),
        lots_text(stocked, item) if stocked else "",
        "\n".join(["Exceptions:", *messages]) if messages else "",
        _ledger(stocked, lines.iloc[own], item) if stocked else "",
        _offers(site, item),
    ]
    return [part for part in parts if part]


def _with_stated_ids(lines: pd.DataFrame, stated: pd.DataFrame) -> pd.DataFrame:
    key = ["offer", "delivery_date", "requisition"]
    named = lines.drop(columns="order_id").merge(stated[[*key, "order_id"]].drop_duplicates(key), "left", on=key)
    return named.fillna({"order_id": ""})


def _heading(site: Site[Any, Any], item: str) -> str:
    items = site.tables["items"]
    name = "".join(f" ({name})" for name in items["name"][items["item"] == item] if name)
    return printable(f"{item}{name}{f' at {site.name}' if site.name else ''}, as of {site.tables.settings.as_of}")


def _lines_text(lines: pd.DataFrame, demand: dict[Any, str]) -> str:
    if lines.empty:
        return "The plan buys none of it."
    texts = [f"{counted(len(lines), 'line')}:"]
    for row, line in lines.sort_values("delivery_date", kind="stable").iterrows():
        words = [quantity_text(line["quantity"]), line["unit"], "from", line["supplier"]]
        if pd.notna(line["unit_price"]) and pd.notna(line["amount"]):
            words += ["at", price_text(line["unit_price"]), "=", money_text(line["amount"]), line["currency"]]
        order = " ".join(filter(None, ["order", line["order_id"], "on", day_text(line["order_date"])]))
        texts.append(printable(f"  Due {day_text(line['delivery_date'])}: {' '.join(filter(None, words))}; {order}"))
        texts += [paragraph(text, 6) for text in (line["reason"], demand.get(row)) if text]
    return "\n".join(texts)


def _all_demand(site: ReplenishmentSite, lines: pd.DataFrame, own: Ints) -> Iterator[tuple[int, str]]:
    """For the lines whose reasons name only the first of their references."""
    coverage = find_coverage(site, site.decisions(lines, pd.DataFrame()))
    network, forecast = site.flows.network, site.flows.forecast
    item = numbers_of(lines["item"], site.problem.market.item_names)
    # Beside a forecast, first come is not first served.
    for line in (own if forecast is None else own[forecast[item[own]].sum(axis=1) == 0]).tolist():
        _, rows, shares = coverage.parts(np.array([line]))
        if network and (coverage.node[rows] >= network.pegging.given_count).any():
            named = every_end(network, coverage.node[rows], shares)
        else:
            pairs = zip(shares, coverage.reference[rows], strict=True) if any(coverage.reference[rows]) else ()
            named = [f"{quantity_text(share)} for {reference or 'other demand'}" for share, reference in pairs]
        if len(named) > MOST_NAMED:
            yield line, f"In full: {', '.join(named)}."


def _ledger(site: ReplenishmentSite, lines: pd.DataFrame, item: str) -> str:
    market, flows = site.problem.market, site.flows
    number = int(np.flatnonzero(market.item_names == item)[0])
    days, events = purchases_of(site.catalogue, lines).day, []
    for name, rows, sign in (
        ("on order", flows.orders, 1),
        ("return", flows.supply[flows.supply["is_return"]], 1),
        ("comes from", flows.supply[flows.supply["is_transfer"]], 1),
        ("demand", flows.demand, -1),
    ):
        own = rows[(rows["number"] == number) & (rows["day"] < site.problem.days)]
        own = flows.network.given(own) if flows.network else own
        events += [(day, sign * q, name, ref) for day, q, ref in own[["day", "quantity", "reference"]].to_numpy()]
    events += movements(site, number)
    if flows.forecast is not None:
        starts = np.unique([*market.calendar.period_start, *days])
        so_far = np.add.reduceat(flows.forecast[number], starts).cumsum().round(2)
        events += [(day, -q, "forecast", "") for day, q in zip(starts, np.diff(so_far, prepend=0), strict=True) if q]
    events += [
        (day, q, "planned", ref) for day, q, ref in zip(days, lines["stock_quantity"], lines["order_id"], strict=True)
    ]
    level = flows.opening[number]
    table = [("Date", "What", "Reference", "Change", "Stock"), ("", "in stock", "", "", quantity_text(level))]
    for day, change, name, reference in sorted(events, key=lambda event: (event[0], event[1] < 0)):
        level += change
        signed = f"{'+' if change > 0 else ''}{quantity_text(change)}"
        table.append((str(market.calendar.date_of(day)), name, reference, signed, quantity_text(level)))
    safety = site.problem.items.safety_stock[number]
    return (
        f"Projected stock{f' (safety stock {quantity_text(safety)})' if safety else ''}:\n{table_text(table, '<<<>>')}"
    )


def _offers(site: Site[Any, Any], item: str) -> str:
    if site.problem.name == "bids":
        name, price, columns = "bids", "price", ["bid", "supplier", "operation", "delivery", "quantity", "price"]
    else:
        name, price = "offers", "unit_price"
        columns = ["offer", "supplier", "unit", "valid_from", "valid_to", price, "line_cost", "min_qty", "max_qty"]
        columns += ["multiple", "unit_size", "lead_days"]
    if not site.tables.has_rows(name) or not (own := site.tables.given[name]["item"] == item).any():
        return f"It has no {name}."
    rows = site.tables.given[name][own].sort_values(price, kind="stable")[columns]
    alignment = "".join(">" if dtype == "float64" else "<" for dtype in rows.dtypes)
    table = table_text([columns, *([_cell(cell) for cell in row] for row in rows.to_numpy()[:MOST_OFFERS])], alignment)
    more = f"\n  and {len(rows) - MOST_OFFERS:,} at higher prices" if len(rows) > MOST_OFFERS else ""
    return f"{name.capitalize()}:\n{table}{more}"


def _cell(cell: Any) -> str:
    if pd.isna(cell):
        return ""
    if isinstance(cell, pd.Timestamp):
        return str(cell).removesuffix(" 00:00:00")
    return cell if isinstance(cell, str) else quantity_text(cell)
