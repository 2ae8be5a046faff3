"""What a raw frame remembers of the file that it came from."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import pandas as pd

from erpplan.core.errors import Fault

if TYPE_CHECKING:
    from erpplan.tables.files.sheets import Sheet
    from erpplan.tables.measures import Measure
    from erpplan.tables.periods import Span

PART_STRIDE = 10**9
"""Where several files make one table, the index is the file's number times this, plus its row."""
COLUMN_STRIDE = 10**13
"""Where columns were turned into rows, the index also holds the column's number times this."""


@dataclass(frozen=True)
class Unreadable:
    """A cell that is a fault in any column that is read, such as a spreadsheet's `#N/A`."""

    text: str
    """What the cell shows."""
    message: str
    """Why it cannot be read, as in `is a spreadsheet error`."""

    def __str__(self) -> str:
        return self.text


@dataclass(frozen=True, eq=False)
class Origin:
    """The default is that of databases, DataFrames and instance files: canonical text, and ids taken as they are."""

    file: str = ""
    point_is_decimal: bool = True
    """Whether `1.234` is a decimal unless something speaks against it."""
    days_from_1904: bool = False
    decimal_mark: str = ""
    date_order: str = ""
    headers: Mapping[str, str] = field(default_factory=dict)
    """The source's name for each of our columns."""
    faults: tuple[Fault, ...] = ()
    refusals: tuple[Fault, ...] = ()
    """Faults that name a row, but concern its whole column."""
    measures: Mapping[str, "Measure"] = field(default_factory=dict)
    """What the header of each of our columns says of its unit."""
    signs: Mapping[str, pd.Series] = field(default_factory=dict)
    """For each column, the currency signs that a workbook's formats show."""
    flags: tuple[str, ...] = ()
    """The headers that say whether a row counts."""
    repeats: Mapping[str, str] = field(default_factory=dict)
    """The header that each of these had before it was made unique."""
    across: tuple[str, ...] = ()
    """The headers that were turned into rows."""
    across_names: tuple[str, ...] = ()
    """The two columns that took their place."""
    span: "Span" = ""
    """Set for a forecast that gives its periods by their dates alone."""
    superseded: Mapping[str, str] = field(default_factory=dict)
    """Headers that are understood and not needed, each with the reason."""
    unread: Mapping[str, str] = field(default_factory=dict)
    """The filled columns that are not read, each with the column of ours that it may be."""
    spare: tuple[str, ...] = ()
    """Those of `unread` that no mapping ignores."""
    quiet: bool = False
    """A mapping names this table's columns, so only `check` lists the rest."""
    real_ids: frozenset[tuple[str, str]] = frozenset()
    """The items and suppliers, each with its kind, that other tables show to be no totals."""
    report_rows: tuple[int, ...] = ()
    """Totals and page titles, which are left out."""
    filtered_rows: int = 0
    """How many a mapping has left out."""
    beside: tuple["Sheet", ...] = ()
    """Every file or sheet among which this one was found."""
    ids_ignore_case: bool = False
    notes: tuple[str, ...] = ()
    source_notes: tuple[str, ...] = ()
    """Warnings about the source as a whole, which travel with each of its tables."""
    broken: bool = False
    """Nothing could be read, for the reason in `faults`."""
    parts: tuple["Origin", ...] = ()

    def __deepcopy__(self, memo: object) -> "Origin":
        return self  # pandas copies `attrs` at every step


def origin_of(frame: pd.DataFrame) -> Origin:
    return frame.attrs.get("erpplan") or Origin()


def marked(frame: pd.DataFrame, origin: Origin, **changes: Any) -> pd.DataFrame:
    frame = frame.copy(deep=False)
    frame.attrs = {"erpplan": replace(origin, **changes)}
    return frame


def broken_frame(file: str, faults: Sequence[Fault]) -> pd.DataFrame:
    """Stands in for a table that cannot be read. It has a row, so that it still poses its problem."""
    return marked(pd.DataFrame({"": [""]}, index=[1]), Origin(file, faults=tuple(faults), broken=True))


def numbered(frame: pd.DataFrame) -> pd.DataFrame:
    """With row numbers as its index: its own if it has such, else from 1."""
    if pd.api.types.is_integer_dtype(frame.index) and frame.index.is_unique and 0 not in frame.index:
        return frame
    return frame.set_axis(pd.RangeIndex(1, len(frame) + 1))


def stacked(frames: Sequence[pd.DataFrame]) -> pd.DataFrame:
    """One frame from several, each of which keeps its own formats and row numbers."""
    if len(frames) == 1:
        return frames[0]
    moved = [frame.set_axis(frame.index + number * PART_STRIDE).astype(object) for number, frame in enumerate(frames)]
    return marked(pd.concat(moved), Origin(parts=tuple(map(origin_of, frames))))


def parts_of(frame: pd.DataFrame) -> Iterator[pd.DataFrame]:
    """The reverse of `stacked`, but for the index."""
    parts = origin_of(frame).parts
    if not parts:
        yield frame
    for number, origin in enumerate(parts):
        yield marked(frame.loc[frame.index % COLUMN_STRIDE // PART_STRIDE == number, list(origin.headers)], origin)
