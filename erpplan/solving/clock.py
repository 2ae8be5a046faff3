"""A stopwatch that stands still while code is being compiled."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any


class Clock:
    def __init__(self) -> None:
        self._started = time.monotonic()
        self._paused_at = 0.0
        self._pauses = 0
        self._lock = threading.Lock()
        self.interrupted = threading.Event()
        """Set by Ctrl-C: every deadline has then passed."""

    @property
    def elapsed(self) -> float:
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._started

    def pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def resume(self) -> None:
        with self._lock:
            self._pauses -= 1
            if not self._pauses:
                self._started += time.monotonic() - self._paused_at

    @contextmanager
    def paused(self) -> Iterator[None]:
        self.pause()
        try:
            yield
        finally:
            self.resume()

    @contextmanager
    def pausing_for_compilation(self, announce: Callable[[], None]) -> Iterator[None]:
        """Numba raises this event only when it has nothing in its cache."""
        from numba.core import event

        clock = self

        class Listener(event.Listener):  # type: ignore[misc]
            def on_start(self, _: Any) -> None:
                clock.pause()
                announce()

            def on_end(self, _: Any) -> None:
                clock.resume()

        with event.install_listener("numba:compile", Listener()):
            yield
