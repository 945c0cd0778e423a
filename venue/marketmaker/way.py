"""The market-maker system as a way of trading."""

from venue.book import Order
from venue.changes import Changes
from venue.commands import Cross
from venue.events import Accepted, Cancelled
from venue.floor import Refusal
from venue.listing import Listing
from venue.marketmaker import execution, spread, status, waiting
from venue.marketmaker.checks import check_order, check_spread
from venue.orderbook.checks import check_expiry, check_open, is_makers
from venue.orderbook.modifying import check_changes, note_new_entry, take_terms, with_changes
from venue.way import Way


class MarketMaker(Way):
    def submit(self, listing: Listing, order: Order, in_use: Order | None) -> Refusal | None:
        """The market maker's order is a quotation for one side (§ 16)."""
        by_maker = is_makers(listing, order)
        refusal = (
            _check_new(listing, order)
            or (None if order.min_quantity is None else Refusal("condition_not_offered"))
            or (check_spread(order, spread.facing(listing, order)) if by_maker else None)
        )
        if refusal is not None:
            return refusal
        if by_maker:
            _requote(listing, [order])
        else:
            _accept(listing, order, 0)
            execution.enter(listing, order)
            execution.review(listing)
        return None

    def quote(self, listing: Listing, buy: Order, sell: Order) -> Refusal | None:
        refusal = _check_new(listing, buy) or _check_new(listing, sell) or check_spread(buy, sell)
        if refusal is None:
            _requote(listing, [buy, sell])
        return refusal

    def modify(self, listing: Listing, order: Order, changes: Changes) -> Refusal | None:
        floor, changed = listing.floor, with_changes(listing, order, changes)
        by_maker = order is spread.standing(listing, order.side)
        unstated = order.stop_price is not None and changes.stop_price is None  # § 20(7)
        same_expiry = changed.expires_on == order.expires_on and changed.expires_at == order.expires_at
        refusal = (
            check_open(listing)
            or check_changes(listing, order, changed, changes)
            or (Refusal("stop_price_not_stated") if unstated else None)
            or check_order(listing, changed, is_new=False)
            or (None if same_expiry else check_expiry(listing, changed))
            or (check_spread(changed, spread.facing(listing, order)) if by_maker else None)
        )
        if refusal is not None:
            return refusal
        keeps_priority = _keeps_priority(listing, order, changed)
        note_new_entry(listing, order, changed)
        if not keeps_priority:
            listing.take_out(order)
        take_terms(listing, order, changed, keeps_priority)
        if not keeps_priority:
            order.accepted = order.priority = floor.next_priority()
            (spread.show if by_maker else execution.enter)(listing, order)
        execution.review(listing, requoted=by_maker)
        return None

    def cancel(self, listing: Listing, order: Order) -> Refusal | None:
        if not listing.session.is_open:  # § 27(7)
            return Refusal("market_closed")
        listing.retire(order)
        listing.floor.events.append(Cancelled(order.number, order.remaining))
        execution.review(listing)
        return None

    def cross(self, listing: Listing, buy: Order, sell: Order, command: Cross) -> Refusal | None:
        return Refusal("type_not_offered")  # § 1(5)

    def void(self, listing: Listing, orders: list[Order], reason: str) -> None:
        for order in orders:
            listing.expire(order, reason)
        execution.review(listing)

    def on_open(self, listing: Listing) -> None:
        waiting.carry_over(listing)

    def review_members(self, listing: Listing) -> None:
        """§ 8(2): a member that has become the market maker keeps none of its own earlier orders."""
        for order in listing.orders_by_acceptance():
            if (
                order.place != "deal"
                and is_makers(listing, order)
                and order is not spread.standing(listing, order.side)
            ):
                listing.expire(order, "terms_withdrawn")

    def on_leave(self, listing: Listing) -> None:
        execution.end_request(listing, "request_lapsed")

    def on_close(self, listing: Listing) -> None:
        spread.set_reference_level(listing)

    def end_call(self, listing: Listing) -> bool:
        execution.end_request(listing, "request_lapsed")  # one from before an interruption
        if listing.session.wanted != "continuous":
            return True
        listing.session.before_opening = False
        if not spread.is_complete(listing):
            execution.suspend(listing)
        return spread.is_complete(listing)

    def follow_up(self, listing: Listing) -> None:
        spread.set_collars(listing)
        if not listing.continuous:
            execution.end_request(listing, "request_lapsed")
        elif listing.making.asked_until is None:  # § 35(1)
            execution.uncross(listing)

    def on_timer(self, listing: Listing) -> None:
        execution.end_request(listing, "maker_silent" if listing.continuous else "request_lapsed")
        self.follow_up(listing)


def _check_new(listing: Listing, order: Order) -> Refusal | None:
    """Only the market maker's order may take the id of an open one, which must be the one that it replaces."""
    in_use = listing.floor.accounts[order.member].get(order.id)
    if in_use is not None and not (is_makers(listing, order) and in_use is spread.standing(listing, order.side)):
        return Refusal("duplicate_order")
    return check_open(listing) or check_order(listing, order, is_new=True) or check_expiry(listing, order)


def _accept(listing: Listing, order: Order, leg: int) -> None:
    floor = listing.floor
    floor.register(order)
    floor.events.append(Accepted(order.number, order.validity, leg))
    order.trades_before = floor.trades
    order.accepted = order.priority = floor.next_priority()


def _requote(listing: Listing, orders: list[Order]) -> None:
    """§ 8(5), § 10(4): each takes the place of the market maker's order on its side."""
    for order in orders:
        earlier = spread.standing(listing, order.side)
        if earlier is not None:
            listing.expire(earlier, "quote_replaced")
    for leg, order in enumerate(orders):
        _accept(listing, order, leg)
        spread.show(listing, order)
        if not order.is_buy:
            status.restore_basic(listing)
    execution.review(listing, requoted=True)


def _keeps_priority(listing: Listing, order: Order, changed: Order) -> bool:
    if order.place != "book":  # § 5(3), § 27(4)
        return False
    if listing.phase == "no_market_maker" or listing.making.asked_until is not None:  # § 27(5)
        return False
    return changed.price == order.price and changed.quantity <= order.quantity  # § 27(2), (3)
