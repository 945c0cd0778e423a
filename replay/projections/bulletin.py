"""The daily bulletin: ATS No. 244(1)(c), 336(1)(c), 413(c), (d); BondSpot Annex M III; the marks of GPW's Ceduła."""

from collections.abc import Iterator

from replay.picture import Picture
from replay.projections.cancellations import Cancellations
from replay.projections.rows import Decimal, Row, decimal
from replay.projections.summary import Figures
from replay.reader import Replay
from replay.scope import Scope
from venue.events import DayStarted, SessionClosed, SessionOpened, Traded, Uncrossed
from venue.units import date_of

_Noted = Traded | Uncrossed | SessionOpened | SessionClosed


class BulletinRow(Row):
    day: str
    section: str
    instrument: str
    isin: str | None
    name: str
    marks: str
    term_days: int | None  # of a repo, whose prices are rates
    currency: str
    open: Decimal | None
    high: Decimal | None
    low: Decimal | None
    close: Decimal | None
    non_transactional: bool  # no trade was made at the closing price
    single_prices: str | None
    vwap: Decimal | None
    volume: int
    turnover: Decimal
    trades: int
    block_volume: int  # negotiated trades are outside the figures above
    block_turnover: Decimal
    face_value: Decimal | None  # of both volumes together
    final: bool  # the session has closed


class _Entry:
    """One instrument's day."""

    def __init__(self) -> None:
        self.by_term: dict[int | None, Figures] = {}
        self.has_session = False
        self.closed: SessionClosed | None = None
        self.auction_prices: list[int] = []
        self.uncrossing: int | None = None  # the price of an auction whose first trade is yet to be seen

    def add_trade(self, trade: Traded, cancelled: bool) -> None:
        uncrossing, self.uncrossing = self.uncrossing, None
        if cancelled:
            return
        if uncrossing is not None:
            self.auction_prices.append(uncrossing)
        if trade.term_days not in self.by_term:
            self.by_term[trade.term_days] = Figures()
        self.by_term[trade.term_days].add_trade(trade, cancelled=False)


def bulletin(journal: Replay, scope: Scope) -> Iterator[BulletinRow]:
    """The scope must start with a day, if it has a start. Its member and client play no part."""
    cancellations = Cancellations(journal, scope)
    picture, records = journal.walk(scope)
    entries: dict[str, _Entry] = {}
    for record in records:
        picture.begin(record)
        for event in record.events:
            if type(event) is DayStarted:
                yield from _rows(picture, entries)
                entries = {}
            elif isinstance(event, _Noted) and scope.instrument in (None, event.instrument):
                _note(entries, event, cancellations)
            picture.apply_event(record.command, event)
    yield from _rows(picture, entries)


def _note(entries: dict[str, _Entry], event: _Noted, cancellations: Cancellations) -> None:
    entry = entries.get(event.instrument) or entries.setdefault(event.instrument, _Entry())
    if isinstance(event, Traded):
        entry.add_trade(event, event in cancellations)
    elif isinstance(event, Uncrossed):
        entry.uncrossing = event.price
    else:
        entry.has_session, entry.closed = True, event if isinstance(event, SessionClosed) else None


def _rows(picture: Picture, entries: dict[str, _Entry]) -> list[BulletinRow]:
    rows = [
        _row(picture, symbol, entry, term_days, figures)
        for symbol, entry in entries.items()
        for term_days, figures in (entry.by_term or {None: Figures()}).items()
    ]
    return sorted(rows, key=lambda row: (row.section, row.instrument, row.term_days or 0))


def _row(picture: Picture, symbol: str, entry: _Entry, term_days: int | None, figures: Figures) -> BulletinRow:
    day, rulebook, status = picture.blotter.day, picture.market.rulebook, picture.instruments[symbol]
    terms, sums = status.terms, figures.row(day, symbol)
    official = entry.has_session and term_days is None  # a repo's official prices would mix its lengths
    single = terms.segment_on(day, rulebook).system == "single_price"
    return BulletinRow(
        day=date_of(day).isoformat(),
        section=terms.segment,
        instrument=symbol,
        isin=terms.isin,
        name=terms.name,
        marks=" ".join(status.marks + status.designations),
        term_days=term_days,
        currency=terms.currency or rulebook.currency,
        open=decimal(status.opening_price) if official else sums.open,
        high=sums.high,
        low=sums.low,
        close=decimal(status.closing_price or figures.close) if official else sums.close,
        non_transactional=entry.closed is not None and entry.closed.non_transactional,
        single_prices=" ".join(map(decimal, entry.auction_prices)) if single else None,
        vwap=sums.vwap,
        volume=sums.volume,
        turnover=sums.turnover,
        trades=sums.trades,
        block_volume=sums.block_volume,
        block_turnover=sums.block_turnover,
        face_value=decimal(terms.par_value and (sums.volume + sums.block_volume) * terms.par_value),
        final=entry.closed is not None or not entry.has_session,
    )
