"""One seed's run: a market, a stream of commands, and an audit of each."""

from collections import Counter
from hashlib import sha256
from typing import Final, NamedTuple

from journal import Record
from journal.timekeeping import lead_in
from replay.demo.dice import Dice
from replay.projections.fields import tag
from replay.simulation import markets
from replay.simulation.audit import Audit, Violation
from replay.simulation.checks import Step
from replay.simulation.mix import STRAYS, Mix
from replay.simulation.pace import Pace
from replay.simulation.ways import WAYS
from venue import Market, Venue
from venue.calendar import Calendar
from venue.codec import encode
from venue.commands import Clock, Command, SetUp
from venue.rulebooks.schema import Rulebook
from venue.snapshot import decode_state

NO_CRASH: Final = "the machine takes any command, and can then be snapshotted"

_BUSY_EVERY: Final = 100  # seeds, starting with seed 1
_BUSY_COMMANDS: Final = 2_000


class Failure(NamedTuple):
    invariant: str
    detail: str
    record: Record  # with no events if the machine raised an error
    calendar: Calendar
    market: Market
    script: list[Command]  # what a sequencer needs to get there


class Outcome(NamedTuple):
    seed: int
    sent: int  # commands, without the set-up, calendars and timers that they brought with them
    reached: Counter[tuple[str, str]]  # by group (commands, events, reasons, situations) and name
    digest: bytes  # of every event, and the final state
    failure: Failure | None


def length_of(seed: int) -> int:
    """How many commands the seed's run has, unless it is cut short."""
    return _BUSY_COMMANDS if _is_busy(seed) else Dice(seed).between(200, 1_200)


class Run:
    """Its commands depend on the rulebook and the seed alone, so a shorter run is the start of a longer one."""

    def __init__(self, rulebook: Rulebook, seed: int) -> None:
        dice, busy = Dice(seed), _is_busy(seed)
        self.seed = seed
        self.market = _market(dice, rulebook, seed, instruments=1 if busy else dice.pick((1, 1, 2, 3)))
        self.venue = Venue()
        self.script: list[Command] = []
        self._pace = Pace(dice, self.market, 2 * _BUSY_COMMANDS if busy else dice.pick((60, 250, 1_000)), steady=busy)
        self._mix = Mix(dice, busy)
        self._audit = Audit()
        self._state = decode_state(self.venue.snapshot())
        self._record = Record(0, SetUp(0, self.market), [])
        self._reached: Counter[tuple[str, str]] = Counter()
        self._hash = sha256()

    def play(self, commands: int) -> Outcome:
        failure = None
        try:
            self._apply(SetUp(0, self.market))
            for _ in range(commands):
                self._send_next()
            self._hash.update(self.venue.snapshot())
        except Violation as violation:
            calendar = self._state.calendar
            failure = Failure(violation.invariant, violation.detail, self._record, calendar, self.market, self.script)
        self._reached.update({("situations", name): count for name, count in self._audit.seen.items() if count})
        return Outcome(self.seed, len(self.script), self._reached, self._hash.digest(), failure)

    def _send_next(self) -> None:
        """The timers go first, so that the command is made for the market that it will meet."""
        clock = Clock(self._pace.next_instant(self._state))
        self.script.append(clock)
        for earlier in lead_in(self.venue, clock):
            self._apply(earlier)
        command = self._mix.next_command(self._state, clock.at)
        if not isinstance(command, STRAYS):  # a sequencer refuses those, and the clock leaves the same state
            self.script[-1] = command
        self._apply(command)

    def _apply(self, command: Command) -> None:
        self._record = Record(self._state.sequence + 1, command, [])
        try:
            events = self.venue.apply(command)
            self._record = Record(self._record.sequence, command, events)
            snapshot = self.venue.snapshot()
            after = decode_state(snapshot)
        except Exception as error:
            raise Violation(NO_CRASH, error) from error
        self._audit.take(Step(command, events, self._state, after, snapshot))
        self._state = after
        self._hash.update(encode(events))
        self._reached["commands", tag(command)] += 1
        for event in events:
            self._reached["events", tag(event)] += 1
            if reason := getattr(event, "reason", None):
                self._reached["reasons", reason] += 1


def _market(dice: Dice, rulebook: Rulebook, seed: int, instruments: int) -> Market:
    market = markets.draw_market(dice, rulebook, seed, instruments)
    for way in sorted({market.rulebook.segments[instrument.segment].way for instrument in market.instruments}):
        market = WAYS[way].furnish(dice, market)
    return markets.with_own_rules(dice, market)


def _is_busy(seed: int) -> bool:
    return seed % _BUSY_EVERY == 1
