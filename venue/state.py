"""The state as plain data. A snapshot is one `VenueState`; the machine uses the rarely changed parts as they are."""

from typing import Literal

from msgspec import Raw, Struct, field

from venue.calendar import Calendar
from venue.commands import AnnounceOffer, ChangeInstrument, ChangeSchedule, CorporateAction, Deal, Indicate, Origin
from venue.dealers.state import Ledger
from venue.events import Best, Reach, Traded
from venue.market import Instrument, Market
from venue.marketmaker.state import Making
from venue.rulebooks.schema import Rulebook, Segment
from venue.terms import OrderType, Phase, Place, Prevention, Side, SuspendedOrders, Validity
from venue.units import ONE


class OrderState(Struct, array_like=True, gc=False):
    number: int
    member: str
    id: str
    side: Side
    type: OrderType
    validity: Validity
    quantity: int
    price: int | None
    stop_price: int | None
    peak: int | None
    expires_on: int | None
    expires_at: int | None
    remaining: int
    shown: int
    entry_day: int
    accepted: int
    priority: int
    trades_before: int
    triggered_by: int
    place: Place
    origin: Origin | None
    peg_limit: int | None
    deal: Deal | None
    fills: list[int] | None
    book_price: int | None
    prevention: Prevention | None


class Collars(Struct, frozen=True, array_like=True):
    reference: int | None = None
    lower: int | None = None
    upper: int | None = None


class Halt(Struct):
    cause: Literal["static", "dynamic", "no_price", "withheld", "chairman"]
    before: Collars  # the static ones
    direction: int  # 1 past the upper collar, -1 past the lower, 0 for the other causes
    ends_at: int | None  # None in additional halting


class Suspension(Struct):
    orders: SuspendedOrders
    for_cancellation: bool = False
    with_underlying: bool = False
    for_interest: bool = False


class Tally(Struct):
    """The day's halts of one kind."""

    net_changes: int = 0
    omit_basic: bool = False


class Offer(Struct):
    terms: AnnounceOffer
    opens: int
    executes: int
    objection_day: int
    lines: tuple[tuple[str, Side, int, int], ...] = ()


class Session(Struct):
    """Where an instrument stands in its day."""

    day: int = -1  # when it last opened
    is_open: bool = False
    step: int = -1  # the last step of today's schedule that came due
    wanted: Phase = "closed"  # by the schedule or the chairman; a halt or a suspension overrides it
    held: bool = False  # the chairman's phase stands against the schedule
    before_opening: bool = False  # the next call to end is the opening auction
    halt: Halt | None = None
    suspension: Suspension | None = None
    resume_from: int = 0
    opening_reference: int | None = None
    collars_ready: bool = False  # the chairman has set the next session's
    opened_by_auction: bool = False
    closing_price: int | None = None
    closing: bool = False  # the closing auction, or a halt that followed it, is under way
    auction_price: int | None = None  # for trading at last
    static_tally: Tally = field(default_factory=Tally)
    dynamic_tally: Tally = field(default_factory=Tally)
    order_factor: int | None = None  # the chairman's widening of the limits on an order's price
    best: Best | None = None
    top: int | None = None
    tov: int | None = None
    closed_at: int = 0
    peg_anchors: tuple[int | None, int | None] = (None, None)  # the best bid and offer that the pegs last followed
    ever_traded: bool = True
    changes: list[ChangeInstrument] = []  # those announced for sessions to come, in the order given
    given_reference: int | None = None  # a settlement or theoretical price for the next session
    settled: bool = False  # it has had a daily settlement price
    open_interest: bool = True
    accruals: dict[int, tuple[int, int, int]] = {}  # by settlement day: the par value, the index ratio, the interest
    marks: list[str] = []
    designations: list[str] = []
    unapplied_split: tuple[int, int] = (1, 1)
    offer: Offer | None = None
    late_interest: tuple[int, int] = (0, 0)  # the first settlement day of the last table, and the day it counts from
    former_collars: Collars | None = None  # those before the chairman's change, until a trade passes one
    non_transactional: bool = False  # the closing price is one of the collars
    trades_before_auction: int = 0
    contract_ratio: tuple[int, int] = (1, 1)  # by which corporate actions have enlarged it since it last opened


