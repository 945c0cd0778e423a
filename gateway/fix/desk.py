"""Application messages: each becomes commands, or is answered at once if it asks a question or can become none."""

from collections import deque
from collections.abc import Callable
from typing import Final

from gateway.fix import requests, tags
from gateway.fix.cancels import Answer, MassCancel
from gateway.fix.clock import Clock
from gateway.fix.feed import Feed
from gateway.fix.message import Fields, Message
from gateway.fix.orders import Order
from gateway.fix.repeats import Repeats, ids_of, may_repeat
from gateway.fix.reports import ORDER_REJECT_REASONS, OTHER, Reporter, cancel_reject, execution_report, quote_reject
from gateway.fix.requests import Unfit, name
from gateway.fix.session import Session
from gateway.fix.wire import optional, plain, time_text
from journal import Record
from venue.commands import Cancel, Command, Modify
from venue.units import MAX_NAME_LENGTH

Enter = Callable[[Command], Record]
CancelAll = Callable[[MassCancel], None]

_UNSUPPORTED_MESSAGE_TYPE: Final = 3
_ONE_INSTRUMENT: Final = "1"
_ALL_ORDERS: Final = "7"
_ALL_QUOTES: Final = "4"
_REFUSALS_REMEMBERED: Final = 1_000


class Desk:
    def __init__(
        self, reporter: Reporter, feed: Feed, clock: Clock, now: Callable[[], int], enter: Enter, cancel_all: CancelAll
    ) -> None:
        """`enter` journals a command and sends its reports. `now` is the time to put on one."""
        self._orders, self._instruments, self._picture = reporter.orders, reporter.instruments, reporter.picture
        self._clock, self._now, self._enter, self._cancel_all = clock, now, enter, cancel_all
        self._repeats = Repeats(self._orders, self._picture, clock)
        self._last_id = 0
        self._arrivals: dict[str, int] = {}  # by member, the journal's last record when it logged on
        self._refused: dict[str, deque[str]] = {}  # by member, ids since then that no record holds
        self._handlers: dict[str, Callable[[Session, Message], None]] = {
            "D": self._submit,
            "F": self._amend,
            "G": self._amend,
            "H": self._tell_status,
            "q": self._cancel_many,
            "s": self._cross,
            "S": self._quote,
            "Z": self._cancel_quotes,
            "V": feed.request,
            "e": feed.request_status,
            "j": lambda session, message: None,  # to reject a reject could go on for ever
        }

    def greet(self, member: str) -> None:
        self._arrivals[member] = self._picture.sequence
        self._refused[member] = deque(maxlen=_REFUSALS_REMEMBERED)

    def act(self, session: Session, message: Message) -> None:
        handler = self._handlers.get(message.type)
        if handler is None:
            session.reject_business(message, _UNSUPPORTED_MESSAGE_TYPE, "Unsupported message type")
        else:
            handler(session, message)

    def answer_repeat(self, session: Session, message: Message) -> bool:
        """Whether this request has been acted on. A kill between the two commits leaves only its id to tell by."""
        if not may_repeat(message):
            session.counters.uncounted_after = None  # whatever came before it has been sent again by now
            return False
        uses = self._repeats.earlier_uses(session, message)
        for use in uses:
            # A member that has been away may have lost the answer, by resetting its numbers.
            is_lost = use.sequence <= self._arrivals[session.member] and message.type != "q"
            if is_lost and use.number is not None and (order := self._orders.numbered(use.number)) is not None:
                session.outbox.report("8", execution_report(order, "0", "I", self._now()))
        if uses and message.type == "q":
            session.outbox.report("r", self._mass_cancel_report(message, message[tags.MASS_CANCEL_REQUEST_TYPE]))
        elif uses and message.type == "Z":
            session.outbox.report("AI", f"{_quote_cancel_report(message)}297={message[tags.QUOTE_CANCEL_TYPE]}\x01")
        is_resent = message.get(tags.POSS_RESEND) == "Y" and message.type in ("D", "s")
        return bool(uses) or (is_resent and any(id in self._refused[session.member] for id in ids_of(message)))

    def _submit(self, session: Session, message: Message) -> None:
        try:
            command = requests.submit(self._now(), session.member, self._needed_symbol(message), message)
            self._check_unused(session.member, command.order)
        except Unfit as unfit:
            self._refuse(session, message, message, unfit)
        else:
            self._enter(command)

    def _cross(self, session: Session, message: Message) -> None:
        try:
            command = requests.cross(self._now(), session.member, self._needed_symbol(message), message)
            self._check_unused(session.member, command.buy_order)
            self._check_unused(session.member, command.sell_order)
        except Unfit as unfit:
            for leg in message.entries(tags.NO_SIDES) or [message]:
                self._refuse(session, message, leg, unfit)
        else:
            self._enter(command)

    def _amend(self, session: Session, message: Message) -> None:
        member, is_replace, order = session.member, message.type == "G", None
        try:
            order = self._order_named(member, message, tags.ORIG_CL_ORD_ID)
            command = self._amendment(member, message, order)
        except Unfit as unfit:
            named = message.get(tags.ORIG_CL_ORD_ID) or ("NONE" if order is None else order.name)
            body = cancel_reject(order, message[tags.CL_ORD_ID], named, is_replace, unfit.reason, str(unfit))
            session.outbox.report("9", body)
        else:
            self._enter(command)

    def _amendment(self, member: str, message: Message, order: Order | None) -> Cancel | Modify:
        request, symbol, at = name(message, tags.CL_ORD_ID), self._symbol(message), self._now()
        if order is None or not order.leaves:
            if message.get(tags.ORDER_ID) is not None and (
                message.get(tags.ORIG_CL_ORD_ID) is None or self._orders.named(member, message[tags.ORIG_CL_ORD_ID])
            ):
                raise Unfit("unknown_order", "the member has no such open order")
            # The venue will refuse it, and so the journal shows that it was tried.
            return (Modify if message.type == "G" else Cancel)(
                at, member, name(message, tags.ORIG_CL_ORD_ID), request=request
            )
        if self._orders.named(member, request) not in (None, order):
            raise Unfit("duplicate_order", "the member already has an open order with this id")
        if message.type == "G":
            return requests.modify(at, symbol, message, order, self._picture.blotter.tickets[order.number])
        return Cancel(at, member, order.id, symbol, requests.side(message), request)

    def _tell_status(self, session: Session, message: Message) -> None:
        echo = optional(tags.ORD_STATUS_REQ_ID, message.get(tags.ORD_STATUS_REQ_ID))
        try:
            order = self._order_named(session.member, message, tags.CL_ORD_ID)
            if order is None:
                raise Unfit("unknown_order", "the member has no such order")
        except Unfit as unfit:
            self._refuse(session, message, message, unfit, f"17=0\x01150=I\x01{echo}")
        else:
            session.outbox.report("8", execution_report(order, "0", "I", self._now(), echo))

    def _cancel_many(self, session: Session, message: Message) -> None:
        scope, tickets = message[tags.MASS_CANCEL_REQUEST_TYPE], self._picture.blotter.tickets
        try:
            if scope not in (_ONE_INSTRUMENT, _ALL_ORDERS):
                raise Unfit("not_offered", "a mass cancel is of one instrument's orders (530=1) or of all (530=7)")
            symbol = self._needed_symbol(message) if scope == _ONE_INSTRUMENT else None
            if symbol is not None and symbol not in self._picture.instruments:
                raise Unfit("unknown_instrument", "no such instrument")
            side, request = requests.side(message), name(message, tags.CL_ORD_ID)
        except Unfit as unfit:
            code = {"not_offered": 0, "unknown_instrument": 1}.get(unfit.reason, OTHER)
            why = f"532={code}\x0158={plain(str(unfit))}\x01"
            session.outbox.report("r", self._mass_cancel_report(message, "0") + why)
            return
        chosen = [
            order.number
            for order in self._orders.of_member(session.member)
            if symbol in (None, tickets[order.number].instrument) and side in (None, tickets[order.number].side)
        ]
        self._cancel(session, message, chosen, request, Answer("r", self._mass_cancel_report(message, scope), scope))

    def _mass_cancel_report(self, message: Message, response: str) -> str:
        id, scope = self._new_id(), message[tags.MASS_CANCEL_REQUEST_TYPE]
        about = f"11={message[tags.CL_ORD_ID]}\x0137={id}\x011369={id}\x01530={scope}\x01531={response}\x01"
        return f"{about}60={time_text(self._now())}\x01"

    def _quote(self, session: Session, message: Message) -> None:
        try:
            command = requests.quote(self._now(), session.member, self._needed_symbol(message), message)
        except Unfit as unfit:
            session.outbox.report("AI", quote_reject(message[tags.QUOTE_ID], _echo(message), unfit.reason, str(unfit)))
        else:
            self._enter(command)

    def _cancel_quotes(self, session: Session, message: Message) -> None:
        request, scope = message.get(tags.QUOTE_ID) or "NONE", message[tags.QUOTE_CANCEL_TYPE]
        try:
            if scope not in (_ONE_INSTRUMENT, _ALL_QUOTES):
                raise Unfit("not_offered", "quotes are cancelled by instrument (298=1) or all together (298=4)")
            parts = message.entries(tags.NO_QUOTE_ENTRIES) or [message]
            symbols = (
                self._picture.instruments if scope == _ALL_QUOTES else dict.fromkeys(map(self._needed_symbol, parts))
            )
        except Unfit as unfit:
            session.outbox.report("AI", quote_reject(request, _echo(message), unfit.reason, str(unfit)))
            return
        legs = [self._orders.named(session.member, id) for symbol in symbols for id in requests.quote_ids(symbol)]
        chosen = [leg.number for leg in legs if leg is not None]
        self._cancel(session, message, chosen, None, Answer("AI", _quote_cancel_report(message), scope))

    def _cancel(self, session: Session, message: Message, chosen: list[int], id: str | None, answer: Answer) -> None:
        for each in ids_of(message):  # as it may leave no record
            self._orders.note_use(session.member, each, None)
        self._cancel_all(MassCancel(session.member, "mass_cancel", self._picture.sequence, chosen, id, answer))

    def _order_named(self, member: str, message: Message, tag: int) -> Order | None:
        """The member's own, by OrderID if that is a number, and else by the ClOrdID in `tag`."""
        number = message.get(tags.ORDER_ID) or ""
        if number.isascii() and number.isdigit() and len(number) < 19:
            order = self._orders.numbered(int(number))
            return order if order is not None and order.member == member else None
        return self._orders.find(member, name(message, tag))

    def _check_unused(self, member: str, id: str) -> None:
        """The venue itself refuses an open order's first id, but does not know those that replaces gave it."""
        order = self._orders.named(member, id)
        if order is not None and order.id != id:
            raise Unfit("duplicate_order", "the member already has an open order with this id")

    def _symbol(self, fields: Fields) -> str | None:
        try:
            symbol = self._instruments.named_in(fields)
        except ValueError as error:
            raise Unfit("unknown_instrument", str(error)) from None
        if symbol is not None and symbol not in self._picture.instruments and not _is_plain_name(symbol):
            raise Unfit("unknown_instrument", "no such instrument")
        return symbol

    def _needed_symbol(self, fields: Fields) -> str:
        symbol = self._symbol(fields)
        if symbol is None:
            raise Unfit("field_missing", "Symbol or SecurityID is needed")
        return symbol

    def _refuse(self, session: Session, message: Message, leg: Fields, unfit: Unfit, execution: str = "") -> None:
        if not execution:
            execution = f"17={self._new_id()}\x01150=8\x01"
            if len(id := leg.get(tags.CL_ORD_ID) or "") <= MAX_NAME_LENGTH:
                self._refused[session.member].append(id)
        session.outbox.report(
            "8",
            f"37=NONE\x01{optional(11, leg.get(tags.CL_ORD_ID))}{execution}39=8\x01{_echo(message)}"
            f"54={leg.get(tags.SIDE) or '7'}\x01151=0\x0114=0\x016=0\x0160={time_text(self._now())}\x01"
            f"103={ORDER_REJECT_REASONS.get(unfit.reason, OTHER)}\x0158={plain(str(unfit))}\x01",
        )

    def _new_id(self) -> str:
        """For an answer that no record stands behind."""
        self._last_id = max(self._last_id + 1, self._clock.wall())
        return f"G{self._last_id}"


def _echo(fields: Fields) -> str:
    return f"55={fields.get(tags.SYMBOL) or '[N/A]'}\x01"


def _quote_cancel_report(message: Message) -> str:
    first, *_ = message.entries(tags.NO_QUOTE_ENTRIES) or [message]
    return f"117={message.get(tags.QUOTE_ID) or 'NONE'}\x01{_echo(first)}"


def _is_plain_name(text: str) -> bool:
    return len(text) <= MAX_NAME_LENGTH and text.isascii() and text.isprintable() and text == text.strip()
