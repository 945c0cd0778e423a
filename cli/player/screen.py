"""Draws the player's screen. All text goes through `_text`, so that none is read as markup or acts on the terminal."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from typing import TYPE_CHECKING, Final

from rich.console import ConsoleDimensions, Group, JustifyMethod, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from cli.player.deck import Deck, Played, Print
from cli.terminal import safe
from replay.picture import Level, Status
from replay.projections.words import explain_reason
from venue.events import PhaseChanged, Rejected, Traded, TradesCancelled
from venue.units import price_text

if TYPE_CHECKING:
    from cli.player.controls import Controls

_KEYS: Final = {
    "space": "play/pause",
    "s": "step",
    "j": "jump to phase change",
    "+ -": "speed",
    "n": "next instrument",
    "q": "quit",
}
_STOPPED: Final = ("withheld", "halted", "suspended", "no_market_maker")
_PHASE_STYLES: Final = {"continuous": "green", "closed": "dim"} | dict.fromkeys(_STOPPED, "bold red")
_SIDE_STYLES: Final = {"buy": "green", "sell": "red", None: "yellow"}
_EVENT_STYLES: Final = {Traded: "cyan", Rejected: "red", PhaseChanged: "yellow", TradesCancelled: "bold red"}
_TAPE_COLUMNS: Final[dict[str, JustifyMethod]] = {
    "time": "left", "price": "right", "qty": "right", "buyer": "left", "seller": "left", "taker": "left",
}  # fmt: skip
_LADDER_LEVELS: Final = 200  # of each side; in a call, those around the TOP may lie deep in the book
_BORDER_ROWS: Final = 2


def screen(controls: "Controls", size: ConsoleDimensions, keys: bool = True) -> RenderableType:
    deck, symbol = controls.deck, controls.symbol
    board_rows = min(len(deck.symbols), max(size.height // 6, 1))
    free_rows = size.height - board_rows - 3 - (not keys)  # the title, the board's headings, and the keys
    command_rows = max(free_rows // 3 + 1, _BORDER_ROWS + 1)
    book_rows = max(free_rows - command_rows, _BORDER_ROWS + 3)
    ladder_width = size.width * 46 // 100
    middle = Table.grid()
    middle.add_row(
        _ladder(deck, symbol, ladder_width, book_rows), _tape(deck, symbol, size.width - ladder_width, book_rows)
    )
    parts: list[RenderableType] = [
        _title(controls),
        _board(deck, symbol, board_rows, size.width),
        middle,
        _commands(deck, symbol, command_rows),
    ]
    return Group(*parts, _key_line(size.width)) if keys else Group(*parts)


def _title(controls: "Controls") -> Table:
    deck, market = controls.deck, controls.deck.picture.market
    time = f"{deck.calendar.time_text(controls.now)[:10]} {deck.clock(controls.now)}"
    title = Table.grid(expand=True, padding=(0, 1))
    title.add_column(no_wrap=True)
    title.add_column(justify="right", ratio=1)
    title.add_row(
        _text(f" {time}   {controls.state}   record {deck.picture.sequence:,} of {deck.last_sequence:,}", "bold"),
        _text(f"{market.name or market.rulebook.name} "),
        style="reverse",
    )
    return title


def _board(deck: Deck, shown: str, rows: int, width: int) -> Table:
    """One line an instrument. A narrow screen goes without the quotes, which the ladder has too."""
    first = min(max(deck.symbols.index(shown) - rows // 2, 0), len(deck.symbols) - rows)
    lines = [_board_line(deck, symbol, symbol == shown) for symbol in deck.symbols[first : first + rows]]
    headings = [heading for heading in lines[0] if width >= 96 or heading not in ("bid", "offer")]
    board = _table(*((heading, "left" if index < 2 else "right") for index, heading in enumerate(headings)))
    for line in lines:
        board.add_row(*(line[heading] for heading in headings))
    return board


def _board_line(deck: Deck, symbol: str, is_shown: bool) -> dict[str, Text]:
    status = deck.picture.instruments[symbol]
    bid, offer = deck.depth.best(symbol, "buy"), deck.depth.best(symbol, "sell")
    collars = f"{_price(status.lower_collar)}–{_price(status.upper_collar)}"
    return {
        "  symbol": _text(f"{'▶' if is_shown else ' '} {symbol[:16]}", "bold" * is_shown),
        "phase": _text(status.phase.ljust(15), _PHASE_STYLES.get(status.phase, "yellow")),
        "bid": _text(_level_price(bid).rjust(6), "green"),
        "offer": _text(_level_price(offer).rjust(6), "red"),
        "last": _text(_price(status.last_price).rjust(6), "bold"),
        "reference": _text(_price(status.reference_price)),
        "collars": _text(collars.strip("-–") and collars),
        "TOP": _text(_price(status.top).rjust(6), "yellow"),
        "TOV": _text(("-" if status.tov is None else f"{status.tov:,}").rjust(6), "yellow"),
    }


def _ladder(deck: Deck, symbol: str, width: int, height: int) -> Panel:
    status = deck.picture.instruments[symbol]
    bids = {level.price: level for level in deck.depth.levels(symbol, "buy", _LADDER_LEVELS)}
    offers = {level.price: level for level in deck.depth.levels(symbol, "sell", _LADDER_LEVELS)}
    prices = _ladder_prices(bids, offers, status, height - _BORDER_ROWS - 1)
    largest = max((side[price].quantity for side in (bids, offers) for price in prices if price in side), default=1)
    labels = _aligned(prices)
    bar_width = max((width - 12 - 2 * len(f"{largest:,}".rjust(5)) - max(map(len, labels), default=6)) // 2, 0)
    ladder = _table(("", "right"), ("bid", "right"), ("price", "right"), ("offer", "right"), ("", "left"))
    for price, label in zip(prices, labels, strict=True):
        bid, offer = bids.get(price), offers.get(price)
        marked = price is not None and price == (status.top or status.last_price)
        ladder.add_row(
            _text(_bar(bid, largest, bar_width).rjust(bar_width), "green"),
            _text(f"{bid.quantity:,}".rjust(5) if bid else " " * 5, "green"),
            _text(label if bid or offer else "", "bold reverse" * marked),
            _text(f"{offer.quantity:,}".rjust(5) if offer else " " * 5, "red"),
            _text(_bar(offer, largest, bar_width).ljust(bar_width), "red"),
        )
    return _panel(ladder, f"{symbol} depth", height, width)


def _ladder_prices(
    bids: Iterable[int | None], offers: Iterable[int | None], status: Status, rows: int
) -> list[int | None]:
    """Highest first, with the spread or the TOP in the middle. Orders with no limit head the list; 0 is a blank."""
    quoted = {*bids, *offers}
    unpriced: list[int | None] = [None] * (None in quoted)
    rows -= len(unpriced)
    pivot = status.top or max(filter(None, bids), default=0)
    prices = sorted(filter(None, quoted), reverse=True)
    higher = [price for price in prices if price > pivot]
    above = ([0] * (rows // 2) + higher)[len(higher) :]
    return [*unpriced, *above, *prices[len(higher) :][: rows - len(above)]]


def _bar(level: Level | None, largest: int, width: int) -> str:
    return "" if level is None else "■" * -(-level.quantity * width // largest)


def _tape(deck: Deck, symbol: str, width: int, height: int) -> Panel:
    """Where not everything fits, the members give way to the figures."""
    entries = list(islice(reversed(deck.tapes[symbol]), height - _BORDER_ROWS - 1))
    prices = _aligned([entry.trade.price for entry in entries])
    lines = [_tape_line(deck, entry, price) for entry, price in zip(entries, prices, strict=True)]
    needed = sum(max([len(heading), *(line[heading].cell_len for line in lines)]) + 2 for heading in _TAPE_COLUMNS) + 2
    headings = [heading for heading in _TAPE_COLUMNS if needed <= width or heading not in ("buyer", "seller")]
    tape = _table(*((heading, _TAPE_COLUMNS[heading]) for heading in headings))
    for line in lines:
        tape.add_row(*(line[heading] for heading in headings))
    return _panel(tape, f"{symbol} trades, latest first", height, width)


def _tape_line(deck: Deck, entry: Print, price: str) -> dict[str, Text]:
    trade = entry.trade
    style = "dim strike" if entry.cancelled else _SIDE_STYLES[trade.aggressor]
    return {
        "time": _text(deck.clock(entry.at)[:8]),
        "price": _text(price, style),
        "qty": _text(f"{trade.quantity:,}", style),
        "buyer": _text(trade.buy_member),
        "seller": _text(trade.sell_member),
        "taker": _text("cancelled", "bold red") if entry.cancelled else _text(_taker(trade), "dim"),
    }


def _taker(trade: Traded) -> str:
    """Or how the trade came about, where nobody took."""
    return trade.aggressor or ("auction" if trade.kind == "book" else trade.kind)


def _commands(deck: Deck, symbol: str, height: int) -> Panel:
    """The latest command comes first, and as many earlier ones as fit follow it dimly."""
    rows = height - _BORDER_ROWS
    lines: list[Text] = []
    for played in reversed(deck.recent[symbol]):
        more = list(_command_lines(deck, played, is_latest=not lines))
        if not lines and len(more) > rows > 1:
            more[rows - 1 :] = [_text(f"    and {len(more) - rows + 1} more events", "dim")]
        lines += more
        if len(lines) >= rows:
            break
    return _panel(Group(*lines[:rows]), _phase_words(deck, symbol), height)


def _command_lines(deck: Deck, played: Played, is_latest: bool) -> Iterator[Text]:
    record = played.record
    command, events = deck.words(played)
    yield _text(f"{deck.clock(record.command.at)}  #{record.sequence}  {command}", "bold" if is_latest else "dim")
    for event, words in zip(record.events, events, strict=True):
        yield _text(f"    {words}", _EVENT_STYLES.get(type(event), "") if is_latest else "dim")


def _phase_words(deck: Deck, symbol: str) -> str:
    change = deck.phase_changes.get(symbol)
    if change is None or change.phase not in _STOPPED:
        return f"{symbol} commands, latest first"
    until = "" if change.until is None else f" until {deck.clock(change.until)[:8]}"
    return f"{symbol} is {change.phase}{until}: {explain_reason(change, deck.calendar)} ({change.rule})"


def _key_line(width: int) -> Text:
    line = _text("")
    for key, action in _KEYS.items():
        line.append(f" {key} ", "bold reverse").append(f" {action if width >= 100 else action.split()[0]} ")
    return line


def _table(*columns: tuple[str, JustifyMethod]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="dim")
    for heading, justify in columns:
        table.add_column(heading, justify=justify, no_wrap=True)
    return table


def _panel(content: RenderableType, title: str, height: int, width: int | None = None) -> Panel:
    return Panel(
        content, title=_text(title, "bold not dim"), title_align="left", border_style="dim", width=width, height=height
    )


def _text(text: str, style: str = "") -> Text:
    return Text(safe(text), style, no_wrap=True, overflow="ellipsis")


def _price(price: int | None) -> str:
    return "-" if price is None else price_text(price)


def _level_price(level: Level | None) -> str:
    return "-" if level is None else "market" if level.price is None else price_text(level.price)


def _aligned(prices: Sequence[int | None]) -> list[str]:
    """All to the same number of places."""
    places = max((len(price_text(price).partition(".")[2]) for price in prices if price), default=2)
    return ["market" if price is None else price_text(price, places) for price in prices]