class Stretch(Struct, array_like=True):
    """Consecutive trades that can only ever be cancelled together."""

    first_trade: int
    last_trade: int
    first_at: int
    last_at: int
    first_price: int | None  # None if none of them sets the price
    last_price: int | None
    volumes: dict[str, int]  # by member, bought plus sold
    auction_members: list[str]


class Request(Struct):
    """A request to cancel trades, until the last time for deciding on it."""

    applicant: str
    trades: Stretch
    consent_until: int
    board_until: int  # 0 where the Board has no say
    consenting: list[str]
    obtained_at: int | None = None
    denied: bool = False  # only the Board can still grant it
    negotiated: bool = False  # it is about one block trade


class SavedPrints(Struct, array_like=True):
    """As `cancellation.prints` lays them out."""

    numbers: bytes = b""
    members: list[str] = []
    ids: str = ""


class TapeState(Struct):
    older: list[Stretch]
    recent: SavedPrints
    compact_at: int
    request: Request | None
    objections: list[tuple[int, str]]


class Indication(Struct):
    number: int
    terms: Indicate
    until: int


class Correction(Struct):
    """The quantity, price and settlement day that each party has asked for, and how far that has got."""

    asked: dict[str, tuple[int, int, int]] = {}
    late: bool = False
    matched_at: int | None = None
    enter_until: int | None = None


class DealTrade(Struct):
    at: int
    trade: Traded
    final: bool  # it cannot be cancelled
    outside_session: bool
    correction: Correction | None = None


class Deals(Struct):
    """An instrument's negotiated business of one day."""

    day: int = -1
    indications: list[Indication] = []
    trades: list[DealTrade] = []  # those that are valid


class Ban(Struct):
    number: int
    reach: Reach


class Action(Struct):
    """A corporate action, until it has reached the share and its futures."""

    terms: CorporateAction
    ex_day: int
    contracts_day: int | None  # None while a rights issue has no price
    last_price: int | None = None  # the share's with the right attached, from the ex day on

    def lapses(self, instrument: Instrument, segment: Segment, day: int) -> str | None:
        """Why the instrument's open orders cannot see `day`, if this is known to be the cause."""
        if instrument.symbol == self.terms.instrument:
            return "right_detached" if self.last_price is None and self.ex_day <= day else None
        follows = segment.follows_underlying and instrument.underlying == self.terms.instrument
        due = self.contracts_day is not None and self.contracts_day <= day
        return "contract_changed" if follows and due and self.contract_ratio() is not None else None

    def contract_ratio(self) -> tuple[int, int] | None:
        """What a future's size is multiplied by (GPW Division IV § 92-94), or None if nothing changes."""
        terms, last = self.terms, self.last_price or 0
        old, new, issue_price = terms.old_shares or 1, terms.new_shares or 1, terms.issue_price or 0
        if not self._reaches_contracts():
            return None
        if terms.kind == "rights_issue":  # to four places, not rounded
            return (
                (last * (old + new) * 10_000 // (last * old + issue_price * new), 10_000)
                if last > issue_price
                else None
            )
        return (new, old) if terms.kind in ("split", "reverse_split") else (ONE, terms.ratio or ONE)

    def _reaches_contracts(self) -> bool:
        extraordinary = self.terms.kind in ("dividend", "advance_dividend") and self.terms.ratio is not None
        return extraordinary or self.terms.kind in ("rights_issue", "split", "reverse_split")


class Decisions(Struct):
    """The operator's standing decisions that are not about one instrument."""

    bans: list[Ban] = []
    schedules: list[ChangeSchedule] = []
    next_rulebook: Rulebook | None = None
    actions: list[Action] = []
    exchange_rates: dict[str, int] = {}
    incident_day: int = -1  # when a major market incident was last declared


class ListingState(Struct):
    instrument: Instrument
    phase: Phase
    session: Session
    collars: Collars
    opening_price: int | None
    last_price: int | None
    orders: list[OrderState]  # each queue in priority order
    tape: TapeState
    deals: Deals
    dynamic: Collars
    ledger: Ledger = field(default_factory=Ledger)
    making: Making = field(default_factory=Making)


class VenueState(Struct):
    market: Market
    calendar: Calendar
    sequence: int
    now: int
    day: int
    orders: int
    trades: int
    priorities: int
    timers: list[tuple[int, int, int]]
    listings: list[ListingState]
    decisions: Decisions


class PackedState(VenueState):
    """The same bytes, with the market left encoded: it is most of a small state, and seldom changes."""

    market: Raw  # type: ignore[assignment]
