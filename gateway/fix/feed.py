"""Market data: the displayed depth, trades, the theoretical price and the phase. It names no member and no order.

Depth is sent as it stands at the end of a turn. Every trade, theoretical price and phase is sent. None of it is
kept for resending, and a subscription ends with its connection.
"""

from dataclasses import dataclass, field
from typing import Final, NamedTuple

from gateway.fix import tags
from gateway.fix.instruments import Instruments
from gateway.fix.message import Fields, Message
from gateway.fix.reports import Unmade
from gateway.fix.session import Session
from gateway.fix.wire import decimal, optional, plain, time_text
from journal import Record
from replay.picture import Level, Picture
from replay.projections.book import published_levels
from replay.projections.depth import Depth
from venue.events import Indicated, PhaseChanged, Traded, TradesCancelled
from venue.terms import Phase, Side

MAX_SUBSCRIPTIONS: Final = 1_000  # of one connection, each instrument of each request counted
MAX_PER_INSTRUMENT: Final = 10  # of those, as each has its book gone through at every change

_SNAPSHOT: Final = "0"
_UNSUBSCRIBE: Final = "2"
_UNKNOWN_SECURITY: Final = 2
# MDEntryType
_SIDES: Final[dict[str, Side]] = {"0": "buy", "1": "sell"}
_TRADE: Final = "2"
_THEORETICAL: Final = "Q"
_KINDS: Final = frozenset((*_SIDES, _TRADE, _THEORETICAL))
# SecurityTradingStatus and TradingSessionSubID. Text has the venue's own word.
_PHASES: Final[dict[Phase, tuple[int, int]]] = {
    "closed": (18, 7), "opening_call": (21, 1), "opening_auction": (21, 2), "intervention": (21, 8),
    "continuous": (17, 3), "withheld": (2, 9), "halted": (2, 9), "closing_auction": (21, 4), "trading_at_last": (17, 5),
    "suspended": (2, 7), "pre_market": (21, 1), "preliminary": (21, 1), "no_market_maker": (2, 7),
}  # fmt: skip

Levels = dict[tuple[str, int | None], Level]  # by MDEntryType and price


class _Withdrawn(NamedTuple):
    trade: int


News = Traded | Indicated | _Withdrawn


class _Declined(Exception):
    """Its arguments are the MDReqRejReason and the words."""


@dataclass(eq=False)
class _Subscription:
    session: Session
    request: str
    symbol: str
    kinds: frozenset[str]  # none, for the phase alone
    depth: int | None = None
    incremental: bool = True
    levels: Levels = field(default_factory=dict)  # as last sent


