"""The market after any record, quickly: from the nearest copy that is kept here, or else from a snapshot."""

from collections.abc import Iterable
from typing import Final, NamedTuple

from journal import Damage, Record
from journal.deriving import SNAPSHOT_COMMANDS
from journal.frames import Link
from replay.blotter import Ticket
from replay.picture import Picture
from replay.projections.log import advance
from replay.reader import Replay

SPACING: Final = 10_000  # records between copies, at the least
FRAME_COST: Final = 10  # opening a frame takes as long as reading this many records
_MAX_KEPT: Final = 500_000  # orders and instruments, in all the copies together


class View(NamedTuple):
    picture: Picture  # after the record
    record: Record
    tickets: dict[int, Ticket]  # the orders that it names

    @property
    def instruments(self) -> list[str]:
        items = (self.record.command, *self.record.events, *self.tickets.values())
        return listed(items, self.picture)


def listed(items: Iterable[object], picture: Picture) -> list[str]:
    """The instruments that commands, events or orders name, each once."""
    names = dict.fromkeys(getattr(item, "instrument", None) for item in items)
    return [name for name in names if name is not None and name in picture.instruments]


class Pictures:
    def __init__(self, journal: Replay) -> None:
        self.journal = journal
        self._spacing = SPACING
        self._kept: dict[Link, Picture] = {}
        self._recent: dict[Link, Picture] = {}  # at the start of the frame that was last asked for

    def keep(self, picture: Picture, link: Link, cost: int) -> bool:
        """Take a copy if the reading since the last one, `cost`, makes it worth while."""
        if cost < max(self._spacing, 2 * _size(picture)):
            return False
        self._kept[link] = picture.copy()
        if sum(map(_size, self._kept.values())) > _MAX_KEPT:
            self._kept = {link: self._kept[link] for link in sorted(self._kept)[1::2]}
            self._spacing = min(2 * self._spacing, SNAPSHOT_COMMANDS)
        return True

    def after(self, sequence: int) -> View:
        """The caller may keep or change what it is given."""
        picture, link = self._start(sequence)
        for frame in self.journal.store.frames(link):
            if frame.header.last >= sequence and link not in self._recent:
                self._recent = {link: picture.copy()}
            for record in frame.records():
                if record.sequence == sequence:
                    return View(picture, record, advance(picture, record))
                picture.apply(record)
            link = frame.header.link
        raise Damage(f"record {sequence} is missing", sequence)

    def _start(self, sequence: int) -> tuple[Picture, Link]:
        copies = self._kept | self._recent
        link = max((link for link in copies if link.sequence < sequence), default=None)
        if link is None or sequence - link.sequence > 2 * self._spacing:
            snapshot = self.journal.checkpoint(sequence=sequence - 1)
            if link is None or snapshot[1] > link:
                return snapshot
        return copies[link].copy(), link


def _size(picture: Picture) -> int:
    return len(picture.blotter.tickets) + len(picture.instruments)
