"""The venue's instruments, in the order in which they were listed."""

from venue.floor import Floor
from venue.listing import Listing


class Directory:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.listings: list[Listing] = []
        self.by_symbol = floor.listings
        self._by_underlying: dict[str | None, list[Listing]] = {}
        for listing in list(floor.listings.values()):
            self.add(listing)

    def add(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.by_symbol[listing.symbol] = listing
        self._by_underlying.setdefault(listing.instrument.underlying, []).append(listing)  # which never changes

    def select(self, symbol: str | None) -> list[Listing]:
        """All of them for None, and none for a symbol that is not known."""
        if symbol is None:
            return self.listings
        return [self.by_symbol[symbol]] if symbol in self.by_symbol else []

    def derived_from(self, underlying: Listing) -> list[Listing]:
        """The instruments that follow this one into suspension, delisting and corporate actions."""
        return [each for each in self._by_underlying.get(underlying.symbol, []) if each.segment.follows_underlying]

    def underlying_of(self, listing: Listing) -> Listing | None:
        symbol = listing.instrument.underlying
        return self.by_symbol.get(symbol) if symbol is not None and listing.segment.follows_underlying else None
