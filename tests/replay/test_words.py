"""Events whose wording depends on their values."""

import pytest

from replay.projections.words import describe_event
from venue.calendar import Calendar
from venue.events import CancellationRequested, CorrectionRequested, TradesCancelled, TradingDayChanged


@pytest.mark.parametrize(
    ("event", "words"),
    [
        (TradesCancelled("ACME", 5, 5, None, None, None, "invalidated", "§ 1"), "ACME trade 5 cancelled:"),
        (TradesCancelled("ACME", 5, 7, None, None, None, "invalidated", "§ 1"), "ACME trades 5 to 7 cancelled:"),
        (CancellationRequested("ACME", 1, 5, 5, None, None, 0), "ACME trade 5 may be cancelled:"),
        (CorrectionRequested("ACME", 5, "A", False), "trade 5; the other party has not asked for the same"),
        (CorrectionRequested("ACME", 5, "A", True), "trade 5; the other party has asked for the same"),
        (TradingDayChanged(0, False), "1970-01-01 is not a trading day"),
        (TradingDayChanged(0, True), "1970-01-01 is a trading day"),
    ],
)
def test_it_reads_as_a_sentence(event, words):
    assert words in describe_event(event, Calendar())
