"""The command `replay`."""

from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from erpplan.cli.parameters import MappingFile, SettingPairs, SkipBadRows, SolverName, Source, Workers, parse_pairs
from erpplan.cli.progress import shown_progress
from erpplan.core.location import Location
from erpplan.core.request import Request

if TYPE_CHECKING:
    from erpplan.jobs.replay.run import Scope


def _date(flag: str, meaning: str) -> Any:
    return typer.Option(flag, metavar="DATE", formats=["%Y-%m-%d"], help=meaning, show_default=False)


def replay(
    source: Source,
    start: Annotated[datetime, _date("--from", "The first day, such as 2026-01-05.")],
    last: Annotated[datetime | None, _date("--to", "The last day.  [default: the history's]")] = None,
    every: Annotated[
        int | None,
        typer.Option(metavar="DAYS", min=1, max=366, help="Days between orders.  [default: review_days, at least 7]"),
    ] = None,
    sample: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Only this many items of each site, for a quick look.")
    ] = None,
    level: Annotated[
        list[float] | None,
        typer.Option(metavar="SHARE", help="Also play erpplan at this service level. Each takes as long again."),
    ] = None,
    use_stock: Annotated[
        bool, typer.Option("--use-stock", help="The tables stock and open_orders are those of the first day.")
    ] = False,
    solver: SolverName = "auto",
    settings: SettingPairs = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="For each plan.  [default: 2 for each 1,000 items]")
    ] = None,
    workers: Workers = None,
    site: Annotated[list[str] | None, typer.Option(metavar="NAME", help="Only this site. May be repeated.")] = None,
    mapping: MappingFile = None,
    skip_bad_rows: SkipBadRows = False,
    out: Annotated[Path, typer.Option(metavar="DIR", help="For replay.html and its files.")] = Path("erpplan-replay"),
) -> None:
    """Play your sales history under erpplan and under a reorder point: what would it have saved?"""
    from erpplan.solving.process_pool import start_early

    start_early()
    from erpplan.jobs.replay.run import Scope

    scope = Scope(start.date(), last.date() if last else None, every, sample, level or (), use_stock)
    request = Request(
        "replenishment",
        solver,
        settings=parse_pairs("--set", settings),
        time_limit=time_limit,
        workers=workers,
        skip_bad_rows=skip_bad_rows,
        sites=site or None,
    )
    print(replayed(Location(source), mapping, request, scope, out))


def replayed(source: Location, mapping: Path | None, request: Request, scope: "Scope", out: Path) -> str:
    """Writes the files, and returns the summary."""
    from erpplan.jobs.replay import outputs, run
    from erpplan.plugin_api.registry import installed
    from erpplan.solving.setup import choose_solver
    from erpplan.tables.mapping import load_mapping

    choose_solver(installed(), request)
    outputs.check_writable(out)
    with shown_progress() as progress:
        progress.stage(f"reading {source}")
        case = run.read_past(installed(), source, load_mapping(mapping), request)
        result = run.replay(installed(), request, case, scope, progress)
        outputs.write_files(result, out)
    return outputs.summary_text(result, out)
