"""The ways of trading, by the names that a segment's `way` gives them."""

from typing import Final

from venue.dealers.cash import Cash
from venue.dealers.repo import Repos
from venue.marketmaker.way import MarketMaker
from venue.orderbook.way import OrderBook
from venue.way import Way

WAYS: Final[dict[str, Way]] = {
    "order_book": OrderBook(),
    "market_maker": MarketMaker(),
    "dealer_cash": Cash(),
    "dealer_repo": Repos(),
}
