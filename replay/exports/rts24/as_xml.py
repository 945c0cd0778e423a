"""RTS 24 records as an ISO 20022 order book report, auth.113.001.01: one line a record, in the schema's order."""

from functools import lru_cache
from hashlib import sha256
from html import escape
from typing import Final

from replay.exports.codes import Codes
from replay.exports.job import Provenance
from replay.exports.rts24.entries import (
    OWN_CODES,
    SIDES,
    AuctionEntry,
    Book,
    Entry,
    OrderEntry,
    Sender,
    Terms,
    utc_date_text,
    utc_text,
)
from replay.exports.rts24.parties import LongCode, Parties
from replay.text import safe
from venue.calendar import Calendar
from venue.units import DECIMALS, ONE, date_of, divide_half_up, price_text

FOOT: Final = "</New></OrdrRpt></OrdrBookRpt></Document>\n"

_NAMESPACE: Final = "urn:iso:std:iso:20022:tech:xsd:auth.113.001.01"
_MAX_CACHED: Final = 1 << 16
_BOOLEANS: Final = ("false", "true")
_MAX_CODE_LENGTH: Final = 35
_RATE_DIGITS: Final = 11
_AUCTION_DECIMALS: Final = 5
_PARTIES: Final = {
    "lei": "<LEI>{}</LEI>",
    "person": "<Prsn><Id>{}</Id></Prsn>",
    "algorithm": "<Algo>{}</Algo>",
    "exception": "<XcptnId>{}</XcptnId>",
    "client": "<Clnt>{}</Clnt>",
    "short": "<Prsn><Id>{}</Id><SchmeNm><Prtry>UNRESOLVED SHORT CODE</Prtry></SchmeNm></Prsn>",
}


def head(mic: str, first_day: int, last_day: int, records: int, source: Provenance) -> str:
    period = f"<FrToDt><FrDt>{date_of(first_day)}</FrDt><ToDt>{date_of(last_day)}</ToDt></FrToDt>"
    return (
        f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- From {source}. -->\n'
        f'<Document xmlns="{_NAMESPACE}"><OrdrBookRpt>\n'
        f"<RptHdr><RptgNtty><MktIdCd>{mic}</MktIdCd></RptgNtty><RptgPrd>{period}</RptgPrd>"
        f"<NbRcrds>{records}</NbRcrds></RptHdr>\n"
        f"<OrdrRpt><New><RptId>{source.head}:{source.first_sequence}-{source.last_sequence}</RptId>\n"
    )


