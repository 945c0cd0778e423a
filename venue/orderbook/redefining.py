"""What new terms or a new rulebook do, between sessions, to an instrument's prices and open orders."""

from venue.book import Order
from venue.events import InstrumentDefined
from venue.listing import Listing
from venue.market import Instrument
from venue.orderbook import schedule
from venue.way import Way


def terms_on(listing: Listing, day: int) -> Instrument:
    terms = listing.instrument
    for change in listing.session.changes:
        if change.is_due(day):
            terms = change.applied_to(terms)
    return terms


def take_next_terms(listing: Listing, day: int) -> None:
    """Take any terms that have been announced for `day`, the next on which the instrument can trade."""
    session = listing.session
    due = [change for change in session.changes if change.is_due(day)]
    if due:
        new, fates = terms_on(listing, day), [change.orders for change in due if change.sets_tick()]
        session.changes = [change for change in session.changes if not change.is_due(day)]
        take_terms(listing, new, fates[-1:] == ["keep"])


def take_terms(listing: Listing, new: Instrument, keep_orders: bool) -> None:
    floor, old, way = listing.floor, listing.instrument, listing.way
    floor.market = floor.market.with_instrument(new)
    floor.events.append(InstrumentDefined(listing.symbol, new))
    listing.redefine(new)
    if new.segment != old.segment and listing.session.day == floor.day:
        schedule.skip_day(listing)
    usual = listing.segment.liquidity_band
    new_tick = (old.tick, old.liquidity_band or usual) != (new.tick, new.liquidity_band or usual)
    for order in listing.orders_by_acceptance():
        if new.last_day is not None and new.last_day < floor.today():
            listing.expire(order, "delisted")
        elif new_tick and not keep_orders:  # GlobalConnect § 66
            listing.expire(order, "tick_changed")
    _refit(listing, way)
    if new.market_makers != old.market_makers:
        listing.way.review_members(listing)


def take_rulebook(listing: Listing) -> None:
    way = listing.way
    listing.redefine(listing.instrument)
    _refit(listing, way)


def _refit(listing: Listing, former_way: Way) -> None:
    for order in listing.orders_by_acceptance():
        if order.place != "deal" and (listing.way is not former_way or not _can_rest(listing, order)):
            listing.expire(order, "terms_withdrawn")
        elif listing.rules.must_be_filled and order.place == "book" and order.type == "market" and order.priority > 0:
            listing.take_out(order)  # to be booked ahead of the others, as such an order now is
            listing.book(order)
    if listing.way is not former_way:
        former_way.on_leave(listing)
    reference = listing.limits.reference
    if reference is not None:  # § 67
        listing.set_collars(listing.limits.around(reference), "terms_changed")


def _can_rest(listing: Listing, order: Order) -> bool:
    """Could the order be open under the rules now in force? The maxima on entry do not apply again."""
    orders, unit = listing.orders_allowed, listing.rules.trading_unit
    kinds = [order.type] if order.peak is None else [order.type, "iceberg"]
    allowed = {kind: validities for table in (orders.call, orders.continuous) for kind, validities in table.items()}
    unpriced = order.price is None and order.stop_price is None
    return (
        all(order.validity in validities for validities in [allowed.get(kind, ()) for kind in kinds])  # type: ignore[arg-type]
        and (listing.rules.unpriced_rest or not unpriced)
        and not any(listing.limits.check_tick(price) for price in (order.price, order.stop_price, order.peg_limit))
        and not order.remaining % unit
        and (order.peak is None or (not order.peak % unit and order.peak >= orders.min_peak_units * unit))
    )
