"""What only the market-maker system has."""

from venue.events.base import EventBase
from venue.units import Time


class ExecutionRequested(EventBase, frozen=True, tag="execution_requested"):
    """Nothing trades until the market maker sends an order, or until `until`. It is not told what waits."""

    instrument: str
    member: str
    until: Time
    reason: str
    rule: str


class ExecutionRequestEnded(EventBase, frozen=True, tag="execution_request_ended"):
    """The uncrossing follows, if trading is still continuous."""

    instrument: str
    reason: str
    rule: str
