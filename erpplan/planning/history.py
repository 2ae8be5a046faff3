"""Reads what a target's order book knows, as the planner needs it."""

import pandas as pd

from erpplan.location import Location
from erpplan.orders import OrderBook, open_order_book
from erpplan.orders.rows import SCHEDULE_COLUMNS
from erpplan.orders.standing import Standing, Viewpoint
from erpplan.planning.planner import History
from erpplan.planning.reading import Case
from erpplan.problems.kinds import kind_of
from erpplan.tables import SourceMapping


def sites_of(case: Case) -> list[str]:
    return kind_of(case.problem).sites(case.tables)


def read_standing(book: OrderBook, case: Case) -> Standing:
    settings = case.tables.settings
    # A bid may lie in the past, and so may the kept proposal of a skipped item.
    backdated = case.problem == "bids" or case.tables.skipped
    earliest = settings.as_of.min if backdated else settings.as_of
    view = Viewpoint(case.problem, settings.as_of, case.references, settings.limits_are_net, earliest)
    return Standing.read(book.storage, view)


def read_history(book: OrderBook, case: Case) -> tuple[Standing, History]:
    storage, sites = book.storage, sites_of(case)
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
