"""What a conversion did that the file does not say outright, and what it left out."""

from collections.abc import Iterator

from msgspec import Struct

from cli.terminal import counted


class Tally(Struct):
    # Every visible execution is in one of these three.
    to_match: int = 0
    out_of_turn: int = 0
    off_terms: int = 0

    incoming: int = 0
    unannounced: int = 0
    late: int = 0
    requeued: int = 0
    too_late: int = 0
    vanished: int = 0
    crossed: int = 0
    halts: int = 0

    hidden: int = 0
    hidden_shares: int = 0
    crosses: int = 0
    cross_shares: int = 0
    idle_notices: int = 0
    header_lines: int = 0

    def lines(self) -> Iterator[str]:
        executions = self.to_match + self.out_of_turn + self.off_terms
        yield from _section(
            f"Of {counted(executions, 'visible execution')}:",
            (self.to_match, f"left to the matcher, as {counted(self.incoming, 'fill-and-kill order')}"),
            (self.out_of_turn, "sent as reductions, with no trade: Nasdaq filled their group out of time order"),
            (self.off_terms, "sent as reductions, with no trade: their group does not fit the orders' price or size"),
        )
        yield from _section(
            "Orders inferred or moved:",
            (self.unannounced, "never announced: entered where their ids fall in the flow"),
            (self.late, f"queued by id ahead of younger orders, by entering {self.requeued:,} of those again"),
            (self.too_late, "left at the back of the queue: too many younger orders to move"),
            (
                self.vanished,
                "cancelled or cut: passed over and never mentioned again, so gone beyond the file's levels",
            ),
            (self.crossed, "kept off the book until executed: they would have traded where Nasdaq's did not"),
        )
        yield from _section("Halts:", (self.halts, "sent as suspensions that keep the book"))
        yield from _section(
            "Left out:",
            (self.hidden, f"hidden executions ({counted(self.hidden_shares, 'share')}): the file lacks their orders"),
            (self.crosses, f"auction crosses ({counted(self.cross_shares, 'share')}): the file lacks their orders"),
            (self.idle_notices, "halt messages that neither stop nor start trading, such as the start of quoting"),
            (self.header_lines, "header lines"),
        )


def _section(title: str, *counts: tuple[int, str]) -> list[str]:
    lines = [f"{count:>9,}  {text}" for count, text in counts if count]
    return [title, *lines] if lines else []
