"""What a way of trading answers for. Each segment names one, and its listings hand their orders to it.

All ways share the ladders, the schedule, the phases and the timers. Whoever returns a refusal has changed nothing.
"""

from __future__ import annotations

from typing import TYPE_CHECKING

from mypy_extensions import mypyc_attr

if TYPE_CHECKING:
    from venue.book import Order
    from venue.changes import Changes
    from venue.commands import Cross
    from venue.floor import Refusal
    from venue.listing import Listing


@mypyc_attr(allow_interpreted_subclasses=True)
class Way:
    """It holds no state: that is the listing's."""

    def submit(self, listing: Listing, order: Order, in_use: Order | None) -> Refusal | None:
        """`in_use` is the member's open order with the same id."""
        raise NotImplementedError

    def modify(self, listing: Listing, order: Order, changes: Changes) -> Refusal | None:
        raise NotImplementedError

    def cancel(self, listing: Listing, order: Order) -> Refusal | None:
        raise NotImplementedError

    def cross(self, listing: Listing, buy: Order, sell: Order, command: Cross) -> Refusal | None:
        raise NotImplementedError

    def quote(self, listing: Listing, buy: Order, sell: Order) -> Refusal | None:
        """Either id may be that of the member's open order in this instrument and on that side, to be replaced."""
        raise NotImplementedError

    def void(self, listing: Listing, orders: list[Order], reason: str) -> None:
        """A rule or a decision ends these orders."""
        raise NotImplementedError

    def time_out(self, listing: Listing, order: Order) -> None:
        """The order's deadline has come."""
        self.void(listing, [order], "time_reached")

    def on_open(self, listing: Listing) -> None:
        """The session has opened, and its first phase is yet to be announced."""

    def on_close(self, listing: Listing) -> None:
        """The session has closed."""

    def end_call(self, listing: Listing) -> bool:
        """Matching is about to start, or an auction to end. False keeps the phase from changing."""
        return True

    def follow_up(self, listing: Listing) -> None:
        """The phase may have changed."""

    def review_members(self, listing: Listing) -> None:
        """A member's details have changed, or who the instrument's market makers are."""

    def on_leave(self, listing: Listing) -> None:
        """The instrument has moved to another way, and its orders are void."""

    def on_timer(self, listing: Listing) -> None:
        """The listing's `WAY` timer is due."""
