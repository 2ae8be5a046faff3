"""Says how each table was understood, and names what was not read."""

from collections.abc import Iterable, Iterator, Mapping, Sequence

import pandas as pd

from erpplan.tables.names import listed
from erpplan.tables.origin import PART_STRIDE, Origin, origin_of

MOST_NAMED = 60
"""In one warning. `check` lists them all."""
_HINTS = {
    "site": "to plan each apart, name it site in stock, demand and open_orders alike",
    "multiple": "did you mean multiple, if the price is for one piece, or unit_size, if it is for the pack?",
}
REPORT_ROWS = "a total or title"


def unread_warnings(origins: Mapping[str, Sequence[Origin]], said: Sequence[str]) -> Iterator[str]:
    """One for each table that has filled columns which are not read, and which `said` does not name already."""
    for table, parts in origins.items():
        named = " ".join(text for text in said if text.startswith(f"{table}: column "))
        hints = {header: part.unread[header] for part in parts if not part.quiet for header in part.spare}
        if hints := {header: hint for header, hint in hints.items() if repr(header) not in named}:
            subject = "column {} is" if len(hints) == 1 else "columns {} are"
            names = listed(_hinted(hints), MOST_NAMED)
            yield f"{table}: {subject.format(names)} not read; a mapping's ignore list ends this warning"


def _hinted(hints: Mapping[str, str]) -> Iterator[str]:
    for header in sorted(hints, key=lambda header: not hints[header]):
        hint = _HINTS.get(hints[header], f"did you mean {hints[header]}?")
        yield repr(header[:80]) + (f" ({hint})" if hints[header] else "")


def understanding(table: str, frame: pd.DataFrame) -> Iterator[str]:
    """Lines for `check`: which column of the source became what."""
    for origin in origin_of(frame).parts or (origin_of(frame),):
        if origin.broken:
            continue
        yield f"{table}{f', from {origin.file}' if origin.file else ''}"
        same = [name for name, header in origin.headers.items() if name == header and name not in origin.across_names]
        if same:
            yield f"  under their own names: {', '.join(same)}"
        for name, header in origin.headers.items():
            if header in origin.across_names:
                yield f"  {name} <- the columns {listed(map(repr, origin.across), 4)}"
            elif name not in same or (name in ("status", "active") and len(origin.flags) > 1):
                headers = origin.flags if name in ("status", "active") and origin.flags else (header,)
                measure = str(origin.measures.get(name, ""))
                yield f"  {name} <- {', '.join(map(repr, headers))}{f' ({measure})' if measure else ''}"
        yield from (f"  not needed: {header!r}, since {reason}" for header, reason in origin.superseded.items())
        if origin.unread:
            yield f"  not read: {', '.join(_hinted(origin.unread))}"
        if origin.report_rows:
            yield f"  left out as {REPORT_ROWS}: {row_ranges(origin.report_rows)}"
        if origin.filtered_rows:
            yield f"  left out by the mapping: {origin.filtered_rows:,} of its rows"


def row_ranges(rows: Iterable[int], most: int = 50) -> str:
    """`rows 2-5, 9`."""
    ranges: list[list[int]] = []
    for row in sorted({row % PART_STRIDE for row in rows}):
        if ranges and ranges[-1][1] == row - 1:
            ranges[-1][1] = row
        else:
            ranges.append([row, row])
    texts = [str(first) if first == last else f"{first}-{last}" for first, last in ranges]
    return f"row{'' if len(ranges) == 1 and ranges[0][0] == ranges[0][1] else 's'} {listed(texts, most)}"
