"""For solvers that work on tables and files, not on the problem's arrays."""

from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from erpplan.errors import AccessError, InfeasiblePlanError, InputError
from erpplan.planning.plan_files import read_plan
from erpplan.planning.verification import site_lines
from erpplan.problems.kinds import PROBLEMS, Kind
from erpplan.tables import Tables


def tables_of(kind: Kind[Any, Any]) -> Tables:
    tables = kind.solver_tables()
    frames = dict(tables.given)
    if "offers" in frames and (catalogue := getattr(kind, "catalogue", None)):
        # A plan names its offers, so those without an id need the one that the host has derived.
        ids = catalogue.offers["offer"].reindex(frames["offers"].index).fillna(frames["offers"]["offer"])
        frames["offers"] = frames["offers"].assign(offer=ids.astype("str"))
    coming = kind.committed[kind.committed["is_supply"]]
    if not coming.empty and "open_orders" in PROBLEMS[kind.problem.name].tables:
        is_known = coming["supplier"].isin(tables["suppliers"]["supplier"])
        coming = coming.assign(supplier=coming["supplier"].where(is_known, ""))
        frames["open_orders"] = _with_orders(tables["open_orders"], coming)
    return replace(tables, given=frames)


def _with_orders(known: pd.DataFrame, lines: pd.DataFrame) -> pd.DataFrame:
    renamed = {"delivery_date": "due_date", "stock_quantity": "quantity", "order_id": "reference"}
    added = lines.drop(columns="quantity").rename(columns=renamed).reindex(columns=known.columns)
    return pd.concat([known, added.astype(known.dtypes)]).set_axis(pd.RangeIndex(1, len(known) + len(added) + 1))


def decisions_in(kind: Kind[Any, Any], folder: Path) -> Any:
    try:
        plan = read_plan(folder, kind.tables.settings)
    except InputError as error:
        raise InfeasiblePlanError(map(str, error.faults)) from None
    except AccessError as error:
        raise InfeasiblePlanError([str(error)]) from None
    plan = replace(plan, lines=plan.lines.assign(site=""))
    shown = copy(kind)
    shown.tables = tables_of(kind)
    return kind.decisions(site_lines(plan, "", shown, only_site=True), plan.schedule)
