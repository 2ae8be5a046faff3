"""A cluster's workers, as the planner uses them."""

import math
import time
from concurrent.futures import wait
from contextlib import suppress
from uuid import uuid4

from distributed import Event, KilledWorker

from erpplan.cluster.executor import ClusterExecutor
from erpplan.cluster.relay import Relay
from erpplan.cluster.roster import Roster
from erpplan.errors import AccessError, ErpplanError
from erpplan.solving.errand import Ending, Errand, Listener, Wish
from erpplan.solving.workers import Workers

TICK = 0.2
GRACE_AFTER_STOP = 10.0
"""Seconds for which a stopped errand is waited for. It may still be queued behind someone else's work."""


class ClusterWorkers(Workers):
    share_memory = False

    def __init__(self, executor: ClusterExecutor, roster: Roster) -> None:
        super().__init__(executor, 0)
        self._client, self._roster = executor.client, roster

    @property
    def seats(self) -> int:
        return max(1, sum(self._roster.threads.values()))

    def send(self, errand: Errand, listener: Listener) -> Ending:
        signal = Event(f"erpplan-stop-{uuid4().hex}", self._client)
        future, give_up_at = self.submit(errand, Relay(signal.name)), math.inf
        try:
            while not wait([future], TICK).done:
                wish = listener.wish()
                if wish is Wish.KILL or time.monotonic() > give_up_at:
                    return Ending(f"{errand.solver} was ended")
                if wish is Wish.STOP and give_up_at == math.inf:
                    give_up_at = time.monotonic() + GRACE_AFTER_STOP
                    signal.set()
            return future.result()
        except KilledWorker:
            return Ending(f"{errand.solver} has taken down every worker that it was sent to")
        except ErpplanError:
            raise
        except Exception as error:
            raise AccessError(f"the cluster failed: {type(error).__name__}: {error}", passing=True) from error
        finally:
            future.cancel()
            if give_up_at < math.inf:
                with suppress(Exception):
                    signal.clear()
