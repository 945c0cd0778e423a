"""Finds the order book segment that suits each kind of instrument, by its terms. None where there is none."""

from collections.abc import Callable

from venue.rulebooks.schema import Rulebook, Segment


def shares(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_order_driven(segment, "price"))


def blue_chips(rulebook: Rulebook) -> str | None:
    """Of the segments for shares, which have one kind of debut in common, the one that takes the largest orders."""
    if (ordinary := shares(rulebook)) is None:
        return None
    debut = rulebook.segments[ordinary].debut
    names = _all(rulebook, lambda segment: _is_order_driven(segment, "price") and segment.debut == debut)
    return max(names, key=lambda name: rulebook.segments[name].max_value or 0)


def debuts(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_order_driven(segment, "price") and segment.debut is not None)


def funds(rulebook: Rulebook) -> str | None:
    """A fund trades like a share, but its block trades must be far larger."""
    ordinary = rulebook.segments.get(shares(rulebook) or "")
    if ordinary is None or ordinary.blocks is None:
        return None
    large = 10 * ordinary.blocks.min_value
    return _first(
        rulebook, lambda each: _is_order_driven(each, "price") and bool(each.blocks and each.blocks.min_value > large)
    )


def single_price(rulebook: Rulebook) -> str | None:
    return _first(
        rulebook, lambda each: (each.system, each.valuation, each.auction_weekday) == ("single_price", "price", None)
    )


def price_driven(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_continuous(segment, "price") and _only_makers_rest(segment))


def bonds(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_order_driven(segment, "par"))


def foreign_bonds(rulebook: Rulebook) -> str | None:
    """One that converts the minimum for a block into any currency, for want of minima of their own."""
    return _first(rulebook, lambda each: _is_order_driven(each, "par") and bool(each.blocks) and not each.in_currency)


def index_futures(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_order_driven(segment, "multiplier") and not segment.follows_underlying)


def stock_futures(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_order_driven(segment, "multiplier") and segment.follows_underlying)


def options(rulebook: Rulebook) -> str | None:
    return _first(rulebook, lambda segment: _is_order_driven(segment, "strike"))


def _first(rulebook: Rulebook, suits: Callable[[Segment], bool]) -> str | None:
    return next(iter(_all(rulebook, suits)), None)


def _all(rulebook: Rulebook, suits: Callable[[Segment], bool]) -> list[str]:
    """Nothing is listed in a segment that is only for a first day."""
    first_days = {segment.debut for segment in rulebook.segments.values()}
    books = {name: segment for name, segment in rulebook.segments.items() if segment.way == "order_book"}
    return [name for name, segment in books.items() if name not in first_days and suits(segment)]


def _is_order_driven(segment: Segment, valuation: str) -> bool:
    return _is_continuous(segment, valuation) and not _only_makers_rest(segment)


def _is_continuous(segment: Segment, valuation: str) -> bool:
    scheduled = any(step.phase == "continuous" for step in segment.schedule)
    return scheduled and segment.system == "continuous" and segment.valuation == valuation


def _only_makers_rest(segment: Segment) -> bool:
    return segment.orders is not None and segment.orders.others is not None
