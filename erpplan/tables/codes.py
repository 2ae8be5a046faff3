"""Ids that a spreadsheet has taken for numbers."""

import re

import numpy as np
import pandas as pd

from erpplan.tables.cells import Cells

_NUMERIC = re.compile(r"^[0-9]+(?:[.,][0-9]+)?$", re.MULTILINE)
_WITH_ZERO = re.compile(r"(0|[1-9][0-9]*)[.,]0")
_ROUNDED = re.compile(r"^[1-9](?:[.,][0-9]+)?[Ee]\+[12][0-9]$", re.MULTILINE)
_ZEROS = r"^([0-9]+)[.,]0+$"


def without_point_zero(texts: list[str]) -> list[str] | None:
    """`1001` for `1001.0`, if every numeric id in the column is like that: beside `1.5`, `1.0` is a name."""
    joined = "\n".join(texts) + "\n"
    if (".0\n" in joined or ",0\n" in joined) and all(map(_WITH_ZERO.fullmatch, _NUMERIC.findall(joined))):
        mended = [text[:-2] if _WITH_ZERO.fullmatch(text) else text for text in texts]
        return None if mended == texts else mended
    return None


def lost_digits(cells: Cells) -> np.ndarray:
    """Which distinct cells are long ids of which a spreadsheet kept only the first digits."""
    lost = np.zeros(len(cells.distinct), bool)
    if not cells.all_text:
        lost |= np.array([isinstance(cell, float) and abs(cell) >= 1e15 for cell in cells.distinct], bool)
    joined = "\n".join(cells.texts)
    if "+" in joined and (rounded := set(_ROUNDED.findall(joined))):
        lost |= np.array([text in rounded for text in cells.texts], bool)
    return lost


def mended_references(cells: pd.Series, known: pd.Series) -> pd.Series:
    """Unknown ids, replaced where exactly one known id differs only by a `.0` or by how its accents are stored."""
    ids = known.drop_duplicates()
    ids = ids.set_axis(pd.Index(_bare(ids)))
    return _bare(cells).map(ids[~ids.index.duplicated(keep=False)]).astype("str").fillna(cells)


def _bare(ids: pd.Series) -> pd.Series:
    return ids.str.normalize("NFC").str.replace(_ZEROS, r"\1", regex=True)
