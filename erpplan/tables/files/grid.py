"""Finds the table in a grid of cells: under a title, among empty rows and columns."""

from collections import Counter
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from erpplan.core.arrays import Ints
from erpplan.core.errors import Fault, InputError
from erpplan.tables.cells import BLANKS, as_cell_text
from erpplan.tables.files.header import find_header, page_furniture, shape_of
from erpplan.tables.limits import LIMITS
from erpplan.tables.names import is_heading
from erpplan.tables.origin import Origin, marked
from erpplan.tables.request import TableRequest

_SAMPLE = 50


@dataclass(frozen=True)
class Grid:
    """A file or sheet as it is, from its first row."""

    cells: NDArray[Any]
    """Rows by columns, of text or typed values; "" where empty."""
    _: KW_ONLY
    widths: Ints | None = None
    """In delimited text, each row's number of cells."""
    ends_abruptly: bool = False
    """The text has no line end after its last row."""
    point_is_decimal: bool = False
    """Whether `1.234` is a decimal unless something speaks against it."""
    days_from_1904: bool = False
    """Whether serial dates count from 1904, as in some workbooks."""
    notes: tuple[str, ...] = ()
    """Warnings for the user."""
    signs: NDArray[Any] | None = None
    """Like `cells`: the currency sign that each number's format shows, or ""."""


def check_size(rows: int, columns: int) -> None:
    """Raises `InputError` for a grid past `LIMITS`. Call it before setting the memory aside."""
    if rows > LIMITS.rows or columns > LIMITS.columns or rows * columns > LIMITS.cells:
        limits = f"the limits are {LIMITS.rows:,} rows, {LIMITS.columns:,} columns and {LIMITS.cells:,} cells"
        raise InputError(f"spans {rows:,} rows by {columns:,} columns; {limits}, so export only what is needed")


def header_score(row: Sequence[object], request: TableRequest) -> int:
    """How many of the table's columns the row names."""
    return len({cell for cell in row if is_heading(cell, request.headings)})


def frame_of(grid: Grid, request: TableRequest, file: str) -> pd.DataFrame | None:
    """The table under its header, indexed by row number; None if the grid is empty."""
    filled = _filled_rows(grid.cells)
    furniture, faults = np.zeros(0, np.int64), []
    if request.header:
        if len(filled) and grid.cells.shape[1] < len(request.header):
            raise InputError(f"has {grid.cells.shape[1]} columns, but the mapping's header names {len(request.header)}")
        names, body, width = list(request.header), filled, len(request.header)
    elif len(filled):
        rows, names = find_header(grid.cells, filled, request.headings)
        furniture = page_furniture(grid.cells, filled, rows)
        body = filled[filled > rows[-1]]
        body = np.setdiff1d(body, furniture) if len(furniture) else body
        width = len(names) if grid.widths is None else int(grid.widths[rows].max())
        names[:width] = _with_places(grid.cells, names[:width], body)
        faults = _above(grid.cells, filled, rows[0], body)
    else:
        return None
    named = [place for place, name in enumerate(names) if name]
    cells = grid.cells.T[np.ix_(np.array(named, np.int64), body)].T if len(body) else np.empty((0, len(named)), object)
    frame = pd.DataFrame(cells, index=body + 1, columns=[names[place] for place in named], dtype=object, copy=False)
    signs = {} if grid.signs is None else {names[p]: pd.Series(grid.signs[body, p], frame.index) for p in named[::-1]}
    return marked(
        frame,
        Origin(file, grid.point_is_decimal, grid.days_from_1904),
        faults=(*_misshapen(grid, body, width), *faults),
        notes=grid.notes,
        signs=signs,
        report_rows=tuple((furniture + 1).tolist()),
    )


def _is_blank(cell: object) -> bool:
    return isinstance(cell, str) and not cell.strip(BLANKS)


def _filled_rows(cells: NDArray[Any]) -> Ints:
    blank = np.arange(len(cells))
    for column in cells.T:
        rest = column[blank]
        with suppress(TypeError):
            # Text that starts with a printable ASCII character is filled: that settles most rows at once.
            blank = blank[(rest < "!") | (rest > "~")]
        blank = blank[np.fromiter(map(_is_blank, column[blank]), bool, len(blank))]
        if not len(blank):
            break
    return np.delete(np.arange(len(cells)), blank)


def _misshapen(grid: Grid, body: Ints, width: int) -> list[Fault]:
    """Rows whose cells may have slid into the wrong columns."""
    if grid.widths is None or not len(body):
        return []
    widths = grid.widths[body]
    overflows = (grid.cells[body, width:] != "").any(axis=1)
    # Some programs end every row but the header with a delimiter.
    usual = max(width, Counter(widths[:1000].tolist()).most_common(1)[0][0])
    message = "has {} cells, but the header has {}; a value that holds the delimiter needs quotes around it"
    long = body[overflows | (widths > usual)].tolist()
    faults = [Fault(message.format(grid.widths[row], width), row=row + 1) for row in long]
    whole_before = (widths[:-1] >= width).all()
    if grid.ends_abruptly and body[-1] == len(grid.cells) - 1 and widths[-1] < width and whole_before:
        faults.append(
            Fault(f"has only {widths[-1]} of {width} cells: the file seems cut off", value=f"row {body[-1] + 1}")
        )
    return faults


def _above(cells: NDArray[Any], filled: Ints, top: int, body: Ints) -> list[Fault]:
    """Rows that were sorted above the header would pass for a title."""
    shapes = {shape_of(cells[row]) for row in islice(body, _SAMPLE)}
    shapes = {shape for shape in shapes if {"date", "number"} & set(shape) and len(shape) - shape.count("") > 1}
    above = filled[filled < top].tolist()
    # A block of titles ends in an empty row or holds a line of its own kind; sorted rows all look alike.
    if above and above[-1] == top - 1 and all(shape_of(cells[row]) in shapes for row in above):
        return [Fault(f"looks like data, but stands above the header in row {top + 1}", row=row + 1) for row in above]
    return []


def _with_places(cells: NDArray[Any], names: list[str], body: Ints) -> list[str]:
    """A filled column without a header is named for its place, but for a first one that only numbers the rows."""
    names = list(names)
    for place in (place for place, name in enumerate(names) if not name):
        column = cells[body, place]
        if (column != "").any() and (place or not all(as_cell_text(cell).isdigit() for cell in column)):
            names[place] = f"column {place + 1}"
    return names
