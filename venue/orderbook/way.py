"""The order book as a way of trading."""

from venue.book import Order
from venue.changes import Changes
from venue.commands import Cross
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import crosses, entry, matching, modifying, session
from venue.way import Way


class OrderBook(Way):
    def submit(self, listing: Listing, order: Order, in_use: Order | None) -> Refusal | None:
        return entry.submit(listing, order, in_use)

    def modify(self, listing: Listing, order: Order, changes: Changes) -> Refusal | None:
        return modifying.modify(listing, order, changes)

    def cancel(self, listing: Listing, order: Order) -> Refusal | None:
        return entry.cancel(listing, order)

    def cross(self, listing: Listing, buy: Order, sell: Order, command: Cross) -> Refusal | None:
        return crosses.cross(listing, buy, sell, command)

    def quote(self, listing: Listing, buy: Order, sell: Order) -> Refusal | None:
        return Refusal("type_not_offered")

    def void(self, listing: Listing, orders: list[Order], reason: str) -> None:
        entry.void(listing, orders, reason)

    def time_out(self, listing: Listing, order: Order) -> None:
        self.void(listing, [order], "remainder_lapsed" if order.place == "held" else "time_reached")

    def end_call(self, listing: Listing) -> bool:
        return session.end_call(listing)

    def follow_up(self, listing: Listing) -> None:
        matching.follow_up(listing)
