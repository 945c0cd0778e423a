"""Everything that can happen on a venue. An event takes its time and sequence number from its command.

`number` is the venue's number for an order, `reason` a code from `venue.reasons`, and `rule` the paragraph
that the rulebook then in force gave for it. Tags never change, and fields are only ever appended.
"""

from venue.events.administration import (
    ActionAnnounced,
    Announced,
    InstrumentDefined,
    Marked,
    MemberDefined,
    MemberReinstated,
    MemberSuspended,
    Reach,
    RulebookAdopted,
    TradingDayChanged,
)
from venue.events.cancellations import (
    CancellationDropped,
    CancellationRequested,
    ConsentCounted,
    ConsentExtended,
    Objected,
    ObjectionDecided,
    TradesCancelled,
)
from venue.events.dealers import Allocated, Referred
from venue.events.marketmaker import ExecutionRequested, ExecutionRequestEnded
from venue.events.negotiations import (
    CorrectionDecided,
    CorrectionRequested,
    InterestEnded,
    InterestShown,
    QuoteRequested,
)
from venue.events.orders import (
    Accepted,
    Booked,
    Cancelled,
    ClosingLeg,
    Expired,
    Held,
    Modified,
    Rejected,
    Repriced,
    Traded,
    Triggered,
    Worth,
)
from venue.events.sessions import (
    Best,
    CollarsSet,
    DayStarted,
    DynamicCollarsSet,
    Indicated,
    PhaseChanged,
    ReferenceNoted,
    SessionClosed,
    SessionOpened,
    Uncrossed,
)

__all__ = [
    "Accepted",
    "ActionAnnounced",
    "Allocated",
    "Announced",
    "Best",
    "Booked",
    "CancellationDropped",
    "CancellationRequested",
    "Cancelled",
    "ClosingLeg",
    "CollarsSet",
    "ConsentCounted",
    "ConsentExtended",
    "CorrectionDecided",
    "CorrectionRequested",
    "DayStarted",
    "DynamicCollarsSet",
    "Event",
    "ExecutionRequestEnded",
    "ExecutionRequested",
    "Expired",
    "Held",
    "Indicated",
    "InstrumentDefined",
    "InterestEnded",
    "InterestShown",
    "Marked",
    "MemberDefined",
    "MemberReinstated",
    "MemberSuspended",
    "Modified",
    "Objected",
    "ObjectionDecided",
    "PhaseChanged",
    "QuoteRequested",
    "Reach",
    "ReferenceNoted",
    "Referred",
    "Rejected",
    "Repriced",
    "RulebookAdopted",
    "SessionClosed",
    "SessionOpened",
    "Traded",
    "TradesCancelled",
    "TradingDayChanged",
    "Triggered",
    "Uncrossed",
    "Worth",
]

Event = (
    Accepted
    | Rejected
    | Booked
    | Modified
    | Repriced
    | Held
    | Triggered
    | Cancelled
    | Expired
    | Traded
    | DayStarted
    | SessionOpened
    | SessionClosed
    | PhaseChanged
    | CollarsSet
    | Indicated
    | Uncrossed
    | CancellationRequested
    | ConsentCounted
    | ConsentExtended
    | CancellationDropped
    | TradesCancelled
    | Objected
    | ObjectionDecided
    | InterestShown
    | InterestEnded
    | CorrectionRequested
    | CorrectionDecided
    | MemberDefined
    | MemberSuspended
    | MemberReinstated
    | InstrumentDefined
    | RulebookAdopted
    | TradingDayChanged
    | Announced
    | ActionAnnounced
    | Marked
    | QuoteRequested
    | Referred
    | Allocated
    | ExecutionRequested
    | ExecutionRequestEnded
    | DynamicCollarsSet
    | ReferenceNoted
)
