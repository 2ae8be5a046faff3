"""Installs trytond into `.venv-tryton`, activates its modules once, and serves copies of that database.

Run as a module, it does the first two ahead of the tests. It needs only the standard library.
"""

import fcntl
import hashlib
import os
import shutil
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from pathlib import Path

REQUIREMENTS = Path(__file__).with_name("requirements.txt")
HOME = Path(__file__).resolve().parents[3] / ".venv-tryton"
MODULES = ["stock_supply", "purchase_product_quantity", "production"]
ADMIN_PASSWORD = "admin-of-the-test-server"


def template():
    """The database with the modules activated. Its name follows from what it was made of."""
    recipe = hashlib.sha256(f"{REQUIREMENTS.read_text()}{MODULES}{HOME}{sys.version}".encode()).hexdigest()[:12]
    made = HOME / f"template-{recipe}.sqlite"
    with REQUIREMENTS.open() as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        if not made.exists():
            _run(sys.executable, "-m", "venv", "--clear", HOME)
            _run(HOME / "bin/pip", "install", "--quiet", "--no-compile", "--requirement", REQUIREMENTS)
            (HOME / "new.sqlite").touch()
            (HOME / "password").write_text(ADMIN_PASSWORD)
            _run(
                *(HOME / "bin/trytond-admin", "--config", _configure(HOME), "--database", "new"),
                *("--email", "admin@example.com", "--activate-dependencies", "--update", *MODULES),
                TRYTONPASSFILE=str(HOME / "password"),
            )
            (HOME / "new.sqlite").rename(made)
    return made


class Server:
    def __init__(self, folder, port):
        self.port = port
        self._database, self._saved = folder / "erp.sqlite", folder / "saved"

    def url(self, user="admin", password=ADMIN_PASSWORD, port=None):
        return f"tryton+http://{user}:{password}@127.0.0.1:{port or self.port}/erp"

    def save(self):
        _copy(self._database, self._saved)

    def restore(self):
        _copy(self._saved, self._database)


@contextmanager
def serving(folder):
    shutil.copy(template(), folder / "erp.sqlite")
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    log = folder / "trytond.log"
    with log.open("w") as output:
        command = [HOME / "bin/trytond", "--config", _configure(folder, port), "--database", "erp"]
        process = subprocess.Popen(command, stdout=output, stderr=output, env=_environment())
    try:
        _wait_for(port, process, log)
        yield Server(folder, port)
    finally:
        process.kill()
        process.wait()


def _configure(folder, port=0):
    # Nothing here sends mail; if something did, it would go to a closed port.
    path = folder / "trytond.conf"
    path.write_text(
        f"[database]\nuri = sqlite://\npath = {folder}\n"
        f"[web]\nlisten = 127.0.0.1:{port}\n"
        "[email]\nuri = smtp://127.0.0.1:9\n"
    )
    return path


def _wait_for(port, process, log):
    deadline = time.monotonic() + 300
    while process.poll() is None and time.monotonic() < deadline:
        try:
            return socket.create_connection(("127.0.0.1", port)).close()
        except OSError:
            time.sleep(0.1)
    raise RuntimeError(f"trytond did not start:\n{log.read_text()}")


def _copy(source, target):
    with closing(sqlite3.connect(source)) as reading, closing(sqlite3.connect(target, timeout=60)) as writing:
        reading.backup(writing)


def _run(*command, **environment):
    done = subprocess.run(
        command, env=_environment() | environment, stdin=subprocess.DEVNULL, capture_output=True, text=True
    )
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed:\n{done.stdout}{done.stderr}")


def _environment():
    """The packages were installed without bytecode, so the first import must be allowed to keep it."""
    return {name: value for name, value in os.environ.items() if name != "PYTHONDONTWRITEBYTECODE"}


if __name__ == "__main__":
    template()
