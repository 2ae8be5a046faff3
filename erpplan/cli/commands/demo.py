"""`erpplan demo`."""

from pathlib import Path
from typing import Annotated

import typer

from erpplan.cli.parameters import SolverName


def register(app: typer.Typer) -> None:
    app.command()(demo)


def demo(
    problem: Annotated[
        str, typer.Argument(metavar="[PROBLEM]", help="replenishment, budget, bids or production.")
    ] = "replenishment",
    solver: SolverName = "auto",
    time_limit: Annotated[float | None, typer.Option(metavar="SECONDS", help="For building and solving.")] = None,
    folder: Annotated[
        Path | None, typer.Option("--dir", metavar="DIR", help="Where its files go.  [default: erpplan-demo/PROBLEM]")
    ] = None,
) -> None:
    """Plan a small company in SQLite, write its orders back, and show them."""
    from erpplan.solving.pool import start_early

    start_early()
    from erpplan.cli.progress import shown_progress
    from erpplan.cli.summary import summary_text
    from erpplan.demo.tour import next_steps, set_up
    from erpplan.orders.desk import Filters, listing
    from erpplan.planning.job import perform
    from erpplan.planning.request import Request
    from erpplan.registry import installed

    if time_limit is None:
        # That run ends sooner, on proving its gap; the others may prove none, and would take all their time.
        time_limit = 10 if (problem, solver) == ("replenishment", "auto") else 2
    job = set_up(
        installed(),
        Request(problem, solver, time_limit=time_limit, frontier=problem == "budget"),
        folder or Path("erpplan-demo", problem),
    )
    with shown_progress() as progress:
        done = perform(installed(), job, progress)
    orders = listing(job.source.text, [], [], Filters(None, None, None), lines=False, csv=False)
    print(orders, summary_text(done, job) + "\n", next_steps(job), sep="\n")
