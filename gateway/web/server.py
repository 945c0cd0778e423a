"""Listening on loopback."""

import socket
import sys
from collections.abc import Callable
from typing import Final

import uvicorn

from gateway.web.answers import Viewer
from gateway.web.app import application

LOOPBACK: Final = "127.0.0.1"
_GRACE_SECONDS: Final = 1
_SWITCH_SECONDS: Final = 0.0005  # a request waits this long for the background at each read and write; usually 5 ms


def serve(viewer: Viewer, listener: socket.socket, announce: Callable[[str], None]) -> None:
    """Until interrupted. `announce` is given the page's address once a browser can connect."""
    config = uvicorn.Config(
        application(viewer), log_level="warning", lifespan="off", ws="none", proxy_headers=False, server_header=False,
        timeout_graceful_shutdown=_GRACE_SECONDS,
    )  # fmt: skip
    sys.setswitchinterval(_SWITCH_SECONDS)
    with viewer.running():
        announce(f"http://{LOOPBACK}:{listener.getsockname()[1]}/")
        uvicorn.Server(config).run([listener])


def listen(port: int) -> socket.socket:
    listener = socket.create_server((LOOPBACK, port))
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or a small answer waits 40 ms for an ACK
    return listener
