"""What a dealer market keeps about an instrument, besides its orders."""

from msgspec import Struct

from venue.events import Traded
from venue.rulebooks.dealing import Calibration


class Referral(Struct):
    """An application that waits for an answer."""

    application: int  # its number
    to: str
    # Its id, and its rank in order of acceptance, which a change renews. None in a negotiation.
    proposal: tuple[str, int] | None


class Contract(Struct, omit_defaults=True):
    """A valid trade."""

    at: int
    trade: Traded
    askers: list[str] = []  # the parties that have asked to cancel it
    contested_at: int | None = None  # when the first did, if that was in time to do without the other
    allocated_at: int | None = None
    series: int = 0  # how many were allocated


class Ledger(Struct, omit_defaults=True):
    day: int = -1  # that of `contracts`
    contracts: list[Contract] = []
    referrals: list[Referral] = []
    partners: dict[int, str] = {}  # by the number of a two-sided proposal's order, the other's id; either may be gone
    calibration: Calibration | None = None
    tripped: bool = False  # a trade has set off the circuit breaker, which acts before the command is over
    mid_price: int | None = None
    mid_since: int = 0
    fixing: int | None = None
    external: list[tuple[int, int]] = []  # for at most two whole hours: the hour, and the last price before it
    hour: int = 0
    hourly_mid: int | None = None  # the mean of the best prices at `hour`
