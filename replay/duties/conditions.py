"""What the operator's commands and the chairman's decisions mean for market makers' duties."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Final

from journal import Record
from journal.clues import Clues
from replay.duties.obligations import class_of, listed_date, series_of
from replay.picture import Picture
from venue import Instrument, Market
from venue.commands import ChangeSchedule, DeclareConditions, DeclareIncident, ExchangeRate
from venue.events import CollarsSet, Rejected
from venue.rulebooks.duties import Extreme
from venue.rulebooks.schema import Segment
from venue.units import MINUTE_NS, NEVER, SECOND_NS

NOTICES: Final = (DeclareConditions, DeclareIncident, ExchangeRate, ChangeSchedule)
NOTICE_CLUES: Final = Clues.to(*NOTICES)

_NO_EXTREMES: Final = Extreme(0)


class Conditions:
    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self.rates: dict[str, int] = {}
        self._schedules: list[ChangeSchedule] = []
        self._declared: list[DeclareConditions] = []  # in order; each but "normal" has its `until`
        self._incident_until = 0
        self._collars_changed: set[str] = set()  # today

    def start_day(self, day: int, at: int) -> None:
        self._schedules = [change for change in self._schedules if change.last_day >= day]
        self._declared = [each for each in self._declared if (each.until or NEVER) > at]
        while self._declared and self._declared[0].conditions == "normal":  # with nothing left for it to end
            del self._declared[0]
        self._collars_changed.clear()

    def take_notice(self, record: Record) -> None:
        command, calendar = record.command, self._picture.calendar
        if any(type(event) is Rejected for event in record.events):
            return
        if type(command) is ExchangeRate:
            self.rates[command.currency] = command.rate
        elif type(command) is ChangeSchedule:
            self._schedules.append(command)
        elif type(command) is DeclareIncident:  # BondSpot Annex G Article 5(1)(1): from the announcement
            self._incident_until = command.until or calendar.day_end(calendar.day_at(command.at))
        elif type(command) is DeclareConditions:
            self._declare(command)

    def collars_changed(self, at: int, change: CollarsSet) -> None:
        """GPW Exhibit 10. Call this before the picture takes the chairman's change."""
        market, status = self._picture.market, self._picture.instruments[change.instrument]
        terms, rules = status.terms, _extreme(market)
        unmoved = (status.lower_collar, status.upper_collar) == (change.lower_collar, change.upper_collar)
        if unmoved or status.phase == "closed" or terms.symbol in self._collars_changed:
            return
        self._collars_changed.add(terms.symbol)
        duty_class, day = class_of(market, terms), self._picture.blotter.day
        is_nearest = duty_class in rules.nearest_series and listed_date(market, terms, day) == 1
        if is_nearest or (duty_class in rules.liquid and terms.liquid):
            self._declare(DeclareConditions(at, "extreme", terms.symbol))

    def until(self, symbol: str, member: str) -> tuple[int, int]:
        """When extreme conditions end for this market maker, and when exceptional ones do."""
        extreme = exceptional = 0
        for each in self._declared:
            if each.instrument in (None, symbol) and each.member in (None, member):
                if each.conditions == "normal":
                    extreme = exceptional = 0
                elif each.conditions == "extreme":
                    extreme = max(extreme, each.until or 0)
                else:
                    exceptional = max(exceptional, each.until or 0)
        return extreme, max(exceptional, self._incident_until)

    def auction_ends(self, terms: Instrument, segment: Segment, day: int) -> Iterator[int]:
        """The earliest instant at which each of the day's scheduled auctions can end."""
        steps = [(int(step.at), step.phase) for step in segment.schedule]
        for change in self._schedules:
            is_ours = change.instrument in (None, terms.symbol) and change.segment in (None, terms.segment)
            steps = list(change.steps) if is_ours and change.first_day <= day <= change.last_day else steps
        early_ns = {step.phase: min(step.random_seconds, 0) * SECOND_NS for step in segment.schedule}
        for (_, phase), (end, following) in pairwise(steps):
            if phase in ("opening_auction", "closing_auction"):
                yield self._picture.calendar.instant(day, end) + early_ns.get(following, 0)

    def _declare(self, command: DeclareConditions) -> None:
        at, kind, until = command.at, command.conditions, command.until
        picture, minutes = self._picture, _extreme(self._picture.market).minutes
        if kind == "exceptional":
            until = until or NEVER
        elif kind == "extreme" and until is None:
            until = at + minutes * MINUTE_NS if minutes else picture.calendar.day_end(picture.calendar.day_at(at))
        elif kind == "normal" and command.instrument is None and command.member is None:
            self._incident_until = 0
        self._declared.append(DeclareConditions(at, kind, command.instrument, command.member, until))
        if kind == "extreme" and command.member is None and command.instrument in picture.instruments:
            followers = _followers(picture.market, picture.instruments[command.instrument].terms)
            self._declared += [DeclareConditions(at, kind, each.symbol, None, until) for each in followers]


def _extreme(market: Market) -> Extreme:
    return (market.rulebook.duties and market.rulebook.duties.extreme) or _NO_EXTREMES


def _followers(market: Market, terms: Instrument) -> Iterator[Instrument]:
    """GPW Exhibit 10: the instruments to which this one's extreme conditions extend."""
    rules, leading = _extreme(market), class_of(market, terms)
    if leading in rules.nearest_series:
        yield from series_of(market, terms)
    for each in market.instruments:
        following = class_of(market, each) or ""
        on_this_share = following in rules.with_underlying and each.underlying == terms.symbol and terms.liquid
        if on_this_share or (leading is not None and rules.with_class.get(following) == leading):
            yield each
