"""Typed frames as CSV text that a spreadsheet will not run."""

import re
from collections.abc import Collection

import pandas as pd

from erpplan.decimals import decimal_text

# Text that already starts with quotes before such a sign gets one more, so that taking one off always undoes it.
_FORMULA = re.compile(r"^(?='*[=+\-@\t\r])")
_GUARD = re.compile(r"^'(?='*[=+\-@\t\r])")


def csv_text(frame: pd.DataFrame, *, timestamps: Collection[str] = (), raw: bool = False) -> str:
    """Times are written as dates, except in the `timestamps` columns. `raw` leaves formulas unguarded."""
    columns = {}
    for name in frame.columns:
        codes, distinct = pd.factorize(frame[name], use_na_sentinel=False)
        if pd.api.types.is_datetime64_any_dtype(distinct):
            moments = distinct.tolist()
            cells = ["" if m is pd.NaT else (m if name in timestamps else m.date()).isoformat() for m in moments]
        elif pd.api.types.is_numeric_dtype(distinct):
            cells = [decimal_text(number) for number in distinct.tolist()]
        else:
            cells = [text if raw else _FORMULA.sub("'", text) for text in distinct.tolist()]
        columns[name] = pd.Index(cells, dtype=object).take(codes)
    return pd.DataFrame(columns).to_csv(index=False, lineterminator="\n")


def unguarded(cells: pd.Series) -> pd.Series:
    """Takes off the quote that `csv_text` puts before a formula."""
    return cells.str.replace(_GUARD, "", regex=True)
