"""Generators for business outside the book: block trades, indications, corrections and tender offers."""

from msgspec.structs import replace

from replay.demo.stock import opposite
from replay.simulation.checks.base import SIDES
from replay.simulation.scene import Scene
from venue.commands import (
    AnnounceOffer,
    BlockDecision,
    CorrectionDecision,
    Deal,
    Indicate,
    OfferDecision,
    OfferSchedule,
    RequestCorrection,
    RequestQuote,
    Submit,
    WithdrawIndication,
)
from venue.state import OrderState
from venue.terms import DealKind, Side

_KINDS: tuple[DealKind, ...] = ("block", "buy_in")


def propose_block(scene: Scene) -> Submit:
    dice, blocks = scene.dice, scene.segment.blocks
    asks_permission = blocks is not None and blocks.permission is not None and dice.chance(30)
    deal = Deal(scene.member(), scene.day_ahead(3) if dice.chance(20) else None, asks_permission=asks_permission)
    return _order(scene, scene.member(), dice.pick(SIDES), _block_quantity(scene), _price(scene), "block", deal)


def agree_to_deal(scene: Scene) -> Submit:
    order = _waiting(scene)
    if order is None or order.deal is None or order.price is None:
        return propose_block(scene)
    deal = replace(order.deal, counterparty=order.member, indication=None)
    kind: DealKind = "block" if order.type == "block" else "buy_in"
    return _order(scene, order.deal.counterparty or "?", opposite(order.side), order.quantity, order.price, kind, deal)


def decide_block(scene: Scene) -> BlockDecision:
    order = _waiting(scene)
    member, id = (order.member, order.id) if order else (scene.member(), scene.order_id())
    return BlockDecision(scene.at, member, id, "permit" if scene.dice.chance(70) else "deny")


def indicate(scene: Scene) -> Indicate:
    dice = scene.dice
    terms = scene.maybe(anonymous=True, quantity=_block_quantity(scene), until=scene.soon())
    return Indicate(
        scene.at, scene.member(), scene.symbol, dice.pick(SIDES), dice.pick(_KINDS), price=_price(scene), **terms
    )


def answer_indication(scene: Scene) -> Submit:
    indication = scene.dice.pick(scene.listing.deals.indications)
    terms, deal = indication.terms, Deal(indication=indication.number)
    quantity, price = terms.quantity or _block_quantity(scene), terms.price or _price(scene)
    return _order(scene, scene.member(), opposite(terms.side), quantity, price, terms.kind, deal)


def withdraw_indication(scene: Scene) -> WithdrawIndication:
    indications = scene.listing.deals.indications
    terms = scene.dice.pick(indications).terms if indications else indicate(scene)
    return WithdrawIndication(scene.at, terms.member, scene.symbol, terms.side, terms.kind)


def request_correction(scene: Scene) -> RequestCorrection:
    if not scene.listing.deals.trades:
        return RequestCorrection(scene.at, scene.member(), scene.symbol, 1)
    trade = scene.listing.deals.trades[-1].trade
    correction, parties = scene.listing.deals.trades[-1].correction, (trade.buy_member, trade.sell_member)
    member = scene.dice.pick([each for each in parties if correction and each not in correction.asked] or parties)
    price = _price(scene) if scene.dice.chance(15) else None
    return RequestCorrection(scene.at, member, scene.symbol, trade.trade, price=price)


def decide_correction(scene: Scene) -> CorrectionDecision:
    dice, trades = scene.dice, scene.listing.deals.trades
    return CorrectionDecision(
        scene.at,
        scene.symbol,
        trades[-1].trade.trade if trades else 1,
        "approve" if dice.chance(80) else "deny",
        "chairman" if dice.chance(70) else "board",
    )


def enter_correction(scene: Scene) -> Submit:
    block = scene.listing.deals.trades[-1]
    assert block.correction is not None
    trade = block.trade
    quantity, price, settles_on = next(iter(block.correction.asked.values()))
    deal = Deal(trade.sell_member, settles_on, corrects=trade.trade)
    return _order(scene, trade.buy_member, "buy", quantity, price, "block", deal)


def request_quote(scene: Scene) -> RequestQuote:
    makers = scene.listing.instrument.market_makers if scene.segment.quote_requests == "to_a_maker" else ()
    return RequestQuote(scene.at, scene.member(), scene.symbol, scene.quantity(), makers[0] if makers else None)


def announce_offer(scene: Scene) -> AnnounceOffer:
    offers = scene.segment.offers
    day = scene.state.calendar.trading_day_after(scene.today, offers.notice_days if offers else 1)
    return AnnounceOffer(scene.at, scene.member(), scene.symbol, day, scene.quantity(), _price(scene))


def schedule_offer(scene: Scene) -> OfferSchedule:
    offer = scene.listing.session.offer
    terms = offer.terms if offer else announce_offer(scene)
    shares = (scene.dice.pick((terms.quantity, terms.quantity, scene.quantity())) for _ in SIDES)
    lines = tuple((scene.member(), side, 1, share) for side, share in zip(SIDES, shares, strict=True))
    return OfferSchedule(scene.at, terms.member, scene.symbol, lines)


def decide_offer(scene: Scene) -> OfferDecision:
    offer = scene.listing.session.offer
    if offer is None or scene.dice.chance(40):
        return OfferDecision(scene.at, scene.symbol, "object")
    return OfferDecision(scene.at, scene.symbol, "reschedule", executes=scene.dice.between(offer.opens, offer.executes))


def tender(scene: Scene) -> Submit:
    """Mostly a line of the schedule that has no order yet."""
    offer, dice = scene.listing.session.offer, scene.dice
    entered = {order.side for order in scene.listing.orders if order.type == "tender"}
    lines = [line for line in (offer.lines if offer else ()) if line[1] not in entered]
    member, side, _, quantity = dice.pick(lines or [(scene.member(), dice.pick(SIDES), 1, scene.quantity())])
    price = offer.terms.price if offer else _price(scene)
    return Submit(scene.at, member, scene.order_id(), scene.symbol, side, quantity, price, "tender", "gtc")


def _order(scene: Scene, member: str, side: Side, quantity: int, price: int, kind: DealKind, deal: Deal) -> Submit:
    return Submit(scene.at, member, scene.order_id(), scene.symbol, side, quantity, price, kind, deal=deal)


def _waiting(scene: Scene) -> OrderState | None:
    waiting = [order for order in scene.listing.orders if order.deal is not None]
    return scene.dice.pick(waiting) if waiting else None


def _block_quantity(scene: Scene) -> int:
    blocks = scene.segment.blocks
    if blocks is None:
        return scene.quantity()
    return scene.quantity_worth(scene.listing.instrument.min_block_value or blocks.min_value, blocks.min_quantity)


def _price(scene: Scene) -> int:
    price, negotiated, blocks = scene.price("buy"), scene.rulebook.negotiated, scene.segment.blocks
    if negotiated is None or (blocks is not None and blocks.own_ticks):
        return price
    return max(price // negotiated.tick, 1) * negotiated.tick
