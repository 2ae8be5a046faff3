"""Pickled messages over a pair of pipes."""

import io
import os
import pickle
import signal
import sys
import threading
from contextlib import suppress
from importlib import import_module
from typing import Any

from erpplan.core.processes.garbage import collect_less_often

Message = tuple[str, Any]
"""Its kind and its content."""

_GREETING = b"\0erpplan\0\n"
_LENGTH_BYTES = 8


class Sender:
    """Safe to share between threads. Once `send` returns, the message survives a crash of the sender."""

    def __init__(self, stream: io.RawIOBase) -> None:
        self._stream = stream
        self._lock = threading.Lock()

    def send(self, kind: str, content: Any = None) -> None:
        data = pickle.dumps((kind, content), pickle.HIGHEST_PROTOCOL)
        with self._lock:
            for part in (len(data).to_bytes(_LENGTH_BYTES), data):
                rest = memoryview(part)
                while rest:
                    rest = rest[self._stream.write(rest) :]


class Receiver:
    """Raises `EOFError` once the other side is gone."""

    def __init__(self, stream: io.RawIOBase) -> None:
        self._stream = stream

    def skip_to_greeting(self) -> None:
        """Start-up scripts may print before the child has taken its standard output aside."""
        while not (line := self._stream.readline()).endswith(_GREETING):
            if not line:
                raise EOFError

    def receive(self) -> Message:
        return pickle.loads(self._read(int.from_bytes(self._read(_LENGTH_BYTES))))

    def _read(self, size: int) -> bytearray:
        data = bytearray(size)
        rest = memoryview(data)
        while rest:
            if not (count := self._stream.readinto(rest)):
                raise EOFError
            rest = rest[count:]
        return data


def serve(module: str) -> None:
    """The child's start. Whatever it prints from here on goes to standard error."""
    collect_less_often()
    inward, outward = io.FileIO(os.dup(0), "r"), io.FileIO(os.dup(1), "w")
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(2 if sys.stderr else nowhere, 1)
    sys.stdout = sys.stderr
    if sys.platform != "win32":
        # Outside the terminal's foreground group, printing could otherwise suspend it.
        signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    with suppress(EOFError, BrokenPipeError):
        outward.write(_GREETING)
        import_module(module).main(Receiver(inward), Sender(outward))
    os._exit(0)
