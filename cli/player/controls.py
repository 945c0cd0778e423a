"""The live player: what each key does, and how the market's clock follows the wall's."""

from time import monotonic
from typing import Final

from rich.console import Console
from rich.live import Live

from cli.player.deck import MAX_IDLE_SECONDS, Deck
from cli.player.keys import keyboard
from cli.player.screen import screen
from venue.events import PhaseChanged, TradesCancelled
from venue.units import SECOND_NS

_FRAME_SECONDS: Final = 0.1
_FRAME_RECORDS: Final = 3_000  # then the screen is drawn and the keys are read, however much is due
_SPEEDS: Final = (0.01, 0.1, 0.5, 1, 2, 5, 10, 30, 60, 120, 300, 600, 1800, 3600, 10_000)


class Controls:
    def __init__(self, deck: Deck, symbol: str, speed: float, paused: bool) -> None:
        assert deck.upcoming is not None
        self.deck = deck
        self.symbol = symbol
        self.speed = speed
        self.paused = paused
        self.now = deck.upcoming.command.at
        self.done = False
        self._seeking: tuple[type, ...] | None = None  # the events to stop at; with none, any command will do

    @property
    def state(self) -> str:
        if self.deck.upcoming is None:
            return "the end"
        return "seeking" if self._seeking is not None else "paused" if self.paused else f"playing at {self.speed:g}×"

    def press(self, key: str) -> None:
        if key in ("q", "\x1b", "\x04"):
            self.done = True
        elif key in (" ", "p"):
            self.paused, self._seeking = not self.paused, None
        elif key in ("s", "right", "\n", "\r"):
            self._seek()
        elif key == "j":
            self._seek(PhaseChanged, TradesCancelled)
        elif key in ("+", "=", "up"):
            self.speed = next((speed for speed in _SPEEDS if speed > self.speed), self.speed)
        elif key in ("-", "_", "down"):
            self.speed = next((speed for speed in reversed(_SPEEDS) if speed < self.speed), self.speed)
        elif key in ("n", "\t", "b"):
            symbols = self.deck.symbols
            self.symbol = symbols[(symbols.index(self.symbol) + (-1 if key == "b" else 1)) % len(symbols)]

    def let_pass(self, seconds: float) -> None:
        if self._seeking is not None:
            self._seek(*self._seeking)
        elif not self.paused:
            self._run(seconds)

    def _run(self, seconds: float) -> None:
        deck, pace = self.deck, self.speed * SECOND_NS
        if deck.upcoming is not None:
            self.now = max(self.now + int(seconds * pace), deck.upcoming.command.at - int(MAX_IDLE_SECONDS * pace))
        for _ in range(_FRAME_RECORDS):
            if deck.upcoming is None:
                self.done = True
                break
            if deck.upcoming.command.at > self.now:
                return
            deck.play()
        self.now = deck.picture.at

    def _seek(self, *kinds: type) -> None:
        """Pause after the next command for the instrument shown, or the next that has one of these events."""
        self.paused, self._seeking = True, None
        for _ in range(_FRAME_RECORDS):
            if self.deck.upcoming is None:
                return
            played = self.deck.play()
            self.now = played.record.command.at
            if self.symbol in played.symbols and (not kinds or any(type(e) in kinds for e in played.record.events)):
                return
        self._seeking = kinds


def play(controls: Controls) -> None:
    console = Console(markup=False, emoji=False, highlight=False)
    with keyboard() as read_keys, Live(console=console, screen=True, auto_refresh=False) as live:
        drawn, last = None, monotonic()
        while not controls.done:
            seen = controls.deck.picture.sequence, controls.now, controls.symbol, controls.state, controls.speed
            if (seen, console.size) != drawn:
                drawn = seen, console.size
                live.update(screen(controls, console.size), refresh=True)
            for key in read_keys(max(last + _FRAME_SECONDS - monotonic(), 0)):
                controls.press(key)
            earlier, last = last, monotonic()
            controls.let_pass(last - earlier)
    console.print(screen(controls, console.size, keys=False))  # the last picture stays, above the prompt
