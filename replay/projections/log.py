"""The journal itself: each command with its events."""

from collections.abc import Iterator
from typing import Any

from journal import Record
from replay.blotter import Ticket
from replay.picture import Picture
from replay.projections.fields import command_fields, event_fields
from replay.projections.rows import Row, time_text
from replay.projections.words import describe_command, describe_event
from replay.reader import Replay
from replay.scope import Scope
from venue.calendar import Calendar
from venue.events import Event, Traded


class LogRow(Row):
    sequence: int
    at: str | None
    command: str
    fields: dict[str, Any]  # as in a command file
    text: str
    events: list[dict[str, Any]]  # each with its fields and its own `text`


def log(journal: Replay, scope: Scope) -> Iterator[LogRow]:
    picture, records = journal.walk(scope)
    for record in records:
        tickets = advance(picture, record)
        if concerns(scope, record, tickets):
            yield log_row(record, tickets, journal.calendar)


def advance(picture: Picture, record: Record) -> dict[int, Ticket]:
    """Apply a record, and return the orders that its events name, whether or not they are still open."""
    named: dict[int, Ticket] = {}
    picture.begin(record)
    for event in record.events:
        number = getattr(event, "number", None)
        if number in picture.blotter.tickets:
            named[number] = picture.blotter.tickets[number]
        picture.apply_event(record.command, event)
    return named


def concerns(scope: Scope, record: Record, tickets: dict[int, Ticket]) -> bool:
    items: list[object] = [record.command, *record.events, *tickets.values()]
    members = [getattr(item, "member", None) for item in items]
    members += [member for item in items if isinstance(item, Traded) for member in (item.buy_member, item.sell_member)]
    return any(scope.covers(getattr(item, "instrument", None), *members) for item in items)


def log_row(record: Record, tickets: dict[int, Ticket], calendar: Calendar) -> LogRow:
    def name(number: int) -> str:
        return f"{tickets[number].member}/{tickets[number].id}" if number in tickets else f"order {number}"

    def spelled(event: Event) -> dict[str, Any]:
        return event_fields(event, calendar) | {"text": describe_event(event, calendar, name)}

    command = record.command
    fields = command_fields(command, calendar)
    del fields["at"]
    return LogRow(
        record.sequence, time_text(calendar, command.at), fields.pop("command"), fields,
        describe_command(command, calendar), [spelled(event) for event in record.events],
    )  # fmt: skip
