"""The rows of a printed report that are not data: totals, subtotals, page titles and rules."""

import re
from collections.abc import Iterator, Mapping
from functools import cached_property

import numpy as np
import pandas as pd
from pandas.api.extensions import ExtensionArray

from erpplan.tables.cells import BLANKS, Cells, as_cell_text, distinct_of
from erpplan.tables.names import plain
from erpplan.tables.number_text import read_numbers
from erpplan.tables.origin import origin_of
from erpplan.tables.periods import PERIOD_STARTS
from erpplan.tables.schema import Table

_WORD = (
    r"(?:(?:grand|report|gran) |sub[- ]?|sous[- ]|gesamt|zwischen|end)?(?:totals?|totaux|totales|summe|ergebnis)"
    r"(?: general)?|gesamt|insgesamt|sum|suma|somme"
)
_ALONE = re.compile(rf"\*+|\W*(?:{_WORD})\W*")
_AMONG_WORDS = re.compile(rf"\W*(?:{_WORD})\W+(?:(?:for|fur|pour|de|del|of)\W+)?(.+)|(.+?)\W+(?:{_WORD})\W*")
_STAMPS = ("printed", "generated", "exported", "gedruckt", "erstellt", "imprime", "edite", "impreso", "generado")
_TITLE = re.compile(
    r"[-=_+| ]{3,}|.*\b(?:page|seite|pagina|pag)\b\W*\d+.*|\W*(?:end of (?:report|list)|ende der liste)\W*"
    r"|\W*\d+ (?:rows|records|lines|zeilen|datensatze|lignes|filas|registros)\b.*"
    rf"|\W*(?:{'|'.join(_STAMPS)})\b.*\d[./-]\w+[./-]\d.*"
)
_SIGNS = (
    *("total", "totaux", "sum", "somme", "gesamt", "ergebnis", "*", "---", "===", "___"),
    *("page", "pagina", "pag.", "pag ", "seite", "end of", "ende der"),
    *(" rows", " records", " lines", " zeilen", " datens", " lignes", " filas", " registros", *_STAMPS),
)
"""Every label holds one of these, which is far quicker to look for."""
_ANY_SIGN = re.compile("|".join(map(re.escape, _SIGNS)))
_WITHOUT_DIGITS = str.maketrans("", "", "0123456789")
_SAMPLE = 200
_KINDS = {"item": "item", "parent": "item", "component": "item", "supplier": "supplier"}


def real_ids(frames: Mapping[str, pd.DataFrame]) -> frozenset[tuple[str, str]]:
    """The items and suppliers of data rows that are named like a total. A row of stock says too little to tell."""
    return frozenset(
        (kind, text)
        for name, frame in frames.items()
        for column, kind in _KINDS.items()
        if name != "stock" and column in frame
        for text in Cells.of(frame[column]).texts
        if _is_label(text)
    )


def report_rows(table: Table, frame: pd.DataFrame, found: Mapping[str, str]) -> list[int]:
    """Their positions. A word alone is not enough: a supplier may be called Total."""
    first = next((column.name for column in table.columns if column.required), "")
    if table.name == "settings" or first not in found or frame.empty:
        return []
    return list(_Report(table, frame, found, first).rows())


