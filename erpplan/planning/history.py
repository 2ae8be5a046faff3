"""Reads what a target's order book knows, as the planner needs it."""

from collections.abc import Container
from dataclasses import dataclass, field

import pandas as pd

from erpplan.location import Location
from erpplan.orders import OrderBook, open_order_book
from erpplan.orders.rows import COMMITTED_COLUMNS, EXCEPTION_COLUMNS, LINE_COLUMNS, SCHEDULE_COLUMNS, empty_rows
from erpplan.orders.standing import Standing, Viewpoint
from erpplan.planning.reading import Case
from erpplan.tables import SourceMapping


@dataclass(frozen=True)
class History:
    """What a target knows from earlier runs of the same problem."""

    committed: pd.DataFrame = field(default_factory=lambda: empty_rows(COMMITTED_COLUMNS))
    proposed: pd.DataFrame = field(default_factory=lambda: empty_rows(LINE_COLUMNS))
    schedule: pd.DataFrame = field(default_factory=lambda: empty_rows(SCHEDULE_COLUMNS))
    exceptions: pd.DataFrame = field(default_factory=lambda: empty_rows(EXCEPTION_COLUMNS))
    """Raised by the orders' life cycle."""
    taken_ids: Container[str] = ()
    warnings: tuple[str, ...] = ()


def read_standing(book: OrderBook, case: Case) -> Standing:
    settings = case.tables.settings
    # A bid may lie in the past, and so may the kept proposal of a skipped item.
    backdated = case.problem == "bids" or case.tables.skipped
    earliest = settings.as_of.min if backdated else settings.as_of
    view = Viewpoint(case.problem, settings.as_of, case.references, settings.limits_are_net, earliest)
    return Standing.read(book.storage, view)


def read_history(book: OrderBook, case: Case) -> tuple[Standing, History]:
    storage, sites = book.storage, case.sites
    with storage.reading():
        standing = read_standing(book, case)
        committed, proposed = standing.committed_lines(storage), standing.proposed_lines(storage)
        schedule = storage.schedule(case.problem)
    return standing, History(
        committed=committed,
        proposed=proposed[proposed["site"].isin(sites)],
        schedule=schedule[schedule["site"].isin(sites)][list(SCHEDULE_COLUMNS)],
        exceptions=standing.unconfirmed(committed, sites),
        taken_ids=standing.taken_ids,
        warnings=standing.vanished(sites),
    )


def committed_lines(target: Location, mapping: SourceMapping, case: Case) -> pd.DataFrame:
    """The target's approved and released lines, as a run on `case` would count them. Nothing is written."""
    with open_order_book(target, mapping) as book, book.storage.reading():
        return read_standing(book, case).committed_lines(book.storage)