class Lines:
    """What many records have in common is spelled once."""

    def __init__(self, calendar: Calendar, codes: Codes, parties: Parties) -> None:
        self._calendar = calendar
        self._codes = codes
        self._parties = parties
        self._senders: dict[Sender, str] = {}
        self._terms = lru_cache(_MAX_CACHED)(self._spell_terms)
        self._book = lru_cache(_MAX_CACHED)(self._spell_book)
        self._event = lru_cache(_MAX_CACHED)(self._spell_code)

    def line(self, entry: Entry) -> str:
        """Nothing for an instrument that does not exist, as the schema demands an ISIN."""
        if not entry.book.listed:
            return ""
        return self._order(entry) if isinstance(entry, OrderEntry) else self._auction(entry)

    def _order(self, entry: OrderEntry) -> str:
        life, book = entry.life, entry.book
        ticket, at, ranked = life.ticket, utc_text(entry.at), entry.priority_at
        code, instrument = self._book(book, entry.book_code())
        validity, kind = self._terms(entry.terms)
        stamp = at if ranked == entry.at else "" if ranked is None else utc_text(ranked)
        priority = stamp and f"<Prty><TmStmp>{stamp}</TmStmp></Prty>"
        least = _quantity("MinAccptblQty", life.min_quantity) if life.min_quantity else ""
        return (
            f"<Ordr><OrdrIdData>{code}<SeqNb>{entry.sequence}</SeqNb>{priority}<TmStmp>{at}</TmStmp>{instrument}"
            f"<OrdrId>{ticket.number}</OrdrId><DtOfRct>{utc_date_text(life.received_at)}</DtOfRct>{validity}"
            f"<EvtTp>{self._event('Cd', entry.event)}</EvtTp></OrdrIdData>"
            f"<OrdrData>{self._senders.get(life.sender) or self._spell_sender(entry)}{kind}"
            f"{_prices(book, entry.limit, entry.stop_price, entry.book_price, entry.peg_limit)}"
            f"<InstrData><BuySellInd>{SIDES[ticket.side]}</BuySellInd><OrdrVldtySts>{entry.status}</OrdrVldtySts>"
            f"{'<OrdrSts>FIRM</OrdrSts>' if life.is_quote else ''}<InitlQty><Unit>{entry.quantity}</Unit></InitlQty>"
            f"<RmngQty><Unit>{entry.remaining}</Unit></RmngQty><DispdQty><Unit>{entry.displayed}</Unit></DispdQty>"
            f"{least}<PssvOnlyInd>false</PssvOnlyInd>"
            f"<SlfExctnPrvntn>{_BOOLEANS[life.prevents_self_trades]}</SlfExctnPrvntn></InstrData>"
            f"{_transaction(entry)}</OrdrData></Ordr>\n"
        )

    def _auction(self, entry: AuctionEntry) -> str:
        code, instrument = self._book(entry.book, entry.book.symbol)
        price = "" if entry.price is None else _price("IndctvAuctnPric", entry.book, entry.price, _AUCTION_DECIMALS)
        return (
            f"<Ordr><OrdrIdData>{code}<SeqNb>{entry.sequence}</SeqNb><TmStmp>{utc_text(entry.at)}</TmStmp>{instrument}"
            f"</OrdrIdData><AuctnData><TradgPhs>{entry.phase}</TradgPhs>{price}"
            f"{_quantity('IndctvAuctnVol', entry.volume)}</AuctnData></Ordr>\n"
        )

    def _spell_sender(self, entry: OrderEntry) -> str:
        sender = entry.life.sender
        found = self._parties.resolve(sender, entry.life.received_at)
        broker = found.non_executing_broker
        if len(self._senders) > _MAX_CACHED:
            self._senders.clear()
        spelled = self._senders[sender] = (
            _element("SubmitgNtty", self._codes.lei(sender.member, sender.lei) if sender.admitted else "")
            + _element("DrctElctrncAccs", _BOOLEANS[found.direct_access])
            + _party("ClntId", found.client)
            + _party("InvstmtDcsnPrsn", found.investment_decision)
            + _party("ExctgPrsn", found.execution_decision)
            + _element("NonExctgBrkr", broker.code if broker is not None and broker.kind == "lei" else "")
            + _element("TradgCpcty", found.capacity)
            + _element("LqdtyPrvsnActvty", _BOOLEANS[found.liquidity_provision])
        )
        return spelled

    def _spell_terms(self, terms: Terms) -> tuple[str, str]:
        code, until = terms.lasts(self._calendar)
        validity = (
            f"<VldtyPrd><VldtyPrdCd>{code}</VldtyPrdCd></VldtyPrd>"
            + "".join(_element("OrdrRstrctn", self._spell_code("OrdrRstrctnCd", each)) for each in terms.restrictions)
            + _element("VldtyDtTm", "" if until is None else utc_text(until))
        )
        kind = f"<OrdrTp>{terms.name}</OrdrTp><OrdrTpClssfctn>{terms.classification}</OrdrTpClssfctn>"
        return validity, _element("OrdrClssfctn", kind)

    def _spell_book(self, book: Book, code: str) -> tuple[str, str]:
        mic, isin = self._codes.mic(), self._codes.isin(book.symbol, book.isin)
        instrument = f"<TradVn>{mic}</TradVn><FinInstrm><Id>{isin}</Id></FinInstrm>"
        return _element("OrdrBookId", _fitted(code)), instrument

    def _spell_code(self, tag: str, code: str) -> str:
        if code in OWN_CODES:
            return f"<Prtry><Id>{code}</Id><Issr>{self._codes.mic()}</Issr></Prtry>"
        return _element(tag, code)


def _transaction(entry: OrderEntry) -> str:
    trade = entry.trade
    if trade is None:
        return ""
    return (
        f"<TxData><TxPric>{_price('Pric', entry.book, trade.price)}</TxPric>{_quantity('TraddQty', trade.quantity)}"
        f"{_element('PssvOrAggrssvInd', entry.role(trade))}<TxId>{trade.trade}</TxId></TxData>"
    )


@lru_cache(_MAX_CACHED)
def _prices(book: Book, *prices: int | None) -> str:
    tagged = zip(("LmtPric", "StopPric", "AddtlLmtPric", "PggdPric"), prices, strict=True)
    return _element("OrdrPrics", "".join(_price(tag, book, price) for tag, price in tagged if price is not None))


@lru_cache(_MAX_CACHED)
def _price(tag: str, book: Book, units: int, decimals: int = DECIMALS) -> str:
    """Rounded only where the schema has fewer digits than the price."""
    if book.notation == "MONE":
        amount = f'<Amt Ccy="{escape(safe(book.currency))}">{_rounded(units, decimals)}</Amt>'
        return f"<{tag}><MntryVal>{amount}</MntryVal></{tag}>"
    rate = _rounded(units, min(DECIMALS, _RATE_DIGITS - len(str(units // ONE))))
    return _element(tag, _element("Pctg" if book.notation == "PERC" else "Yld", rate))


def _rounded(units: int, decimals: int) -> str:
    step = 10 ** (DECIMALS - decimals)
    return price_text(divide_half_up(units, step) * step, min(decimals, 2))


def _quantity(tag: str, quantity: int | None) -> str:
    return "" if quantity is None else f"<{tag}><Unit>{quantity}</Unit></{tag}>"


def _party(tag: str, party: LongCode | None) -> str:
    if party is None:
        return ""
    code = _fitted(party.code) if party.kind == "short" else escape(party.code)
    return _element(tag, _PARTIES[party.kind].format(code))


def _element(tag: str, content: str) -> str:
    return content and f"<{tag}>{content}</{tag}>"


def _fitted(name: str) -> str:
    """A user's name as text. One that is too long for the schema ends in a hash, which keeps it apart from others."""
    text = safe(name)
    if len(text) > _MAX_CODE_LENGTH:
        text = f"{text[: _MAX_CODE_LENGTH - 9]}~{sha256(text.encode()).hexdigest()[:8]}"
    return escape(text)
