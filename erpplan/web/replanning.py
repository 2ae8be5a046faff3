""" "Plan again now": the nightly job itself, in a child process, so under its lock and its guards."""

import json
import re
import subprocess
import sys
from collections.abc import Collection
from contextlib import suppress
from pathlib import Path
from threading import Lock

from erpplan.core.errors import LockedError, writing_to
from erpplan.orders.runs import now
from erpplan.web.models import Planning

_SHOWN_LINES = 12
_PREFIX = re.compile(r"^\d{4}-\d\d-\d\dT\S+ \w+ +[\w.-]+: ")
_SECONDS_TO_END = 30


class Replanner:
    def __init__(self, config: Path, jobs: Collection[str], state: Path) -> None:
        # -P keeps the configuration's folder, in which the desk runs, out of the module path.
        self._command = [sys.executable, "-P", "-m", "erpplan", "run", str(config), *(f"--job={job}" for job in jobs)]
        # A file and not a pipe, so that the run outlives a desk that is killed.
        self._log = state / "desk.run.log"
        self._process: subprocess.Popen[bytes] | None = None
        self._asked = Planning(state="idle")
        self._lock = Lock()

    def start(self, name: str, *, force: bool) -> None:
        """Does nothing while the last one is running."""
        with self._lock:
            if self._process and self._process.poll() is None:
                return
            with writing_to(self._log), self._log.open("wb") as log:
                command = self._command + ["--force"] * force
                self._process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
            self._asked = Planning(state="running", asked_by=name, started_at=now())

    def progress(self) -> Planning:
        with self._lock:
            if self._process is None:
                return self._asked
            states = {None: "running", 0: "done", LockedError.exit_status: "locked"}
            state, lines = states.get(self._process.poll(), "failed"), []
            with suppress(OSError):
                lines = self._log.read_text(encoding="utf-8", errors="replace").splitlines()[-_SHOWN_LINES:]
            return self._asked.model_copy(update={"state": state, "log": list(map(_message, lines))})

    def stop(self) -> None:
        """The run rolls back, and is recorded."""
        if self._process and self._process.poll() is None:
            self._process.terminate()
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_SECONDS_TO_END)


def _message(line: str) -> str:
    """Of a line in either of the log's formats."""
    with suppress(ValueError, KeyError, TypeError):
        return str(json.loads(line)["message"])
    return _PREFIX.sub("", line)
