"""Block trades and buy-ins (GlobalConnect § 95-111): two addressed orders on the same terms make a trade."""

from msgspec.structs import replace

from venue.book import Order, by_acceptance
from venue.collars import beyond, widths
from venue.commands import BlockDecision, Deal
from venue.directory import Directory
from venue.events import Accepted, Cancelled, Traded
from venue.floor import Refusal
from venue.listing import Listing
from venue.negotiated import corrections, indications
from venue.orderbook.checks import check_origin, check_units
from venue.rulebooks.deals import Blocks, Negotiated
from venue.state import DealTrade
from venue.terms import TradeKind
from venue.valuation import check_minimum, min_block_value, order_value, worth


def submit(listing: Listing, order: Order) -> Refusal | None:
    floor = listing.floor
    rules, blocks = floor.market.rulebook.negotiated, listing.segment.blocks
    if rules is None or blocks is None or (order.type == "buy_in" and not rules.indications):
        return Refusal("type_not_offered")
    deal = order.deal = _completed(listing, order.deal or Deal())
    refusal = (
        _check_time(listing, order, deal, blocks)
        or _check_terms(listing, order, rules, blocks)
        or indications.check_answer(listing, order, deal)
        or _check_deal(listing, deal, rules, blocks)
        or (_check_block(listing, order, blocks) if order.type == "block" else None)
        or corrections.check_order(listing, order, deal)
    )
    if refusal is not None:
        return refusal
    floor.register(order)
    floor.events.append(Accepted(order.number, order.validity))
    order.accepted = order.priority = floor.next_priority()
    waiting = _counterpart(listing, order)
    if waiting is not None and not deal.asks_permission:
        _conclude(listing, order, waiting, deal, rules)
    else:
        listing.put(order, "deal")
        floor.set_deadline(order, _deadline(listing, deal, blocks, rules))
    return None


def cancel(listing: Listing, order: Order) -> Refusal | None:
    """§ 100(5), but for § 96(2): the author of an indication is bound by its own order. So too ATS No. 505(3)."""
    if indications.is_authors_reply(listing, order) or (order.deal is not None and order.deal.asks_permission):
        return Refusal("deal_fixed")
    listing.retire(order)
    listing.floor.events.append(Cancelled(order.number, order.remaining))
    return None


def decide(directory: Directory, command: BlockDecision) -> Refusal | None:
    """ATS No. 502(2), 505."""
    floor = directory.floor
    order, rules = floor.accounts[command.member].get(command.order), floor.market.rulebook.negotiated
    if order is None or order.deal is None or not order.deal.asks_permission or rules is None:
        return Refusal("permission_not_asked")
    listing = directory.by_symbol[order.instrument]
    other = _counterpart(listing, order)
    if other is None:
        return Refusal("permission_not_asked")
    if command.decision == "deny":
        for each in sorted([order, other], key=by_acceptance):
            listing.expire(each, "permission_denied")
    elif listing.phase == "suspended":
        return Refusal("block_while_suspended")
    else:
        _conclude(listing, order, other, order.deal, rules)
    return None


def _counterpart(listing: Listing, order: Order) -> Order | None:
    return min(
        [waiting for waiting in listing.aside.values() if _agree(order, waiting)], key=by_acceptance, default=None
    )


def _completed(listing: Listing, deal: Deal) -> Deal:
    settles_on = listing.usual_settlement() if deal.settles_on is None else deal.settles_on
    indication = indications.find(listing, deal.indication)
    author = None if indication is None else indication.terms.member
    return replace(deal, counterparty=deal.counterparty or author, settles_on=settles_on)


def _closes(listing: Listing, deal: Deal, blocks: Blocks) -> int:
    """GPW Division VI § 14; ATS No. 503(2), 505(2)."""
    floor, permission = listing.floor, blocks.permission if deal.asks_permission else None
    same_day, foreign = deal.settles_on == floor.day, listing.currency() != floor.market.rulebook.currency
    times = [
        blocks.closes,
        blocks.last_day_closes if listing.instrument.last_day == floor.day else None,
        blocks.same_day_closes if same_day else None,
        blocks.foreign_same_day_closes if same_day and foreign else None,
        None if permission is None else permission.same_day_asked_by if same_day else permission.asked_by,
    ]
    return floor.calendar.instant(floor.day, min(time for time in times if time is not None))


def _is_after_session(listing: Listing, blocks: Blocks) -> bool:
    floor = listing.floor
    return blocks.after_session is not None and floor.now >= floor.calendar.instant(floor.day, blocks.after_session)


def _deadline(listing: Listing, deal: Deal, blocks: Blocks, rules: Negotiated) -> int:
    """§ 100(6)."""
    floor, deadline = listing.floor, _closes(listing, deal, blocks)
    if deal.asks_permission and blocks.permission is not None:  # ATS No. 505(5)
        same_day, permission = deal.settles_on == floor.day, blocks.permission
        return floor.calendar.instant(floor.day, permission.same_day_decided_by if same_day else permission.decided_by)
    if blocks.after_session is not None and not _is_after_session(listing, blocks):
        deadline = min(deadline, floor.calendar.instant(floor.day, blocks.after_session))
    return deadline if rules.order_minutes is None else min(deadline, floor.minutes_ahead(rules.order_minutes))


