"""The part of a journal that a question is about."""

from typing import NamedTuple

from venue.commands import Origin
from venue.units import NEVER


class Scope(NamedTuple):
    since: int = 0  # the first instant
    until: int = NEVER  # the last instant
    sequence: int | None = None  # the last record
    instrument: str | None = None
    member: str | None = None
    client: str | None = None  # a short code, which only orders have: see `covers_order`

    def covers(self, instrument: str | None, *members: str | None) -> bool:
        return self.instrument in (None, instrument) and (self.member is None or self.member in members)

    def covers_order(self, instrument: str, member: str, origin: Origin | None) -> bool:
        is_clients = self.client is None or (origin is not None and origin.client == self.client)
        return is_clients and self.instrument in (None, instrument) and self.member in (None, member)


EVERYTHING = Scope()
