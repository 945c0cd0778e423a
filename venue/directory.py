"""The venue's instruments, in the order in which they were listed."""

from venue.floor import Floor
from venue.listing import Listing


class Directory:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.listings: list[Listing] = []
        self.by_symbol = floor.listings

    def add(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.by_symbol[listing.symbol] = listing
        underlying = listing.instrument.underlying  # which never changes
        if underlying is not None:
            self.floor.derivatives.setdefault(underlying, []).append(listing)

    def select(self, symbol: str | None) -> list[Listing]:
        """All of them for None, and none for a symbol that is not known."""
        if symbol is None:
            return self.listings
        return [self.by_symbol[symbol]] if symbol in self.by_symbol else []

    def underlying_of(self, listing: Listing) -> Listing | None:
        symbol = listing.instrument.underlying
        return self.by_symbol.get(symbol) if symbol is not None and listing.segment.follows_underlying else None


def derived_from(underlying: Listing) -> list[Listing]:
    """The instruments that follow this one into suspension, delisting and corporate actions."""
    return [each for each in underlying.floor.derivatives.get(underlying.symbol, []) if each.segment.follows_underlying]
