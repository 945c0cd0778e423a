"""The tape sums up old trades. A request that reaches back hours must still count as if it had kept them all."""

from collections import Counter
from random import Random

import pytest
from driver import Driver

from venue import Instrument, Market, Member, Venue, load_rulebook, price
from venue.cancellation.prints import Prints
from venue.commands import CancellationDecision, Consent, RequestCancellation, Submit
from venue.events import ConsentCounted, Traded
from venue.snapshot import decode_state
from venue.state import SavedPrints
from venue.units import SECOND_NS

CALL = 1_772_437_200 * SECOND_NS  # 2026-03-02 08:40 in Warsaw
PARTIES = "ABCDFGH"
TRADES = 5000


def busy_day(entry):
    """Hours of trading. After `entry` trades E bids far below the market, and at the end Z's sale meets that bid."""
    instrument = Instrument("X", reference_price=price("100"))
    driver = Driver(Market(load_rulebook("globalconnect-wats"), tuple(map(Member, PARTIES + "EYZ")), (instrument,), 7))
    random, at = Random(entry), CALL
    for count in range(TRADES):
        if count == entry:
            driver.send(Submit(at, "E", "e", "X", "buy", 10, price("85")))
        if count % 700 == 0:  # other orders that wait, and could be the ground of a request
            driver.send(Submit(at, "Y", f"y{count}", "X", "buy", 10, price("81")))
        limit, quantity = price(str(random.randint(98, 102))), random.randint(1, 99)
        buyer, seller = random.choices(PARTIES, [60, 50, 40, 30, 20, 4, 1], k=2)
        driver.send(Submit(at, buyer if count else "H", "b", "X", "buy", quantity, limit))
        driver.send(Submit(at, seller, "s", "X", "sell", quantity, limit))
        at += (4 if count else 1800) * SECOND_NS  # the first pair trades in the opening auction
    driver.send(Submit(at, "Z", "z", "X", "sell", 10, price("85")))
    return driver, at


@pytest.mark.parametrize("entry", [0, 1, 2345])
def test_consent_over_a_compacted_tape_equals_a_direct_count(entry):
    driver, at = busy_day(entry)
    trades = [event for record in driver.records for event in record.events if type(event) is Traded]
    kept, doomed = trades[:entry], trades[entry:]
    tape = decode_state(driver.venue.snapshot()).listings[0].tape
    assert len(trades) == TRADES + 1
    minutes = TRADES * 4 // 60  # a stretch ends with its minute, or at the entry of a waiting order
    assert len(tape.older) < minutes + 12 and Prints(tape.recent).count() < TRADES / 3
    driver.venue = Venue.restore(driver.venue.snapshot())

    requested = driver.send(RequestCancellation(at, "E", "e"))[0]
    base = kept[-1].price if kept else price("100")
    assert (requested.first_trade, requested.last_trade) == (entry + 1, TRADES + 1)
    assert (requested.range_low, requested.range_high) == (base * 9 // 10, base * 11 // 10)

    volumes = Counter()
    for trade in doomed:
        volumes[trade.buy_member] += trade.quantity
        volumes[trade.sell_member] += trade.quantity
    in_auction = {each for trade in doomed if not trade.aggressor for each in (trade.buy_member, trade.sell_member)}
    agreed, total, answers = {"E"}, 2 * sum(trade.quantity for trade in doomed), []
    for member in PARTIES:
        agreed.add(member)
        volume = sum(volumes[each] for each in agreed)
        answers.append(2 * len(agreed) > len(volumes) and 10 * volume >= 9 * total and in_auction <= agreed)
        counted = ConsentCounted("X", len(agreed), len(volumes), volume, total, answers[-1])
        assert driver.send(Consent(at, member, "X", True)) == [counted]
    assert answers[-2:] == [entry > 0, True]  # H is small, and needed only if the opening auction is undone

    cancelled = driver.send(CancellationDecision(at, "X", "cancel"))[0]
    prices = (kept[0].price, kept[-1].price) if kept else (None, None)
    assert (cancelled.opening_price, cancelled.last_price) == prices


def test_a_snapshot_whose_recent_trades_do_not_add_up_is_refused():
    with pytest.raises(ValueError, match="do not match"):
        Prints(SavedPrints(b"", ["A", "B"], "ab"))
