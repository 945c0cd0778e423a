"""The invariants that take a second machine, which is given the same commands."""

from typing import Final

from msgspec.structs import replace

from replay.demo.dice import Dice
from replay.simulation.checks.base import Broken, Check, Step
from venue import Venue
from venue.codec import encode
from venue.snapshot import decode_state

_MEAN_COMMANDS_BETWEEN: Final = (4, 16, 16, 100)


class _Twin(Check):
    def start(self) -> None:
        self.twin = Venue()

    def follow(self, step: Step) -> None:
        events = self.twin.apply(step.command)
        if events != step.events:
            raise Broken(f"the second machine's events are {events}")

    def is_due(self, step: Step) -> bool:
        """At random points, with a frequency that the seed picks."""
        if not step.before.sequence:
            self._dice = Dice(step.after.market.seed or 0)
            self._mean = self._dice.pick(_MEAN_COMMANDS_BETWEEN)
        return self._dice.between(1, self._mean) == 1


class Restoration(_Twin):
    invariant = "a machine restored from a snapshot goes on exactly like an unbroken one"

    def on_step(self, step: Step) -> None:
        self.follow(step)
        snapshot = self.twin.snapshot()
        if snapshot != step.snapshot:
            raise Broken("the second machine's snapshot has other bytes")
        if self.is_due(step):
            self.twin = Venue.restore(snapshot)
            self.seen["restore"] += 1


class Compaction(_Twin):
    """A tape is compacted only after a thousand trades in a day. The twin's are compacted after a few."""

    invariant = "compacting the tape of trades changes no event"

    def on_step(self, step: Step) -> None:
        self.follow(step)
        for before, after in zip(step.before.listings, step.after.listings, strict=False):
            self.seen["tape compacted"] += bool(after.tape.older) and after.tape.compact_at != before.tape.compact_at
        if self.is_due(step) and any(listing.tape.recent.members for listing in step.after.listings):
            state = decode_state(self.twin.snapshot())
            for listing in state.listings:
                listing.tape = replace(listing.tape, compact_at=0)
                self.seen["request on a compacted tape"] += bool(listing.tape.older and listing.tape.request)
            self.twin = Venue.restore(encode(state))
