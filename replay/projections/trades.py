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
                yield TradeRow(
                    event.trade, record.sequence, calendar.time_text(record.command.at),
                    event.instrument, decimal(event.price), event.quantity,
                    event.buy_member, event.buy_order, event.sell_member, event.sell_order,
                    event.aggressor, cancellations.status(event), event.kind,
                )  # fmt: skip