def _check_time(listing: Listing, order: Order, deal: Deal, blocks: Blocks) -> Refusal | None:
    floor = listing.floor
    in_hours = floor.calendar.instant(floor.day, blocks.opens) <= floor.now < _closes(listing, deal, blocks)
    if not in_hours or not listing.is_listed(floor.day):  # § 102(2), § 103a(2)
        return Refusal("outside_block_hours")
    if order.type == "block" and listing.phase == "suspended":  # § 99(4)
        return Refusal("block_while_suspended")
    suspension = listing.session.suspension
    if order.type == "buy_in" and suspension is not None and suspension.orders != "accept":  # 2025 § 105(2)
        return Refusal("instrument_suspended")
    return None


def has_conditions(order: Order) -> bool:
    conditions = order.stop_price, order.peak, order.expires_on, order.expires_at, order.min_quantity
    return any(condition is not None for condition in (*conditions, order.deal and order.deal.closes_on))


def _check_terms(listing: Listing, order: Order, rules: Negotiated, blocks: Blocks) -> Refusal | None:
    """§ 100(3), (4), § 106."""
    price = order.price
    if order.validity != "day" or has_conditions(order):
        return Refusal("deal_with_conditions")
    if order.type == "buy_in" and order.origin is not None and order.origin.sponsored_access:  # 2025 § 97
        return Refusal("buy_in_by_client")
    if price is None:
        return Refusal("price_missing")
    tick = listing.limits.ticks.tick_at(price) if blocks.own_ticks else int(rules.tick)
    if price < listing.segment.min_price or price % tick or price > listing.limits.max_price:
        return Refusal("deal_off_tick", price, tick)
    return check_origin(order) or check_units(listing, order.quantity)


def _check_deal(listing: Listing, deal: Deal, rules: Negotiated, blocks: Blocks) -> Refusal | None:
    floor, day = listing.floor, deal.settles_on
    if deal.asks_permission and blocks.permission is None:
        return Refusal("condition_not_offered")
    if deal.counterparty not in floor.accounts:  # § 100(2)
        return Refusal("counterparty_unknown")
    latest = floor.day + (0 if blocks.settles_same_day else rules.max_settlement_days)
    latest = min(latest, listing.instrument.matures_on or latest)
    if day is None or not floor.day <= day <= latest or not floor.calendar.is_trading_day(day):  # § 101
        return Refusal("settlement_invalid", day, latest)
    value = worth(listing, 0, day)
    return Refusal("interest_unknown") if value is not None and not value.complete else None  # GPW Division VI § 18(4)


def _check_block(listing: Listing, order: Order, blocks: Blocks) -> Refusal | None:
    """§ 99(3), § 102(1), § 103a(1)."""
    price = order.price or 0
    if blocks.after_first_trade and not listing.session.ever_traded:
        return Refusal("block_before_first_trade")
    if order.quantity < blocks.min_quantity:
        return Refusal("block_too_few", order.quantity, blocks.min_quantity)
    value = order_value(listing, order.quantity, price)
    refusal = check_minimum(listing, value, min_block_value(listing), "block_too_small")
    return (
        refusal
        if refusal is not None or (order.deal and order.deal.asks_permission)
        else _check_price(listing, price, blocks)
    )


def _check_price(listing: Listing, price: int, blocks: Blocks) -> Refusal | None:
    bases = {
        "last_price": listing.last_known_price(),
        "last_close": listing.session.opening_reference,
        "reference": listing.limits.reference,
    }
    base = bases[blocks.measured_from] or 0
    bands = (blocks.difference_after_session if _is_after_session(listing, blocks) else ()) or blocks.difference
    if bands:
        below, above = widths(bands, base)
        too_far = not base - below <= price <= base + above
    else:
        too_far = beyond(listing.limits.collars, price) != 0
    return Refusal("block_price_too_far", price, base) if too_far else None


def _agree(order: Order, waiting: Order) -> bool:
    """§ 96(1), § 100(1), (2)."""
    ours, theirs = order.deal, waiting.deal
    return (
        ours is not None
        and theirs is not None
        and order.is_buy != waiting.is_buy
        and (order.type, order.quantity, order.price) == (waiting.type, waiting.quantity, waiting.price)
        and (ours.counterparty, theirs.counterparty) == (waiting.member, order.member)
        and (ours.settles_on, ours.corrects, ours.asks_permission)
        == (theirs.settles_on, theirs.corrects, theirs.asks_permission)
    )


def _conclude(listing: Listing, order: Order, waiting: Order, deal: Deal, rules: Negotiated) -> None:
    outside_session = rules.final_outside_session and not listing.session.is_open
    final = rules.final or order.type == "buy_in" or deal.settles_on == listing.floor.day or outside_session  # § 75(3)
    buy, sell = (order, waiting) if order.is_buy else (waiting, order)
    trade(listing, buy, sell, "block" if order.type == "block" else "buy_in", deal.settles_on, final)
    if deal.corrects is not None:
        corrections.replace(listing, deal.corrects)


def trade(listing: Listing, buy: Order, sell: Order, kind: TradeKind, settles_on: int | None, final: bool) -> None:
    floor, price, quantity = listing.floor, buy.price or 0, min(buy.remaining, sell.remaining)
    floor.trades += 1
    event = Traded(
        floor.trades, listing.symbol, price, quantity, None,
        buy.number, buy.member, buy.id, sell.number, sell.member, sell.id,
        worth(listing, price, settles_on), kind, False, settles_on,
    )  # fmt: skip
    floor.events.append(event)
    listing.deals_today().trades.append(DealTrade(floor.now, event, final, not listing.session.is_open))
    for order in (buy, sell):
        order.remaining -= quantity
        if not order.remaining:
            listing.retire(order)
