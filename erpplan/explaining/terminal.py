"""Plain text for the terminal."""

import textwrap
from collections.abc import Iterable, Sequence

import pandas as pd

WIDTH = 110


def printable(text: str) -> str:
    """Control characters in users' text are shown, not sent to the terminal."""
    return text if text.isprintable() else "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def table_text(rows: Iterable[Sequence[str]], alignment: str) -> str:
    """`alignment` has `<` or `>` for each column. A column with nothing under its heading is left out."""
    columns = [list(map(printable, cells)) for cells in zip(*rows, strict=True)]
    filled = [
        (cells, side, max(map(len, cells))) for cells, side in zip(columns, alignment, strict=True) if any(cells[1:])
    ]
    padded = [[f"{cell:{side}{width}}" for cell in cells] for cells, side, width in filled]
    return "\n".join(("  " + "  ".join(row)).rstrip() for row in zip(*padded, strict=True))


def paragraph(text: str, indent: int = 2) -> str:
    margin = " " * indent
    whole_words = textwrap.TextWrapper(WIDTH, margin, margin, break_long_words=False, break_on_hyphens=False)
    return whole_words.fill(printable(text))


def day_text(day: pd.Timestamp) -> str:
    return "" if pd.isna(day) else day.date().isoformat()
