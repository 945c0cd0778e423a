"""The public tape: the fields of RTS 1 (2017/587) Annex I Table 3, and the flags of its Table 4.

Nothing published is taken back. A cancelled trade is published again with CANC, and its correction follows with AMND.
"""

from collections.abc import Container, Iterator
from typing import Final

from msgspec import field
from msgspec.structs import replace

from journal import Record
from journal.clues import Clues
from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.reader import Replay
from replay.scope import Scope
from replay.spool import Spool
from venue import Instrument
from venue.events import Traded, TradesCancelled
from venue.rulebooks.schema import Rulebook, Segment
from venue.units import DAY_NS, SECOND_NS, date_of

_ON_OTHER_TERMS: Final = ("buy_in", "tender")


class TapeRow(Row):
    """Article 12 prescribes the names. There is no sequence number, as its gaps would count orders that do not show."""

    traded_at: str = field(name="Trading date and time")
    isin: str | None = field(name="Instrument identification code")
    price: Decimal = field(name="Price")
    missing_price: str | None = field(name="Missing Price")
    price_currency: str | None = field(name="Price currency")
    price_notation: str = field(name="Price notation")
    quantity: int = field(name="Quantity")
    executed_on: str | None = field(name="Venue of execution")
    third_country_venue: str | None = field(name="Third-country trading venue of execution")
    system: str = field(name="Trading system")
    published_at: str = field(name="Publication date and time")
    published_by: str | None = field(name="Venue of Publication")
    code: str = field(name="Transaction identification code")
    flags: str = field(name="Flags")
    # The rest are the venue's own.
    symbol: str = field(name="Symbol")
    kind: str = field(name="Trade type")
    face_value: Decimal | None = field(name="Face value")
    currency: str = field(name="Currency")
    amends: str | None = field(name="Amends")


def tape(journal: Replay, scope: Scope, algorithms: Container[tuple[str, str]] = ()) -> Iterator[TapeRow]:
    """What was published within the scope's time. Its member and client play no part.

    `algorithms` are the short codes, each after its member's, that stand for one.
    """
    cancellations = Cancellations(journal, scope)
    picture, records = journal.walk(scope._replace(since=_start(journal, scope)))
    with Spool(TapeRow) as doomed:
        for record in records:
            now, amends = record.command.at, None
            for event in record.events:  # first, though a corrected block is unmade only once its successor is made
                if type(event) is TradesCancelled:
                    amends = str(event.first_trade) if event.reason == "block_corrected" else None
                    for row in doomed.take(repr(event)):
                        yield replace(row, published_at=_utc_text(now), flags=_flags(row.flags, "CANC"))
            for trade in _public_trades(picture, record, scope):
                row = _row(picture, trade, _by_algorithm(picture, trade, algorithms))
                if (cancellation := cancellations.of(trade)) is not None:
                    doomed.put(trade.trade, row, repr(cancellation))
                if now >= scope.since:
                    yield row if amends is None else replace(row, flags=_flags(row.flags, "AMND"), amends=amends)


def _start(journal: Replay, scope: Scope) -> int:
    """A trade that is cancelled within the scope may have been made before it."""
    if not scope.since:
        return 0
    records = journal.search(scope, Clues.to(TradesCancelled))
    first = min((e.first_trade for record in records for e in record.events if type(e) is TradesCancelled), default=0)
    earlier = journal.search(Scope(until=scope.since - 1), Clues(trades={first})) if first else ()
    made = (each.command.at for each in earlier if any(type(e) is Traded and e.trade == first for e in each.events))
    return next(made, scope.since)


def _public_trades(picture: Picture, record: Record, scope: Scope) -> Iterator[Traded]:
    """Applies the record, and stops before each trade while its orders are still open."""
    picture.begin(record)
    for event in record.events:
        # BondSpot Annex M I(5): repos are not published one by one.
        if type(event) is Traded and event.closing is None and scope.instrument in (None, event.instrument):
            yield event
        picture.apply_event(record.command, event)


def _by_algorithm(picture: Picture, trade: Traded, algorithms: Container[tuple[str, str]]) -> bool:
    return any(
        (ticket.member, code) in algorithms
        for ticket in (picture.blotter.tickets[trade.buy_number], picture.blotter.tickets[trade.sell_number])
        if ticket.origin is not None
        for code in (ticket.origin.investment_decision, ticket.origin.execution_decision)
    )


def _row(picture: Picture, trade: Traded, by_algorithm: bool) -> TapeRow:
    market, terms, now = picture.market, picture.instruments[trade.instrument].terms, _utc_text(picture.at)
    segment = terms.segment_on(picture.blotter.day, market.rulebook)
    currency = terms.currency or market.rulebook.currency
    notation = "YIEL" if segment.by_yield else "PERC" if segment.valuation == "par" else "MONE"
    return TapeRow(
        traded_at=now,
        isin=terms.isin,
        price=decimal(trade.price),
        missing_price=None,
        price_currency=currency if notation == "MONE" else None,
        price_notation=notation,
        quantity=trade.quantity,
        executed_on=market.mic,
        third_country_venue=None,
        system=_system(trade, segment, market.rulebook),
        published_at=now,
        published_by=market.mic,
        code=str(trade.trade),
        flags=_flags(_waiver(trade, terms, segment), "ALGO" * by_algorithm),
        symbol=terms.symbol,
        kind=trade.kind,
        face_value=decimal(terms.par_value and trade.quantity * terms.par_value),
        currency=currency,
        amends=None,
    )


def _system(trade: Traded, segment: Segment, rulebook: Rulebook) -> str:
    if trade.negotiated:
        return "OTHR"
    if segment.market_making is not None:
        return "HYBR"
    takers = (segment.orders or rulebook.orders).others
    only_makers_rest = takers is not None and all({*each} <= {"fak", "fok"} for each in takers.values())
    if segment.dealing is not None or only_makers_rest:
        return "QDTS"
    return "PATS" if segment.system == "single_price" else "CLOB"


def _waiver(trade: Traded, terms: Instrument, segment: Segment) -> str:
    """A block, like a cross of a block's size, is large in scale, and that waiver has no flag. Nothing is deferred."""
    if trade.kind == "book" or segment.valuation != "price":  # bonds and derivatives are not under RTS 1's waivers
        return ""
    if trade.kind in _ON_OTHER_TERMS:
        return "PRIC"
    if trade.kind != "cross" or segment.crosses is None:
        return ""
    return "OILQ" if not terms.liquid else "" if segment.crosses.liquid_as_block else "NLIQ"


def _flags(*flags: str) -> str:
    return ",".join(filter(None, flags))


def _utc_text(at: int) -> str:
    day, time_ns = divmod(at, DAY_NS)
    seconds, fraction = divmod(time_ns, SECOND_NS)
    return f"{date_of(day)}T{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction // 1000:06}Z"
