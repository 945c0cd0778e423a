"""Prices and rates that come from outside: settlement and theoretical prices, interest tables, exchange rates."""

from venue.book import UNPRICED, Ladder
from venue.commands import ExchangeRate, InterestTable, ReferencePrice
from venue.directory import Directory
from venue.events import Announced, ReferenceNoted
from venue.floor import Refusal
from venue.listing import Listing
from venue.orderbook import chairman
from venue.state import Suspension
from venue.timers import MIDPOINT
from venue.units import ONE


def note_reference(listing: Listing, command: ReferencePrice) -> Refusal | None:
    """GPW Division IV § 75, § 86-90, § 99: the reference price for the next session."""
    session, source = listing.session, listing.segment.reference
    if command.kind == "settlement":
        if source != "settlement":
            return Refusal("reference_not_used")
        session.settled, session.open_interest = True, command.open_interest != 0
    elif session.settled or (source in ("last_close", "quote") and session.ever_traded):
        return Refusal("reference_not_used")
    session.collars_ready = False
    # § 91(1): the last session's price, if it comes once the contract has been changed, is changed with it.
    larger, smaller = session.contract_ratio
    _note(listing, listing.limits.rounded(command.price * smaller, larger), f"{command.kind}_price")
    return None


def plan_midpoint(listing: Listing) -> None:
    floor, midpoint = listing.floor, listing.segment.midpoint
    if midpoint is not None and not listing.session.settled and listing.is_listed(floor.day):
        floor.timers.set(MIDPOINT, listing.index, max(floor.calendar.instant(floor.day, midpoint.at), floor.now))


def on_midpoint(listing: Listing) -> None:
    """§ 87a, § 87b: a series with no settlement price takes the mean of its best large orders within the collars."""
    midpoint = listing.segment.midpoint
    if midpoint is None or listing.session.settled:
        return
    bid, ask = [_best_large(listing, side, midpoint.min_quantity) for side in (listing.bids, listing.asks)]
    if bid is not None and ask is not None:
        _note(listing, listing.limits.rounded(bid + ask, 2), "midpoint_price")


def take_interest_table(listing: Listing, command: InterestTable) -> Refusal | None:
    """§ 77a: what has accrued on each settlement day."""
    floor, ratios = listing.floor, command.index_ratios
    par = command.par_value or listing.instrument.par_value
    if listing.segment.valuation != "par" or par is None or len(ratios) not in (0, len(command.interest)):
        return Refusal("interest_table_invalid")
    if par > (listing.instrument.par_value or 0):  # a par value is only ever paid down
        return Refusal("interest_table_invalid")
    _note_arrival(listing, command)
    accruals = {day: accrual for day, accrual in listing.session.accruals.items() if day >= floor.day}
    for index, interest in enumerate(command.interest):
        accruals[command.first_day + index] = par, ratios[index] if ratios else ONE, interest
    listing.session.accruals = accruals
    floor.events.append(Announced("interest_table", floor.cite("interest_table")))
    return None


def review_interest(listing: Listing) -> None:
    """ATS No. 601(4): a bond whose next table is missing or came late is suspended, a day at a time."""
    floor, session = listing.floor, listing.session
    if listing.segment.interest_tables_by is None or not session.accruals or not listing.is_listed(floor.day):
        return
    settles_on, (late_from, counts_from) = listing.usual_settlement(), session.late_interest
    missing = settles_on not in session.accruals or (settles_on >= late_from and floor.day < counts_from)
    if missing and session.suspension is None:
        chairman.suspend(listing, "interest_table_missing")
        session.suspension = Suspension(listing.orders_allowed.on_suspension, for_interest=True)
    elif not missing and session.suspension is not None and session.suspension.for_interest:
        chairman.resume(listing, "interest_table_received")


def take_exchange_rate(directory: Directory, command: ExchangeRate) -> Refusal | None:
    floor = directory.floor
    floor.decisions.exchange_rates[command.currency] = command.rate
    floor.events.append(Announced("exchange_rate", floor.cite("exchange_rate")))
    return None


def _note_arrival(listing: Listing, command: InterestTable) -> None:
    floor, session, due = listing.floor, listing.session, listing.segment.interest_tables_by
    days = range(command.first_day, command.first_day + len(command.interest))
    uncovered = [day for day in days if day not in session.accruals]
    if due is not None and session.accruals and uncovered:
        late = not floor.is_trading_day() or floor.now > floor.calendar.instant(floor.day, due)
        session.late_interest = uncovered[0], floor.calendar.trading_day_after(floor.today(), 1 + late)


def _note(listing: Listing, price: int, reason: str) -> None:
    listing.session.given_reference = price
    listing.floor.events.append(ReferenceNoted(listing.symbol, price, reason, listing.floor.cite(reason)))


def _best_large(listing: Listing, side: Ladder, quantity: int) -> int | None:
    collars = listing.limits.collars
    for level in reversed(side.levels):
        price = side.price(level)
        within = level.rank != UNPRICED and (collars.lower or 0) <= price <= (collars.upper or price)
        if within and any(order.remaining >= quantity for order in level.orders()):
            return price
    return None
