"""Concluding and registering one contract (Articles 24 and 27)."""

from venue.book import Order
from venue.commands import Deal
from venue.dealers import thresholds
from venue.dealers.securities import contracts_today, rules_of, security_of
from venue.dealers.settlement import cash_worth, collateral_worth
from venue.dealers.state import Contract
from venue.events import ClosingLeg, Traded, Worth
from venue.listing import Listing
from venue.orderbook import trading
from venue.terms import TradeKind


def conclude(listing: Listing, aggressor: Order, passive: Order, price: int, quantity: int, kind: TradeKind) -> None:
    floor, ledger = listing.floor, listing.ledger
    buy, sell = (aggressor, passive) if aggressor.is_buy else (passive, aggressor)
    deal = aggressor.deal or Deal()
    day = deal.settles_on or listing.usual_settlement()
    floor.trades += 1
    trade = Traded(
        floor.trades, listing.symbol, price, quantity, aggressor.side,
        buy.number, buy.member, buy.id,
        sell.number, sell.member, sell.id,
        _worth(listing, price, day), kind, kind != "negotiated", day, _closing_leg(listing, deal),
    )  # fmt: skip
    ledger.contracts = contracts_today(listing)
    ledger.contracts.append(Contract(floor.now, trade))
    ledger.day = floor.day
    trading.record(listing, trade, buy, sell)
    if trade.sets_price:
        thresholds.watch(listing, price)
        trading.set_price(listing, price)
    if passive.place == "book" and passive.shown < passive.next_peak():  # Article 24(4)
        listing.show_next_peak(passive)


def _worth(listing: Listing, price: int, day: int) -> Worth | None:
    repo = rules_of(listing).repo
    if repo is None:
        return cash_worth(listing, price, day)
    if repo.of_one_security:
        return collateral_worth(security_of(listing), day)
    # A tri-party repo is for a sum of money. What general collateral is worth waits for its allocation.
    return Worth(listing.instrument.par_value or 0, None, repo.kind == "tri_party")


def _closing_leg(listing: Listing, deal: Deal) -> ClosingLeg | None:
    repo = rules_of(listing).repo
    if repo is None or deal.closes_on is None:
        return None
    return ClosingLeg(deal.closes_on, repo.year_days[listing.currency()])
