"""What the player has played so far: the market, each instrument's tape and its latest commands."""

from collections import defaultdict, deque
from dataclasses import dataclass
from typing import Final, NamedTuple

from cli.options import Stretch
from journal import Record
from replay import Replay
from replay.blotter import Ticket
from replay.projections.depth import Depth
from replay.projections.log import advance, log_row
from replay.scope import Scope
from venue.events import PhaseChanged, Traded, TradesCancelled
from venue.units import MINUTE_NS

MAX_IDLE_SECONDS: Final = 1.5  # the longest that a viewer waits for the next record
_LEAD_IN_NS: Final = 15 * MINUTE_NS  # played unseen before the start, so that the tape is not empty
_KEPT: Final = 100  # more than a screen has rows for


class Played(NamedTuple):
    record: Record
    tickets: dict[int, Ticket]  # the orders that it names
    symbols: list[str]  # the instruments that it concerns


@dataclass
class Print:
    at: int
    trade: Traded
    cancelled: bool = False


class Deck:
    def __init__(self, journal: Replay, stretch: Stretch) -> None:
        self.calendar = journal.calendar
        self.last_sequence = journal.latest.sequence
        self.symbols = list(journal.latest.instruments)
        self.tapes: dict[str, deque[Print]] = defaultdict(lambda: deque(maxlen=_KEPT))
        self.recent: dict[str, deque[Played]] = defaultdict(lambda: deque(maxlen=_KEPT))
        self.phase_changes: dict[str, PhaseChanged] = {}  # the latest of each instrument

        scope = Scope(max(stretch.since - _LEAD_IN_NS, 1), stretch.until, stretch.last)
        self.picture, self._records = journal.walk(scope)
        self.depth = Depth(self.picture)
        self.upcoming = next(self._records, None)
        while self.upcoming and (self.upcoming.command.at < stretch.since or self.upcoming.sequence < stretch.first):
            self.play()

    def play(self) -> Played:
        """Take in the upcoming record."""
        record = self.upcoming
        assert record is not None
        tickets = advance(self.picture, record)
        self.depth.follow(record)
        named = (getattr(item, "instrument", None) for item in (record.command, *record.events, *tickets.values()))
        played = Played(
            record, tickets, [name for name in dict.fromkeys(named) if name and name in self.picture.instruments]
        )
        for symbol in played.symbols:
            self.recent[symbol].append(played)
        self._note_events(record)
        self.upcoming = next(self._records, None)
        return played

    def words(self, played: Played) -> tuple[str, list[str]]:
        """The command and its events, as the log has them."""
        row = log_row(played.record, played.tickets, self.calendar)
        return row.text, [event["text"] for event in row.events]

    def clock(self, at: int) -> str:
        """The local time of day, to the millisecond."""
        return self.calendar.time_text(at)[11:23]

    def _note_events(self, record: Record) -> None:
        for event in record.events:
            if type(event) is Traded:
                self.tapes[event.instrument].append(Print(record.command.at, event))
            elif type(event) is PhaseChanged:
                self.phase_changes[event.instrument] = event
            elif type(event) is TradesCancelled:
                for entry in self.tapes[event.instrument]:
                    entry.cancelled |= event.covers(entry.trade)
