"""A dealer market's securities, and its ordinary business: proposals, applications and repos."""

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any, Final

from replay.blotter import Ticket
from replay.demo.cast import BROKERS, INVESTORS, Character, instrument
from replay.demo.desk import Actor, Desk
from replay.demo.flow import next_order_wait, wander
from replay.demo.stock import SIDES, SIGN, Stock, opposite
from venue import price
from venue.commands import Allocate, Answer, Deal, Quote
from venue.events import Referred, Traded
from venue.rulebooks.dealing import Dealing, Lots
from venue.rulebooks.schema import Rulebook
from venue.terms import DealerMarket, Side
from venue.units import MINUTE_NS, SECOND_NS, day_of

TAKERS: Final = tuple(member.code for member in BROKERS if member.code not in INVESTORS)
_REPO_TERMS: Final = (1, 5)  # trading days


def _segment(market: DealerMarket, by_yield: bool = False, kind: str = "") -> Callable[[Rulebook], str | None]:
    wanted = market, by_yield, kind

    def find(rulebook: Rulebook) -> str | None:
        for name, segment in rulebook.segments.items():
            rules = segment.dealing
            if rules and (rules.market, rules.by_yield, rules.repo.kind if rules.repo else "") == wanted:
                return name
        return None

    return find


def _repo(symbol: str, name: str, isin: str, kind: str, **terms: Any) -> Character:
    listed = instrument(symbol, name, isin, "4.000", "MM1 MM2", par_value=price("1000"), **terms)
    return Character(listed, _segment("repo", True, kind), 50, 0, 0, wander_points=2)


_BENCHMARK_TERMS: Final[dict[str, Any]] = {"par_value": price("1000"), "matures_on": day_of(date(2034, 9, 14))}
RECORD_DAY: Final = day_of(date(2026, 9, 10))

BENCHMARK: Final = Character(
    instrument(
        "ATL0934", "Atlantis 6% 2034", "ZZDEMO000508", "103.40", "MM1 MM2",
        benchmark=True, liquid=True, record_days=(RECORD_DAY,), **_BENCHMARK_TERMS,
    ),
    _segment("cash"), 200, 0, 0, wander_points=1,
)  # fmt: skip
ZERO_COUPON: Final = Character(
    instrument(
        "ATL0128", "Atlantis zero coupon 2028", "ZZDEMO000516", "92.60", "MM1 MM2",
        par_value=price("1000"), matures_on=day_of(date(2028, 1, 25)), bears_interest=False,
    ),
    _segment("cash"), 80, 0, 0, wander_points=1,
)  # fmt: skip
FOREIGN: Final = Character(
    instrument(
        "ATLE0130", "Atlantis zero coupon 2030, in euro", "ZZDEMO000524", "89.10", "MM1 MM2",
        par_value=price("1000"), matures_on=day_of(date(2030, 1, 25)), bears_interest=False, currency="EUR",
    ),
    _segment("cash"), 50, 0, 0, wander_points=1,
)  # fmt: skip
BILL: Final = Character(
    instrument(
        "BILL0826", "Atlantis bill, August 2026", "ZZDEMO000532", "3.90", "MM1 MM2",
        par_value=price("10000"), matures_on=day_of(date(2026, 8, 26)), bears_interest=False,
    ),
    _segment("cash", by_yield=True), 60, 0, 0,
)  # fmt: skip
INSTITUTIONAL: Final = Character(
    instrument(
        "ATL0934I", "Atlantis 6% 2034, institutional", "ZZDEMO000540", "103.40", "MM1 MM2",
        underlying="ATL0934", **_BENCHMARK_TERMS,
    ),
    _segment("institutional"), 50, 0, 0, follows=("ATL0934", 100),
)  # fmt: skip
CLASSIC: Final = _repo("REPO", "Classic repo of ATL0934", "ZZDEMO000557", "classic", underlying="ATL0934")
BUY_SELL_BACK: Final = _repo("BSB", "Buy/sell-back of ATL0934", "ZZDEMO000565", "buy_sell_back", underlying="ATL0934")
GENERAL: Final = _repo("GC", "General collateral", "ZZDEMO000573", "general_collateral", basket=("ATL0934", "BILL0826"))
TRI_PARTY: Final = _repo("TRI", "Tri-party repo", "ZZDEMO000581", "tri_party")


def cash(desk: Desk, stock: Stock) -> Iterator[Actor]:
    yield from (wander(desk, stock), _applicants(desk, stock))
    yield from (_market_maker(desk, stock, member, 3 + rank) for rank, member in enumerate(stock.terms.market_makers))


def repos(desk: Desk, stock: Stock) -> Iterator[Actor]:
    yield from (wander(desk, stock), _repo_dealers(desk, stock))


def rules_of(stock: Stock) -> Dealing:
    assert stock.segment.dealing is not None
    return stock.segment.dealing


