"""The ways of trading, by the names that a segment's `way` gives them."""

from typing import Final

from venue.orderbook.way import OrderBook
from venue.way import Way

WAYS: Final[dict[str, Way]] = {
    "order_book": OrderBook(),
}