class _Report:
    def __init__(self, table: Table, frame: pd.DataFrame, found: Mapping[str, str], first: str) -> None:
        self._table, self._frame, self._found = table, frame, found
        self._id = found[first]
        self._required = [found[each.name] for each in table.columns if each.required and each.name in found]
        self._numbers = {found[each.name] for each in table.columns if each.is_number and each.name in found}
        self._real_ids = {text for kind, text in origin_of(frame).real_ids if kind == _KINDS.get(first)}
        self._left_out: set[int] = set()

    def rows(self) -> Iterator[int]:
        for place in self._suspects():
            row = {header: text for header, text in self._row(place).items() if text}
            if self._is_title(row) or self._is_total(place, row):
                self._left_out.add(place)
                yield place

    def _suspects(self) -> list[int]:
        suspect = np.zeros(len(self._frame), bool)
        for header, cells in self._frame.items():
            if header != self._id and (cells.dtype.kind != "O" or header in self._numbers):
                continue
            try:
                distinct = distinct_of(cells)
            except TypeError:
                continue  # JSON
            texts = [cell for cell in distinct if type(cell) is str]
            joined = plain("".join(texts)).translate(_WITHOUT_DIGITS)
            odd = list(filter(_is_label, texts)) if any(sign in joined for sign in _SIGNS) else []
            if header == self._id:
                odd += [*filter(str.isspace, texts), *distinct & {""}]
                suspect |= cells.isna().to_numpy() if len(texts) < len(distinct) else False
            if odd:
                suspect |= cells.isin(odd).to_numpy()
        return np.flatnonzero(suspect).tolist()

    @cached_property
    def _columns(self) -> list[ExtensionArray]:
        return [cells.array for _, cells in self._frame.items()]

    def _row(self, place: int) -> dict[str, str]:
        texts = (as_cell_text(cells[place]).strip(BLANKS) for cells in self._columns)
        return dict(zip(self._frame.columns, texts, strict=True))

    @cached_property
    def _usual(self) -> list[str]:
        """The columns of words and dates that nearly every row fills."""
        rows = [self._row(place) for place in range(min(len(self._frame), _SAMPLE))]
        rows = [row for row in rows if row[self._id] and not any(map(_is_label, row.values()))]
        worded = [h for h in self._frame.columns if any(re.search(r"[^\d.,\s]", row[h]) for row in rows)]
        return [h for h in worded if h not in self._numbers and sum(bool(row[h]) for row in rows) >= 0.9 * len(rows)]

    def _is_title(self, row: Mapping[str, str]) -> bool:
        if not any(text.strip("-=_+| ") for text in row.values()):
            return bool(row) or len(self._frame.columns) > 1
        titles = {header for header, text in row.items() if _TITLE.fullmatch(plain(text[:200]))}
        if not titles or titles == row.keys():
            return bool(titles)
        # Beside a figure that the table needs, `see page 3` is a remark.
        figures = self._numbers.intersection(self._required)
        if figures:
            return not any(header in row.keys() - titles and row[header][-1].isdigit() for header in figures) and (
                self._id in titles or self._id not in row or bool(figures & titles)
            )
        return self._id not in row

    def _is_total(self, place: int, row: Mapping[str, str]) -> bool:
        texts = {header: plain(text[:200]) for header, text in row.items()}
        alone = [header for header, text in texts.items() if _ALONE.fullmatch(text)]
        among = {header: found for header, text in texts.items() if (found := _AMONG_WORDS.fullmatch(text))}
        above = set(map(plain, self._row(place - 1).values())) if place and among else set()
        labels = alone + [header for header, found in among.items() if (found[1] or found[2]).strip(" :") in above]
        date = self._found.get(PERIOD_STARTS.get(self._table.name, "due_date"))
        lacks_required = any(header not in row for header in self._required) or date in labels
        if self._id not in row:
            named = labels or among.keys() - {self._found.get("name")}
            return bool(named) or (date not in row and self._adds_up(place, least=1 if date else 2))
        is_last = place == len(self._frame) - 1 > 0
        if self._id not in labels:
            labels = [h for h in labels if h not in map(self._found.get, ("name", "supplier", "status"))]
            if labels and (lacks_required or self._repeats_id(place)):
                return "quantity" in self._found and (
                    date in labels or self._adds_up(place, least=2 if date in row else 1)
                )
            return self._id in among and is_last and lacks_required
        if not lacks_required and row[self._id] in self._real_ids:
            return False
        if lacks_required or any(header not in row for header in self._usual) or self._id not in alone:
            return True
        if "quantity" in self._found:
            return self._adds_up(place, least=1)
        has_words = any(re.search(r"[^\d.,\s]", text) for header, text in row.items() if header != self._id)
        name = self._table.name
        return name in ("demand", *PERIOD_STARTS) or (is_last and not has_words and name != "suppliers")

    def _repeats_id(self, place: int) -> bool:
        above = self._row(place - 1)
        return place > 0 and above[self._id] == self._row(place)[self._id] and not any(map(_is_label, above.values()))

    @cached_property
    def _quantities(self) -> list[np.ndarray]:
        """As each format of numbers reads them."""
        if "quantity" not in self._found:
            return []
        cells = Cells.of(self._frame[self._found["quantity"]])
        readings = read_numbers(cells.distinct, cells.rows, point_is_decimal=True)[0]
        return [values[cells.places] for values in readings.by_format.values()]

    def _adds_up(self, place: int, least: int) -> bool:
        """Whether its quantity is the sum of at least `least` rows just above it."""
        for reach in (_SAMPLE, place):
            rows = np.arange(place - 1, max(place - reach, 0) - 1, -1)
            rows = rows[~np.isin(rows, list(self._left_out))]
            for values in self._quantities:
                if np.isclose(np.nancumsum(values[rows])[least - 1 :], values[place], rtol=1e-6).any():
                    return True
            if place < len(self._frame) - _SAMPLE:  # only the last rows may sum up a long report
                break
        return False


def _is_label(text: str) -> bool:
    text = plain(text[:200]).strip(BLANKS)
    return bool(_ANY_SIGN.search(text)) and any(each.fullmatch(text) for each in (_ALONE, _AMONG_WORDS, _TITLE))
