"""The invariants on what is recorded: the events tell the whole truth, can be stored, and can be read."""

from collections.abc import Callable
from operator import attrgetter
from typing import Final

from msgspec.structs import replace

from replay.picture import Picture
from replay.projections.words import describe_command, describe_event
from replay.simulation.checks.base import SIDES, Broken, Check, Step, booked
from venue.codec import decode_commands, decode_events, encode
from venue.commands import submitted
from venue.events import Event, Rejected
from venue.reasons import REASONS

# No event states an order's rank of acceptance, or the defaults that the venue gives to the terms of a deal.
_UNSTATED: Final = ("accepted", "deal")
_UNSTATED_OUTSIDE_THE_BOOK: Final = (*_UNSTATED, "priority", "book_price")
# As `dir` finds them, since a compiled class has no `vars`.
_FIELDS: Final[dict[object, tuple[list[str], Callable[[object], tuple[object, ...]]]]] = {}


class Rejections(Check):
    invariant = "a rejection changes nothing but the counters and the time"

    def on_step(self, step: Step) -> None:
        if not any(isinstance(event, Rejected) for event in step.events):
            return
        if not all(isinstance(event, Rejected) for event in step.events):
            raise Broken("the rejected command has other events")
        before, after = step.before, step.after
        orders = before.orders + len(submitted(step.command))
        unchanged = replace(before, sequence=before.sequence + 1, now=step.command.at, orders=orders)
        if changed := [name for name in after.__struct_fields__ if getattr(after, name) != getattr(unchanged, name)]:
            raise Broken(f"it changed the state's {' and '.join(changed)}")


class Agreement(Check):
    invariant = "the orders, books and prices derived from the events are the machine's"

    def on_step(self, step: Step) -> None:
        derived, held = self.picture, Picture(step.after)
        if (derived.market, derived.calendar, derived.blotter.day) != (held.market, held.calendar, held.blotter.day):
            raise Broken("the markets, the calendars or the days differ")
        for symbol, status in held.instruments.items():
            _require_equal(symbol, derived.instruments[symbol], status)
        if strays := self.tickets.keys() ^ held.blotter.tickets.keys():
            raise Broken(f"order {min(strays)} is open in only one of them")
        for number, ticket in held.blotter.tickets.items():
            _require_equal(
                f"order {number}",
                self.tickets[number],
                ticket,
                _UNSTATED if ticket.shown else _UNSTATED_OUTSIDE_THE_BOOK,
            )
        for listing in self.changed_listings(step):
            for side in SIDES:
                queue = derived.queue(listing.instrument.symbol, side)
                if [ticket.number for ticket in queue] != [order.number for order in booked(listing, side)]:
                    raise Broken(f"the {side} orders of {listing.instrument.symbol} are queued differently")


class Storage(Check):
    invariant = "every command and event survives the codec"

    def on_step(self, step: Step) -> None:
        if decode_commands(encode([step.command])) != [step.command]:
            raise Broken("the command reads back as another")
        if decode_events(encode([step.events])) != [step.events]:
            raise Broken("the events read back as others")


class Wording(Check):
    """A command or an event that has no words raises an error here, which is a failure like any other."""

    invariant = "every command and event can be put into words"

    def on_event(self, step: Step, event: Event) -> None:
        describe_event(event, self.picture.calendar)
        reason = getattr(event, "reason", None)
        if reason is not None and reason not in REASONS:
            raise Broken(f"the reason {reason} has no words")
        if isinstance(event, Rejected):
            for name, number in (("given", event.given), ("limit", event.limit)):
                if number is None and f"{{{name}:" in REASONS[event.reason]:
                    raise Broken(f"the words for {reason} need a number, {name}, that the event lacks")

    def on_step(self, step: Step) -> None:
        describe_command(step.command, self.picture.calendar)


def _require_equal(subject: str, derived: object, held: object, but: tuple[str, ...] = ()) -> None:
    if (type(held), but) not in _FIELDS:
        names = [name for name in dir(held) if not name.startswith("_") and not callable(getattr(held, name))]
        names = [name for name in names if name not in but]
        _FIELDS[type(held), but] = names, attrgetter(*names)
    names, values = _FIELDS[type(held), but]
    if values(derived) != values(held):
        for name, ours, theirs in zip(names, values(derived), values(held), strict=True):
            if ours != theirs:
                raise Broken(f"{subject}: {name} is {ours} by the events, and {theirs} in the machine")
