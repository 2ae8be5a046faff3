"""Storing a plan: only what differs from the earlier proposals is written."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np
import pandas as pd

from erpplan.decimals import without_residue
from erpplan.orders.book import OrderBook, stamp
from erpplan.orders.rows import LINE_COLUMNS, ORDER_COLUMNS, rows
from erpplan.orders.runs import Run
from erpplan.orders.standing import Standing
from erpplan.orders.status import PROPOSED, SUPERSEDED


@dataclass(frozen=True)
class Changes:
    """What a run does to a target's orders, by id."""

    added: tuple[str, ...] = ()
    kept: tuple[str, ...] = ()
    superseded: tuple[str, ...] = ()
    released: tuple[str, ...] = ()

    @classmethod
    def of(cls, standing: Standing, lines: pd.DataFrame, sites: Collection[str]) -> "Changes":
        earlier = standing.orders.loc[standing.ids(PROPOSED)]
        own = earlier.index[(earlier["problem"] == standing.view.problem) & earlier["site"].isin(sites)]
        planned = pd.Index(lines["order_id"].unique())
        return cls(
            added=tuple(planned.difference(standing.orders.index)),
            kept=tuple(planned.intersection(own)),
            superseded=tuple(own.difference(planned)),
            released=tuple(standing.newly_released),
        )

    def __str__(self) -> str:
        added = f"{len(self.added):,} new order{'' if len(self.added) == 1 else 's'}"
        text = f"{added}, {len(self.kept):,} unchanged, {len(self.superseded):,} superseded"
        return f"{text}, {len(self.released):,} released" if self.released else text


def store_changes(book: OrderBook, changes: Changes, run: Run, lines: pd.DataFrame, earlier: pd.DataFrame) -> None:
    """Inside `storage.writing()`. `earlier` holds the stored lines of the proposals."""
    ended = {"order_id": list(changes.superseded), "status": SUPERSEDED, "changed_at": stamp(run.finished_at)}
    book.storage.update_orders(pd.DataFrame(ended))
    added = lines[lines["order_id"].isin(changes.added)]
    orders = _headers(added).assign(run_id=run.run_id, problem=run.problem, changed_at=stamp(run.finished_at))
    book.storage.add_orders(orders, added)
    # What an id does not cover may move: the order date as days pass, a reason, an exchange rate.
    refresh_lines(book, lines[lines["order_id"].isin(changes.kept)], earlier)


def refresh_lines(book: OrderBook, lines: pd.DataFrame, stored: pd.DataFrame) -> None:
    """Rewrite those orders of `lines` that differ from the `stored` ones."""
    moved = lines[lines["order_id"].isin(_differing(lines, stored))]
    if not moved.empty:
        book.storage.update_orders(_headers(moved)[["order_id", "order_date", "total"]])
        book.storage.replace_lines(moved)


def _headers(lines: pd.DataFrame) -> pd.DataFrame:
    first = lines.drop_duplicates("order_id")
    return rows(
        ORDER_COLUMNS,
        **{name: first[name] for name in ("order_id", "site", "supplier", "fund", "currency")},
        order_date=first["order_date"].dt.normalize(),
        delivery_date=first["delivery_date"].dt.normalize(),
        total=without_residue(lines.groupby("order_id", sort=False)["amount"].sum().tolist()),
        status=PROPOSED,
    )


def _differing(lines: pd.DataFrame, stored: pd.DataFrame) -> set[str]:
    """The orders whose lines, taken in turn, are not the same in both."""
    lengths, stored_lengths = (frame["order_id"].value_counts() for frame in (lines, stored))
    alike = lengths.index[lengths == stored_lengths.reindex(lengths.index)]
    new, old = (_by_order(frame, alike) for frame in (lines, stored))
    differs = np.zeros(len(new), bool)
    for name in LINE_COLUMNS:
        ours, theirs = np.asarray(new[name]), np.asarray(old[name])
        unequal = np.flatnonzero(ours != theirs)
        differs[unequal[~(pd.isna(ours[unequal]) & pd.isna(theirs[unequal]))]] = True
    return {*lengths.index.difference(alike), *new["order_id"][differs].tolist()}


def _by_order(lines: pd.DataFrame, orders: pd.Index) -> pd.DataFrame:
    number = orders.get_indexer(pd.Index(lines["order_id"]))
    rows_in_turn = np.argsort(number, kind="stable")[(number < 0).sum() :]
    return lines.assign(order_date=lines["order_date"].dt.normalize()).iloc[rows_in_turn]
