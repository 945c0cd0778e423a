"""Telling a request that is sent again from a new one, which may have the id of one from an earlier day."""

from typing import Final

from gateway.fix import tags
from gateway.fix.clock import Clock
from gateway.fix.message import Message
from gateway.fix.orders import Orders, Use
from gateway.fix.requests import Unfit, name
from gateway.fix.session import MAX_CLOCK_ERROR_NS, Session
from gateway.fix.wire import read_time
from replay.picture import Picture

_CHANGES: Final = frozenset("DFGqsSZ")  # the types that must not be acted on twice


def may_repeat(message: Message) -> bool:
    return message.get(tags.POSS_DUP_FLAG) == "Y" or message.get(tags.POSS_RESEND) == "Y"


def ids_of(message: Message) -> list[str]:
    """Those by which it would be known again."""
    try:
        if message.type == "Z":  # its QuoteID may be the quote's own, so it is given a form that no id can have
            return [f"\x01{name(message, tags.QUOTE_ID)}"]
        tag = tags.QUOTE_ID if message.type == "S" else tags.CL_ORD_ID
        return [name(part, tag) for part in message.entries(tags.NO_SIDES) or [message]]
    except Unfit:
        return []


class Repeats:
    def __init__(self, orders: Orders, picture: Picture, clock: Clock) -> None:
        self._orders, self._picture, self._clock = orders, picture, clock

    def earlier_uses(self, session: Session, message: Message) -> list[Use]:
        """Of a message that `may_repeat`. With none, it is new."""
        # A QuoteCancel's number is on disk before it is acted on, and its id need not be unique.
        if message.type not in _CHANGES or (message.type == "Z" and message.get(tags.POSS_RESEND) != "Y"):
            return []
        uses = ((id, self._orders.use(session.member, id)) for id in ids_of(message))
        return [use for id, use in uses if use is not None and self._may_be(session, message, id, use)]

    def _may_be(self, session: Session, message: Message, id: str, use: Use) -> bool:
        """An id is unique within a day, and for as long as its order is open."""
        calendar, uncounted_after = self._picture.calendar, session.counters.uncounted_after
        return (
            calendar.day_at(use.at) >= calendar.day_at(max(self._clock.market(), self._picture.at))
            or self._orders.named(session.member, id) is not None
            or (uncounted_after is not None and use.sequence > uncounted_after)
            or not self._is_younger(message, use)
        )

    def _is_younger(self, message: Message, use: Use) -> bool:
        """Whether it says that it was first sent after the id was used."""
        written = message.get(tags.TRANSACT_TIME if message.get(tags.POSS_RESEND) == "Y" else tags.ORIG_SENDING_TIME)
        drill_ns = self._clock.market() - self._clock.wall()
        try:
            return written is not None and read_time(written) + drill_ns > use.at + MAX_CLOCK_ERROR_NS
        except ValueError:
            return False
