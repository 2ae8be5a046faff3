"""From delimited text to a grid of cells."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import numpy as np
import pandas as pd

from erpplan import Fault, InputError
from erpplan.tables import LIMITS, Grid, TableRequest, check_size, header_score
from erpplan_csv.encodings import decode

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=(.)"?[,;\t]*(?:\r\n|\r|\n)', re.IGNORECASE)
_GUARDED = re.compile(r"'('*[=+\-@\t\r].*)|=\"([^\"]*)\"", re.DOTALL)
_BATCH = 50_000
_SMALL = 20_000


def read_grid(content: bytes, request: TableRequest) -> Grid:
    text, warning = decode(content, request.encoding)
    text = text.lstrip("\ufeff").removesuffix("\x1a")
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    delimiter = request.delimiter or (declared and declared[1]) or _delimiter(text, request)
    separator = delimiter or ";"
    cells, widths = (len(text) > _SMALL and _tidy_cells(text, separator)) or _any_cells(text, separator)
    return Grid(
        cells,
        widths=widths,
        ends_abruptly=not text.endswith(("\n", "\r")),
        # Where the decimal mark is a comma, programs separate by something else.
        point_is_decimal=delimiter in (",", None),
        notes=(warning,) if warning else (),
    )


def _records(text: str, delimiter: str, *, strict: bool) -> Iterator[list[str]]:
    return csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True, strict=strict)


def _delimiter(text: str, request: TableRequest) -> str | None:
    """The one under which a row names most columns, and else most rows are equally long. None for one column."""
    merits = {}
    for delimiter in _DELIMITERS:
        rows: list[list[str]] = []
        with suppress(csv.Error):
            rows.extend(islice(filter(any, _records(text[:200_000], delimiter, strict=False)), 100))
        width, count = next(iter(Counter(map(len, rows)).most_common(1)), (1, 0))
        if request.header:
            merits[delimiter] = int(width == len(request.header)), count * (width > 1), width
        else:
            score, named = max(
                ((header_score(row[: LIMITS.columns], request), len(row)) for row in rows[:50]),
                default=(0, 1),
                key=lambda pair: pair[0],
            )
            merits[delimiter] = (score, named, named) if score else (0, count * (width > 1), width)
    best = max(merits, key=merits.__getitem__)
    return best if merits[best][2] > 1 else None


def _tidy_cells(text: str, delimiter: str) -> tuple[np.ndarray, np.ndarray] | None:
    """Several times faster than `_any_cells`, for text that has nothing to undo or forgive; else None."""
    guarded = '="' in text or ("'" in text and re.search(r"'[=+\-@\t\r]", text))
    if guarded or delimiter not in _DELIMITERS or ("\r" in text and text.count("\r") != text.count("\r\n")):
        return None
    content = b"\n" + text.encode() + (b"" if text.endswith("\n") else b"\n")
    if (widths := _widths(content, delimiter)) is None:
        return None
    check_size(len(widths), int(widths.max()))
    # The parser takes the number of columns from its first row.
    with io.BytesIO(delimiter.join("x" * int(widths.max())).encode() + content) as padded:
        del content  # a long history would be held once more
        frame = pd.read_csv(
            padded, sep=delimiter, dtype=object, na_filter=False, skip_blank_lines=False, index_col=False
        )
    return frame.to_numpy(), widths


def _widths(content: bytes, delimiter: str) -> np.ndarray | None:
    """Each row's number of cells, which the parser hides by padding. None if a quote is not at a cell's edge."""
    symbols = np.frombuffer(content.translate(None, bytes(set(range(256)) - {*b'"\n', ord(delimiter)})), np.uint8)
    if b'"' in content:
        letters, edges = np.frombuffer(content, np.uint8), [*b'"\r\n', ord(delimiter)]
        quotes = np.flatnonzero(letters == ord('"'))
        if len(quotes) % 2 or not np.isin(letters[np.concatenate([quotes[::2] - 1, quotes[1::2] + 1])], edges).all():
            return None
        is_quote = symbols == ord('"')
        symbols = symbols[~(is_quote | np.logical_xor.accumulate(is_quote))]
    return np.diff(np.flatnonzero(symbols == ord("\n")))


def _any_cells(text: str, delimiter: str) -> tuple[np.ndarray, np.ndarray]:
    if f'" {delimiter}' in text or '" \n' in text or '" \r' in text:
        text = _without_padding(text, delimiter)
    records, guarded = _records(text, delimiter, strict=True), "'" in text or '="' in text
    widths: list[int] = []
    batches = []
    try:
        while True:
            before, batch = len(widths), list[str]()
            for record in islice(records, _BATCH):
                widths.append(len(record))
                batch += record
            if len(widths) == before:
                break
            check_size(len(widths), max(widths[before:]))
            # One string for each distinct cell: a tenth of the memory, and its hash is computed once.
            places, distinct = pd.factorize(np.array(batch, object))
            batches.append((np.array(list(map(_unguarded, distinct)), object) if guarded else distinct)[places])
    except csv.Error as error:
        long = f"has a cell longer than the limit of {LIMITS.cell_characters:,} characters, or an unclosed quote"
        message = (
            long
            if "limit" in str(error)
            else "has a quote that is not closed, or one inside quotes that is not doubled"
        )
        raise InputError([Fault(message, row=len(widths) + 1)]) from None
    lengths, columns = np.array(widths, np.int64), max(widths, default=0)
    check_size(len(widths), columns)
    cells = np.full((len(widths), columns), "", object)
    if batches:
        cells[np.arange(columns) < lengths[:, None]] = np.concatenate(batches)
    return cells, lengths


def _without_padding(text: str, delimiter: str) -> str:
    """Spaces after a quoted cell are not CSV, but people who align columns write them."""
    edge = re.escape(delimiter)
    return re.sub(rf'(?<![^{edge}\r\n])( *"(?:[^"]|"")*+") *', r"\1", text)


def _unguarded(cell: str) -> str:
    """Undoes the quote that keeps a spreadsheet from running text, and the `="007"` that keeps its zeros."""
    match = _GUARDED.fullmatch(cell) if cell[:1] in "'=" else None
    return cell if match is None else match[1] or match[2]
