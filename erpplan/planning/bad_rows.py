"""Tells the buyer which items were left out, and for which rows."""

import pandas as pd

from erpplan.orders.rows import EXCEPTION_COLUMNS, empty_rows, rows
from erpplan.tables import Tables


def bad_row_exceptions(tables: Tables) -> pd.DataFrame:
    found = [(item, fault) for item, faults in tables.skipped.items() for fault in faults]
    if not found:
        return empty_rows(EXCEPTION_COLUMNS)
    messages = [
        f"{fault}. {'The item' if item else 'The row'} is left out until this is mended." for item, fault in found
    ]
    day = pd.Timestamp(tables.settings.as_of)
    return rows(EXCEPTION_COLUMNS, kind="bad_row", item=[item for item, _ in found], date=day, message=messages)
