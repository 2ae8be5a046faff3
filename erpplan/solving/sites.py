"""Solves a run's sites side by side. One that fails does not stop the others."""

import threading
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from erpplan.orders.earlier import EarlierOrders
from erpplan.problems.site import Site, SitePlan
from erpplan.solving.allocation import allocate, cores_due
from erpplan.solving.parallel import Parallelism
from erpplan.solving.runner import SiteRunner, SolveLimits
from erpplan.solving.setup import SolverSetup
from erpplan.tables.sites import BySite

SECONDS_BETWEEN_LOOKS = 0.5
"""A cluster may gain workers while a site waits."""


def solve_sites(setup: SolverSetup, sites: Sequence[Site[Any, Any]], earlier: EarlierOrders) -> list[SitePlan]:
    """The plans of the sites that got one. Each starts as soon as its cores are free, with its share of the time."""
    if not sites:
        return []
    request, workers, clock = setup.request, setup.workers, setup.clock
    # The time that small sites leave goes to the large ones. With no time to pass on, large ones first end sooner.
    sites = sorted(sites, key=lambda site: site.size, reverse=bool(request.iterations))
    sizes, in_turn = [site.size for site in sites], len(sites) == 1 or not workers.isolate
    shares = allocate(sizes, 1 if in_turn else workers.cores)
    deadline = request.seconds / (2 if request.frontier else 1)  # the frontier gets the other half
    queue, proposed = _Queue(setup, len(sites)), BySite(earlier.resumable)
    with ThreadPoolExecutor(len(sites), "erpplan site") as threads, clock.abandoning_on_exit():
        for site, share, cores in zip(sites, shares, cores_due(sizes, request.cores), strict=True):
            with setup.log.isolating_failure(site.name):
                runner = SiteRunner(setup, site, proposed.own(site.name), earlier.schedule)
                parallel = Parallelism(workers, workers.cores if in_turn else share.cores, request.seeds)
                queue.wait_for(parallel.cores)
                own = clock if in_turn else clock.branch()
                until = own.elapsed + share.time * max(0.0, deadline - own.elapsed)
                limits = SolveLimits(parallel, setup.threads(cores), own, until)
                if in_turn:
                    queue.solve(runner, limits)
                else:
                    threads.submit(queue.solve, runner, limits)
        threads.shutdown()
    return queue.plans


class _Queue:
    """Counts the cores in use, and gathers the plans."""

    def __init__(self, setup: SolverSetup, count: int) -> None:
        self.plans: list[SitePlan] = []
        self._setup, self._count, self._taken, self._ended = setup, count, 0, 0
        self._change = threading.Condition()

    def wait_for(self, cores: int) -> None:
        with self._change:
            while self._taken and self._taken + cores > self._setup.workers.cores:
                self._change.wait(SECONDS_BETWEEN_LOOKS)
            self._taken += cores

    def solve(self, runner: SiteRunner, limits: SolveLimits) -> None:
        setup = self._setup
        with setup.log.isolating_failure(runner.site.name):
            self.plans.append(runner.solve(limits))
        setup.clock.stood_still(limits.clock.still)
        with self._change:
            self._taken -= limits.parallelism.cores
            self._ended += 1
            self._change.notify()
            if self._count > 1 and not setup.clock.abandoned.is_set():
                setup.progress.stage(f"{self._ended:,} of {self._count:,} sites have ended")
