"""What a listing is a market in, and when it is open."""

from typing import Final

from venue.dealers.state import Contract
from venue.floor import Refusal
from venue.listing import Listing
from venue.rulebooks.dealing import Bucket, Dealing
from venue.units import months_until

_TRADING_PHASES: Final = ("preliminary", "continuous")


def rules_of(listing: Listing) -> Dealing:
    rules = listing.segment.dealing
    assert rules is not None
    return rules


def cash_listing(listing: Listing, symbol: str | None) -> Listing | None:
    """The cash market of the security with this symbol, if it is in the listing's currency."""
    other = None if symbol is None else listing.floor.listings.get(symbol)
    if other is None or other.segment.way != "dealer_cash" or other.currency() != listing.currency():
        return None
    return other


def security_of(listing: Listing) -> Listing:
    """The listing that holds the security's interest table and its prices."""
    is_own = rules_of(listing).market == "cash"
    return listing if is_own else cash_listing(listing, listing.instrument.underlying) or listing


def bucket_of(listing: Listing) -> Bucket | None:
    return bucket_for(rules_of(listing), months_until(listing.floor.day, listing.instrument.matures_on or 0))


def bucket_for(rules: Dealing, months_left: int) -> Bucket | None:
    """Annex A. None for a short-term security."""
    passed = [bucket for bucket in rules.buckets if months_left > bucket.over_months]
    return passed[-1] if passed else None


def check_open(listing: Listing, for_proposal: bool = False) -> Refusal | None:
    """Annex E; Articles 19(3), 21c(7)."""
    if listing.phase == "suspended":
        return Refusal("instrument_suspended")
    if not listing.session.is_open:
        return Refusal("market_closed")
    if listing.phase not in _TRADING_PHASES and not for_proposal:
        return Refusal("proposals_only")
    if security_of(listing).phase == "suspended":
        return Refusal("underlying_suspended")
    floor, maturity = listing.floor, listing.instrument.matures_on
    days = rules_of(listing).ends_days_before_maturity
    if maturity is not None and floor.calendar.trading_day_after(floor.day, days) > maturity:
        return Refusal("delisted")
    return None


def time_today(listing: Listing, time_ns: int) -> int:
    return listing.floor.calendar.instant(listing.floor.day, time_ns)


def contracts_today(listing: Listing) -> list[Contract]:
    return listing.ledger.contracts if listing.ledger.day == listing.floor.today() else []


def find_contract(listing: Listing, trade: int) -> Contract | None:
    for contract in contracts_today(listing):
        if contract.trade.trade == trade:
            return contract
    return None
