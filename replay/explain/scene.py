"""The market just before one event, in the middle of its command, from the recorded events alone."""

from functools import cached_property

from replay.blotter import Ticket
from replay.explain.selection import Chosen
from replay.picture import Status
from replay.projections.log import advance
from replay.reader import Replay
from replay.rerun.in_force import InForce
from replay.scope import Scope
from venue.events import Booked, Event, PhaseChanged, Uncrossed
from venue.listing import MATCHING_PHASES


class Scene:
    def __init__(self, journal: Replay, chosen: Chosen) -> None:
        record, self.event = chosen.record, chosen.event
        self.command = record.command
        self.earlier, self.later = record.events[: chosen.place], record.events[chosen.place + 1 :]
        self.calendar = calendar = journal.calendar
        self.booked_at: dict[int, int] = {}  # by priority, when a place in a queue was taken, if that was today
        self._today: list[PhaseChanged | Uncrossed] = []

        midnight = calendar.instant(calendar.day_at(self.command.at)) if self.command.at else 0
        self.picture, records = journal.walk(Scope(since=midnight, sequence=record.sequence - 1))
        for before in records:
            advance(self.picture, before)
            self._note(before.command.at, before.events)
        self.picture.begin(record)
        self.tickets: dict[int, Ticket] = dict(self.picture.blotter.tickets)  # with those that this command ended
        for event in self.earlier:
            self.picture.apply_event(self.command, event)
            if (number := getattr(event, "number", None)) in self.picture.blotter.tickets:
                self.tickets[number] = self.picture.blotter.tickets[number]
        self._note(self.command.at, self.earlier)

    @property
    def ticket(self) -> Ticket | None:
        """The order that the event is about, if it is open."""
        return self.tickets.get(getattr(self.event, "number", None) or 0)

    @cached_property
    def symbol(self) -> str:
        """Empty if the event concerns no instrument that is listed."""
        names = [getattr(item, "instrument", None) for item in (self.event, self.ticket, self.command)]
        symbol = next(filter(None, names), "")
        return symbol if symbol in self.picture.instruments else ""

    @property
    def status(self) -> Status:
        return self.picture.instruments[self.symbol]

    @cached_property
    def rules(self) -> InForce:
        return InForce(self.picture.market.rulebook, self.status, self.picture.blotter.day)

    @property
    def moves_today(self) -> list[PhaseChanged]:
        return [event for event in self._today if isinstance(event, PhaseChanged) and event.instrument == self.symbol]

    @property
    def before_opening(self) -> bool:
        """No call has come to its end today, with a price or without."""
        auctions = (event for event in self._today if isinstance(event, Uncrossed) and event.instrument == self.symbol)
        return not any(auctions) and not any(move.phase in (*MATCHING_PHASES, "closed") for move in self.moves_today)

    def time(self, at: int) -> str:
        """As briefly as is exact, and with the date only if it is another day's."""
        day, time = self.calendar.time_text(at)[:29].rstrip("0").rstrip(".").split("T")
        return time if self.calendar.day_at(at) == self.calendar.day_at(self.command.at) else f"{day} {time}"

    def name(self, number: int) -> str:
        ticket = self.tickets.get(number)
        return f"order {number}" if ticket is None else f"{ticket.member}/{ticket.id}"

    def _note(self, at: int, events: list[Event]) -> None:
        for event in events:
            if type(event) is Booked:
                self.booked_at[event.priority] = at
            elif type(event) is PhaseChanged or type(event) is Uncrossed:
                self._today.append(event)
