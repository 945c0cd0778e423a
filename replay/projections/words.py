"""Commands and events in a line of plain words each."""

import re
from collections.abc import Callable

from replay.projections.fields import Fields, command_fields, event_fields
from venue.calendar import Calendar
from venue.commands import AdoptRulebook, Command, ExtendCalendar, SetUp, Submit
from venue.events import Event, Rejected, RulebookAdopted, Traded
from venue.reasons import REASONS
from venue.units import date_of, price_text

OrderNamer = Callable[[int], str]

_SLOT = re.compile(r"\{(given|limit):(\w+)\}")

_REACH = (
    "orders[ of {member}][ for client {client}][ on account {account}][ cleared by {clearing_code}][ in {instrument}]"
)

# Each is filled in from the event's fields. A part in [brackets] is left out if a field in it has no value.
_EVENTS = {
    "accepted": "accepted as order {number}",
    "rejected": "rejected: {why}",
    "booked": "{order} shows {shown} in the book",
    "modified": "{order} modified, {remaining} left, priority {priority}",
    "triggered": "stop {order} triggered",
    "cancelled": "{order} cancelled with {quantity} left",
    "expired": "{order} void with {quantity} left: {why}",
    "traded": "trade {trade}: {buy_member}/{buy_order} buys {quantity} {instrument} @ {price} "
    "from {sell_member}/{sell_order}[, as a {off_book}]",
    "day_started": "trading day {day} starts",
    "session_opened": "{instrument} opens",
    "session_closed": "{instrument} closes[ at {closing_price}]",
    "phase_changed": "{instrument} is {phase}[ until {until}][, at a price of {price}]: {why}",
    "collars_set": "{instrument} reference {reference_price}[, lower collar {lower_collar}][, upper {upper_collar}]: {why}",  # noqa: E501
    "indicated": "{instrument} TOP {top}[, TOV {tov}]"
    "[, best bid {bid_quantity} @ {bid}][, best offer {ask_quantity} @ {ask}]",
    "uncrossed": "{instrument} auction: {quantity} trade at {price}",
    "cancellation_requested": "{instrument} {trades} may be cancelled:"
    "[ the range was {range_low} to {range_high}, and] consent is due by {consent_until}",
    "consent_counted": "{instrument} consent: {consenting_members} of {members} members, with {consenting_volume} of "
    "{volume} in volume; {verdict}",
    "consent_extended": "{instrument} consent is now due by {consent_until}",
    "cancellation_dropped": "{instrument} trades stand: {why}",
    "repriced": "{order} is priced at {price}: {why}",
    "held": "{order} has {quantity} held back[ until {until}]: {why}",
    "objected": "{member} objects to the contract note of trade {trade}",
    "objection_decided": "trade {trade}: {why}",
    "interest_shown": "indication {indication}: [{member} would ]{side}[ {quantity}] {instrument}[ @ {price}], {kind}",
    "interest_ended": "indication {indication} ends: {why}",
    "correction_requested": "{member} asks to correct trade {trade}; {agreement}",
    "correction_decided": "trade {trade}: {why}[; the new orders are due by {until}]",
    "member_defined": "member {code} is defined",
    "member_suspended": _REACH + " are suspended[ until {until}]",
    "member_reinstated": _REACH + " are accepted again",
    "instrument_defined": "{instrument} trades on the terms given",
    "rulebook_adopted": "the rulebook is {rulebook}",
    "trading_day_changed": "{day} {is_or_not} a trading day",
    "quote_requested": "{member} asks[ {to}] for a quote in[ {quantity}] {instrument}",
    "dynamic_collars_set": "{instrument} dynamic collars {lower_collar}[ to {upper_collar}]",
    "reference_noted": "{instrument} starts its next session from {price}: {why}",
    "action_announced": "{instrument} {kind} takes effect on {day}",
    "marked": "{instrument} is marked {labels}: {why}",
    "referred": "{order} waits for {to} until {until}: {why}",
    "allocated": "trade {trade} is backed by {quantity} {security}, each worth {unit_value}",
    "execution_requested": "{member} has until {until} to confirm or change its orders in {instrument}: {why}",
    "execution_request_ended": "{instrument} request for execution ends: {why}",
    "announced": "{why}",
    "trades_cancelled": "{instrument} {trades} cancelled: {why}",
}
_OPTIONAL = re.compile(r"\[([^\]]*)\]")
_TIME_FIELDS = ("until", "consent_until")


