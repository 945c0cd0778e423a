"""Block trades and buy-ins (GlobalConnect § 95-111): two addressed orders on the same terms make a trade."""

from msgspec.structs import replace

from venue.book import Order, by_acceptance
from venue.commands import Deal, Submit
from venue.events import Accepted, Cancelled, Traded
from venue.floor import Refusal
from venue.listing import Listing
from venue.negotiated import corrections, indications
from venue.orderbook.checks import check_origin, check_units
from venue.rulebooks.schema import Blocks, Negotiated
from venue.state import DealTrade
from venue.units import HUNDRED_PERCENT


def submit(listing: Listing, order: Order, command: Submit) -> Refusal | None:
    floor = listing.floor
    rules, blocks = floor.market.rulebook.negotiated, listing.segment.blocks
    if rules is None or blocks is None or (order.type == "buy_in" and not rules.indications):
        return Refusal("type_not_offered")
    deal = order.deal = _completed(listing, order.deal or Deal())
    refusal = (
        _check_time(listing, order, blocks)
        or _check_terms(listing, order, command, rules)
        or indications.check_answer(listing, order, deal)
        or _check_deal(listing, deal, rules)
        or (_check_block(listing, order, blocks) if order.type == "block" else None)
        or corrections.check_order(listing, order, deal)
    )
    if refusal is not None:
        return refusal
    floor.register(order)
    floor.events.append(Accepted(order.number, order.validity))
    order.accepted = order.priority = floor.next_priority()
    answered = [waiting for waiting in listing.aside.values() if _agree(order, waiting)]
    if answered:
        _trade(listing, order, min(answered, key=by_acceptance), deal, rules)
    else:  # § 100(6)
        closes = floor.calendar.instant(floor.day, blocks.closes)
        listing.put(order, "deal")
        floor.set_deadline(
            order, closes if rules.order_minutes is None else min(closes, floor.minutes_ahead(rules.order_minutes))
        )
    return None


def cancel(listing: Listing, order: Order) -> Refusal | None:
    """§ 100(5), but for § 96(2): the author of an indication is bound by its own order."""
    if indications.is_authors_reply(listing, order):
        return Refusal("deal_fixed")
    listing.retire(order)
    listing.floor.events.append(Cancelled(order.number, order.remaining))
    return None


def _completed(listing: Listing, deal: Deal) -> Deal:
    floor = listing.floor
    settles_on = deal.settles_on
    if settles_on is None:
        settles_on = floor.calendar.trading_day_after(floor.day, floor.market.rulebook.settlement_days)
    indication = indications.find(listing, deal.indication)
    author = None if indication is None else indication.terms.member
    return replace(deal, counterparty=deal.counterparty or author, settles_on=settles_on)


def _check_time(listing: Listing, order: Order, blocks: Blocks) -> Refusal | None:
    floor = listing.floor
    opens, closes = floor.calendar.instant(floor.day, blocks.opens), floor.calendar.instant(floor.day, blocks.closes)
    if not opens <= floor.now < closes or not listing.is_listed(floor.day):  # § 102(2), § 103a(2)
        return Refusal("outside_block_hours")
    if order.type == "block" and listing.phase == "suspended":  # § 99(4), § 105(2)
        return Refusal("block_while_suspended")
    return None


def _check_terms(listing: Listing, order: Order, command: Submit, rules: Negotiated) -> Refusal | None:
    """§ 100(3), (4), § 106."""
    conditions = order.stop_price, order.peak, order.expires_on, order.expires_at, command.min_quantity
    if order.validity != "day" or any(condition is not None for condition in conditions):
        return Refusal("deal_with_conditions")
    if order.price is None:
        return Refusal("price_missing")
    if not order.price or order.price % rules.tick:
        return Refusal("deal_off_tick", order.price, int(rules.tick))
    return check_origin(order) or check_units(listing, order.quantity)


def _check_deal(listing: Listing, deal: Deal, rules: Negotiated) -> Refusal | None:
    floor, day = listing.floor, deal.settles_on
    if deal.counterparty not in floor.accounts:  # § 100(2)
        return Refusal("counterparty_unknown")
    latest = floor.day + rules.max_settlement_days
    if day is None or not floor.day <= day <= latest or not floor.calendar.is_trading_day(day):  # § 101(1)
        return Refusal("settlement_invalid", day, latest)
    return None


def _check_block(listing: Listing, order: Order, blocks: Blocks) -> Refusal | None:
    """§ 99(3), § 102(1), § 103a(1)."""
    price, last = order.price or 0, listing.last_known_price() or 0
    if not listing.session.ever_traded:
        return Refusal("block_before_first_trade")
    if price * order.quantity < listing.min_block_value():
        return Refusal("block_too_small", price * order.quantity, listing.min_block_value())
    if abs(price - last) * HUNDRED_PERCENT > last * blocks.max_difference_percent:
        return Refusal("block_price_too_far", price, last)
    return None


def _agree(order: Order, waiting: Order) -> bool:
    """§ 96(1), § 100(1), (2)."""
    ours, theirs = order.deal, waiting.deal
    return (
        ours is not None
        and theirs is not None
        and order.is_buy != waiting.is_buy
        and (order.type, order.quantity, order.price) == (waiting.type, waiting.quantity, waiting.price)
        and (ours.counterparty, theirs.counterparty) == (waiting.member, order.member)
        and (ours.settles_on, ours.corrects) == (theirs.settles_on, theirs.corrects)
    )


def _trade(listing: Listing, order: Order, waiting: Order, deal: Deal, rules: Negotiated) -> None:
    floor = listing.floor
    buy, sell = (order, waiting) if order.is_buy else (waiting, order)
    floor.trades += 1
    event = Traded(
        floor.trades, listing.symbol, order.price or 0, order.quantity, None,
        buy.number, buy.member, buy.id, sell.number, sell.member, sell.id,
        "block" if order.type == "block" else "buy_in", False, deal.settles_on,
    )  # fmt: skip
    floor.events.append(event)
    listing.retire(buy)
    listing.retire(sell)
    outside_session = rules.final_outside_session and not listing.session.is_open
    final = order.type == "buy_in" or deal.settles_on == floor.day or outside_session  # § 75(3)
    listing.deals_today().trades.append(DealTrade(floor.now, event, final))
    if deal.corrects is not None:
        corrections.replace(listing, deal.corrects)
