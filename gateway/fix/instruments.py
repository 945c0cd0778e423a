"""Instruments as FIX names them: by Symbol, or by ISIN."""

from gateway.fix import tags
from gateway.fix.message import Fields
from gateway.fix.wire import plain
from replay.picture import Picture
from venue import Market


class Instruments:
    def __init__(self, picture: Picture) -> None:
        self._picture = picture
        self._market: Market | None = None
        self._symbols: dict[str, str] = {}  # by ISIN
        self._fields: dict[str, str] = {}  # by symbol

    def fields(self, symbol: str) -> str:
        self._refresh()
        return self._fields.get(symbol) or f"55={plain(symbol)}\x01"

    def named_in(self, fields: Fields) -> str | None:
        """The symbol, or else what the message calls it. Raises ValueError if its two names are of two instruments."""
        self._refresh()
        symbol, isin = fields.get(tags.SYMBOL), fields.get(tags.SECURITY_ID)
        if symbol == "[N/A]":  # the standard's word for none
            symbol = None
        elif symbol is not None and symbol not in self._fields:
            symbol = self._symbols.get(symbol, symbol)
        if isin is None or (symbol is not None and fields.get(tags.SECURITY_ID_SOURCE) not in (None, "4")):
            return symbol
        by_isin = self._symbols.get(isin, isin)
        if symbol is None:
            return by_isin
        status = self._picture.instruments.get(symbol)
        if status is not None and status.terms.isin != isin and (status.terms.isin or by_isin != isin):
            raise ValueError("Symbol and SecurityID do not name the same instrument")
        return symbol

    def _refresh(self) -> None:
        market = self._picture.market
        if market is not self._market:
            self._market = market
            self._symbols = {each.isin: each.symbol for each in reversed(market.instruments) if each.isin}
            self._fields = {
                each.symbol: f"55={plain(each.symbol)}\x01"
                + (f"48={plain(each.isin)}\x0122=4\x01" if each.isin else "")
                for each in market.instruments
            }
