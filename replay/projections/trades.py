"""Every trade, in order."""

from collections.abc import Iterator

from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue.events import Traded


class TradeRow(Row):
    trade: int
    sequence: int
    at: str
    instrument: str
    price: Decimal
    quantity: int
    buy_member: str
    buy_order: str
    sell_member: str
    sell_order: str
    aggressor: str | None  # None in an auction, and outside the book
    status: str
    kind: str


def trades(journal: Replay, scope: Scope) -> Iterator[TradeRow]:
    cancellations, calendar = Cancellations(journal, scope), journal.calendar
    for record in journal.search(scope):
        for event in record.events:
            if type(event) is Traded and scope.covers(event.instrument, event.buy_member, event.sell_member):
                at = calendar.time_text(record.command.at)
                yield trade_row(event, record.sequence, at, cancellations.status(event))


def trade_row(trade: Traded, sequence: int, at: str, status: str) -> TradeRow:
    return TradeRow(
        trade.trade, sequence, at, trade.instrument, decimal(trade.price), trade.quantity,
        trade.buy_member, trade.buy_order, trade.sell_member, trade.sell_order, trade.aggressor, status, trade.kind,
    )  # fmt: skip
