"""From tables to a shop."""

import numpy as np
import pandas as pd

from erpplan.core.arrays import Floats, Texts
from erpplan.problems.market.catalogue import SiteCatalogue, floats, numbers_of, texts
from erpplan.problems.purchasing.build import holding_cost, receipt_days
from erpplan.problems.scheduling.check import latest_time
from erpplan.problems.scheduling.faults import require_no_cycle
from erpplan.problems.scheduling.shifts import in_working_time
from erpplan.problems.scheduling.shop import (
    MICROSECONDS_PER_DAY,
    Arrivals,
    Consumes,
    Operations,
    Precedences,
    Produces,
    Shop,
)
from erpplan.tables import Settings, Tables
from erpplan.tables.findings import Findings

UNITS_PER_DAY = {"day": 1, "hour": 24, "minute": 1440}


def time_of(moments: pd.Series, settings: Settings, empty: float = np.nan) -> Floats:
    """Time units since as_of 00:00."""
    ticks = (moments.to_numpy().astype("datetime64[us]") - np.datetime64(settings.as_of, "us")).astype(np.int64)
    return np.where(moments.isna(), empty, ticks / (MICROSECONDS_PER_DAY // UNITS_PER_DAY[settings.time_unit]))


def build_shop(problem: str, tables: Tables, catalogue: SiteCatalogue, committed: pd.DataFrame) -> Shop:
    """Everything is sorted by id, so that the order of a source's rows cannot change a plan.

    A committed line that is reserved for an operation takes the place of that much of what the operation consumes,
    and the operation waits for it.
    """
    settings, items = tables.settings, catalogue.market.item_names
    rows, per_day = tables["operations"].sort_values("operation"), UNITS_PER_DAY[settings.time_unit]
    names, machines = texts(rows["operation"]), np.array(sorted(set(rows["machine"])), object)
    coming = committed[committed["is_supply"] & committed["item"].isin(items)]
    receiving = receipt_days(problem, catalogue.items) * np.float64(per_day)

    def usable(orders: pd.DataFrame, due: str) -> pd.DataFrame:
        arrival = np.maximum(0, time_of(orders[due], settings))
        return orders.assign(time=arrival + receiving[numbers_of(orders["item"], items)])

    coming = usable(coming, "delivery_date")
    needs = tables["consumes"].groupby(["operation", "item"])["quantity"].sum()
    is_reserved = pd.MultiIndex.from_frame(coming[["operation", "item"]]).isin(needs.index)
    reserved = coming[is_reserved]
    needs = needs.sub(reserved.groupby(["operation", "item"])["stock_quantity"].sum(), fill_value=0)
    waits = floats(reserved.groupby("operation")["time"].max().reindex(names, fill_value=0))
    shop = Shop(
        as_of=np.datetime64(settings.as_of, "D"),
        units_per_day=per_day,
        horizon=float(settings.horizon_days * per_day),
        machine_names=machines,
        item_names=items,
        holding_cost=holding_cost(catalogue, settings.holding_rate) / per_day,
        operations=_operations(rows, machines, waits, settings),
        precedences=_precedences(tables["precedences"], names),
        consumes=_consumes(needs[needs > 1e-9].rename("quantity").reset_index(), names, items),
        produces=_produces(tables["produces"], names, items),
        supply=_supply(tables["stock"], usable(tables["open_orders"], "due_date"), coming[~is_reserved], items),
    )
    shop = in_working_time(shop, tables)
    require_no_cycle(shop, tables["precedences"])
    _require_writable_times(shop, tables)
    return shop


def _operations(rows: pd.DataFrame, machines: Texts, waits: Floats, settings: Settings) -> Operations:
    due = time_of(rows["due"], settings, np.inf)
    return Operations(
        name=texts(rows["operation"]),
        machine=numbers_of(rows["machine"], machines),
        duration=floats(rows["duration"]),
        release=np.maximum(waits, time_of(rows["earliest_start"], settings, 0)),
        due=due,
        late_cost=np.where(np.isfinite(due), floats(rows["late_cost"].fillna(settings.late_cost or 0)), 0.0),
        job=texts(rows["job"]),
        revenue=floats(rows["revenue"]),
    )


def _precedences(rows: pd.DataFrame, names: Texts) -> Precedences:
    arcs = rows.groupby(["predecessor", "successor"], as_index=False)[["lag"]].max()
    before, after = numbers_of(arcs["predecessor"], names), numbers_of(arcs["successor"], names)
    order = np.lexsort((after, before))
    return Precedences(before[order], after[order], floats(arcs["lag"])[order])


def _consumes(rows: pd.DataFrame, names: Texts, items: Texts) -> Consumes:
    operation, item = numbers_of(rows["operation"], names), numbers_of(rows["item"], items)
    order = np.lexsort((item, operation))
    return Consumes(operation[order], item[order], floats(rows["quantity"])[order])


def _produces(rows: pd.DataFrame, names: Texts, items: Texts) -> Produces:
    made = rows[rows["quantity"] > 0].sort_values(["operation", "item", "delay", "quantity"])
    operation, item = numbers_of(made["operation"], names), numbers_of(made["item"], items)
    return Produces(operation, item, floats(made["quantity"]), floats(made["delay"]))


def _supply(stock: pd.DataFrame, orders: pd.DataFrame, coming: pd.DataFrame, items: Texts) -> Arrivals:
    parts = [stock.assign(time=0.0), orders, coming.assign(quantity=coming["stock_quantity"])]
    lots = pd.concat([part[["item", "time", "quantity"]] for part in parts]).sort_values("quantity")
    lots = lots.groupby(["item", "time"], as_index=False)[["quantity"]].sum()
    lots = lots[lots["quantity"].abs() > 1e-9]
    return Arrivals.shared(numbers_of(lots["item"], items), floats(lots["time"]), floats(lots["quantity"]))


def _require_writable_times(shop: Shop, tables: Tables) -> None:
    """If even all the work and waiting in a row would end before the calendar does, every plan can be written."""
    spans = (("operations", "duration"), ("precedences", "lag"), ("produces", "delay"))
    first = max(shop.horizon, shop.operations.release.max(initial=0), shop.supply.time.max(initial=0))
    total = sum(tables[table][column].sum() for table, column in spans)
    if first + total < latest_time(shop):
        return
    findings = Findings()
    dates = (("operations", "earliest_start"), ("open_orders", "due_date"))
    filled = [(table, tables[table][column].dropna()) for table, column in (spans if total > first else dates)]
    if filled := [(table, cells) for table, cells in filled if len(cells)]:
        table, cells = max(filled, key=lambda pair: pair[1].max())
        findings.reject(table, cells.nlargest(1), "takes the schedule past the year 9998")
    findings.raise_faults()
