"""When a trade settles, and for how much (Annex I Article 10, Annex R Article 9)."""

from typing import Final

from venue.commands import OutsidePrice
from venue.dealers.securities import rules_of, security_of
from venue.events import Announced, Worth
from venue.floor import Floor, Refusal
from venue.listing import Listing
from venue.units import CENT, HUNDRED_PERCENT, MINUTE_NS, divide_half_up
from venue.valuation import worth

HOUR_NS: Final = 60 * MINUTE_NS


def cash_worth(listing: Listing, price: int, day: int) -> Worth | None:
    """A bond's price with its interest, or a bill's face value discounted at its yield."""
    rules, instrument = rules_of(listing), listing.instrument
    if not rules.by_yield:
        return worth(security_of(listing), price, day)
    year, days = rules.yield_year_days * HUNDRED_PERCENT, max((instrument.matures_on or day) - day, 0)
    return Worth(divide_half_up((instrument.par_value or 0) * year, (year + price * days) * CENT) * CENT)


def collateral_worth(security: Listing, day: int) -> Worth | None:
    """C1, in Annex R Article 9(2). None where its price or its interest is not known."""
    price = _repo_price(security)
    result = None if price is None else cash_worth(security, price, day)
    return result if result is not None and result.complete else None


def take_price(listing: Listing, command: OutsidePrice) -> Refusal | None:
    floor, ledger = listing.floor, listing.ledger
    if rules_of(listing).repo is not None:
        return Refusal("reference_not_used")
    if command.price > listing.limits.max_price:
        return Refusal("price_limit", command.price, listing.limits.max_price)
    if command.kind == "fixing":
        ledger.fixing = command.price
    else:
        hour = last_hour(floor)
        ledger.external = [entry for entry in ledger.external if entry[0] == hour] + [(hour + HOUR_NS, command.price)]
    floor.events.append(Announced("outside_price", floor.cite("outside_price")))
    return None


def last_hour(floor: Floor) -> int:
    return floor.now - (floor.now + floor.calendar.offset_ns(floor.now)) % HOUR_NS


def note_hourly_mid(listing: Listing) -> None:
    ledger, hour = listing.ledger, last_hour(listing.floor)
    if ledger.hour != hour:
        bid, ask = listing.bids.best(), listing.asks.best()
        ledger.hour, ledger.hourly_mid = hour, None
        if bid is not None and ask is not None:
            ledger.hourly_mid = divide_half_up(listing.bids.price(bid) + listing.asks.price(ask), 2)


def _repo_price(security: Listing) -> int | None:
    """Annex R Article 9(3), as at the last whole hour. The price that a security is listed with is its issue price."""
    ledger, session, hour = security.ledger, security.session, last_hour(security.floor)
    for counts_at, price in ledger.external:
        if counts_at == hour:
            return price
    if ledger.hour == hour and ledger.hourly_mid is not None:
        return ledger.hourly_mid
    return (None if session.day == security.floor.day else session.closing_price) or session.opening_reference
