"""The files in `--out`."""

import json
import os
from pathlib import Path

from erpplan.errors import AccessError
from erpplan.orders.rows import SHOWN_LINE_COLUMNS
from erpplan.planning.result import Result
from erpplan.tables.csv_text import csv_text


def write_outputs(result: Result, folder: Path, *, raw_csv: bool = False) -> None:
    """Every file is written in full before any replaces an older one; plan.json comes last."""
    frames = {
        "order_lines": result.lines[list(SHOWN_LINE_COLUMNS)],
        "schedule": result.schedule,
        "exceptions": result.exceptions,
        **result._extra_tables,
    }
    files = {f"{name}.csv": csv_text(rows, timestamps=("start", "end"), raw=raw_csv) for name, rows in frames.items()}
    files["plan.json"] = json.dumps(result.summary(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"
    drafts = {name: folder / f".{name}.{os.getpid()}.part" for name in files}
    try:
        folder.mkdir(parents=True, exist_ok=True)
        try:
            for name, text in files.items():
                drafts[name].write_text(text, encoding="utf-8", newline="")
            for name, draft in drafts.items():
                draft.replace(folder / name)
        finally:
            for draft in drafts.values():
                draft.unlink(missing_ok=True)
    except OSError as error:
        raise AccessError(f"cannot write to {folder}: {error.strerror}") from error
