"""One connection, as the hub sees it: bytes in, bytes out, and whether to close."""

from gateway.fix.message import Message
from gateway.fix.session import Session
from gateway.fix.wire import Framer


class Peer:
    def __init__(self, address: str, now: int) -> None:
        self.address = address
        self.connected_at = now
        self.framer = Framer()
        self.has_more = False  # there may be a whole message in the framer
        self.gone = False  # it can be written to no longer, though what it sent still counts
        self.unsent = 0  # bytes that the transport holds
        self.flowing_at = now  # when the transport last held little
        self.logon: Message | None = None  # while its password is being checked
        self.verdict: bool | None = None  # on the password
        self.session: Session | None = None
        self.output = b""  # released by a commit, for the transport to take
        self.closed: str | None = None  # why; the transport closes it once the output is written

    def feed(self, data: bytes) -> None:
        self.framer.feed(data)
        self.has_more = True