def lots_of(desk: Desk, stock: Stock) -> Lots:
    return rules_of(stock).lots[stock.terms.currency or desk.rulebook.currency]


def count(stock: Stock, face_value: int) -> int:
    return -(-face_value // (stock.terms.par_value or 1))


def size(desk: Desk, stock: Stock, steps: int = 0) -> int:
    """So many trading quantities above the minimum."""
    lots = lots_of(desk, stock)
    return count(stock, lots.minimum + steps * lots.step)


def limit(stock: Stock, side: Side, ticks: int) -> int:
    """So many ticks from its worth: towards the other side if positive. For a yield that is the other way."""
    centre = stock.ticks.floor(stock.worth)
    tick = stock.ticks.ceiling(centre + 1) - centre
    return centre + ticks * tick * SIGN[side] * (-1 if stock.segment.by_yield else 1)


def term(desk: Desk, days: int) -> Deal:
    """A repo that opens on the next trading day."""
    opens_on = desk.calendar.trading_day_after(desk.day)
    return Deal(settles_on=opens_on, closes_on=desk.calendar.trading_day_after(opens_on, days))


def answer(desk: Desk, stock: Stock, application: Ticket | None, accept: bool, after_ns: int) -> Actor:
    """To the application that was just referred, unless it has lapsed by then."""
    referred = desk.just(Referred)
    yield after_ns
    if referred is not None and desk.is_open(application):
        desk.send(Answer(desk.now, referred.to, stock.symbol, accept, referred.number))


def _market_maker(desk: Desk, stock: Stock, member: str, half_spread: int) -> Actor:
    """Keeps a two-sided proposal around what the security is worth, from before the trading hours."""
    ids = f"{stock.symbol}-bid", f"{stock.symbol}-ask"
    quantity = max(size(desk, stock, 6), count(stock, lots_of(desk, stock).benchmark_quote or 0))
    while desk.now < stock.closes:
        if stock.status.phase not in ("closed", "suspended"):
            bid, ask = (limit(stock, side, -half_spread) for side in SIDES)
            desk.send(
                Quote(desk.now, member, stock.symbol, *ids, bid, quantity, ask, quantity, desk.origin(member, stock))
            )
        yield desk.dice.between(3, 12) * (10 * SECOND_NS if stock.excited else MINUTE_NS)


def _applicants(desk: Desk, stock: Stock) -> Actor:
    members = INVESTORS if rules_of(stock).market == "institutional" else (*TAKERS, *stock.terms.market_makers)
    while desk.now < stock.closes:
        yield next_order_wait(desk, stock)
        if stock.status.phase in ("preliminary", "continuous"):
            side, quantity = desk.dice.pick(SIDES), size(desk, stock, desk.dice.skewed(2))
            desk.submit(desk.dice.pick(members), stock, side, quantity, limit(stock, side, 10), validity="fak")


def _repo_dealers(desk: Desk, stock: Stock) -> Actor:
    """One proposes and another applies. They start with the cash market, by when the collateral can be valued."""
    security = desk.stocks.get(BENCHMARK.instrument.symbol)
    while security is not None and desk.now < stock.closes - 5 * MINUTE_NS:
        if stock.continuous and security.continuous:
            author, side = desk.dice.pick(stock.terms.market_makers), desk.dice.pick(SIDES)
            terms = size(desk, stock, desk.dice.skewed(8)), limit(stock, side, -desk.dice.between(0, 20))
            deal, sequence = term(desk, desk.dice.pick(_REPO_TERMS)), desk.picture.sequence
            desk.submit(author, stock, side, *terms, deal=deal)
            yield desk.dice.between(10, 90) * SECOND_NS
            applicant = desk.dice.pick((*TAKERS, *INVESTORS))
            application = desk.submit(applicant, stock, opposite(side), *terms, deal=deal, validity="fak")
            yield from answer(desk, stock, application, True, desk.dice.between(5, 60) * SECOND_NS)
            yield from _allocate(desk, stock, sequence)
        yield next_order_wait(desk, stock)


def _allocate(desk: Desk, stock: Stock, sequence: int) -> Actor:
    """The seller of general collateral gives one lot of the basket's last security, and the rest in its first."""
    basket = [desk.stocks[symbol] for symbol in stock.terms.basket if symbol in desk.stocks]
    for _, trade in desk.since(sequence, Traded, stock) if basket else ():
        yield MINUTE_NS
        lot = lots_of(desk, stock).minimum
        parts = (basket[0], trade.quantity * (stock.terms.par_value or 0) - lot), (basket[-1], lot)
        lines = tuple((security.symbol, count(security, face_value)) for security, face_value in parts if face_value)
        desk.send(Allocate(desk.now, trade.sell_member, stock.symbol, trade.trade, lines))
