"""Listing an instrument, and changing its terms between sessions (GlobalConnect § 65-67)."""

from venue.commands import ChangeInstrument, ListInstrument
from venue.directory import Directory, derived_from
from venue.events import Announced, InstrumentDefined
from venue.floor import Floor, Refusal
from venue.listing import Listing
from venue.market import Instrument
from venue.orderbook import redefining, schedule


def add(directory: Directory, instrument: Instrument) -> Listing:
    listing = Listing(directory.floor, len(directory.listings), instrument)
    directory.add(listing)
    listing.take_phase("closed")
    listing.announce_collars("last_close")
    return listing


def list_instrument(directory: Directory, command: ListInstrument) -> Refusal | None:
    floor, instrument = directory.floor, command.terms
    if instrument.symbol in directory.by_symbol:
        return Refusal("already_defined")
    if not _fits(floor, instrument):
        return Refusal("market_invalid")
    floor.market = floor.market.with_instrument(instrument)
    floor.events.append(InstrumentDefined(instrument.symbol, instrument))
    schedule.join_day(add(directory, instrument))
    return None


def change(directory: Directory, command: ChangeInstrument) -> Refusal | None:
    listing = directory.by_symbol.get(command.instrument)
    refusal = Refusal("unknown_instrument") if listing is None else _change(listing, command)
    if listing is not None and refusal is None and command.last_day is not None:
        for contract in derived_from(listing):  # GPW Division IV § 97
            if contract.is_listed(command.last_day + 1):
                _change(contract, ChangeInstrument(command.at, contract.symbol, last_day=command.last_day))
    return refusal


def _change(listing: Listing, command: ChangeInstrument) -> Refusal | None:
    floor, state = listing.floor, listing.session
    if not _fits(floor, command.applied_to(listing.instrument)):
        return Refusal("market_invalid")
    state.changes.append(command)
    to_come = floor.is_trading_day() and state.day != floor.day  # today's session has yet to open
    next_day = floor.day if to_come else floor.calendar.trading_day_after(floor.today())
    if state.is_open or not command.is_due(next_day):  # § 65(5), § 66
        floor.events.append(Announced("after_the_close", floor.cite("after_the_close")))
    else:
        redefining.take_next_terms(listing, next_day)
        schedule.join_day(listing)
    return None


def _fits(floor: Floor, instrument: Instrument) -> bool:
    rulebooks = floor.market.rulebook, floor.decisions.next_rulebook
    return all(rulebook is None or instrument.misfit(rulebook) is None for rulebook in rulebooks)
