"""Price and volume thresholds, and circuit breakers (Articles 21a to 21c)."""

from msgspec.structs import replace

from venue.book import Order
from venue.commands import Calibrate
from venue.dealers.securities import rules_of
from venue.events import Announced
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import chairman
from venue.rulebooks.base import Fixed
from venue.rulebooks.dealing import Calibration
from venue.state import Collars
from venue.units import HUNDRED_PERCENT, SECOND_NS


def calibrate(listing: Listing, command: Calibrate) -> Refusal | None:
    if rules_of(listing).repo is not None:
        return Refusal("collars_not_offered")
    now = _calibration(listing)
    if command.price_threshold is not None:
        now = replace(now, price_threshold=Fixed(command.price_threshold))
    if command.volume_threshold is not None:
        now = replace(now, volume_threshold=command.volume_threshold)
    if command.breaker_percent is not None:
        now = replace(now, breaker_percent=Fixed(command.breaker_percent))
    if command.breaker_seconds is not None:
        now = replace(now, breaker_seconds=command.breaker_seconds)
    listing.ledger.calibration = now
    listing.floor.events.append(Announced("calibrated", listing.floor.cite("calibrated")))
    return None


def check_thresholds(listing: Listing, proposal: Order) -> Refusal | None:
    calibration = _calibration(listing)
    passed = _bound_passed(listing, proposal.price or 0, calibration.price_threshold)
    if passed is not None:
        return Refusal("price_limit", proposal.price, passed)
    largest = calibration.volume_threshold
    return Refusal("quantity_limit", proposal.remaining, largest) if 0 < largest < proposal.remaining else None


def watch(listing: Listing, price: int) -> None:
    """Article 21c(4): the trade stands, and nothing trades after it."""
    if _bound_passed(listing, price, _calibration(listing).breaker_percent) is not None:
        listing.ledger.tripped = True


def break_circuit(listing: Listing) -> None:
    """The security's other markets are suspended too. Trading will resume around the price that suspended it."""
    if listing.ledger.tripped:
        listing.ledger.tripped = False
        seconds = _calibration(listing).breaker_seconds
        listing.set_collars(Collars(listing.last_price), "circuit_breaker")
        chairman.suspend(listing, "circuit_breaker", listing.floor.now + seconds * SECOND_NS if seconds else None)
        chairman.follow_underlying(listing)


def _calibration(listing: Listing) -> Calibration:
    return listing.ledger.calibration or rules_of(listing).calibration


def _bound_passed(listing: Listing, price: int, percent: int) -> int | None:
    reference = listing.limits.reference or listing.opening_price
    if reference is None or not percent:
        return None
    width = reference * percent // HUNDRED_PERCENT
    if abs(price - reference) <= width:
        return None
    return reference + width if price > reference else reference - width
