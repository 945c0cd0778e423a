"""Simulated days as a sequencer records them. Each built-in rulebook's is played once, for all the tests."""

from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

from journal import Sequencer
from replay.demo import simulate
from venue import load_rulebook
from venue.commands import Submit
from venue.events import Accepted, PhaseChanged, Traded


class Played:
    def __init__(self, rulebook, seed=1):
        self.day = simulate(rulebook, seed)
        self.instruments = {each.symbol: each for each in self.day.market.instruments}
        with TemporaryDirectory() as folder, Sequencer.create(Path(folder, "journal"), self.day.market) as sequencer:
            self.records = sequencer.submit(*self.day.commands)

    def events(self, kind, /, **fields):
        return [event for record in self.records for event in record.events if fits(event, kind, fields)]

    def with_event(self, kind, /, **fields):
        return [record for record in self.records if any(fits(event, kind, fields) for event in record.events)]

    def with_command(self, kind, /, **fields):
        return [record for record in self.records if fits(record.command, kind, fields)]

    def accepted(self, **terms):
        """The venue's numbers for the accepted orders with these terms."""
        answers = (event for record in self.with_command(Submit, **terms) for event in record.events)
        return {event.number for event in answers if isinstance(event, Accepted)}

    def fills(self, numbers, **fields):
        return [trade for trade in self.events(Traded, **fields) if {trade.buy_number, trade.sell_number} & numbers]

    def phases(self, symbol):
        return [event.phase for event in self.events(PhaseChanged, instrument=symbol)]

    def trades_in(self, phase, symbol):
        """The trades made while the instrument stood in this phase. An auction trades before its phase ends."""
        now, trades = "closed", []
        for event in self.events((PhaseChanged, Traded), instrument=symbol):
            if isinstance(event, PhaseChanged):
                now = event.phase
            elif now == phase:
                trades.append(event)
        return trades


def fits(item, kind, fields):
    return isinstance(item, kind) and all(getattr(item, name) == value for name, value in fields.items())


@cache
def played(name):
    return Played(load_rulebook(name))
