"""Every theoretical opening price and volume that was published."""

from collections.abc import Iterator

from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue.codec import encode
from venue.events import Indicated


class TopRow(Row):
    sequence: int
    at: str
    instrument: str
    top: Decimal | None
    tov: int | None


def top(journal: Replay, scope: Scope) -> Iterator[TopRow]:
    calendar = journal.calendar
    for record in journal.search(scope, encode(Indicated.__struct_config__.tag)):
        for event in record.events:
            if type(event) is Indicated and scope.instrument in (None, event.instrument):
                at = calendar.time_text(record.command.at)
                yield TopRow(record.sequence, at, event.instrument, decimal(event.top), event.tov)
