"""Setting a venue up, and rolling it over to another rulebook between two trading days."""

from venue.administration import instruments
from venue.commands import AdoptRulebook, SetUp
from venue.directory import Directory
from venue.events import Announced, RulebookAdopted
from venue.floor import Refusal
from venue.orderbook import overnight, redefining, schedule
from venue.rulebooks.schema import Rulebook


def set_up(directory: Directory, command: SetUp) -> Refusal | None:
    floor, market = directory.floor, command.market
    if floor.sequence > 1:
        return Refusal("already_defined")
    if market.fault() is not None:
        return Refusal("market_invalid")
    floor.take_market(market)
    for instrument in market.instruments:
        instruments.add(directory, instrument)
    return None


def adopt(directory: Directory, command: AdoptRulebook) -> Refusal | None:
    floor, listings = directory.floor, directory.listings
    terms = [listing.instrument for listing in listings]
    terms += [change.applied_to(listing.instrument) for listing in listings for change in listing.session.changes]
    if any(instrument.misfit(command.rulebook) for instrument in terms):
        return Refusal("market_invalid")
    if any(listing.session.day == floor.today() for listing in listings):
        floor.decisions.next_rulebook = command.rulebook
        floor.events.append(Announced("next_trading_day", floor.cite("next_trading_day")))
    else:
        roll_over(directory, command.rulebook)
        for listing in listings:
            overnight.lapse_orders(listing, floor.day)  # its longest validity may be shorter
            schedule.join_day(listing)
    return None


def roll_over(directory: Directory, rulebook: Rulebook) -> None:
    floor = directory.floor
    floor.decisions.next_rulebook = None
    floor.market = floor.market.with_rulebook(rulebook)
    floor.events.append(RulebookAdopted(rulebook))
    for listing in directory.listings:
        redefining.take_rulebook(listing)
