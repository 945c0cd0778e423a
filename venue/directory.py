"""The venue's instruments, in the order in which they were listed."""

from venue.floor import Floor
from venue.listing import Listing


class Directory:
    def __init__(self, floor: Floor) -> None:
        self.floor = floor
        self.listings: list[Listing] = []
        self.by_symbol: dict[str, Listing] = {}

    def add(self, listing: Listing) -> None:
        self.listings.append(listing)
        self.by_symbol[listing.symbol] = listing

    def select(self, symbol: str | None) -> list[Listing]:
        """All of them for None, and none for a symbol that is not known."""
        if symbol is None:
            return self.listings
        return [self.by_symbol[symbol]] if symbol in self.by_symbol else []
