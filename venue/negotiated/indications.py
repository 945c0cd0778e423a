"""Indications of interest (2025 GlobalConnect § 92-97), and the buy-ins that start from one (§ 105)."""

from venue.book import Order
from venue.commands import Deal, Indicate, WithdrawIndication
from venue.events import InterestEnded, InterestShown, Reach
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook.checks import check_units
from venue.state import Indication
from venue.timers import INDICATIONS


def indicate(listing: Listing, command: Indicate) -> Refusal | None:
    floor = listing.floor
    rules = floor.market.rulebook.negotiated
    if rules is None or not rules.indications or listing.segment.blocks is None:
        return Refusal("indications_not_offered")
    if not listing.session.is_open:
        return Refusal("market_closed")
    own = Reach(command.member), Reach(command.member, None, listing.symbol)
    if any(ban.reach in own for ban in floor.decisions.bans):  # § 17
        return Refusal("member_suspended")
    if command.until is not None and command.until <= floor.now:
        return Refusal("time_invalid")
    if command.price is not None and (not command.price or command.price % rules.tick):  # § 93(7)
        return Refusal("deal_off_tick", command.price, int(rules.tick))
    refusal = _check_buy_in(listing, command) if command.kind == "buy_in" else None
    if refusal is None and command.quantity is not None:
        refusal = check_units(listing, command.quantity)
    if refusal is None and _of(listing, command.member, command.side, command.kind) is not None:  # § 94
        refusal = Refusal("indication_exists")
    if refusal is None:
        _show(listing, command)
    return refusal


def withdraw(listing: Listing, command: WithdrawIndication) -> Refusal | None:
    """§ 93(5)."""
    indication = _of(listing, command.member, command.side, command.kind)
    if indication is None:
        return Refusal("no_indication")
    end(listing, [indication], "indication_withdrawn")
    return None


def on_deadline(listing: Listing) -> None:
    end(listing, [each for each in listing.deals.indications if each.until <= listing.floor.now], "indication_lapsed")


def end(listing: Listing, ended: list[Indication], reason: str) -> None:
    floor = listing.floor
    for indication in ended:
        listing.deals.indications.remove(indication)
        floor.events.append(InterestEnded(listing.symbol, indication.number, reason, floor.cite(reason)))
    _arm(listing)


def find(listing: Listing, number: int | None) -> Indication | None:
    for indication in listing.deals.indications:
        if indication.number == number:
            return indication
    return None


def check_answer(listing: Listing, order: Order, deal: Deal) -> Refusal | None:
    """§ 95(2), § 105(4), (5): a buy-in order answers an indication, or is its author's reply to an answer."""
    if deal.indication is None:
        is_reply = is_authors_reply(listing, order) or _awaits_reply(listing, order)
        return None if order.type == "block" or is_reply else Refusal("no_indication")
    indication = find(listing, deal.indication)
    if indication is None:
        return Refusal("no_indication")
    terms = indication.terms
    if terms.kind != order.type or terms.side == order.side or deal.counterparty != terms.member:
        return Refusal("answer_does_not_fit")
    return None


def is_authors_reply(listing: Listing, order: Order) -> bool:
    answers = order.deal is not None and order.deal.indication is not None
    return not answers and _of(listing, order.member, order.side, order.type) is not None


def _awaits_reply(listing: Listing, order: Order) -> bool:
    """An answer outlives the indication that it answered (§ 95(6))."""
    return any(
        waiting.type == order.type
        and waiting.is_buy != order.is_buy
        and waiting.deal is not None
        and waiting.deal.indication is not None
        and waiting.deal.counterparty == order.member
        for waiting in listing.aside.values()
    )


def _check_buy_in(listing: Listing, command: Indicate) -> Refusal | None:
    members = listing.floor.market.members
    clearing_house = any(member.code == command.member and member.clearing_house for member in members)
    if command.side == "sell" and not clearing_house:  # § 93(3), § 105(4)(3)
        return Refusal("sell_out_reserved")
    return Refusal("price_missing") if command.price is None else None  # § 106(1)


def _show(listing: Listing, command: Indicate) -> None:
    floor = listing.floor
    day_end = floor.calendar.day_end(floor.day)
    until = day_end if command.until is None else min(command.until, day_end)  # § 93(4)
    listing.deals_today().indications.append(Indication(floor.sequence, command, until))
    floor.events.append(
        InterestShown(
            listing.symbol, floor.sequence, None if command.anonymous else command.member, command.side, command.kind,
            command.quantity, command.price, command.settles_on, until,
        )
    )  # fmt: skip
    _arm(listing)


def _of(listing: Listing, member: str, side: str, kind: str) -> Indication | None:
    for indication in listing.deals.indications:
        terms = indication.terms
        if terms.member == member and terms.side == side and terms.kind == kind:
            return indication
    return None


def _arm(listing: Listing) -> None:
    times = [indication.until for indication in listing.deals.indications]
    listing.floor.timers.set(INDICATIONS, listing.index, min(times) if times else None)
