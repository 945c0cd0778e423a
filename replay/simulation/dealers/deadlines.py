"""The invariants on a dealer market's times and dates: for answering, settling, allocating and cancelling."""

from typing import Final, NamedTuple

from replay.simulation.checks import Broken, Step
from replay.simulation.dealers.base import DealerCheck
from venue.commands import Answer, AskToCancel, DeclareIncident, Submit, Timer, TradeDecision
from venue.events import (
    Allocated,
    Announced,
    CancellationDropped,
    CancellationRequested,
    ConsentCounted,
    DayStarted,
    Event,
    Referred,
    Traded,
    TradesCancelled,
)
from venue.units import MINUTE_NS, SECOND_NS

_ASKERS_NEEDED: Final = {
    "both_parties_asked": 2,
    "major_price_difference": 2,
    "price_off_market": 1,
    "too_many_series": 1,
}


class Referrals(DealerCheck):
    invariant = "an odd lot, a repo and a negotiated trade wait for the other party, and no longer than their time"

    def start(self) -> None:
        self._waiting: dict[int, Referred] = {}

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Referred):
            ticket = self.tickets[event.number]
            rules = self.rules(ticket.instrument)
            seconds = rules.repo.confirm_seconds if rules.repo else rules.odd_lot_seconds
            seconds = rules.negotiation_seconds if ticket.type == "negotiated" else seconds
            if event.until != step.command.at + seconds * SECOND_NS:
                raise Broken(f"order {event.number} is not given {seconds} seconds")
            self._waiting[event.number] = event
        elif isinstance(event, Traded):
            self._trade(step, event)

    def on_step(self, step: Step) -> None:
        self._waiting = {number: event for number, event in self._waiting.items() if number in self.tickets}
        for number, event in self._waiting.items():
            if event.until < step.command.at:
                raise Broken(f"order {number} still waits after its time")

    def _trade(self, step: Step, trade: Traded) -> None:
        command, rules, (incoming, _) = step.command, self.rules(trade.instrument), self.parties(trade)
        referred = self._waiting.get(incoming.number)
        if referred is None:
            if trade.kind == "negotiated" or rules.repo is not None:
                raise Broken(f"nobody was asked about trade {trade.trade}")
            return
        if trade.kind == "negotiated":
            terms = referred.to, incoming.quantity
            agreed = isinstance(command, Submit) and (command.member, command.quantity) == terms
        elif isinstance(command, Timer):
            agreed = rules.repo is not None and command.at == referred.until
            self.seen["repo concluded by silence"] += 1
        else:
            agreed = isinstance(command, Answer) and command.accept and command.member == referred.to
        if not agreed:
            raise Broken(f"{referred.to} has not agreed to trade {trade.trade}")


class Settlement(DealerCheck):
    invariant = "a trade settles on the days that its market allows, and general collateral is allocated in time"

    def start(self) -> None:
        self._made_at: dict[int, int] = {}

    def on_event(self, step: Step, event: Event) -> None:
        if isinstance(event, Traded):
            self._made_at[event.trade] = step.command.at
            self._trade(step, event)
        elif isinstance(event, Allocated):
            repo = self.rules(event.instrument).repo
            if repo is None or step.command.at > self._made_at[event.trade] + repo.allocation_minutes * MINUTE_NS:
                raise Broken(f"trade {event.trade} is allocated too late")

    def _trade(self, step: Step, trade: Traded) -> None:
        picture, repo = self.picture, self.rules(trade.instrument).repo
        today, opens_on, closing = picture.blotter.day, trade.settles_on or 0, trade.closing
        days = sum(day not in picture.calendar.closed_days for day in range(today + 1, opens_on + 1))
        if repo is None:
            usual = self.segment(trade.instrument).settlement_days
            if days != (picture.market.rulebook.settlement_days if usual is None else usual):
                raise Broken(f"trade {trade.trade} settles on T+{days}")
            return
        if opens_on < today or days > repo.max_opening_days:
            raise Broken(f"repo {trade.trade} opens on T+{days}")
        if opens_on == today and step.command.at > self.time_today(repo.same_day_closes):
            raise Broken(f"it is too late for repo {trade.trade} to open today")
        if closing is None or not 0 < closing.closes_on - opens_on <= repo.max_days:
            raise Broken(f"repo {trade.trade} is too short or too long")
        underlying = picture.instruments[trade.instrument].terms.underlying
        record_days = picture.instruments[underlying].terms.record_days if underlying and repo.of_one_security else ()
        if any(opens_on < day < closing.closes_on for day in record_days):
            raise Broken(f"repo {trade.trade} spans a record date")


class _Contract(NamedTuple):
    at: int
    trade: Traded
    requests: list[AskToCancel]


class Annulments(DealerCheck):
    invariant = "a trade is cancelled only on its day and on a ground that holds, and leaves the others' prices"

    def start(self) -> None:
        self._valid: dict[int, _Contract] = {}
        self._incident_day: int | None = None

    def on_event(self, step: Step, event: Event) -> None:
        command = step.command
        if isinstance(event, DayStarted):
            self._valid.clear()
        elif isinstance(event, Traded):
            self._valid[event.trade] = _Contract(command.at, event, [])
        elif isinstance(event, Announced) and isinstance(command, DeclareIncident):
            self._incident_day = self.picture.calendar.day_at(command.at)
        elif isinstance(event, CancellationRequested | ConsentCounted) and isinstance(command, AskToCancel):
            self._request(self._valid[command.trade], command)
        elif isinstance(event, CancellationDropped) and isinstance(command, TradeDecision):
            self._valid[command.trade].requests.clear()
        elif isinstance(event, TradesCancelled):
            self._cancel(self._valid.pop(event.first_trade), event, command.at)

    def _request(self, contract: _Contract, command: AskToCancel) -> None:
        rules, trade = self.rules(command.instrument).cancellation, contract.trade
        if command.member not in {trade.buy_member, trade.sell_member} - {each.member for each in contract.requests}:
            raise Broken(f"{command.member} is no party to trade {trade.trade} that has yet to ask")
        if trade.settles_on != self.picture.blotter.day and command.at > self.time_today(rules.both_until):
            raise Broken(f"it is too late to ask about trade {trade.trade}")
        contract.requests.append(command)

    def _cancel(self, contract: _Contract, event: TradesCancelled, at: int) -> None:
        rules, requests = self.rules(event.instrument).cancellation, contract.requests
        if len(requests) < _ASKERS_NEEDED.get(event.reason, 0):
            raise Broken(f"too few have asked for trade {event.first_trade} to be cancelled")
        if event.reason == "major_incident" and self._incident_day != self.picture.blotter.day:
            raise Broken("no incident has been declared")
        if event.reason == "price_off_market":
            latest = min(contract.at + rules.one_minutes * MINUTE_NS, self.time_today(rules.one_until))
            if requests[0].at > min(latest, at - rules.answer_minutes * MINUTE_NS):
                raise Broken("the one party asked too late, or the other had no time to answer")
        left = [each.trade for each in self._valid.values() if each.trade.instrument == event.instrument]
        prices = [trade.price for trade in left if trade.sets_price]
        if (event.opening_price, event.last_price) != ((prices[0], prices[-1]) if prices else (None, None)):
            raise Broken("the opening and last prices are not those of the trades that remain")
