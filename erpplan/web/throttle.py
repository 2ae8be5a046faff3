"""Slows failed sign-ins, for each name and for each address."""

from math import ceil
from threading import Lock
from time import monotonic

FREE_TRIES = {"name": 5, "address": 30}  # a whole office may share one address
LONGEST_WAIT = 300  # seconds; a stranger's guesses make the name's owner wait too
_FORGOTTEN_AFTER = 3600


class Throttle:
    def __init__(self) -> None:
        self._failures: dict[tuple[str, str], tuple[int, float]] = {}
        self._lock = Lock()

    def attempt(self, name: str, address: str) -> int:
        """The seconds still to wait. With 0 the attempt counts as failed at once, so parallel ones gain nothing."""
        keys, moment = (("name", name), ("address", address)), monotonic()
        with self._lock:
            self._failures = {key: own for key, own in self._failures.items() if moment - own[1] < _FORGOTTEN_AFTER}
            found = {key: self._failures.get(key, (0, moment)) for key in keys}
            wait = max(last - moment + _pause(count - FREE_TRIES[key[0]]) for key, (count, last) in found.items())
            if wait <= 0:
                for key in (*keys, ("both", f"{address} {name}")):
                    self._failures[key] = self._failures.get(key, (0, moment))[0] + 1, moment
        return max(ceil(wait), 0)

    def succeeded(self, name: str, address: str) -> None:
        """Only this name's failures leave the address: an office's typos must not add up, nor guesses be cleared."""
        with self._lock:
            self._failures.pop(("name", name), None)
            own, _ = self._failures.pop(("both", f"{address} {name}"), (0, 0.0))
            count, last = self._failures.get(("address", address), (own, 0.0))
            self._failures["address", address] = count - own, last


def _pause(excess: int) -> int:
    return 0 if excess < 0 else min(2 << min(excess, 10), LONGEST_WAIT)
