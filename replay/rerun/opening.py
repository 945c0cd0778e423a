"""Where the rerun of one day starts: the recorded state, and the commands that bring the changes into it."""

from collections.abc import Iterator
from typing import NamedTuple

from msgspec.structs import asdict, replace

from journal import JournalError
from journal.clues import Clues
from journal.frames import GENESIS
from replay.reader import Replay
from replay.rerun.changes import Changes
from replay.scope import Scope
from venue import Instrument, Market, Venue
from venue.codec import encode
from venue.commands import AdoptRulebook, ChangeCollars, ChangeInstrument, Command
from venue.events import DayStarted
from venue.snapshot import decode_state
from venue.units import date_of


class Opening(NamedTuple):
    sequence: int = 0  # the last record that stays as it was
    at: int = 0
    state: bytes | None = None  # None before the first record
    commands: tuple[Command, ...] = ()
    reseeded: bool = False  # no command can do that, so no journal can hold it

    def venue(self) -> Venue:
        return Venue() if self.state is None else Venue.restore(self.state)


def opening_of(journal: Replay, starts: dict[int, int], day: int, changes: Changes) -> Opening:
    if day not in starts:
        days = f"; its days run from {date_of(min(starts))} to {date_of(max(starts))}" if starts else ""
        raise JournalError(f"has no trading day {date_of(day)}{days}")
    if day == min(starts):
        return Opening()
    sequence = starts[day]
    venue = _venue_after(journal, sequence)
    market, at = venue.market, venue.now
    changed = changes.edited(market)
    if venue.due == at and changed != market:  # it opens at midnight, and rules change only between sessions
        sequence, at = sequence - 1, at - 1
        venue = _venue_after(journal, sequence)
    state = decode_state(venue.snapshot())
    state.market = replace(state.market, seed=changed.seed)
    return Opening(
        sequence, venue.now, encode(state), tuple(_commands(market, changed, at)), changed.seed != market.seed
    )


def day_starts(journal: Replay) -> dict[int, int]:
    """Each trading day, with the record that starts it."""
    records = journal.search(Scope(), Clues.to(DayStarted))
    return {event.day: record.sequence for record in records for event in record.events if type(event) is DayStarted}


def _venue_after(journal: Replay, sequence: int) -> Venue:
    """There is a snapshot at each day's start, so normally nothing has to be folded."""
    found = journal.store.seek(lambda snapshot: (Venue.restore(snapshot.state), snapshot.link), sequence)
    venue, link = found or (Venue(), GENESIS)
    records = (record for frame in journal.store.frames(link) for record in frame.records())
    while venue.sequence < sequence:
        record = next(records)
        if venue.apply(record.command) != record.events:
            raise JournalError(f"has no snapshot of that day's start, and record {record.sequence} does not verify")
    return venue


def _commands(market: Market, changed: Market, at: int) -> Iterator[Command]:
    """An instrument's new terms must fit the rulebook in force, so they come before or after the new one."""
    pairs = list(zip(market.instruments, changed.instruments, strict=True))
    yield from (each for old, new in pairs if not new.misfit(market.rulebook) for each in _new_terms(old, new, at))
    if (changed.rulebook, changed.seed) != (market.rulebook, market.seed):  # this also draws the random ends anew
        yield AdoptRulebook(at, changed.rulebook)
    yield from (each for old, new in pairs if new.misfit(market.rulebook) for each in _new_terms(old, new, at))


def _new_terms(old: Instrument, new: Instrument, at: int) -> Iterator[Command]:
    terms = {name: value for name, value in asdict(new).items() if value != getattr(old, name)}
    reference_price = terms.pop("reference_price", None)
    if fixed := terms.keys() - set(ChangeInstrument.__struct_fields__):
        raise JournalError(f"{old.symbol}.{min(fixed)} cannot change from one day to the next; rerun every day")
    if terms:
        yield ChangeInstrument(at, old.symbol, **terms, orders="keep")
    if reference_price is not None:
        yield ChangeCollars(at, old.symbol, reference_price)