def describe_command(command: Command, calendar: Calendar) -> str:
    fields = command_fields(command, calendar)
    words = [fields.pop("command")]
    del fields["at"]
    if isinstance(command, AdoptRulebook):
        fields["rulebook"] = command.rulebook.name
    if isinstance(command, SetUp):
        return (
            f"set_up {fields['rulebook']}: {len(fields['members'])} members, {len(fields['instruments'])} instruments"
        )
    if isinstance(command, ExtendCalendar):
        return f"calendar {fields['first_day']} to {fields['last_day']}"
    if "member" in fields and "order" in fields:
        words.append(f"{fields.pop('member')}/{fields.pop('order')}")
    if isinstance(command, Submit):
        words += [fields.pop("side"), str(fields.pop("quantity")), fields.pop("instrument")]
        words += ["@", fields.pop("price")] if "price" in fields else []
    return " ".join([*words, *(f"{name}={_plain(value)}" for name, value in fields.items())])


def describe_event(event: Event, calendar: Calendar, name_order: OrderNamer = "order {}".format) -> str:
    fields = event_fields(event, calendar)
    if fields.get("number") is not None:
        fields["order"] = name_order(fields["number"])
    if isinstance(event, RulebookAdopted):
        fields["rulebook"] = event.rulebook.name
    if "reason" in fields:
        fields["why"] = f"{explain_reason(event, calendar)} ({fields['rule']})"
    if isinstance(event, Traded) and event.kind != "book":
        fields["off_book"] = off_book(event)
    fields["labels"] = " ".join([*fields.get("marks", ()), *fields.get("designations", ())]) or None
    fields["priority"] = "kept" if fields.get("priority_kept") else "lost"
    fields["verdict"] = "enough" if fields.get("obtained") else "not enough"
    fields["agreement"] = f"the other party has {'' if fields.get('matched') else 'not '}asked for the same"
    fields["is_or_not"] = "is" if fields.get("open") else "is not"
    if "first_trade" in fields:
        first, last = fields["first_trade"], fields["last_trade"]
        fields["trades"] = f"trade {first}" if first == last else f"trades {first} to {last}"
    for name in _TIME_FIELDS:
        if fields.get(name):
            fields[name] = short_time(fields[name])
    return _fill(_EVENTS[fields["event"]], fields)


def explain_reason(event: Event, calendar: Calendar) -> str:
    """The words for an event's reason code, with a rejection's numbers in place."""
    reason = getattr(event, "reason", "")

    def number(slot: re.Match[str]) -> str:
        value = getattr(event, slot[1]) if isinstance(event, Rejected) else None
        if value is None:
            return "none"
        if slot[2] == "instant":
            return short_time(calendar.time_text(value))
        return price_text(value) if slot[2] == "price" else str(date_of(value) if slot[2] == "day" else value)

    return _SLOT.sub(number, REASONS.get(reason, reason))


def short_time(iso: str) -> str:
    return iso[:19].replace("T", " ")


def _fill(template: str, fields: Fields) -> str:
    def keep(part: re.Match[str]) -> str:
        return part[1] if all(fields.get(name) is not None for name in re.findall(r"\{(\w+)\}", part[1])) else ""

    return _OPTIONAL.sub(keep, template).format_map({name: _plain(value) for name, value in fields.items()})


def _plain(value: object) -> str:
    if isinstance(value, list):
        return f"[{', '.join(map(_plain, value))}]"
    return str(value).lower() if value is None or isinstance(value, bool) else str(value)


def off_book(trade: Traded) -> str:
    """What kind of trade it is, as a noun."""
    kind = trade.kind.replace("_", "-")
    return kind if kind in ("cross", "buy-in") else f"{kind} trade"
