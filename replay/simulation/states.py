"""Decodes one snapshot after another. Most of a small snapshot is its market, which seldom changes."""

from typing import Final

from msgspec import Raw, defstruct
from msgspec.structs import asdict

from venue.codec import decoder
from venue.snapshot import decode_state
from venue.state import VenueState

_decode_but_market: Final = decoder(defstruct("_State", [("market", Raw)], bases=(VenueState,))).decode


class States:
    def __init__(self) -> None:
        self._market_bytes = b""

    def decode(self, snapshot: bytes) -> VenueState:
        """What `decode_state` gives."""
        fields = asdict(_decode_but_market(snapshot))
        market_bytes = bytes(fields.pop("market"))
        if market_bytes != self._market_bytes:
            self._market_bytes, self._market = market_bytes, decode_state(snapshot).market
        return VenueState(self._market, **fields)
