"""What members are told of each record.

It depends on the records alone, never on the message behind a command. So the reports are the same whether a record
has just been made, or is found after a kill, or was appended while the venue was not serving.
"""

from collections.abc import Callable, Iterable
from typing import Final

from gateway.fix.instruments import Instruments
from gateway.fix.orders import (
    CANCELLED,
    EXPIRED,
    FILLED,
    NEW,
    PARTLY_FILLED,
    REJECTED,
    SIDES,
    Order,
    Orders,
    order_of,
    terms_of,
)
from gateway.fix.wire import decimal, optional, plain, time_text
from journal import Record
from replay.blotter import Ticket
from replay.picture import Picture
from replay.projections.words import explain_reason
from venue.commands import Cancel, Modify, Quote, submitted
from venue.events import (
    Accepted,
    Booked,
    Cancelled,
    Event,
    Expired,
    Held,
    Modified,
    Rejected,
    Repriced,
    Traded,
    TradesCancelled,
    Triggered,
)
from venue.terms import Side
from venue.units import divide_half_up

Post = Callable[[str, str, str], None]  # to a member, a message's type and its body
Unmade = Callable[[int, TradesCancelled], Iterable[Traded]]  # the trades that an event of this record cancels

# By the venue's reason. FIX has no code for the others, and Text always has the reason itself.
OTHER: Final = 99
ORDER_REJECT_REASONS: Final = {
    "unknown_instrument": 1, "market_closed": 2, "value_limit": 3, "quantity_limit": 3, "unknown_order": 5,
    "duplicate_order": 6, "type_not_offered": 11, "condition_not_offered": 11, "combination_not_allowed": 11,
    "not_offered": 11, "not_whole_units": 13, "bad_quantity": 13, "price_limit": 16, "off_tick": 18,
}  # fmt: skip
_CANCEL_REJECT_REASONS: Final = {"unknown_order": 1, "duplicate_order": 6, "price_limit": 8, "off_tick": 18}
_QUOTE_REJECT_REASONS: Final = {"unknown_instrument": 1, "market_closed": 2, "off_tick": 8, "not_a_market_maker": 9}
_CAUSES: Final = {None: None, "mass_cancel": "mass cancel", "disconnection": "cancel on disconnect"}


def execution_report(order: Order, execution: str, kind: str, at: int, details: str = "") -> str:
    average = decimal(divide_half_up(order.value, order.filled)) if order.filled else "0"
    return (
        f"37={order.number}\x0111={plain(order.name)}\x0117={execution}\x01150={kind}\x0139={order.status}\x01"
        f"{order.terms}151={order.leaves}\x0114={order.filled}\x016={average}\x0160={time_text(at)}\x01{details}"
    )


def cancel_reject(order: Order | None, request: str, named: str, is_replace: bool, reason: str, text: str) -> str:
    too_late = order is not None and not order.leaves and reason == "unknown_order"
    about = "37=NONE\x0139=8" if order is None else f"37={order.number}\x0139={order.status}"
    return (
        f"{about}\x0111={plain(request)}\x0141={plain(named)}\x01434={1 + is_replace}\x01"
        f"102={0 if too_late else _CANCEL_REJECT_REASONS.get(reason, OTHER)}\x0158={plain(text)}\x01"
    )


def quote_reject(request: str, instrument: str, reason: str, text: str) -> str:
    code = _QUOTE_REJECT_REASONS.get(reason, OTHER)
    return f"117={plain(request)}\x01{instrument}297=5\x01300={code}\x0158={plain(text)}\x01"


