"""A replay's files, and the lines with which the command ends."""

import json
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from erpplan.core.errors import writing_to
from erpplan.core.wording import counted, money_text
from erpplan.jobs.replay.result import Replay, percent_text
from erpplan.problems.market.offer_lines import CENT
from erpplan.reporting.html.document import render_document
from erpplan.reporting.output_files import staged_files
from erpplan.tables.csv_text import csv_text

MOST_ITEMS_SHOWN = 10
_SCRIPTS = ("data", "format", "dom", "charts", "replay")


class _Ranking(NamedTuple):
    title: str
    measure: str
    rows: list[dict[Any, Any]]


def check_writable(folder: Path) -> None:
    """Before minutes are spent on a result that could not be kept. It makes nothing."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    with writing_to(folder):
        tempfile.TemporaryFile(dir=existing).close()


def write_files(replay: Replay, folder: Path) -> None:
    summary, items = replay.summary(), replay.by_item()
    files = {
        "replay_items.csv": csv_text(items),
        "replay.html": _page(replay, summary, items),
        "replay.json": json.dumps(summary, indent=2, ensure_ascii=False, allow_nan=False) + "\n",
    }
    with staged_files(files.items(), folder):
        pass


def summary_text(replay: Replay, folder: Path) -> str:
    facts = replay.summary()
    rule, ours = facts["rule"], facts["erpplan"]
    sites = f" at {len(facts['sites']):,} sites" if len(facts["sites"]) > 1 else ""
    table = {
        "": ("Rule", "erpplan"),
        "Cost": [money_text(side["cost"]["total"]) for side in (rule, ours)],
        "Fill rate": [percent_text(side["fill"]) for side in (rule, ours)],
        "Mean stock": [money_text(side["stock"]) for side in (rule, ours)],
        **{name.capitalize(): [f"{side[name]:,}" for side in (rule, ours)] for name in ("orders", "lines")},
    }
    rows = {
        "Replay": f"{counted(facts['items'], 'item')}{sites} from {facts['from']} to {facts['to']}, "
        f"planned every {counted(facts['review_days'], 'day')} by {replay.solver} in {replay.seconds:.1f} s",
        "Rule": replay.rule_text(),
        **{name: "{:>16}{:>16}".format(*cells) for name, cells in table.items()},
        "Result": "\n".join(replay.verdict()),
        "Notes": "\n".join(replay.notes),
        "Written": f"to {folder}; open {folder / 'replay.html'}",
    }
    return "\n".join(f"{name:<12}" + text.replace("\n", f"\n{'':<12}") for name, text in rows.items())


def _page(replay: Replay, summary: dict[str, Any], items: pd.DataFrame) -> str:
    times = [pd.Timestamp(period["date"]).timestamp() * 1000 for period in summary["periods"]]
    return render_document(
        "replay.html",
        # Dates in the year of `asOf` are written without it, and a replay's should all have theirs.
        {**summary, "asOf": 0, "times": times},
        _SCRIPTS,
        replay=replay,
        summary=summary,
        rankings=list(_rankings(items)),
        percent=percent_text,
    )


def _rankings(items: pd.DataFrame) -> Iterator[_Ranking]:
    priced, others = items[items["saving"].notna()], items[items["saving"].isna()]
    served = (others["erpplan_fill"] - others["rule_fill"]) * others["demand_value"]
    for rows, measure, titles in (
        (priced.assign(gain=priced["saving"]), "Saving", ("Gain most", "Lose most")),
        (others.assign(gain=served), "More served", ("Served better", "Served worse")),
    ):
        for title, sign in zip(titles, (1, -1), strict=True):
            shown = rows.loc[(sign * rows["gain"]).loc[lambda gain: gain >= CENT].nlargest(MOST_ITEMS_SHOWN).index]
            if len(rows):
                yield _Ranking(title, measure, shown.to_dict("records"))
