"""Tender offers and buy-backs (GPW Division VI § 27a-43): orders that match the agent's schedule trade at one time."""

from venue.book import Order, by_acceptance
from venue.changes import Changes
from venue.commands import AnnounceOffer, OfferDecision, OfferSchedule
from venue.events import Accepted, Announced
from venue.floor import Refusal
from venue.listing import Listing
from venue.negotiated.deals import has_conditions, trade
from venue.orderbook.checks import check_origin, check_units
from venue.state import Offer
from venue.terms import Side
from venue.timers import OFFER


def announce(listing: Listing, command: AnnounceOffer) -> Refusal | None:
    """§ 28, § 36."""
    floor, negotiated, rules = listing.floor, listing.floor.market.rulebook.negotiated, listing.segment.offers
    if negotiated is None or rules is None:
        return Refusal("offers_not_offered")
    if listing.session.offer is not None:
        return Refusal("offer_pending")
    calendar = floor.calendar
    earliest = calendar.trading_day_after(floor.today(), rules.notice_days)
    if not earliest <= command.day <= calendar.last_day or not calendar.is_trading_day(command.day):
        return Refusal("offer_day_invalid", command.day, earliest)
    if not command.price or command.price % negotiated.tick:
        return Refusal("deal_off_tick", command.price, int(negotiated.tick))
    settles_on, latest = command.settles_on or command.day, command.day + negotiated.max_settlement_days
    if not command.day <= settles_on <= latest or not calendar.is_trading_day(settles_on):
        return Refusal("settlement_invalid", settles_on, latest)
    opens, executes = calendar.instant(command.day, rules.opens), calendar.instant(command.day, rules.executes)
    objection_day = calendar.trading_day_after(floor.today(), rules.objection_days)
    _set(listing, Offer(command, opens, executes, objection_day), "offer_announced")
    return None


def take_schedule(listing: Listing, command: OfferSchedule) -> Refusal | None:
    """§ 30, § 38."""
    offer = listing.session.offer
    if offer is None or offer.terms.member != command.member:
        return Refusal("no_offer")
    bought, sold = [sum(line[3] for line in command.lines if line[1] == side) for side in ("buy", "sell")]
    if listing.floor.today() >= offer.terms.day or max(bought, sold) > offer.terms.quantity:
        return Refusal("offer_schedule_invalid", max(bought, sold), offer.terms.quantity)
    offer.lines = command.lines
    _set(listing, offer, "offer_scheduled")
    return None


def decide(listing: Listing, command: OfferDecision) -> Refusal | None:
    floor, offer = listing.floor, listing.session.offer
    if offer is None:
        return Refusal("no_offer")
    if command.decision == "object":  # § 29, § 37
        if floor.today() > offer.objection_day or floor.now >= offer.opens:
            return Refusal("offer_objection_too_late")
        _set(listing, None, "offer_objected_to")
        return None
    opens, executes = command.opens or offer.opens, command.executes or offer.executes  # § 28a(2), § 36a(2)
    on_the_day = floor.calendar.day_at(opens) == floor.calendar.day_at(executes) == offer.terms.day
    if not on_the_day or executes <= max(opens, floor.now):
        return Refusal("time_invalid")
    offer.opens, offer.executes = opens, executes
    _set(listing, offer, "offer_rescheduled")
    return None


def submit(listing: Listing, order: Order) -> Refusal | None:
    floor, offer = listing.floor, listing.session.offer
    if offer is None or floor.now < offer.opens or not floor.is_trading_day() or not listing.is_listed(floor.day):
        return Refusal("no_offer" if listing.segment.offers is not None else "type_not_offered")
    if order.validity != "gtc" or order.price != offer.terms.price or order.deal or has_conditions(order):
        return Refusal("offer_terms_differ", order.price, offer.terms.price)  # § 27b, § 35b
    refusal = check_origin(order) or check_units(listing, order.quantity)
    if refusal is None:
        floor.register(order)
        floor.events.append(Accepted(order.number, order.validity))
        order.accepted = order.priority = floor.next_priority()
        listing.put(order, "deal")
    return refusal


def modify(listing: Listing, order: Order, changes: Changes) -> Refusal | None:
    """§ 31(2): a member may adjust its order to the schedule."""
    quantity = changes.quantity
    if (
        quantity is None
        or changes.type not in (None, "tender")
        or not order.is_named_by(changes.instrument, changes.side)
    ):
        return Refusal("deal_fixed")
    conditions = changes.stop_price, changes.peak, changes.expires_on, changes.expires_at, changes.min_quantity
    if changes.price not in (None, order.price) or changes.validity not in (None, "gtc") or any(conditions):
        return Refusal("offer_terms_differ", changes.price, order.price)
    refusal = check_units(listing, quantity)
    if refusal is None:
        order.quantity = order.remaining = quantity
        listing.floor.events.modified(order, True)
    return refusal


def execute(listing: Listing) -> None:
    offer = listing.session.offer
    assert offer is not None
    listing.session.offer = None
    orders = sorted([order for order in listing.aside.values() if order.type == "tender"], key=by_acceptance)
    scheduled = _totals(list(offer.lines))
    entered = _totals([(order.member, order.side, 1, order.quantity) for order in orders])
    buys: list[Order] = []
    sells: list[Order] = []
    for order in orders:
        if scheduled.get((order.member, order.side)) == entered[order.member, order.side]:
            (buys if order.is_buy else sells).append(order)
        else:  # § 31(2), § 39(2)
            listing.expire(order, "offer_schedule_differs")
    _pair_off(listing, buys[::-1], sells[::-1], offer.terms.settles_on or listing.usual_settlement())


def _totals(lines: list[tuple[str, Side, int, int]]) -> dict[tuple[str, Side], tuple[int, int]]:
    """The number of orders and their quantity, by member and side."""
    totals: dict[tuple[str, Side], tuple[int, int]] = {}
    for member, side, count, quantity in lines:
        before = totals.get((member, side), (0, 0))
        totals[member, side] = before[0] + count, before[1] + quantity
    return totals


def _pair_off(listing: Listing, buys: list[Order], sells: list[Order], settles_on: int) -> None:
    """Each list has its earliest order last."""
    while buys and sells:
        trade(listing, buys[-1], sells[-1], "tender", settles_on, final=True)
        for side in (buys, sells):
            if not side[-1].remaining:
                side.pop()
    for order in reversed(buys + sells):
        listing.expire(order, "offer_ended")


def _set(listing: Listing, offer: Offer | None, reason: str) -> None:
    floor = listing.floor
    listing.session.offer = offer
    floor.timers.set(OFFER, listing.index, None if offer is None else offer.executes)
    floor.events.append(Announced(reason, floor.cite(reason)))
