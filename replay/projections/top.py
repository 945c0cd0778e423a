"""Every theoretical opening price and volume that was published."""

from collections.abc import Iterator

from journal.clues import Clues
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from venue.events import Best, Indicated


class TopRow(Row):
    sequence: int
    at: str
    instrument: str
    top: Decimal | None
    tov: int | None
    bid: Decimal | None  # these four in place of a TOP, where the rulebook publishes them
    bid_quantity: int | None
    ask: Decimal | None
    ask_quantity: int | None


def top(journal: Replay, scope: Scope) -> Iterator[TopRow]:
    calendar = journal.calendar
    for record in journal.search(scope, Clues.to(Indicated)):
        for event in record.events:
            if type(event) is Indicated and scope.instrument in (None, event.instrument):
                at, best = calendar.time_text(record.command.at), event.best or Best()
                yield TopRow(
                    record.sequence,
                    at,
                    event.instrument,
                    decimal(event.top),
                    event.tov,
                    decimal(best.bid),
                    best.bid_quantity,
                    decimal(best.ask),
                    best.ask_quantity,
                )
