"""The routes, and the guard in front of them."""

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from importlib.util import find_spec
from pathlib import Path
from typing import Final

import msgspec
from starlette.applications import Starlette
from starlette.datastructures import Headers, MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from gateway.web.answers import Answer, Searcher, Viewer
from gateway.web.asking import Asked, Refusal
from journal import JournalError
from journal.errors import MISFITS

_STATIC: Final = Path(__file__).with_name("static")
_TYPES: Final = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_HOSTS: Final = ("127.0.0.1", "localhost")
_POLICY: Final = (
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "img-src 'self'",
    "connect-src 'self'",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
)
_HEADERS: Final = {
    "content-security-policy": "; ".join(_POLICY),
    "cross-origin-resource-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "referrer-policy": "no-referrer",
    "x-content-type-options": "nosniff",
}


def application(viewer: Viewer) -> ASGIApp:
    searcher = Searcher(viewer)
    quick = viewer.progress, viewer.day, viewer.chart, viewer.moment, viewer.record, viewer.differences
    routes = [
        _file("/", _STATIC / "index.html"),
        _file("/plotly.js", _plotly_script()),
        *(_file(f"/{path.name}", path) for path in _STATIC.iterdir() if path.suffix in _TYPES),
        *(_api(viewer, answer, viewer.reader.turn) for answer in quick),
        *(_api(viewer, answer, nullcontext) for answer in (searcher.search, searcher.history, searcher.member)),
    ]
    return _guarded(Starlette(routes=routes))


def _plotly_script() -> Path:
    """Found without importing plotly, which is slow and not needed."""
    package = find_spec("plotly")
    if package is None or package.origin is None:
        raise ModuleNotFoundError(name="plotly")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"


def _file(url: str, path: Path) -> Route:
    """Served from memory, as each hop to a thread would have to wait for the background."""
    body, headers = path.read_bytes(), {"cache-control": "no-cache" if path.parent == _STATIC else "max-age=3600"}

    async def endpoint(_: Request) -> Response:
        return Response(body, headers=headers, media_type=_TYPES[path.suffix])

    return Route(url, endpoint)


def _api(viewer: Viewer, answer: Callable[[Asked], Answer], turn: Callable[[], AbstractContextManager[None]]) -> Route:
    def endpoint(request: Request) -> Response:
        try:
            with turn():
                return _json(answer(Asked(request.query_params)))
        except Refusal as refusal:
            return _json({"error": str(refusal)}, refusal.status)
        except JournalError as error:
            return _json({"error": f"The journal cannot be read: {error}."}, 409)
        except MISFITS:  # events that do not fit together may be forged ones
            if (fault := viewer.source.fault or viewer.checks.verified.fault) is None:
                raise
            return _json({"error": f"The journal cannot be read: {fault}."}, 409)

    return Route(f"/api/{answer.__name__}", endpoint)


def _json(answer: Answer, status: int = 200) -> Response:
    return Response(msgspec.json.encode(answer), status, {"cache-control": "no-store"}, "application/json")


def _guarded(app: ASGIApp) -> ASGIApp:
    """Another site can point its own name at this machine, but then the Host header gives it away."""

    async def guard(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        name, _, port = Headers(scope=scope).get("host", "").lower().partition(":")
        is_ours = name in _HOSTS and (not port or port.isdecimal())
        refusal = PlainTextResponse(f"The viewer answers only as {' or '.join(_HOSTS)}.\n", 400)
        await (app if is_ours else refusal)(scope, receive, send_with_headers)

    return guard
