"""What a few typed words may mean: an instrument, a member, an order, a trade or a record."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import Final

from journal.clues import Clues
from replay.projections.cancellations import Cancellations
from replay.projections.history import Wanted, histories
from replay.projections.rows import Row
from replay.projections.trades import TradeRow, trade_row
from replay.reader import Replay
from replay.scope import EVERYTHING, Scope
from venue.events import Traded

_MAX_FOUND: Final = 50  # of each kind
_KIND: Final = re.compile(r"(instrument|member|client|order|trade|record)\s+(.+)", re.IGNORECASE | re.DOTALL)
_NUMBER: Final = re.compile(r"[0-9]{1,18}")


class Found(Row):
    kind: str
    name: str
    detail: str
    at: str | None
    where: dict[str, str]  # what picks it out


def search(journal: Replay, words: str) -> list[Found]:
    """A first word such as "trade" narrows it to that kind."""
    found = list(_named(journal, words, None))
    if match := _KIND.fullmatch(words):
        found += _named(journal, match[2], match[1].lower())
    return found


def find_trade(journal: Replay, number: int) -> TradeRow | None:
    for record in journal.search(EVERYTHING, Clues(trades={number})):
        for event in record.events:
            if type(event) is Traded and event.trade == number:
                at = record.command.at
                status = Cancellations(journal, Scope(since=at)).status(event)
                return trade_row(event, record.sequence, journal.calendar.time_text(at), status)
    return None


def _named(journal: Replay, name: str, kind: str | None) -> Iterator[Found]:
    market, folded = journal.market, name.casefold()
    number = int(name) if _NUMBER.fullmatch(name) else 0
    for each in market.instruments if kind in (None, "instrument") else ():
        if folded in (each.symbol.casefold(), each.name.casefold(), (each.isin or "").casefold()):
            yield Found("instrument", each.symbol, each.name, None, {"instrument": each.symbol})
    for member in market.members if kind in (None, "member") else ():
        if folded in (member.code.casefold(), member.name.casefold()):
            yield Found("member", member.code, member.name, None, {"member": member.code})
    if kind == "client":
        yield Found("client", name, "", None, {"client": name})
    if kind in (None, "order"):
        yield from _orders(journal, EVERYTHING, Wanted(name))
        for member in market.members:
            if name.startswith(f"{member.code}/"):
                yield from _orders(journal, Scope(member=member.code), Wanted(name[len(member.code) + 1 :]))
        if number:
            yield from _orders(journal, EVERYTHING, Wanted(numbers=frozenset([number])))
    if number and kind in (None, "trade") and (trade := find_trade(journal, number)):
        detail = f"{trade.quantity:,} {trade.instrument} @ {trade.price}"
        yield Found("trade", str(number), detail, trade.at, {"trade": str(number)})
    if kind in (None, "record") and 1 <= number <= journal.store.head.sequence:
        yield Found("record", str(number), "the market after this command", None, {"at": str(number)})


def _orders(journal: Replay, scope: Scope, wanted: Wanted) -> Iterator[Found]:
    seen: set[int] = set()
    firsts = (row for row in histories(journal, scope, wanted) if row.number and row.number not in seen)
    for row in islice(firsts, 1 if wanted.numbers else _MAX_FOUND):
        seen.add(row.number or 0)
        detail = f"number {row.number}: {row.detail}"
        yield Found("order", f"{row.member}/{row.order}", detail, row.at, {"number": str(row.number)})
