"""RTS 24 records as CSV: the Annex's 51 fields in order, and then what leads back to the journal."""

from functools import lru_cache
from typing import Final

from replay.exports.codes import Codes
from replay.exports.rts24.entries import (
    PLACES_PER_RECORD,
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
from replay.text import csv_text
from venue.calendar import Calendar
from venue.units import price_text

HEADER: Final = (
    "submitting_entity,direct_electronic_access,client,investment_decision,execution_within_firm,"
    "non_executing_broker,trading_capacity,liquidity_provision,date_time,validity_period,order_restriction,"
    "validity_date_time,priority_time_stamp,priority_size,sequence_number,segment_mic,order_book_code,isin,"
    "date_of_receipt,order_id,event_type,order_type,order_type_classification,limit_price,additional_limit_price,"
    "stop_price,pegged_limit_price,transaction_price,price_currency,leg_2_currency,price_notation,buy_sell,"
    "order_status,quantity_notation,quantity_currency,initial_quantity,remaining_quantity,displayed_quantity,"
    "traded_quantity,minimum_acceptable_quantity,minimum_executable_size,first_execution_only,passive_only,"
    "passive_or_aggressive,self_execution_prevention,strategy_linked_order,routing_strategy,transaction_id,"
    "trading_phase,indicative_auction_price,indicative_auction_volume,"
    "record,member,member_order,client_short_code,investment_decision_short_code,execution_within_firm_short_code,"
    "non_executing_broker_short_code,reason,rule\n"
)

_MAX_CACHED: Final = 1 << 16
_BOOLEANS: Final = ("false", "true")


class Lines:
    """What many records have in common is spelled once."""

    def __init__(self, calendar: Calendar, codes: Codes, parties: Parties) -> None:
        self._calendar = calendar
        self._codes = codes
        self._parties = parties
        self._senders: dict[Sender, tuple[str, str, str]] = {}
        self._terms = lru_cache(_MAX_CACHED)(self._spell_terms)
        self._book = lru_cache(_MAX_CACHED)(self._spell_book)

    def line(self, entry: Entry) -> str:
        return self._order(entry) if isinstance(entry, OrderEntry) else self._auction(entry)

    def _order(self, entry: OrderEntry) -> str:
        life, trade = entry.life, entry.trade
        ticket = life.ticket
        parties, member, short_codes = self._senders.get(life.sender) or self._spell_sender(entry)
        validity, kind = self._terms(entry.terms)
        book, notation = self._book(entry.book, entry.book_code())
        at, ranked = utc_text(entry.at), entry.priority_at
        priority = at if ranked == entry.at else "" if ranked is None else utc_text(ranked)
        status = f'"{entry.status},FIRM"' if life.is_quote else entry.status
        price = traded = role = number = ""
        if trade is not None:
            price, traded, role, number = _price(trade.price), str(trade.quantity), entry.role(trade), str(trade.trade)
        return (
            f"{parties},{at},{validity},{priority},,{entry.sequence},{book},{utc_date_text(life.received_at)},"
            f"{ticket.number},{entry.event},{kind},{_price(entry.limit)},{_price(entry.book_price)},"
            f"{_price(entry.stop_price)},{_price(entry.peg_limit)},{price},{notation},{SIDES[ticket.side]},{status},"
            f"UNIT,,{entry.quantity},{entry.remaining},{entry.displayed},{traded},{life.min_quantity or ''},,,false,"
            f"{role},{_BOOLEANS[life.prevents_self_trades]},,,{number},,,,"
            f"{entry.sequence // PLACES_PER_RECORD},{member},{_cell(ticket.id)},{short_codes},"
            f"{entry.reason},{entry.rule and _cell(entry.rule)}\n"
        )

    def _auction(self, entry: AuctionEntry) -> str:
        book, notation = self._book(entry.book, entry.book.symbol)
        volume = "" if entry.volume is None else entry.volume
        return (
            f"{',' * 8}{utc_text(entry.at)}{',' * 6}{entry.sequence},{book}{',' * 11}{notation},,,UNIT{',' * 15}"
            f"{entry.phase},{_price(entry.price)},{volume},{entry.sequence // PLACES_PER_RECORD}{',' * 7}"
            f"{entry.reason},{_cell(entry.rule)}\n"
        )

    def _spell_sender(self, entry: OrderEntry) -> tuple[str, str, str]:
        sender = entry.life.sender
        origin, found = sender.origin, self._parties.resolve(sender, entry.life.received_at)
        lei = self._codes.lei(sender.member, sender.lei) if sender.admitted else ""
        people = found.client, found.investment_decision, found.execution_decision, found.non_executing_broker
        shorts = origin.client, origin.investment_decision, origin.execution_decision, origin.non_executing_broker
        fields = lei, _BOOLEANS[found.direct_access], *map(_long_code, people), found.capacity
        if len(self._senders) > _MAX_CACHED:
            self._senders.clear()
        spelled = self._senders[sender] = (
            ",".join((*fields, _BOOLEANS[found.liquidity_provision])),
            _cell(sender.member),
            ",".join(_cell(short or "") for short in shorts),
        )
        return spelled

    def _spell_terms(self, terms: Terms) -> tuple[str, str]:
        code, until = terms.lasts(self._calendar)
        validity = f"{code},{_cell(','.join(terms.restrictions))},{'' if until is None else utc_text(until)}"
        return validity, f"{terms.name},{terms.classification}"

    def _spell_book(self, book: Book, code: str) -> tuple[str, str]:
        isin = self._codes.isin(book.symbol, book.isin) if book.listed else ""
        notation = f"{_cell(book.currency)},,{book.notation * book.listed}"
        return f"{self._codes.mic()},{_cell(code)},{isin}", notation


def _long_code(code: LongCode | None) -> str:
    return "" if code is None or code.kind == "short" else _cell(code.code)


@lru_cache(_MAX_CACHED)
def _price(units: int | None) -> str:
    return "" if units is None else price_text(units)


def _cell(text: str) -> str:
    if text.isalnum():
        return text
    text = csv_text(text)
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
