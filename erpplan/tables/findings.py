"""Collects what is wrong with the input, so that it can be shown all at once."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import datetime
from difflib import get_close_matches

import pandas as pd

from erpplan.decimals import decimal_text
from erpplan.errors import Fault, InputError


@dataclass
class Findings:
    faults: list[Fault] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def reject(self, table: str, cells: pd.Series, message: str) -> None:
        """One fault for each of `cells`: part of a column, indexed by row number."""
        rows = zip(cells.index.tolist(), cells.tolist(), strict=True)
        self.faults += [Fault(message, table, row, str(cells.name), _shown(value)) for row, value in rows]

    def raise_faults(self) -> None:
        if self.faults:
            raise InputError(sorted(self.faults, key=lambda fault: (fault.table or "", fault.row or 0)))


def suggestion(word: str, known: Iterable[str]) -> str:
    """`; did you mean ...?` if `word` looks like a misspelling, else nothing."""
    close = get_close_matches(word.lower(), list(known), n=1, cutoff=0.8)
    return f"; did you mean {close[0]}?" if close else ""


def _shown(value: object) -> str:
    if isinstance(value, float):
        return decimal_text(value) or "nan"
    if isinstance(value, datetime):
        return value.isoformat().removesuffix("T00:00:00")
    return "" if value is None else str(value)
