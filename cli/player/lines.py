"""The player as plain lines: trades, phases, collars, TOP/TOV, and the best bid and offer as they change."""

import sys
from collections.abc import Iterator
from time import monotonic, sleep

from cli.player.deck import MAX_IDLE_SECONDS, Deck, Played
from cli.terminal import safe
from replay.picture import Level
from replay.projections.words import describe_event
from venue.units import SECOND_NS, price_text

_Best = tuple[Level | None, Level | None]


def print_lines(deck: Deck, symbol: str | None, speed: float | None, with_commands: bool) -> None:
    narrator = _Narrator(deck, symbol, with_commands)
    pace = None if speed is None else _Pace(speed)
    write = sys.stdout.write
    write("".join(f"{safe(line)}\n" for line in narrator.opening_lines()))
    if deck.upcoming is None:
        write("(no commands in this stretch)\n")
    day = None
    while deck.upcoming is not None:
        played = deck.play()
        if lines := list(narrator.lines(played)):
            at = played.record.command.at
            if pace is not None:
                pace.wait_for(at)
            time = deck.calendar.time_text(at)
            if time[:10] != day:
                day = time[:10]
                write(f"-- {day}\n")
            start = f"{played.record.sequence:>{narrator.number_width}}  {time[11:23]}  "
            write("".join(f"{start}{safe(line)}\n" for line in lines))


class _Narrator:
    def __init__(self, deck: Deck, symbol: str | None, with_commands: bool) -> None:
        self._deck = deck
        self._symbol = symbol
        self._with_commands = with_commands
        self._best = {each: self._best_now(each) for each in deck.symbols if symbol in (None, each)}
        self.number_width = len(str(deck.last_sequence))

    def opening_lines(self) -> Iterator[str]:
        """How things stand before the first record."""
        for symbol, best in self._best.items():
            status = self._deck.picture.instruments[symbol]
            prices = {
                "reference": status.reference_price,
                "lower collar": status.lower_collar,
                "upper": status.upper_collar,
                "last": status.last_price,
                "TOP": status.top,
            }
            words = (f", {name} {price_text(price)}" for name, price in prices.items() if price is not None)
            yield f"-- {symbol} is {status.phase}{''.join(words)}"
            if (lower := status.dynamic.lower) and (upper := status.dynamic.upper):
                yield f"-- {symbol} dynamic collars {price_text(lower)} to {price_text(upper)}"
            if labels := (*status.marks, *status.designations):
                yield f"-- {symbol} is marked {' '.join(labels)}"
            if any(best):
                yield f"-- {_quote(symbol, best)}"

    def lines(self, played: Played) -> Iterator[str]:
        symbols = [symbol for symbol in played.symbols if symbol in self._best]
        if not self._with_commands:
            for event in played.record.events:
                if getattr(event, "instrument", None) in symbols:
                    yield describe_event(event, self._deck.calendar)
        elif symbols or self._symbol is None:
            command, events = self._deck.words(played)
            yield command
            yield from (f"- {event}" for event in events)
        for symbol in symbols:
            best = self._best_now(symbol)
            if best != self._best[symbol]:
                self._best[symbol] = best
                yield "- " * self._with_commands + _quote(symbol, best)

    def _best_now(self, symbol: str) -> _Best:
        return self._deck.depth.best(symbol, "buy"), self._deck.depth.best(symbol, "sell")


def _quote(symbol: str, best: _Best) -> str:
    bid, offer = (
        "none" if level is None else f"{level.quantity} @ {price_text(level.price) if level.price else 'market'}"
        for level in best
    )
    return f"{symbol} bid {bid}, offer {offer}"


class _Pace:
    def __init__(self, speed: float) -> None:
        self._speed = speed
        self._last_at: int | None = None
        self._due = monotonic()

    def wait_for(self, at: int) -> None:
        if self._last_at is not None:
            self._due += min((at - self._last_at) / SECOND_NS / self._speed, MAX_IDLE_SECONDS)
        self._last_at = at
        sys.stdout.flush()
        sleep(max(self._due - monotonic(), 0))
