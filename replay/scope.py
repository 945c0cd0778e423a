"""The part of a journal that a question is about."""

from typing import NamedTuple

from venue.units import NEVER


class Scope(NamedTuple):
    since: int = 0  # the first instant
    until: int = NEVER  # the last instant
    sequence: int | None = None  # the last record
    instrument: str | None = None
    member: str | None = None

    def covers(self, instrument: str | None, *members: str | None) -> bool:
        return self.instrument in (None, instrument) and (self.member is None or self.member in members)


EVERYTHING = Scope()
