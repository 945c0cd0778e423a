"""The other words that people use for our fields and values, in English and Polish."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache
from typing import Final

FIELD_SYNONYMS: Final = {
    "at": "time timestamp datetime czas godzina",
    "date": "data",
    "command": "action cmd polecenie komenda",
    "member": "member_code member_id broker participant członek",
    "order": "order_id id clordid client_order_id zlecenie",
    "instrument": "symbol ticker walor",
    "side": "buy/sell b/s k/s direction strona",
    "quantity": "qty order_qty size volume ilość liczba wolumen",
    "price": "px limit limit_price cena kurs",
    "type": "order_type ord_type typ",
    "validity": "tif time_in_force ważność",
    "expires": "expiry expire_date expire_time valid_until",
    "stop_price": "stop stop_px trigger_price limit_aktywacji",
    "peak": "peak_size display_qty display_quantity wuj",
    "min_quantity": "min_qty minimum_quantity wmin",
    "direct_access": "dea",
    "reason": "powód",
    "members": "member",
    "instruments": "instrument",
    "code": "member",
    "symbol": "instrument ticker",
    "tick": "tick_size",
    "time_zone": "tz",
}

VALUE_SYNONYMS: Final = {
    "submit": "new new_order",
    "modify": "amend replace",
    "buy": "b k bid kupno",
    "sell": "s ask offer sprzedaż",
    "limit": "lmt",
    "market": "mkt pkc",
    "market_to_limit": "mtl pcr",
    "stop_loss": "stop stop_market",
    "peg": "pegged",
    "day": "d gfd dzień",
    "gtd": "good_till_date wdd",
    "gtc": "good_till_cancel good_till_cancelled wda",
    "gtt": "good_till_time wdc",
    "vfa": "valid_for_auction wnf",
    "vfc": "valid_for_closing wnz",
    "fak": "ioc immediate_or_cancel fill_and_kill wia",
    "fok": "fill_or_kill wla",
    "client": "aotc",
    "own": "deal",
    "matched_principal": "mtch",
    "true": "yes y t 1 tak prawda",
    "false": "no n f 0 nie fałsz",
}

_NOT_SPELT: Final = re.compile("[\\s_.\u0300-\u036f\u200b\ufeff-]")
_SPACES: Final = " \t\n\r\x0b\x0c\xa0\u2002\u2003\u2007\u2009\u200b\u202f\u3000\ufeff"
_MAX_WORD_LENGTH: Final = 100


def trimmed(text: str) -> str:
    return text.strip(_SPACES)


def spelling(word: str) -> str:
    """What is left of a word without its letter case, accents and separators: `Stop Price` is `stopprice`."""
    return _spelling(word if len(word) <= _MAX_WORD_LENGTH else trimmed(word)[:_MAX_WORD_LENGTH])


@lru_cache(maxsize=1024)
def _spelling(word: str) -> str:
    return _NOT_SPELT.sub("", unicodedata.normalize("NFKD", word).casefold()).replace("ł", "l")


def by_spelling(words: Collection[str], synonyms: Mapping[str, str]) -> dict[str, str]:
    """Every spelling of `words`, and the word it means. A word's own spelling outranks another's synonym."""
    others = {spelling(other): word for word in words for other in synonyms.get(word, "").split()}
    return others | {spelling(word): word for word in words}
