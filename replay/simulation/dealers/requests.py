"""Generators for what a dealer market takes besides orders, and the situations that call for them."""

from typing import Any, Final

from replay.simulation.dealers import markets
from replay.simulation.dealers.orders import lots_of, rules_of
from replay.simulation.markets import MEMBERS, SYMBOLS
from replay.simulation.scene import Scene
from venue import Instrument, price
from venue.commands import (
    AdmitMember,
    Allocate,
    Answer,
    AskToCancel,
    Calibrate,
    ChangeInstrument,
    DeclareIncident,
    ListInstrument,
    OutsidePrice,
    TradeDecision,
)
from venue.dealers.state import Contract
from venue.units import MAX_QUANTITY, MINUTE_NS

_DECISIONS: Final = ("both_parties", "price_difference", "one_party", "incident", "system_error", "deny")


def just_traded(scene: Scene) -> bool:
    return any(scene.at - contract.at < 30 * MINUTE_NS for contract in scene.listing.ledger.contracts[-1:])


def contested(scene: Scene) -> list[Contract]:
    return [contract for contract in _contracts(scene) if contract.askers]


def unallocated(scene: Scene) -> list[Contract]:
    recent = _contracts(scene)[-3:] if scene.listing.instrument.basket else []
    return [contract for contract in recent if contract.allocated_at is None]


def makers_lacking(scene: Scene) -> bool:
    return sum(each.role == "market_maker" and not each.removed for each in scene.state.market.members) < 2


def answer(scene: Scene) -> Answer:
    dice, referrals = scene.dice, scene.listing.ledger.referrals
    if not referrals:
        return Answer(scene.at, scene.member(), scene.symbol, dice.chance(50))
    referral = dice.pick(referrals)
    return Answer(scene.at, referral.to, scene.symbol, dice.chance(75), dice.pick((None, referral.application)))


def allocate(scene: Scene) -> Allocate:
    """The whole in one security, or one lot of it in another."""
    dice, terms = scene.dice, scene.listing.instrument
    basket = [each for each in scene.state.market.instruments if each.symbol in terms.basket]
    if not basket or not (contracts := unallocated(scene) or _contracts(scene)):
        return Allocate(scene.at, scene.member(), scene.symbol, 1, ((scene.symbol, 1),))
    trade = dice.pick(contracts).trade
    lot = lots_of(scene).minimum * dice.chance(60)
    parts = (basket[0], trade.quantity * (terms.par_value or 0) - lot * dice.chance(95)), (basket[-1], lot)
    lines = tuple(
        (each.symbol, min(value // (each.par_value or 1), MAX_QUANTITY)) for each, value in parts if value > 0
    )
    return Allocate(scene.at, trade.sell_member, scene.symbol, trade.trade, lines)


def ask_to_cancel(scene: Scene) -> AskToCancel:
    contracts = _contracts(scene)[-scene.dice.pick((1, 4, 100)) :]
    return _ask(scene, [each for each in contracts if each.series > 1] or contracts)


def agree_to_cancel(scene: Scene) -> AskToCancel:
    return _ask(scene, contested(scene))


def decide(scene: Scene) -> TradeDecision:
    dice, contracts = scene.dice, contested(scene) or _contracts(scene)
    contract = dice.pick(contracts) if contracts else None
    decision: Any = dice.pick(_DECISIONS)
    if contract is not None and contract.askers and dice.chance(60):
        decision = "both_parties" if len(contract.askers) > 1 else "one_party"
    opinions = tuple(scene.wild_price() for _ in range(dice.between(0, 3)))
    return TradeDecision(scene.at, scene.symbol, contract.trade.trade if contract else 1, decision, opinions)


def declare_incident(scene: Scene) -> DeclareIncident:
    since = scene.at - scene.dice.skewed(30 * MINUTE_NS)
    return DeclareIncident(scene.at, since, scene.dice.pick((None, scene.at, scene.soon())))


def calibrate(scene: Scene) -> Calibrate:
    dice = scene.dice
    terms = scene.maybe(
        price_threshold=price(dice.pick(("0", "0.2", "5"))),
        volume_threshold=dice.pick((0, 0, 20_000)),
        breaker_percent=price(dice.pick(("0", "0.02", "1"))),
        breaker_seconds=dice.pick((0, 1, 300, 90_000)),
    )
    return Calibrate(scene.at, scene.symbol, **terms)


def outside_price(scene: Scene) -> OutsidePrice:
    return OutsidePrice(scene.at, scene.symbol, "fixing" if scene.dice.chance(50) else "external", scene.price("buy"))


def change_role(scene: Scene) -> AdmitMember:
    role = "market_maker" if makers_lacking(scene) else None
    return AdmitMember(scene.at, markets.draw_member(scene.dice, scene.dice.pick(MEMBERS), role))


def list_security(scene: Scene) -> ListInstrument:
    """One that may mature within days."""
    drawn = Instrument(scene.dice.pick(SYMBOLS), scene.listing.instrument.segment)
    return ListInstrument(scene.at, markets.draw_security(scene.dice, scene.rulebook, drawn, scene.today + 3))


def change_security(scene: Scene) -> ChangeInstrument:
    terms = scene.listing.instrument
    symbol = terms.underlying if rules_of(scene).repo and terms.underlying else scene.symbol
    changes = scene.maybe(benchmark=not terms.benchmark, record_days=(scene.day_ahead(8),), liquid=not terms.liquid)
    return ChangeInstrument(scene.at, symbol, **changes)


def _contracts(scene: Scene) -> list[Contract]:
    ledger = scene.listing.ledger
    return ledger.contracts if ledger.day == scene.today else []


def _ask(scene: Scene, contracts: list[Contract]) -> AskToCancel:
    if not contracts:
        return AskToCancel(scene.at, scene.member(), scene.symbol, 1, "a slip")
    contract = scene.dice.pick(contracts)
    parties = [each for each in (contract.trade.buy_member, contract.trade.sell_member) if each not in contract.askers]
    member = scene.dice.pick(parties or [scene.member()])
    return AskToCancel(scene.at, member, scene.symbol, contract.trade.trade, "a slip", scene.dice.chance(20))
