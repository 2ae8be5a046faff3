"""Starts each site as soon as seats are free. One that fails does not stop the others."""

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor

from erpplan.planning.failures import Failures
from erpplan.planning.request import LOCAL_CLUSTER, Request
from erpplan.planning.result import SitePlan
from erpplan.planning.site_run import Allowance, SiteRun
from erpplan.solving import pool
from erpplan.solving.clock import Clock
from erpplan.solving.progress import Progress
from erpplan.solving.seating import seats_due, turns
from erpplan.solving.spreading import Spread
from erpplan.solving.workers import Workers

SECONDS_BETWEEN_LOOKS = 0.5
"""A cluster may gain seats while a site waits."""


class SideBySide:
    def __init__(
        self, request: Request, workers: Workers, clock: Clock, progress: Progress, failures: Failures
    ) -> None:
        self._request, self._workers, self._clock = request, workers, clock
        self._progress, self._failures = progress, failures
        self._plans: list[SitePlan] = []
        self._taken = self._ended = 0
        self._change = threading.Condition()

    def plan(self, sizes: Mapping[str, int], prepare: Callable[[str], SiteRun], deadline: float) -> list[SitePlan]:
        if not sizes:
            return []
        request, workers, clock = self._request, self._workers, self._clock
        # The time that small sites leave goes to the large ones. With no time to pass on, large ones first end sooner.
        order = sorted(sizes, key=sizes.__getitem__, reverse=bool(request.iterations))
        ordered = [sizes[site] for site in order]
        in_turn = len(order) == 1 or (workers.share_memory and not pool.isolating())
        if in_turn:
            places = [turn._replace(seats=workers.seats) for turn in turns(ordered, 1)]
        else:
            places = turns(ordered, workers.seats)
        with ThreadPoolExecutor(len(order), "erpplan site") as threads, clock.abandoning_on_exit():
            for site, turn, cores in zip(order, places, seats_due(ordered, request.cores), strict=True):
                with self._failures.of(site):
                    run = prepare(site)
                    self._take(turn.seats)
                    own = clock if in_turn else clock.branch()
                    until = own.elapsed + turn.share * max(0.0, deadline - own.elapsed)
                    allowance = Allowance(Spread(workers, turn.seats, request.seeds), self.threads(cores), own, until)
                    if in_turn:
                        self._solve(site, run, allowance, len(order))
                    else:
                        threads.submit(self._solve, site, run, allowance, len(order))
            threads.shutdown()
        return self._plans

    def threads(self, cores: int) -> int:
        """A solver's. Under an iteration limit they are the same anywhere, since its plan may depend on them."""
        request = self._request
        if self._workers.share_memory or request.iterations:
            return cores
        return 1 if request.cluster == LOCAL_CLUSTER else request.workers or 1

    def _take(self, seats: int) -> None:
        with self._change:
            while self._taken and self._taken + seats > self._workers.seats:
                self._change.wait(SECONDS_BETWEEN_LOOKS)
            self._taken += seats

    def _solve(self, site: str, run: SiteRun, allowance: Allowance, count: int) -> None:
        with self._failures.of(site):
            self._plans.append(run.solve(allowance))
        self._clock.stood_still(allowance.clock.still)
        with self._change:
            self._taken -= allowance.spread.seats
            self._ended += 1
            self._change.notify()
            if count > 1 and not self._clock.abandoned.is_set():
                self._progress.stage(f"{self._ended:,} of {count:,} sites have ended")
