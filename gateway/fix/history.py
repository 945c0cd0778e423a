"""What the gateway has to look up in the journal."""

from collections.abc import Iterator

from gateway.fix.orders import PARTLY_FILLED, Order, order_of
from gateway.fix.reports import Reporter
from gateway.fix.store import misfit
from journal import Record
from journal.clues import Clues, Listed
from journal.frames import HEADER_SIZE, Link, read_header
from journal.store import frame_key
from replay import Replay
from replay.projections.cancellations import Cancellations
from replay.scope import EVERYTHING, Scope
from venue.events import Traded, TradesCancelled


def require_on_chain(journal: Replay, position: Link) -> None:
    header = read_header(journal.store.database.get(frame_key(position.sequence), HEADER_SIZE) or b"")
    if header is None or header.link != position:
        raise misfit()


def records_after(journal: Replay, sequence: int) -> Iterator[Record]:
    entry = journal.store.database.first_from(frame_key(sequence + 1), HEADER_SIZE)
    if entry is not None and (header := read_header(entry[1])) is not None:
        for frame in journal.store.frames(Link(header.first - 1, header.previous)):
            yield from (record for record in frame.records() if record.sequence > sequence)


def load_open_orders(journal: Replay, reporter: Reporter) -> None:
    """From the store, or the first time that a journal is served, from its own records."""
    orders = reporter.orders
    partly_filled: dict[int, Order] = {}
    for ticket in sorted(reporter.picture.blotter.tickets.values(), key=lambda ticket: ticket.number):
        order = orders.numbered(ticket.number)
        if order is None:
            order = order_of(ticket, reporter.instruments.fields(ticket.instrument))
            orders.note_use(order.member, order.id, order.number)
            orders.save(order)
            if ticket.remaining < ticket.quantity:
                partly_filled[order.number] = order
        orders.enter(order)
    if partly_filled:
        cancellations = Cancellations(journal, EVERYTHING)
        clues = Clues({order.id for order in partly_filled.values()}, set(partly_filled))
        for trade in _trades(journal.search(EVERYTHING, clues)):
            for order in filter(None, map(partly_filled.get, (trade.buy_number, trade.sell_number))):
                if trade not in cancellations:
                    order.status, order.filled = PARTLY_FILLED, order.filled + trade.quantity
                    order.value += trade.quantity * trade.price
                    orders.save(order)


class _Span(Clues):
    first: int = 0
    last: int = 0

    def lead_to(self, frame: Listed) -> bool:
        return frame.trades[0] <= self.last and self.first <= frame.trades[1]


def unmade_trades(journal: Replay, sequence: int, event: TradesCancelled) -> list[Traded]:
    """Those that an event of this record cancels, and that no earlier one had."""
    earlier = Cancellations(journal, Scope(sequence=sequence - 1))
    records = journal.search(Scope(sequence=sequence), _Span(first=event.first_trade, last=event.last_trade))
    return [trade for trade in _trades(records) if event.covers(trade) and trade not in earlier]


def _trades(records: Iterator[Record]) -> Iterator[Traded]:
    return (event for record in records for event in record.events if type(event) is Traded)
