"""Reading a journal: its records in order, and the market at any moment."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import takewhile
from os import PathLike
from pathlib import Path
from typing import Final

from msgspec import Raw, Struct
from msgspec.structs import astuple

from journal import Damage, Record
from journal.closing import Closing
from journal.clues import Clues
from journal.errors import MISFITS
from journal.frames import GENESIS, Frame, Header, Link, Snapshot
from journal.store import Store
from replay import skimming
from replay.picture import Picture, Status
from replay.scope import Scope
from venue import Market
from venue.calendar import Calendar
from venue.codec import decoder
from venue.state import ListingState, VenueState
from venue.units import NEVER

SKIMS: Final = not skimming.__file__.endswith(".py")  # uncompiled, it is quicker to decode everything
MAX_SKIMMED: Final = 1_000_000  # records at a time, as their frames may have to stay in memory


class Outline(Struct, rename={"at": "now"}):
    """The first fields of a snapshot."""

    market: Market
    calendar: Calendar
    sequence: int
    at: int


class _ShownListing(ListingState):
    tape: Raw  # type: ignore[assignment]


class _ShownState(VenueState):
    """The trades that are kept for cancellation are most of a busy day's snapshot, and no picture shows them."""

    listings: list[_ShownListing]  # type: ignore[assignment]


_decode_outline: Final = decoder(Outline).decode
_decode_shown: Final = decoder(_ShownState).decode


class Replay(Closing):
    """A journal as it stood when opened. It can be read beside a writer. Reading damage raises `journal.Damage`."""

    def __init__(self, path: str | PathLike[str]) -> None:
        self.store = Store(Path(path))

    def close(self) -> None:
        self.store.close()

    def refresh(self) -> None:
        """Take in what has been appended since."""
        head = self.store.head
        self.store.refresh()
        if self.store.head != head:
            vars(self).pop("latest", None)
            vars(self).pop("outline", None)

    @property
    def market(self) -> Market:
        return self.outline.market

    @property
    def calendar(self) -> Calendar:
        return self.outline.calendar

    @cached_property
    def latest(self) -> Picture:
        return self.state()

    @cached_property
    def outline(self) -> Outline:
        """What `latest` says of the market and the time, without the cost of loading every open order."""
        picture = self._advance(*self.store.seek(_bare_picture, whole=False) or (Picture(), GENESIS), Scope())
        return Outline(picture.market, picture.calendar, picture.sequence, picture.at)

    def records(self, since: int = 0, until: int = NEVER, sequence: int | None = None) -> Iterator[Record]:
        """The commands from one instant to another, or to a sequence number, each with its events."""
        return self.search(Scope(since, until, sequence))

    def state(self, at: int = NEVER, sequence: int | None = None) -> Picture:
        """The market after the last command at or before an instant, or after a sequence number."""
        return self._advance(*self.checkpoint(at, sequence), Scope(until=at, sequence=sequence))

    def _advance(self, picture: Picture, start: Link, scope: Scope) -> Picture:
        is_far = SKIMS
        while is_far and start.sequence != scope.sequence:
            before, start = start, _skim(picture, self._frames(start, scope, None), scope) or start
            is_far = start.sequence - before.sequence >= MAX_SKIMMED
        if start.sequence != scope.sequence:
            _apply(picture, self._read(start, scope, None))
        return picture

    def checkpoint(self, at: int = NEVER, sequence: int | None = None) -> tuple[Picture, Link]:
        """The market at the last snapshot by an instant or a sequence number, and the link to read on from."""
        return self.store.seek(_picture, sequence, at, whole=False) or (Picture(), GENESIS)

    def search(self, scope: Scope, clues: Clues | None = None) -> Iterator[Record]:
        """The records within the scope's time. Given clues, frames that they do not lead to may be left out."""
        start = self.store.link_before(scope.since) if scope.since else GENESIS
        return self._read(start, scope, clues)

    def walk(self, scope: Scope) -> tuple[Picture, Iterator[Record]]:
        """The market just before the scope's time, and the records within it, for the caller to apply."""
        return self.state(at=scope.since - 1), self.search(scope)

    def _read(self, start: Link, scope: Scope, clues: Clues | None) -> Iterator[Record]:
        since, until, last = scope.since, scope.until, NEVER if scope.sequence is None else scope.sequence
        for frame in self._frames(start, scope, clues):
            header = frame.header
            if header.last_at >= since:
                records = frame.records()
                if header.first_at < since or _passes_end(header, scope):
                    records = (each for each in records if since <= each.command.at <= until and each.sequence <= last)
                yield from records

    def _frames(self, start: Link, scope: Scope, clues: Clues | None) -> Iterator[Frame]:
        for frame in self.store.frames(start) if clues is None else self.store.frames_with(clues, start, scope.until):
            yield frame
            if frame.header.last == scope.sequence or _passes_end(frame.header, scope):
                return


def _passes_end(header: Header, scope: Scope) -> bool:
    return header.last_at > scope.until or (scope.sequence is not None and header.last > scope.sequence)


def _skim(picture: Picture, frames: Iterable[Frame], scope: Scope) -> Link | None:
    """Moves the picture on by whole frames, and says how far. Any that cannot be skimmed are left to be decoded."""
    skim, end = skimming.Skim(picture.blotter.tickets.values()), None
    try:
        for frame in takewhile(lambda frame: not _passes_end(frame.header, scope), frames):
            skim.read(frame)
            end = frame.header.link
            if end.sequence - picture.sequence >= MAX_SKIMMED:
                break
        records = skim.records()
    except MISFITS:
        return None
    _apply(picture, records)
    tickets = picture.blotter.tickets
    picture.blotter.tickets = {number: ticket for number, ticket in tickets.items() if skim.may_be_open(number)}
    return end


def _apply(picture: Picture, records: Iterable[Record]) -> None:
    for record in records:
        try:
            picture.apply(record)
        except MISFITS:
            raise Damage(f"record {record.sequence} does not fit those before it", record.sequence) from None


def _bare_picture(snapshot: Snapshot) -> tuple[Picture, Link]:
    outline, picture = _decode_outline(snapshot.state), Picture()
    snapshot.confirm(outline.sequence, outline.at)
    picture.market, picture.calendar, picture.sequence, picture.at = astuple(outline)
    picture.instruments = {each.symbol: Status(each) for each in outline.market.instruments}
    return picture, snapshot.link


def _picture(snapshot: Snapshot) -> tuple[Picture, Link]:
    picture = Picture(_decode_shown(snapshot.state))
    snapshot.confirm(picture.sequence, picture.at)
    return picture, snapshot.link
