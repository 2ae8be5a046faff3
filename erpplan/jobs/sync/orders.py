"""Carries orders from one book to another. A buyer's or an ERP's decision is never undone."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

import pandas as pd

from erpplan.jobs.sync.extract import Spool
from erpplan.orders import ORDER_KINDS, OrderBook, Run, Selection
from erpplan.orders.book import stamp
from erpplan.orders.kinds import AllOrders
from erpplan.orders.records import DECISIONS, HOLDS, NOTES, read_records
from erpplan.orders.status import COMMITTED, PROPOSED, STATUSES, SUPERSEDED
from erpplan.orders.storing import refresh_lines
from erpplan.orders.table_differences import RowCounts
from erpplan.tables.plan_rows import PURCHASE

ORDERS_AT_ONCE = 2_000
_LINES = "erpplan_order_lines"
_OPEN = (PROPOSED, SUPERSEDED)
_PROGRESS = ["status", "changed_at", "sent_at", "erp_reference", "seen_at"]
_RANK = {status: rank for rank, status in enumerate(STATUSES)}
_DONE = {"status": "done"}
_NEVER = pd.Timestamp("1900-01-01")


@dataclass(frozen=True)
class OrderExtract:
    orders: pd.DataFrame
    runs: list[Run]
    latest_plans: Mapping[str, tuple[pd.DataFrame, pd.DataFrame]]
    """Each problem's schedule and exceptions."""
    spool: Spool
    """The lines that the target may need."""
    records: Mapping[str, pd.DataFrame]
    """Decisions, holds and notes."""
    left_out: int
    """The transfers and make orders, if the target cannot keep them."""


def extract_orders(source: OrderBook, target: OrderBook, spool: Spool) -> OrderExtract | None:
    """None if the source holds no plan."""
    with source.storage.reading():
        if not (runs := source.storage.runs(None, _DONE)):
            return None
        orders, there = source.orders(kinds=ORDER_KINDS), target.orders(kinds=ORDER_KINDS)
        fits = (orders["kind"] == PURCHASE) | (target.storage.internal_orders is not None)
        orders = orders[fits]
        settled = there["order_id"][~there["status"].isin(_OPEN)]
        dead = orders["order_id"].isin(there["order_id"]) & (orders["status"] == SUPERSEDED)
        ids = orders["order_id"][~dead & ~orders["order_id"].isin(settled)].tolist()
        for start in range(0, len(ids), ORDERS_AT_ONCE):
            spool.put(_LINES, source.lines(ids=ids[start : start + ORDERS_AT_ONCE], kinds=ORDER_KINDS))
        problems = {run.problem for run in runs}
        latest_plans = {name: (source.storage.schedule(name), source.storage.exceptions(name)) for name in problems}
        records = {kind: read_records(source.storage, kind) for kind in (DECISIONS, HOLDS, NOTES)}
    return OrderExtract(orders.set_index("order_id"), runs, latest_plans, spool, records, int((~fits).sum()))


def merge_orders(incoming: OrderExtract, book: OrderBook, warn: Callable[[str], None], *, dry_run: bool) -> RowCounts:
    storage = book.storage
    with storage.reading() if dry_run else storage.writing():
        there, runs = AllOrders(storage).orders(Selection()).set_index("order_id"), storage.runs(None, _DONE)
        added, merged = _merged(incoming.orders, there, {run.run_id: run for run in (*runs, *incoming.runs)})
        changed = merged[~((merged == there[_PROGRESS]) | (merged.isna() & there[_PROGRESS].isna())).all(axis=1)]
        if not dry_run:
            known = {run.run_id for run in runs}
            storage.add_runs([run for run in incoming.runs if run.run_id not in known])
            AllOrders(storage).update_orders(changed.reset_index())
            _store_lines(incoming, book, added, there.index[there["status"].isin(_OPEN)])
            _store_latest_plans(incoming, book, runs)
            if storage.keeps_records:
                _store_records(incoming.records, book)
    if not storage.keeps_records and len(incoming.records[DECISIONS]):
        warn("the target's adapter keeps only orders and runs, so holds and the log of decisions were not copied")
    if incoming.left_out:
        warn(f"the target's adapter keeps only purchases, so {incoming.left_out:,} other orders were not copied")
    source_status = incoming.orders["status"].reindex(merged.index)
    if ids := merged.index[merged["status"].isin(COMMITTED) & source_status.isin(_OPEN)].tolist():
        warn(
            f"{len(ids):,} orders, such as {ids[0]}, are approved or released in the target but not in the source,"
            " which may propose them again; sync with --only orders the other way before its next run"
        )
    return RowCounts(len(added), len(changed), 0, len(there) - len(changed))


