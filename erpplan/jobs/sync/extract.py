"""Reads and validates a source's tables for a copy: the long ones in batches, which wait on disk."""

import pickle
from collections import defaultdict
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field, replace
from tempfile import SpooledTemporaryFile, gettempdir
from typing import IO

import pandas as pd

from erpplan.core.errors import AccessError, Fault, InputError
from erpplan.core.location import Location
from erpplan.plugin_api.lookalikes import Lookalikes
from erpplan.plugin_api.registry import Adapter
from erpplan.plugin_api.sources import read_raw, requests_for, source_warnings, with_notes, with_traits
from erpplan.plugin_api.unread_sources import unread_notes
from erpplan.tables import TABLES, SourceMapping, Tables
from erpplan.tables.cells import as_cell_text
from erpplan.tables.origin import Origin, marked, origin_of
from erpplan.tables.settings import FILE_SETTINGS
from erpplan.tables.totals import real_ids
from erpplan.tables.validation import validate_copy

IN_MEMORY_BYTES = 16_000_000
STREAMED = ("stock", "demand", "open_orders", "history")
"""They have no id, and nothing refers to them, so each row can be judged alone."""
MOST_FAULTS = 10_000
_REFERRED_TO = ("settings", "items", "suppliers", "rates")


class Spool:
    """Batches of rows on disk. So every fault is known before the target is touched, and the source is freed early."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file = file
        self._offsets: dict[str, list[int]] = defaultdict(list)

    def put(self, name: str, batch: pd.DataFrame) -> None:
        try:
            self._offsets[name].append(self._file.seek(0, 2))
            pickle.dump(batch, self._file, pickle.HIGHEST_PROTOCOL)
            self._file.flush()
        except OSError as error:
            raise AccessError(f"cannot write to {gettempdir()}: {error.strerror}; TMPDIR moves it") from None

    def batches(self, name: str) -> Iterator[pd.DataFrame]:
        for offset in self._offsets[name]:
            self._file.seek(offset)
            yield pickle.load(self._file)


@contextmanager
def open_spool() -> Iterator[Spool]:
    file = SpooledTemporaryFile(IN_MEMORY_BYTES)  # noqa: SIM115 - closing must not hide a full disk's error
    try:
        yield Spool(file)
    finally:
        with suppress(OSError):
            file.close()


@dataclass
class TableExtract:
    whole: Tables
    spool: Spool
    streamed: Mapping[str, int] = field(default_factory=dict)
    """The tables in the spool, with their lengths."""

    @property
    def row_counts(self) -> dict[str, int]:
        counts = {**{name: len(frame) for name, frame in self.whole.given.items()}, **self.streamed}
        return {name: counts[name] for name in TABLES if name in counts}

    def batches(self, name: str) -> Iterator[pd.DataFrame]:
        if name in self.whole.given:
            yield self.whole.given[name]
        yield from self.spool.batches(name)

    def in_memory(self) -> Tables:
        return replace(self.whole, given={name: pd.concat(self.batches(name)) for name in self.row_counts})


def extract(adapter: Adapter, source: Location, mapping: SourceMapping, spool: Spool) -> TableExtract:
    """From one snapshot. Raises every fault together."""
    read_batches = adapter.hook("erpplan_read_batches")
    with adapter.snapshot(source) as snapshot:
        names, requests = requests_for(adapter, snapshot, mapping)
        long = [each for each in requests if read_batches and each.table in STREAMED and mapping.streams(each.table)]
        raw = read_raw(adapter, snapshot, [each for each in requests if each not in long], mapping.settings)
        raw = with_traits(raw, source)
        frames = mapping.apply(raw, mapping.settings)
        stream = _Stream({name: frames[name] for name in _REFERRED_TO if name in frames}, mapping, spool)
        ids, lookalikes = real_ids(frames), Lookalikes(requests, mapping)
        for request in long:
            assert read_batches is not None
            with closing(each for each in read_batches(snapshot=snapshot, request=request)) as batches:
                for batch in batches:
                    frames.pop(request.table, None)  # the mapping's note that the source lacks it
                    rows = mapping.apply_to(request.table, marked(batch, origin_of(batch), real_ids=ids), raw)
                    if lookalikes.note(request.table, batch, rows, {*frames, *stream.lengths}) is not None:
                        raw[request.table], frames[request.table] = batch, rows
                        break
                    stream.take(request.table, rows)
        answers = dict.fromkeys(stream.lengths, Origin()) | {name: origin_of(frame) for name, frame in raw.items()}
        frames, others = lookalikes.sorted_out(raw, frames, stream.lengths)
        notes = [*source_warnings(adapter, snapshot), *unread_notes(names, requests, answers, mapping), *others]
        frames = with_notes(frames, notes)
    try:
        whole = validate_copy(frames, mapping.settings)
    except InputError as error:
        raise InputError([*error.faults, *stream.faults]) from None
    if stream.faults:
        raise InputError(stream.faults)
    warnings = tuple(dict.fromkeys((*whole.warnings, *stream.warnings)))
    return TableExtract(replace(_with_setting_rows(whole, mapping.settings), warnings=warnings), spool, stream.lengths)


@dataclass
class _Stream:
    context: Mapping[str, pd.DataFrame]
    mapping: SourceMapping
    spool: Spool
    lengths: dict[str, int] = field(default_factory=dict)
    faults: dict[Fault, None] = field(default_factory=dict)
    warnings: dict[str, None] = field(default_factory=dict)

    def take(self, name: str, batch: pd.DataFrame) -> None:
        if len(self.faults) >= MOST_FAULTS:
            self.faults[Fault("the rest is not checked: there are too many faults already", name)] = None
            return
        try:
            tables = validate_copy({**self.context, name: batch}, self.mapping.settings)
        except InputError as error:
            self.faults |= dict.fromkeys(fault for fault in error.faults if fault.table == name)
            return
        # The items are judged with all the other tables, such as the bills.
        self.warnings |= dict.fromkeys(text for text in tables.warnings if not text.startswith("items: column"))
        self.lengths[name] = self.lengths.get(name, 0) + len(tables.given[name])
        self.spool.put(name, tables.given[name])


def _with_setting_rows(tables: Tables, overrides: Mapping[str, object]) -> Tables:
    """The copy must plan as the source does, without its mapping."""
    values = {name: as_cell_text(value) for name, value in overrides.items() if name not in FILE_SETTINGS}
    if not values:
        return tables
    for name in values.keys() & type(tables.settings).model_fields:
        # As it was understood, since the formats that it was written in are not copied.
        if values[name] and not isinstance(value := getattr(tables.settings, name), str | bool):
            values[name] = as_cell_text(value)
    given = tables["settings"]
    merged = dict(zip(given["name"], given["value"], strict=True)) | values
    rows = pd.DataFrame({"name": list(merged), "value": list(merged.values())}, range(1, len(merged) + 1), dtype="str")
    return replace(tables, given={**tables.given, "settings": rows})
