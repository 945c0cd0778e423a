"""The views whose tables are laid out otherwise than their rows: orders, the book and the log."""

from collections.abc import Iterator
from itertools import groupby, zip_longest

from replay.projections.book import BookRow
from replay.projections.log import LogRow
from replay.projections.orders import OrderRow
from replay.projections.rows import Decimal, Row


class OrderLine(Row):
    at: str
    order: str
    symbol: str
    side: str
    quantity: int
    price: Decimal | None
    filled: int
    status: str
    remarks: str


def order_line(row: OrderRow) -> OrderLine:
    """The remarks hold what sets an order apart from a limit order for the day, and why it ended."""
    remarks = (
        row.stop_price and f"stop {row.stop_price}",
        None if row.type == "limit" or row.stop_price else row.type,
        None if row.peak is None else f"peak {row.peak}",
        None if row.validity == "day" else row.validity,
        row.reason,
    )
    return OrderLine(
        row.at, f"{row.member}/{row.order}", row.instrument, row.side, row.quantity, row.price, row.filled, row.status,
        ", ".join(filter(None, remarks)),
    )  # fmt: skip


class BookLine(Row):
    buyers: int | str
    bid_quantity: int | str
    bid: Decimal
    offer: Decimal
    offer_quantity: int | str
    sellers: int | str
    term: str | None


def book_lines(rows: list[BookRow]) -> Iterator[BookLine]:
    """The two sides next to each other, with the best prices on the first line."""
    for term, of_term in groupby(rows, key=lambda row: row.term):
        yield from _side_by_side(list(of_term), term)


def _side_by_side(rows: list[BookRow], term: str | None) -> Iterator[BookLine]:
    bids = [(row.orders, row.quantity, row.price or "market") for row in rows if row.side == "buy"]
    offers = [(row.orders, row.quantity, row.price or "market") for row in rows if row.side == "sell"]
    for bid, offer in zip_longest(bids, offers, fillvalue=("", "", "")):
        yield BookLine(bid[0], bid[1], bid[2], offer[2], offer[1], offer[0], term)


class LogLine(Row):
    sequence: int
    at: str | None
    lines: list[str]


def log_line(row: LogRow) -> LogLine:
    return LogLine(row.sequence, row.at, [row.text, *(f"- {event['text']}" for event in row.events)])