def _merged(source: pd.DataFrame, target: pd.DataFrame, runs: Mapping[str, Run]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The orders to add, and the progress of those that the target has.

    Of two decisions, the later in an order's life holds. For each problem and site, the proposals are those of
    whichever book planned it last.
    """
    both = pd.concat([source, target], keys=["source", "target"])
    finished = both["run_id"].map({name: stamp(run.finished_at) for name, run in runs.items()})
    planned = both["changed_at"].where(both["status"].isin(_OPEN), finished.astype("datetime64[us]"))
    is_source = both.index.get_level_values(0) == "source"
    scope = [both["problem"], both["site"]]
    ours, theirs = (
        planned.where(side).fillna(_NEVER).groupby(scope).transform("max") for side in (is_source, ~is_source)
    )
    leads = (ours >= theirs).to_numpy()
    leads_source, leads_target = leads[is_source], leads[~is_source]

    added = source[~source.index.isin(target.index) & (leads_source | (source["status"] != PROPOSED))]
    old, new = target[_PROGRESS], source[_PROGRESS].reindex(target.index)
    both_open = old["status"].isin(_OPEN) & new["status"].isin(_OPEN)
    further = new["status"].map(_RANK) > old["status"].map(_RANK)
    follows = (both_open & leads_target & (new["status"] != old["status"])) | (~both_open & further)
    outdated = (old["status"] == PROPOSED) & new["status"].isna() & leads_target
    merged = old.assign(
        status=old["status"].mask(follows, new["status"]).mask(outdated, SUPERSEDED),
        changed_at=old["changed_at"].mask(follows, new["changed_at"]).mask(outdated, ours[~is_source].to_numpy()),
        sent_at=old["sent_at"].fillna(new["sent_at"]),
        erp_reference=old["erp_reference"].mask(old["erp_reference"] == "", new["erp_reference"].fillna("")),
        seen_at=old["seen_at"].fillna(new["seen_at"]),
    )
    return added, merged


def _store_lines(incoming: OrderExtract, book: OrderBook, added: pd.DataFrame, undecided: pd.Index) -> None:
    for lines in incoming.spool.batches(_LINES):
        new, old = (lines[lines["order_id"].isin(ids)] for ids in (added.index, undecided))
        AllOrders(book.storage).add_orders(added[added.index.isin(new["order_id"])].reset_index(), new)
        refresh_lines(book, old, book.lines(ids=old["order_id"].unique().tolist(), kinds=ORDER_KINDS))


def _store_records(incoming: Mapping[str, pd.DataFrame], book: OrderBook) -> None:
    """A hold that either book has lifted is lifted. A site's notes are those of whichever book planned it last."""
    storage, decisions, holds, notes = book.storage, incoming[DECISIONS], incoming[HOLDS], incoming[NOTES]
    known = read_records(storage, DECISIONS)["decision_id"]
    storage.put_records(DECISIONS, decisions[~decisions["decision_id"].isin(known)])
    there = read_records(storage, HOLDS)
    ends = holds["lifted_at"].notna() & holds["hold_id"].isin(there["hold_id"][there["lifted_at"].isna()])
    storage.put_records(HOLDS, holds[ends | ~holds["hold_id"].isin(there["hold_id"])])
    noted = read_records(storage, NOTES).groupby(["problem", "site"])["noted_at"].max().to_dict()
    for (problem, site), own in notes.groupby(["problem", "site"]):
        if own["noted_at"].max() > noted.get((problem, site), _NEVER):
            storage.remove_records(NOTES, {"problem": [str(problem)], "site": [str(site)]})
            storage.put_records(NOTES, own)


def _store_latest_plans(incoming: OrderExtract, book: OrderBook, earlier_runs: list[Run]) -> None:
    known = {run.run_id for run in earlier_runs}
    for problem, (schedule, exceptions) in incoming.latest_plans.items():
        latest = next(run for run in incoming.runs if run.problem == problem)
        if latest.run_id not in known:
            sites = {
                *incoming.orders["site"][incoming.orders["problem"] == problem],
                *schedule["site"],
                *exceptions["site"],
            }
            theirs = {*book.storage.schedule(problem)["run_id"], *book.storage.exceptions(problem)["run_id"]}
            if not any(run.run_id in theirs and run.finished_at > latest.finished_at for run in earlier_runs):
                book.storage.replace_outlook(problem, sites or {""}, schedule, exceptions)
