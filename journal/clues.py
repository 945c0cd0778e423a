"""The index: for each frame, what it holds that a reader might look for without reading the rest."""

from contextlib import suppress
from typing import Final

from msgspec import DecodeError, Raw, Struct, field

from journal.wire import array_header
from venue.codec import decoder, encode


class Listed(Struct, array_like=True, forbid_unknown_fields=True):
    """One frame's entry in the index."""

    first: int
    last: int
    orders: tuple[int, int]  # the numbers of the first and last orders that it accepts, or zeros
    trades: tuple[int, int]
    # Of orders that an event names, but for one whose id is in the event's command. Few searches need to decode them.
    numbers: Raw
    tags: list[str]  # of its commands and events, but for the commonest
    ids: bytes  # for each command, its order's id or an array of its texts; they can be searched without decoding


decode_page: Final = decoder(list[Listed]).decode
_decode_numbers: Final = decoder(list[int]).decode
_decode_ids: Final = decoder(list[str | list[str]]).decode
_SEARCHED_ONE_BY_ONE: Final = 16


class Clues(Struct):
    """A frame is read if it has any one of these. A reader may change them as it goes."""

    ids: set[str] = field(default_factory=set)
    numbers: set[int] = field(default_factory=set)
    trades: set[int] = field(default_factory=set)
    tags: set[str] = field(default_factory=set)

    @classmethod
    def to(cls, *kinds: type[Struct]) -> "Clues":
        """To these kinds of command or event."""
        return cls(tags={str(kind.__struct_config__.tag) for kind in kinds})

    def lead_to(self, frame: Listed) -> bool:
        return (
            not self.tags.isdisjoint(frame.tags)
            or self._has_number_in(frame)
            or self._has_id_in(frame)
            or any(frame.orders[0] <= number <= frame.orders[1] for number in self.numbers)
            or any(frame.trades[0] <= trade <= frame.trades[1] for trade in self.trades)
        )

    def _has_number_in(self, frame: Listed) -> bool:
        if len(self.numbers) <= _SEARCHED_ONE_BY_ONE and not any(
            encode(number) in bytes(frame.numbers) for number in self.numbers if 0 <= number < 1 << 64
        ):
            return False
        try:
            return not self.numbers.isdisjoint(_decode_numbers(frame.numbers))
        except (DecodeError, UnicodeError):  # the page is forged, so the frame must speak for itself
            return True

    def _has_id_in(self, frame: Listed) -> bool:
        if len(self.ids) > _SEARCHED_ONE_BY_ONE:
            with suppress(DecodeError, UnicodeError):  # a page's checksum does not vouch for what a forger put in it
                return any(
                    each in self.ids if isinstance(each, str) else not self.ids.isdisjoint(each)
                    for each in _decode_ids(array_header(frame.last - frame.first + 1) + frame.ids)
                )
        return any(encode(id) in frame.ids for id in self.ids)
