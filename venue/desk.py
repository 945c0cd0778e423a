"""Where members' orders come in. It checks who sends them and for what, and hands each to its way of trading."""

from venue.administration.members import check_not_suspended
from venue.book import Order, order_of
from venue.changes import Changes
from venue.commands import Cross, Quote
from venue.directory import Directory
from venue.floor import Floor, Refusal
from venue.listing import Listing
from venue.negotiated import deals, offers


def submit(directory: Directory, order: Order) -> None:
    floor = directory.floor
    floor.number(order)
    account, listing = floor.account(order.member), floor.listing(order.instrument)
    if account is None or listing is None:
        reason = "unknown_member" if account is None else "unknown_instrument"
        floor.reject(Refusal(reason), order.number, 0, order.instrument)
        return
    order.instrument = listing.symbol  # the same text, but one copy of it for all orders
    refusal = check_not_suspended(floor, order) if floor.bans else None
    if refusal is None:
        in_use = account.get(order.id)
        if order.type == "limit" or order.type not in ("block", "buy_in", "tender"):
            refusal = listing.way.submit(listing, order, in_use)
        elif in_use is not None:
            refusal = Refusal("duplicate_order")
        else:
            refusal = (offers.submit if order.type == "tender" else deals.submit)(listing, order)
    if refusal is not None:
        floor.reject(refusal, order.number, 0, order.instrument)


def cross(directory: Directory, command: Cross) -> None:
    floor = directory.floor
    buy, sell = [floor.number(order_of(leg)) for leg in command.legs()]
    refusal = _check_sender(directory, buy) or _check_sender(directory, sell)
    if refusal is None:
        account = floor.accounts[command.member]
        if buy.id == sell.id or account.has(buy.id) or account.has(sell.id):
            refusal = Refusal("duplicate_order")
        else:
            listing = directory.by_symbol[command.instrument]
            refusal = listing.way.cross(listing, buy, sell, command)
    if refusal is not None:
        _reject_both(floor, refusal, buy, sell)


def quote(directory: Directory, command: Quote) -> None:
    floor = directory.floor
    buy, sell = [floor.number(order_of(leg)) for leg in command.legs()]
    refusal = _check_sender(directory, buy)
    if refusal is None:
        if buy.id == sell.id or _id_is_taken(floor, buy) or _id_is_taken(floor, sell):
            refusal = Refusal("duplicate_order")
        else:
            listing = directory.by_symbol[command.instrument]
            refusal = listing.way.quote(listing, buy, sell)
    if refusal is not None:
        _reject_both(floor, refusal, buy, sell)


def modify(directory: Directory, member: str, id: str, changes: Changes) -> None:
    floor = directory.floor
    order = _open_order(floor, member, id)
    if order is None:
        return
    listing, refusal = _listing_of(floor, order), check_not_suspended(floor, order) if floor.bans else None
    if refusal is None and order.place == "deal":
        refusal = offers.modify(listing, order, changes) if order.type == "tender" else Refusal("deal_fixed")
    elif refusal is None:
        refusal = listing.way.modify(listing, order, changes)
    if refusal is not None:
        floor.reject(refusal, order.number, 0, order.instrument)


def cancel(directory: Directory, member: str, id: str, instrument: str | None, side: str | None) -> None:
    order = _open_order(directory.floor, member, id)
    if order is None:
        return
    listing = _listing_of(directory.floor, order)
    refusal: Refusal | None = None if order.is_named_by(instrument, side) else Refusal("unknown_order")
    if refusal is None:
        refusal = deals.cancel(listing, order) if order.place == "deal" else listing.way.cancel(listing, order)
    if refusal is not None:
        directory.floor.reject(refusal, order.number, 0, order.instrument)


def time_out(directory: Directory, number: int) -> None:
    order = directory.floor.timed_orders[number]
    listing = _listing_of(directory.floor, order)
    if order.place == "deal":
        listing.expire(order, "deal_unanswered")
    else:
        listing.way.time_out(listing, order)


def _reject_both(floor: Floor, refusal: Refusal, buy: Order, sell: Order) -> None:
    floor.reject(refusal, buy.number, 0, buy.instrument)
    floor.reject(refusal, sell.number, 1, sell.instrument)


def _id_is_taken(floor: Floor, leg: Order) -> bool:
    """By an order that this side of a quote could not replace."""
    in_use = floor.accounts[leg.member].get(leg.id)
    return in_use is not None and (in_use.place == "deal" or not in_use.is_named_by(leg.instrument, leg.side))


def _check_sender(directory: Directory, order: Order) -> Refusal | None:
    if order.member not in directory.floor.accounts:
        return Refusal("unknown_member")
    if order.instrument not in directory.by_symbol:
        return Refusal("unknown_instrument")
    return check_not_suspended(directory.floor, order)


def _listing_of(floor: Floor, order: Order) -> Listing:
    listing = floor.listing(order.instrument)
    assert listing is not None
    return listing


def _open_order(floor: Floor, member: str, id: str) -> Order | None:
    """The member's open order with this id. If there is none, the command is rejected."""
    account = floor.account(member)
    order = None if account is None else account.get(id)
    if order is None:
        floor.reject(Refusal("unknown_member" if account is None else "unknown_order"))
    else:
        floor.events.named(order)
    return order
