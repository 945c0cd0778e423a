"""What a connection goes through before it has a session."""

from typing import Final

from gateway.fix import tags
from gateway.fix.clock import Clock
from gateway.fix.message import Message, parse
from gateway.fix.peer import Peer
from gateway.fix.session import logon_fault
from venue import Market
from venue.units import MAX_NAME_LENGTH, SECOND_NS

LOGON_WAIT_NS: Final = 10 * SECOND_NS
MAX_ATTEMPTS: Final = 10

_ATTEMPTS_WINDOW_NS: Final = 60 * SECOND_NS


class Unwelcome(Exception):
    """The connection is to be closed without a word. The argument is for the operator's log."""


class Gate:
    def __init__(self, clock: Clock) -> None:
        self.unchecked: list[Peer] = []  # the transport takes each, checks its password and sets its `verdict`
        self._clock = clock
        # Logons that have not succeeded: when the first was, and how many. They are counted by address and member,
        # so that a guesser locks out nobody at another address.
        self._attempts: dict[tuple[str, str], tuple[int, int]] = {}

    def admitted(self, peer: Peer, market: Market) -> Message | None:
        """The peer's Logon, once its password has passed."""
        if peer.gone:
            raise Unwelcome("it hung up before logging on")
        if peer.logon is None:
            data, peer.has_more = peer.framer.take(), False
            if data is not None:
                peer.logon = self._examined(peer.address, parse(data), market)
                self.unchecked.append(peer)
            elif self._clock.steady() - peer.connected_at >= LOGON_WAIT_NS:
                raise Unwelcome("no Logon in time")
        if peer.logon is None or peer.verdict is None:
            return None
        member = peer.logon[tags.SENDER_COMP_ID]
        if not peer.verdict:
            raise Unwelcome(f"the password is not {member}'s, or venue password has set none")
        self._attempts.pop((peer.address, member), None)
        return peer.logon

    def _examined(self, address: str, message: Message | None, market: Market) -> Message:
        if message is None:
            raise Unwelcome("the first message is garbled")
        if fault := logon_fault(message, self._clock):
            raise Unwelcome(fault)
        member, now = message[tags.SENDER_COMP_ID], self._clock.steady()
        if not any(each.code == member and not each.removed for each in market.members):
            raise Unwelcome(f"there is no member {member[:MAX_NAME_LENGTH]!r}")
        self._attempts = {who: tries for who, tries in self._attempts.items() if now - tries[0] < _ATTEMPTS_WINDOW_NS}
        since, count = self._attempts.get((address, member), (now, 0))
        if count >= MAX_ATTEMPTS:
            raise Unwelcome(f"too many attempts to log on as {member}")
        self._attempts[address, member] = since, count + 1
        return message
