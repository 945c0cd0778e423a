"""Everything that can be asked of a venue.

Commands are stored as arrays under their tags. A tag never changes, and fields are only ever appended.
"""

from venue.commands.administration import (
    AdmitMember,
    AdoptRulebook,
    ChangeInstrument,
    ChangeSchedule,
    ChangeTradingDay,
    ListInstrument,
    ReinstateMember,
    RemoveMember,
    SuspendMember,
)
from venue.commands.clock import Clock, ExtendCalendar, SetUp, Timer
from venue.commands.dealers import (
    Allocate,
    Answer,
    AskToCancel,
    Calibrate,
    DeclareIncident,
    OutsidePrice,
    ReactivateProposal,
    SuspendProposal,
    TradeDecision,
)
from venue.commands.decisions import (
    BlockDecision,
    CancellationDecision,
    ChangeCollars,
    ChangePhase,
    CorrectionDecision,
    ExtendConsent,
    HaltDecision,
    Invalidate,
    ObjectionDecision,
    OfferDecision,
    VoidOrders,
    WidenOrderLimits,
)
from venue.commands.marketmaker import BuyOnly, KnockOut
from venue.commands.notices import (
    CorporateAction,
    DeclareConditions,
    Designate,
    ExchangeRate,
    InterestTable,
    IssuePrice,
    ReferencePrice,
)
from venue.commands.orders import Cancel, Cross, Deal, Modify, Origin, Quote, Submit
from venue.commands.requests import (
    AnnounceOffer,
    Consent,
    Indicate,
    Objection,
    OfferSchedule,
    RequestCancellation,
    RequestCorrection,
    RequestQuote,
    WithdrawCancellation,
    WithdrawIndication,
)

__all__ = [
    "AdmitMember",
    "AdoptRulebook",
    "Allocate",
    "AnnounceOffer",
    "Answer",
    "AskToCancel",
    "BlockDecision",
    "BuyOnly",
    "Calibrate",
    "Cancel",
    "CancellationDecision",
    "ChangeCollars",
    "ChangeInstrument",
    "ChangePhase",
    "ChangeSchedule",
    "ChangeTradingDay",
    "Clock",
    "Command",
    "Consent",
    "CorporateAction",
    "CorrectionDecision",
    "Cross",
    "Deal",
    "DeclareConditions",
    "DeclareIncident",
    "Designate",
    "ExchangeRate",
    "ExtendCalendar",
    "ExtendConsent",
    "HaltDecision",
    "Indicate",
    "InterestTable",
    "Invalidate",
    "IssuePrice",
    "KnockOut",
    "ListInstrument",
    "Modify",
    "Objection",
    "ObjectionDecision",
    "OfferDecision",
    "OfferSchedule",
    "Origin",
    "OutsidePrice",
    "Quote",
    "ReactivateProposal",
    "ReferencePrice",
    "ReinstateMember",
    "RemoveMember",
    "RequestCancellation",
    "RequestCorrection",
    "RequestQuote",
    "SetUp",
    "Submit",
    "SuspendMember",
    "SuspendProposal",
    "Timer",
    "TradeDecision",
    "VoidOrders",
    "WidenOrderLimits",
    "WithdrawCancellation",
    "WithdrawIndication",
]

Command = (
    Submit
    | Modify
    | Cancel
    | Cross
    | Quote
    | Indicate
    | WithdrawIndication
    | RequestCorrection
    | Objection
    | RequestCancellation
    | WithdrawCancellation
    | Consent
    | ChangePhase
    | ChangeCollars
    | HaltDecision
    | ExtendConsent
    | CancellationDecision
    | CorrectionDecision
    | ObjectionDecision
    | AnnounceOffer
    | OfferSchedule
    | OfferDecision
    | WidenOrderLimits
    | ReferencePrice
    | InterestTable
    | ExchangeRate
    | CorporateAction
    | IssuePrice
    | Designate
    | DeclareConditions
    | RequestQuote
    | BlockDecision
    | Allocate
    | Answer
    | AskToCancel
    | Calibrate
    | DeclareIncident
    | OutsidePrice
    | ReactivateProposal
    | SuspendProposal
    | TradeDecision
    | BuyOnly
    | KnockOut
    | VoidOrders
    | Invalidate
    | SuspendMember
    | ReinstateMember
    | AdmitMember
    | RemoveMember
    | ListInstrument
    | ChangeInstrument
    | ChangeSchedule
    | ChangeTradingDay
    | AdoptRulebook
    | Clock
    | SetUp
    | ExtendCalendar
    | Timer
)


def submitted(command: Command) -> tuple[Submit, ...]:
    """The orders that a command submits. An `Accepted` or `Rejected` event picks one by its `leg`."""
    if type(command) is Submit:
        return (command,)
    return command.legs() if isinstance(command, Cross | Quote) else ()
