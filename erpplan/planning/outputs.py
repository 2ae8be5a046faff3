"""The files in `--out`."""

import json
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from erpplan.errors import AccessError, ErpplanError
from erpplan.orders.rows import SHOWN_LINE_COLUMNS
from erpplan.planning.result import Result
from erpplan.tables.csv_text import csv_text

if TYPE_CHECKING:
    from erpplan.report.page import Earlier

_OPTIONAL_FILES = ("frontier.csv",)


def write_outputs(result: Result, folder: Path, *, raw_csv: bool = False) -> None:
    with staged_outputs(result, folder, raw_csv=raw_csv):
        pass


@contextmanager
def staged_outputs(result: Result, folder: Path, *, raw_csv: bool = False) -> Iterator[None]:
    """Write every file as a draft. They replace the older files, plan.json last, only if the block ends cleanly."""
    drafts: dict[Path, Path] = {}
    created: list[Path] = []
    try:
        with _writing_to(folder):
            created = [path for path in (folder, *folder.parents) if not path.exists()]
            earlier = _earlier_plan(result, folder)
            folder.mkdir(parents=True, exist_ok=True)
            for name, text in _files(result, earlier, raw_csv):
                draft = drafts[folder / name] = folder / f".{name}.{os.getpid()}.part"
                draft.write_text(text, encoding="utf-8", newline="")
        yield
        with _writing_to(folder):
            if (folder / "plan.json").exists():  # so the folder is a plan's, and these are left from it
                for stale in {folder / name for name in _OPTIONAL_FILES} - set(drafts):
                    stale.unlink(missing_ok=True)
            for path, draft in drafts.items():
                draft.replace(path)
    except BaseException:
        for undo in (*(draft.unlink for draft in drafts.values()), *(path.rmdir for path in created)):
            with suppress(OSError):
                undo()
        raise


@contextmanager
def _writing_to(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AccessError(f"cannot write to {folder}: {error.strerror}") from error


def _files(result: Result, earlier: "Earlier | None", raw_csv: bool) -> Iterator[tuple[str, str]]:
    from erpplan.report.page import render_report

    frames = {
        "order_lines": result.lines[list(SHOWN_LINE_COLUMNS)],
        "schedule": result.schedule,
        "exceptions": result.exceptions,
        **result._extra_tables,
    }
    for name, rows in frames.items():
        yield f"{name}.csv", csv_text(rows, timestamps=("start", "end"), raw=raw_csv)
    yield "report.html", render_report(result, earlier)
    yield "plan.json", json.dumps(result.summary(), indent=2, ensure_ascii=False, allow_nan=False) + "\n"


def _earlier_plan(result: Result, folder: Path) -> "Earlier | None":
    """The target's proposals, else the plan that is about to be replaced. One that cannot be read counts as none."""
    from erpplan.planning.plan_files import read_plan
    from erpplan.report.page import Earlier

    if result._earlier is not None and not result._earlier.empty:
        return Earlier(result._earlier, "the earlier proposals")
    if not (folder / "plan.json").is_file():
        return None
    try:
        stored = read_plan(folder)
    except ErpplanError:
        return None
    if stored.problem != result.problem:
        return None
    cost, as_of = stored.summary.get("cost"), stored.summary.get("as_of")
    total = cost.get("total") if isinstance(cost, dict) else None
    name = f"the plan of {as_of}" if as_of else "the earlier plan"
    return Earlier(stored.lines, name, total if isinstance(total, int | float) else None)