class Reporter:
    """Moves the picture on, event by event, so that each report shows its order as that event left it."""

    def __init__(self, picture: Picture, orders: Orders, post: Post, unmade: Unmade) -> None:
        self.picture = picture
        self.orders = orders
        self.instruments = Instruments(picture)
        self._post = post
        self._unmade = unmade
        self._tickets = picture.blotter.tickets

    def follow(self, record: Record) -> None:
        command, picture = record.command, self.picture
        picture.begin(record)
        if type(command) is Quote and command.request is not None:
            self._answer_quote(record, command, command.request)
        for index, event in enumerate(record.events):
            if type(event) is Expired:  # while its ticket is still there
                self._expired(record, f"{record.sequence}.{index}", event)
            picture.apply_event(command, event)
            if type(event) is not Booked:
                self._tell(record, f"{record.sequence}.{index}", event)

    def _tell(self, record: Record, execution: str, event: Event) -> None:
        if type(event) is Accepted:
            self._accepted(record, execution, event)
        elif type(event) is Traded:
            self._fill(event, "buy", event.buy_number)
            self._fill(event, "sell", event.sell_number)
        elif type(event) is Cancelled:
            self._cancelled(record, execution, event)
        elif type(event) is Modified:
            self._modified(record, execution, event)
        elif type(event) is Rejected:
            self._rejected(record, execution, event)
        elif type(event) is Triggered:
            self._report(self._restated(event.number), execution, "L")
        elif type(event) is Repriced:
            self._report(self._restated(event.number), execution, "D", f"378=3\x01{self._text(event)}")
        elif type(event) is Held:
            self._report(self._restated(event.number), execution, "D", f"378=8\x01{self._text(event)}")
        elif type(event) is TradesCancelled:
            for trade in self._unmade(record.sequence, event):
                self._unfill(event, trade, "buy", Order(trade.buy_number, trade.buy_member, trade.buy_order, "", "", 0))
                self._unfill(
                    event, trade, "sell", Order(trade.sell_number, trade.sell_member, trade.sell_order, "", "", 0)
                )

    def _report(self, order: Order, execution: str, kind: str, details: str = "") -> None:
        self.orders.save(order)
        self._post(order.member, "8", execution_report(order, execution, kind, self.picture.at, details))

    def _accepted(self, record: Record, execution: str, event: Accepted) -> None:
        ticket = self._tickets[event.number]
        order, asked = (
            order_of(ticket, self.instruments.fields(ticket.instrument)),
            submitted(record.command)[event.leg],
        )
        order.asked_validity, order.asked_minimum = asked.validity, asked.min_quantity
        self.orders.enter(order)
        self.orders.note_use(order.member, order.id, order.number)
        self._report(order, execution, "0")

    def _fill(self, trade: Traded, side: Side, number: int) -> None:
        order = self.orders.open[number]
        order.filled += trade.quantity
        order.value += trade.quantity * trade.price
        order.leaves -= trade.quantity
        order.status = PARTLY_FILLED
        if not order.leaves:
            self.orders.close(order, CANCELLED if order.lost_trade else FILLED)
        if trade.aggressor is not None:
            liquidity = "851=2\x01" if trade.aggressor == side else "851=1\x01"
        else:
            liquidity = "851=4\x01" if trade.kind == "book" else ""
        self._report(order, _fill_id(trade, side), "F", _trade_fields(trade) + liquidity)

    def _unfill(self, event: TradesCancelled, trade: Traded, side: Side, stand_in: Order) -> None:
        order = self.orders.numbered(stand_in.number)
        is_known = order is not None
        if order is None:  # it ended before the venue first served
            order, order.name = stand_in, stand_in.id
            order.terms = f"{self.instruments.fields(trade.instrument)}54={SIDES[side]}\x01"
        else:
            order.filled -= trade.quantity
            order.value -= trade.quantity * trade.price
            order.lost_trade = True
        if order.leaves:
            order.status = PARTLY_FILLED if order.filled else NEW
        elif order.status != EXPIRED:
            order.status = CANCELLED  # GlobalConnect § 75(2): the order goes with its trade
        if is_known:  # a stand-in has no fills, so another cancelled trade could not be taken from them
            self.orders.save(order)
        fill = _fill_id(trade, side)
        details = f"19={fill}\x01{_trade_fields(trade)}{self._text(event)}"
        self._post(order.member, "8", execution_report(order, f"{fill}X", "H", self.picture.at, details))

    def _cancelled(self, record: Record, execution: str, event: Cancelled) -> None:
        command, order = record.command, self.orders.open[event.number]
        self.orders.close(order, CANCELLED)
        details = f"41={plain(order.name)}\x01"
        if type(command) is Cancel and (command.member, command.order) == (order.member, order.id):
            details += optional(58, _CAUSES[command.cause])
            if command.request is not None:
                self.orders.note_use(order.member, command.request, order.number)
                order.name = order.name if command.cause else command.request
        self._report(order, execution, "4", details)

    def _expired(self, record: Record, execution: str, event: Expired) -> None:
        order = self.orders.open[event.number]
        status = CANCELLED if self._tickets[event.number].validity in ("fak", "fok") else EXPIRED  # as is FIX's custom
        self.orders.close(order, status)
        self._report(order, execution, status, self._text(event))

    def _modified(self, record: Record, execution: str, event: Modified) -> None:
        command, order = record.command, self._restated(event.number)
        order.leaves, former = event.remaining, plain(order.name)
        if type(command) is Modify and (command.member, command.order) == (order.member, order.id):
            order.asked_type = command.type or order.asked_type
            order.asked_validity = command.validity or order.asked_validity
            order.asked_stop_price = command.stop_price or order.asked_stop_price
            if command.request is not None:
                self.orders.note_use(order.member, command.request, order.number)
                self.orders.rename(order, command.request)
        self._report(order, execution, "5", f"41={former}\x01")

    def _restated(self, number: int) -> Order:
        order, ticket = self.orders.open[number], self._tickets[number]
        order.terms = terms_of(ticket, self.instruments.fields(ticket.instrument))
        return order

    def _rejected(self, record: Record, execution: str, event: Rejected) -> None:
        command = record.command
        if event.reason == "unknown_member" or (type(command) is Quote and command.request is not None):
            return
        if isinstance(command, Cancel | Modify):
            order, words = self.orders.find(command.member, command.order), self._words(event)
            named = command.order if order is None or not order.leaves else order.name
            if command.request is not None:
                self.orders.note_refusal(command.member, command.request)
            body = cancel_reject(order, command.request or named, named, type(command) is Modify, event.reason, words)
            self._post(command.member, "9", body)
        elif (legs := submitted(command)) and event.number is not None:
            asked = legs[event.leg]
            ticket = Ticket(event.number, asked.order, asked.instrument, asked, 0)
            order = order_of(ticket, self.instruments.fields(asked.instrument))
            order.status, order.leaves = REJECTED, 0
            if self.orders.named(order.member, order.id) is None:
                self.orders.note_use(order.member, order.id, order.number)
            else:
                self.orders.note_refusal(order.member, order.id)
            code = ORDER_REJECT_REASONS.get(event.reason, OTHER)
            self._report(order, execution, "8", f"103={code}\x01{self._text(event)}")

    def _answer_quote(self, record: Record, command: Quote, request: str) -> None:
        self.orders.note_use(command.member, request, None)
        instrument = self.instruments.fields(command.instrument)
        refusal = next((event for event in record.events if type(event) is Rejected), None)
        if refusal is not None:
            body = quote_reject(request, instrument, refusal.reason, self._words(refusal))
        else:
            prices = f"132={decimal(command.buy_price)}\x01133={decimal(command.sell_price)}\x01"
            sizes = f"134={command.buy_quantity}\x01135={command.sell_quantity}\x01"
            body = f"117={plain(request)}\x01{instrument}{prices}{sizes}297=0\x01"
        self._post(command.member, "AI", body)

    def _words(self, event: Rejected | Expired | Repriced | Held | TradesCancelled) -> str:
        return f"{event.reason}: {explain_reason(event, self.picture.calendar)} ({event.rule})"

    def _text(self, event: Rejected | Expired | Repriced | Held | TradesCancelled) -> str:
        return f"58={plain(self._words(event))}\x01"


def _fill_id(trade: Traded, side: Side) -> str:
    return f"T{trade.trade}{'B' if side == 'buy' else 'S'}"


def _trade_fields(trade: Traded) -> str:
    return f"880={trade.trade}\x0132={trade.quantity}\x0131={decimal(trade.price)}\x01"
