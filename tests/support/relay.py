"""A loopback relay in front of a test's own server, which can break off at a chosen message."""

import select
import socket
import socketserver
import threading
from contextlib import contextmanager, suppress


@contextmanager
def relay(port, decide):
    """Yields the relay's port. `decide(data)` sees what a client sends, and answers with one of:

    None to pass it on, "drop" to hang up first, or "lose reply" to pass it on and hang up when the server answers.
    """

    class Handler(socketserver.BaseRequestHandler):
        def handle(self):
            with suppress(OSError), socket.create_connection(("127.0.0.1", port)) as server:
                _pump(self.request, server, decide)

    with socketserver.ThreadingTCPServer(("127.0.0.1", 0), Handler) as listener:
        listener.daemon_threads = True
        threading.Thread(target=listener.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield listener.server_address[1]
        finally:
            listener.shutdown()


def _pump(client, server, decide):
    for end in (client, server):
        end.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    verdict = None
    while True:
        for ready in select.select([client, server], [], [])[0]:
            data = ready.recv(1 << 16)
            if ready is client and data:
                verdict = verdict or decide(data)
            if not data or verdict == "drop" or (verdict and ready is server):
                return
            (server if ready is client else client).sendall(data)
