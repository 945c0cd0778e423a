"""Everything that the operator decided or announced, refused attempts too, with who did it and why."""

from collections import Counter
from collections.abc import Iterator
from typing import Any, Final

from msgspec.structs import replace

from journal import Record
from journal.clues import Clues
from replay.projections.causes import DECISIONS, cause_of
from replay.projections.fields import command_fields, tag
from replay.projections.rows import Row
from replay.projections.words import describe_command, describe_event
from replay.reader import Replay
from replay.scope import Scope
from venue.calendar import Calendar
from venue.events import Rejected

# One decision may touch every order, so these are counted and not listed. The rest of what befalls orders is left out.
_COUNTED: Final = {"traded": "trades made", "expired": "orders made void", "triggered": "stops triggered"}
_LEFT_OUT: Final = ("booked", "modified", "repriced", "held", "indicated")


class DecisionRow(Row):
    sequence: int
    at: str
    command: str
    by: str | None
    why: str | None
    instrument: str | None
    member: str | None
    status: str  # "done" or "refused"
    reason: str | None  # for the refusal
    rule: str | None
    text: str
    effects: list[str]
    fields: dict[str, Any]  # as in a command file


def decisions(journal: Replay, scope: Scope) -> Iterator[DecisionRow]:
    """The scope leaves out only those that name another instrument, member or client: the rest may bear on it."""
    for record in journal.search(scope, Clues.to(*DECISIONS)):
        if isinstance(record.command, DECISIONS):
            row = _row(record, journal.calendar)
            named = (row.instrument, scope.instrument), (row.member, scope.member)
            if all(None in pair or pair[0] == pair[1] for pair in (*named, (row.fields.get("client"), scope.client))):
                yield row


def _row(record: Record, calendar: Calendar) -> DecisionRow:
    cause, bare = cause_of(record.command), replace(record.command, by="", reason="")
    fields = command_fields(bare, calendar)
    del fields["at"], fields["command"]
    refusal = next((event for event in record.events if isinstance(event, Rejected)), None)
    counts = Counter(map(tag, record.events))
    effects = [describe_event(event, calendar) for event in record.events if tag(event) not in (*_COUNTED, *_LEFT_OUT)]
    return DecisionRow(
        sequence=record.sequence,
        at=calendar.time_text(bare.at),
        command=tag(bare),
        by=cause.by,
        why=cause.why,
        instrument=fields.get("instrument") or fields.get("symbol"),
        member=fields.get("member") or fields.get("code"),
        status="done" if refusal is None else "refused",
        reason=None if refusal is None else refusal.reason,
        rule=None if refusal is None else refusal.rule,
        text=describe_command(bare, calendar),
        effects=effects + [f"{words}: {counts[kind]:,}" for kind, words in _COUNTED.items() if counts[kind]],
        fields=fields,
    )
