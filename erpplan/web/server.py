"""Listens, and serves the desk until it is told to stop."""

import gc
import shlex
import socket
import sys
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from ipaddress import ip_address
from pathlib import Path
from threading import Event, Thread

import uvicorn

from erpplan.core.errors import AccessError, ErpplanError, InputError
from erpplan.jobs.nightly.supervision import Terminated, raising_on_sigterm
from erpplan.plugin_api.registry import allowing
from erpplan.web.app import build_app
from erpplan.web.desk import Desk

_SECONDS_BETWEEN_LOOKS = 60
_SECONDS_TO_FINISH = 20


def serve_desk(config: Path, host: str, port: int) -> None:
    desk = Desk(config)
    with (
        allowing(desk.config.plugins),
        chdir(desk.config.folder),
        listening(desk, host, port) as (server, listener),
        suppress(Terminated),
        raising_on_sigterm(),  # uvicorn ends its requests, and then raises the signal again
    ):
        address = f"[{host}]" if ":" in host else host
        print(f"The desk is at http://{address}:{listener.getsockname()[1]}/  (Ctrl+C stops it)", flush=True)
        gc.freeze()  # else a page now and then waits for a collection that walks every imported module
        server.run([listener])


@contextmanager
def listening(desk: Desk, host: str, port: int) -> Iterator[tuple[uvicorn.Server, socket.socket]]:
    """A server that is ready to run on its socket."""
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
    except (OSError, UnicodeError):
        raise InputError(f"--host takes an address of this computer, not {host!r}") from None
    is_private = ip_address(address[0]).is_loopback and not (desk.settings.hosts or desk.settings.proxies)
    may_be_open = not desk.accounts.users()
    adding = f"To add one:\n  erpplan users add {shlex.quote(str(desk.path))} NAME --role admin"
    if may_be_open and not is_private:
        raise InputError(
            "without an account the desk serves only this computer: on loopback, and with no web.hosts or "
            f"web.proxies. {adding}"
        )
    with desk.reading():  # a target that keeps no orders fails here, and the first page need not wait for the index
        pass
    try:
        listener = socket.create_server(address, family=family)
    except OSError as error:
        raise AccessError(f"cannot listen on {host}, port {port}: {error.strerror}; choose with --port") from None
    # Connections inherit it. Without it, an answer's body waits for the receipt of its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    if may_be_open:
        print(f"There is no account yet, so anyone on this computer may use the desk. {adding}", file=sys.stderr)
    settings = uvicorn.Config(
        build_app(desk, [host], may_be_open=may_be_open),
        log_level="warning",
        lifespan="off",
        ws="none",
        proxy_headers=False,  # the guards must see who really connected
        server_header=False,
        timeout_graceful_shutdown=_SECONDS_TO_FINISH,
    )
    ended = Event()
    Thread(target=_follow_runs, args=(desk, ended), daemon=True).start()
    try:
        with listener:
            yield uvicorn.Server(settings), listener
    finally:
        ended.set()
        desk.replanner.stop()


def _follow_runs(desk: Desk, ended: Event) -> None:
    """Indexes the night's run before the first buyer comes."""
    while not ended.wait(_SECONDS_BETWEEN_LOOKS):
        with suppress(ErpplanError), desk.reading():
            pass
