"""The command that shows a journal in a browser."""

import os
import sys
from contextlib import ExitStack, suppress
from importlib.util import find_spec
from pathlib import Path
from socket import socket
from typing import Annotated, Final

from typer import Option

from cli.errors import InputError
from cli.extras import missing_extra
from cli.options import JournalPath, about
from cli.terminal import say

_USUAL_PORT: Final = 8050
_EXTRA: Final = ("starlette", "uvicorn", "plotly")


def view(
    path: JournalPath,
    against: Annotated[
        Path | None, Option(metavar="OTHER", help="Lay another journal, such as a kept rerun, over this one.")
    ] = None,
    port: Annotated[
        int | None,
        Option(metavar="N", min=0, max=65535, help=f"0 takes any free port. Usually {_USUAL_PORT}, if that is free."),
    ] = None,
) -> None:
    """Serve a read-only page about the journal, to this machine only."""
    if missing := [name for name in _EXTRA if find_spec(name) is None]:
        raise missing_extra("the viewer", ", ".join(missing), "web")
    from gateway.web.answers import Viewer
    from gateway.web.reading import Source
    from gateway.web.server import serve

    def announce(address: str) -> None:
        say(f"Showing {path}{f' against {against}' * bool(against)} at {address}", "Press Ctrl-C to stop.")
        sys.stdout.flush()

    with ExitStack() as stack, suppress(KeyboardInterrupt):
        sources = []
        for each in filter(None, (path, against)):
            with about(each):
                sources.append(stack.enter_context(Source(each)))
        serve(Viewer(*sources), stack.enter_context(_listener(port)), announce)


def _listener(port: int | None) -> socket:
    from gateway.web.server import listen

    try:
        return listen(_USUAL_PORT if port is None else port)
    except OSError as error:
        if port is None:
            return listen(0)
        cause = os.strerror(error.errno or 0).lower()
        raise InputError(f"--port {port}: {cause}; --port 0 takes any free one") from None
