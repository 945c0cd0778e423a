"""The sockets around the hub. One thread does everything but hash passwords.

A turn blocks while the disk commits, and what arrives meanwhile makes the next group. So a quiet venue commits each
order by itself, and a busy one many together, with no delay to tune.
"""

import asyncio
import signal
import socket
import ssl
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Final, cast

from msgspec.structs import replace

from gateway.fix import operators, tags
from gateway.fix.gate import LOGON_WAIT_NS
from gateway.fix.hub import Hub
from gateway.fix.passwords import is_password
from gateway.fix.peer import Peer
from gateway.fix.store import FOLDER
from journal import BadCommand, JournalError
from venue.codec import encode
from venue.units import SECOND_NS

_TICK_SECONDS: Final = 0.1  # heartbeats and time limits are this exact
_LINGER_SECONDS: Final = 2.0  # for the last words to be read
_MAX_UNREAD_BYTES: Final = 1 << 18  # beyond this, TCP holds the sender back


class Server:
    def __init__(self, hub: Hub, journal: Path, tls: ssl.SSLContext | None) -> None:
        self.hub = hub
        self.tls = tls
        self.lines: dict[Peer, _Line] = {}
        self.calls: list[_Call] = []  # operators whose commands have arrived
        self.work = asyncio.Event()
        self._journal = journal
        self._stopping = False
        self._hasher = ThreadPoolExecutor(1)

    async def run(self, listener: socket.socket, on_ready: Callable[[], None]) -> None:
        """Until SIGTERM or SIGINT. Raises JournalError if a commit fails."""
        loop = asyncio.get_running_loop()
        for number in (signal.SIGTERM, signal.SIGINT):
            loop.add_signal_handler(number, self._stop)
        doors = [
            await loop.create_unix_server(lambda: _Call(self), sock=operators.listen(self._journal)),
            await loop.create_server(lambda: _Line(self), sock=listener),
        ]
        on_ready()
        try:
            while not self._stopping:
                await self._turn()
            for door in doors:
                door.close()
            self.work.set()
            while self.hub.peers or self.calls or self.hub.cancels.are_under_way:
                self.hub.shut()  # each time, as a connection may have been on its way in
                await self._turn()
        except JournalError as error:
            self._deliver(self.hub.fail(error))
            for call in self.calls:
                call.answer(f"{error}; venue log shows whether the commands went in")
            await asyncio.sleep(_TICK_SECONDS)
            raise
        finally:
            self._hasher.shutdown(cancel_futures=True)
            with suppress(OSError):
                (self._journal / FOLDER / operators.SOCKET_FILE).unlink()

    def _stop(self) -> None:
        self._stopping = True
        self.work.set()

    async def _turn(self) -> None:
        seconds = min(self.hub.idle_ns() / SECOND_NS, _TICK_SECONDS)
        alarm = asyncio.get_running_loop().call_later(seconds, self.work.set)
        await asyncio.sleep(0) if self.work.is_set() else await self.work.wait()
        alarm.cancel()
        self.work.clear()
        for peer, line in self.lines.items():
            peer.gone = peer.gone or line.transport.is_closing()
            peer.unsent = 0 if peer.gone else line.transport.get_write_buffer_size()
        answers = [self._obey(call.request) for call in self.calls]
        self._deliver(self.hub.turn())
        for call, answer in zip(self.calls, answers, strict=True):
            call.answer(answer)
        self.calls.clear()
        while self.hub.gate.unchecked:
            self._check_password(self.hub.gate.unchecked.pop(0))

    def _obey(self, request: bytearray) -> object:
        try:
            commands = operators.read_request(bytes(request))
        except BadCommand as error:
            return str(error)
        return [self.hub.enter(replace(command, at=self.hub.now())) for command in commands]

    def _deliver(self, peers: Iterable[Peer]) -> None:
        for peer in peers:
            self.lines[peer].deliver()
            if peer.closed is not None:
                del self.lines[peer]

    def _check_password(self, peer: Peer) -> None:
        def conclude(checked: asyncio.Future[bool]) -> None:
            peer.verdict = not checked.cancelled() and checked.result()
            self.work.set()

        if (logon := peer.logon) is not None:
            asked = self._journal, logon[tags.SENDER_COMP_ID], logon[tags.PASSWORD]
            asyncio.get_running_loop().run_in_executor(self._hasher, is_password, *asked).add_done_callback(conclude)


class _Line(asyncio.Protocol):
    """A member's connection."""

    transport: asyncio.Transport

    def __init__(self, server: Server) -> None:
        self._server = server
        self._handshake: asyncio.Task[None] | None = None
        self._is_lost = False

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self.transport = cast(asyncio.Transport, transport)
        with suppress(OSError):  # it may have hung up already
            for option in ((socket.IPPROTO_TCP, socket.TCP_NODELAY), (socket.SOL_SOCKET, socket.SO_KEEPALIVE)):
                transport.get_extra_info("socket").setsockopt(*option, 1)
        self._peer = self._server.hub.connect((transport.get_extra_info("peername") or ["nowhere"])[0])
        self._server.lines[self._peer] = self
        self._server.work.set()
        if self._server.tls is not None:  # started here, so that a handshake counts as a connection and has its limits
            self.transport.pause_reading()
            self._handshake = asyncio.create_task(self._secure(self._server.tls))

    def data_received(self, data: bytes) -> None:
        if self._peer.closed is None:
            self._peer.feed(data)
            self._server.work.set()
            if self._peer.framer.unread > _MAX_UNREAD_BYTES and self._handshake is None:
                self.transport.pause_reading()

    def connection_lost(self, error: Exception | None) -> None:
        self._peer.gone = self._is_lost = True
        self._server.work.set()

    def deliver(self) -> None:
        peer, transport = self._peer, self.transport
        if peer.closed is not None:
            asyncio.get_running_loop().call_later(_LINGER_SECONDS, self._abort)
        if peer.gone or transport.is_closing():
            return
        if peer.output:
            transport.write(peer.output)
        if peer.closed is not None:
            transport.close()
        elif peer.framer.unread <= _MAX_UNREAD_BYTES and self._handshake is None:
            transport.resume_reading()

    def _abort(self) -> None:
        if not self._is_lost:
            self.transport.abort()

    async def _secure(self, tls: ssl.SSLContext) -> None:
        secured = None
        with suppress(OSError):
            if not self.transport.is_closing():
                secured = await asyncio.get_running_loop().start_tls(
                    self.transport, self, tls, server_side=True, ssl_handshake_timeout=LOGON_WAIT_NS / SECOND_NS
                )
        if secured is None:
            self.connection_lost(None)
        else:
            self.transport, self._handshake = secured, None


class _Call(asyncio.Protocol):
    """An operator's connection."""

    def __init__(self, server: Server) -> None:
        self.request = bytearray()
        self._server = server

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        self._transport.write(self._server.hub.now().to_bytes(8, "big"))

    def data_received(self, data: bytes) -> None:
        if len(self.request) <= operators.MAX_REQUEST_BYTES:
            self.request += data

    def eof_received(self) -> bool:
        self._server.calls.append(self)
        self._server.work.set()
        return True

    def answer(self, answer: object) -> None:
        self._transport.write(encode(answer))
        self._transport.close()