class Feed:
    def __init__(self, picture: Picture, instruments: Instruments, unmade: Unmade) -> None:
        self._picture = picture
        self._instruments = instruments
        self._unmade = unmade
        self._last_trades: dict[str, Traded] = {}  # by symbol
        self._depth: Depth | None = None  # it costs nothing until somebody asks
        self._subscriptions: dict[str, list[_Subscription]] = {}  # by symbol
        self._news: dict[str, list[News]] = {}  # by symbol, since the last publication
        self._stale = False

    def follow(self, record: Record) -> None:
        if self._depth is not None:
            self._depth.follow(record)
        self._stale = True
        for event in record.events:
            if type(event) is Traded or type(event) is Indicated:
                self._news.setdefault(event.instrument, []).append(event)
                if type(event) is Traded and event.sets_price:
                    self._last_trades[event.instrument] = event
            elif type(event) is TradesCancelled:
                self._last_trades.pop(event.instrument, None)
                trades = self._unmade(record.sequence, event) if event.instrument in self._subscriptions else ()
                self._news.setdefault(event.instrument, []).extend(_Withdrawn(trade.trade) for trade in trades)
            elif type(event) is PhaseChanged and event.instrument in self._subscriptions:
                self._publish(event.instrument)
                for subscription in self._subscriptions[event.instrument]:
                    self._send_phase(subscription, event.phase)

    def publish(self) -> None:
        if self._stale:
            moved = set() if self._depth is None else self._depth.take_moved()
            for symbol in sorted(moved.union(self._news).intersection(self._subscriptions)):
                self._publish(symbol)
            self._news.clear()
            self._stale = False

    def drop(self, session: Session, request: str | None = None) -> None:
        for symbol, subscriptions in list(self._subscriptions.items()):
            subscriptions[:] = [
                s for s in subscriptions if s.session is not session or request not in (None, s.request)
            ]
            if not subscriptions:
                del self._subscriptions[symbol]

    def request(self, session: Session, message: Message) -> None:
        request, mode = message[tags.MD_REQ_ID], message[tags.SUBSCRIPTION_REQUEST_TYPE]
        if mode == _UNSUBSCRIBE:
            self.drop(session, request)
            return
        kinds = frozenset(each[tags.MD_ENTRY_TYPE] for each in message.entries(tags.NO_MD_ENTRY_TYPES)) or _KINDS
        depth, incremental = int(message.get(tags.MARKET_DEPTH) or 0) or None, message.get(tags.MD_UPDATE_TYPE) != "0"
        try:
            symbols = list(dict.fromkeys(map(self._symbol, message.entries(tags.NO_RELATED_SYM) or [message])))
            self._check(session, request, symbols)
            if kinds.isdisjoint(_KINDS):
                raise _Declined("8", "the entry types are 0, 1, 2 and Q")
            if message.get(tags.AGGREGATED_BOOK) == "N":
                raise _Declined("7", "the book is published by price, not by order")
        except _Declined as declined:
            session.outbox.send("Y", "262={}\x01281={}\x0158={}\x01".format(request, *declined.args))
            return
        for symbol in symbols:
            self._start(_Subscription(session, request, symbol, kinds, depth, incremental), mode)

    def request_status(self, session: Session, message: Message) -> None:
        request, mode = message[tags.SECURITY_STATUS_REQ_ID], message[tags.SUBSCRIPTION_REQUEST_TYPE]
        if mode == _UNSUBSCRIBE:
            self.drop(session, request)
            return
        try:
            symbol = self._symbol(message)
            self._check(session, request, [symbol])
        except _Declined as declined:
            session.reject_business(message, _UNKNOWN_SECURITY if declined.args[0] == "0" else 0, declined.args[1])
        else:
            self._start(_Subscription(session, request, symbol, frozenset()), mode)

    def _symbol(self, fields: Fields) -> str:
        try:
            symbol = self._instruments.named_in(fields)
        except ValueError as error:
            raise _Declined("0", str(error)) from None
        if symbol is None or symbol not in self._picture.instruments:
            raise _Declined("0", "no such instrument")
        return symbol

    def _check(self, session: Session, request: str, symbols: list[str]) -> None:
        own = [each.request for every in self._subscriptions.values() for each in every if each.session is session]
        if request in own:
            raise _Declined("1", "a subscription has this id already")
        if len(own) + len(symbols) > MAX_SUBSCRIPTIONS:
            raise _Declined("2", f"a connection may have {MAX_SUBSCRIPTIONS:,} subscriptions")
        for symbol in symbols:
            if sum(each.session is session for each in self._subscriptions.get(symbol, ())) >= MAX_PER_INSTRUMENT:
                raise _Declined("2", f"a connection may have {MAX_PER_INSTRUMENT} subscriptions to one instrument")

    def _start(self, subscription: _Subscription, mode: str) -> None:
        self.publish()  # what came before is not news to this subscriber
        if subscription.kinds:
            subscription.levels = self._levels(subscription)
            self._send_snapshot(subscription, self._last_trade(subscription))
        self._send_phase(subscription, self._picture.instruments[subscription.symbol].phase)
        if mode != _SNAPSHOT:
            self._subscriptions.setdefault(subscription.symbol, []).append(subscription)

    def _publish(self, symbol: str) -> None:
        news = self._news.pop(symbol, [])
        for subscription in self._subscriptions[symbol]:
            before, subscription.levels = subscription.levels, self._levels(subscription)
            wanted = [
                each for each in news if (_THEORETICAL if type(each) is Indicated else _TRADE) in subscription.kinds
            ]
            if not wanted and before == subscription.levels:
                continue
            if subscription.incremental:
                self._send_changes(subscription, before, wanted)
            else:
                self._send_snapshot(subscription, [_trade(each) for each in wanted if type(each) is Traded])

    def _levels(self, subscription: _Subscription) -> Levels:
        symbol, market = subscription.symbol, self._picture.market
        dealing = market.rulebook.segments[self._picture.instruments[symbol].terms.segment].dealing
        if subscription.kinds.isdisjoint(_SIDES) or (dealing is not None and dealing.repo is not None):
            return {}  # a repo has a book for each pair of dates, which one ladder would mix up
        if self._depth is None:
            self._depth = Depth(self._picture)
        count = min(filter(None, (subscription.depth, published_levels(self._picture, symbol))), default=None)
        return {
            (kind, level.price): level
            for kind, side in _SIDES.items()
            if kind in subscription.kinds
            for level in self._depth.levels(symbol, side, count)
        }

    def _last_trade(self, subscription: _Subscription) -> list[str]:
        """Of one from before a restart, only the price is at hand."""
        price, trade = (
            self._picture.instruments[subscription.symbol].last_price,
            self._last_trades.get(subscription.symbol),
        )
        if price is None or _TRADE not in subscription.kinds:
            return []
        return [_trade(trade) if trade and trade.price == price else f"269={_TRADE}\x01{_amounts(price, None)}"]

    def _send_snapshot(self, subscription: _Subscription, trades: list[str]) -> None:
        status = self._picture.instruments[subscription.symbol]
        entries = [f"269={kind}\x01{_level(level)}" for (kind, _), level in subscription.levels.items()]
        entries += trades
        if _THEORETICAL in subscription.kinds and status.top is not None:
            entries.append(f"269={_THEORETICAL}\x01{_amounts(status.top, status.tov)}")
        about = f"262={subscription.request}\x01{self._instruments.fields(subscription.symbol)}"
        body = f"{about}779={time_text(self._picture.at)}\x01268={len(entries)}\x01{''.join(entries)}"
        subscription.session.outbox.send("W", body)

    def _send_changes(self, subscription: _Subscription, before: Levels, news: list[News]) -> None:
        symbol, now = f"55={plain(subscription.symbol)}\x01", subscription.levels
        entries = [_news(event, symbol) for event in news]
        entries += [
            f"279=2\x01269={kind}\x01{symbol}{_amounts(price, None)}"
            for kind, price in before
            if (kind, price) not in now
        ]
        entries += [
            f"279={int(place in before)}\x01269={place[0]}\x01{symbol}{_level(level)}"
            for place, level in now.items()
            if before.get(place) != level
        ]
        subscription.session.outbox.send("X", f"262={subscription.request}\x01268={len(entries)}\x01{''.join(entries)}")

    def _send_phase(self, subscription: _Subscription, phase: Phase) -> None:
        status, part = _PHASES[phase]
        about = optional(324, None if subscription.kinds else subscription.request)
        about += self._instruments.fields(subscription.symbol)
        body = f"{about}625={part}\x01326={status}\x0160={time_text(self._picture.at)}\x0158={phase}\x01"
        subscription.session.outbox.send("f", body)


def _trade(trade: Traded) -> str:
    return f"269={_TRADE}\x01278={trade.trade}\x01{_amounts(trade.price, trade.quantity)}"


def _news(event: News, symbol: str) -> str:
    if isinstance(event, _Withdrawn):
        return f"279=2\x01269={_TRADE}\x01278={event.trade}\x01{symbol}"
    if isinstance(event, Traded):
        kind = optional(828, (1 if event.kind == "block" else 22) if event.negotiated else None)
        return f"279=0\x01269={_TRADE}\x01278={event.trade}\x01{symbol}{_amounts(event.price, event.quantity)}{kind}"
    if event.top is None:
        return f"279=2\x01269={_THEORETICAL}\x01{symbol}"
    return f"279=0\x01269={_THEORETICAL}\x01{symbol}{_amounts(event.top, event.tov)}"


def _level(level: Level) -> str:
    return f"{_amounts(level.price, level.quantity)}346={level.orders}\x01"


def _amounts(price: int | None, quantity: int | None) -> str:
    return optional(270, None if price is None else decimal(price)) + optional(271, quantity)
