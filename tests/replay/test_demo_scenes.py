"""Each set piece of the demo shows in the recorded events, under each rulebook that offers it."""

from datetime import date

import pytest
from demo_days import played

from venue import commands, events, price
from venue.units import day_of

OLD, WATS, GPW, ATS = "globalconnect-2025", "globalconnect-wats", "gpw-wats", "ats-2012"
ALL = OLD, WATS, GPW, ATS
MONDAY = day_of(date(2026, 3, 2))


def under(*names):
    return pytest.mark.parametrize("day", names, indirect=True)


@pytest.fixture
def day(request):
    return played(request.param)


def numbers(found):
    return {event.number for event in found}


def follow_on(phases, *wanted):
    return any(tuple(phases[start : start + len(wanted)]) == wanted for start in range(len(phases)))


@under(*ALL)
def test_an_opening_auction_an_iceberg_and_stops(day):
    assert day.trades_in("opening_auction", "ACME")
    icebergs = {each.events[0].number for each in day.with_command(commands.Submit) if each.command.peak}
    assert day.fills(icebergs)
    assert numbers(day.events(events.Triggered)) & day.accepted(type="stop_loss")


@under(*ALL)
def test_a_static_halt_ends_with_an_auction_below_the_old_collar(day):
    (opening,) = day.events(events.CollarsSet, instrument="ELIX", reason="opening_price")
    assert day.phases("ELIX").count("halted") == 1
    assert max(trade.price for trade in day.trades_in("halted", "ELIX")) < opening.lower_collar


@under(*ALL)
def test_trades_are_cancelled_by_consent(day):
    (cancelled,) = day.events(events.TradesCancelled, reason="consent_obtained")
    assert follow_on(day.phases(cancelled.instrument), "suspended", "continuous")


@under(*ALL)
def test_a_cross_a_block_and_an_objection(day):
    assert day.events(events.Traded, kind="cross")
    assert day.events(events.Traded, kind="block", instrument="ACME")
    assert [each.trade for each in day.events(events.ObjectionDecided)] == [day.events(events.Objected)[0].trade]


@under(*ALL)
def test_a_member_is_suspended_and_trades_again(day):
    (reinstated,) = day.with_event(events.MemberReinstated)
    later = [each for each in day.with_event(events.Accepted) if each.sequence > reinstated.sequence]
    assert day.events(events.Expired, reason="member_suspended")
    assert reinstated.command.member in {each.command.member for each in later}


@under(OLD, WATS)
def test_a_block_is_corrected(day):
    wrong, right = day.events(events.Traded, kind="block", instrument="ACME")
    (unmade,) = day.events(events.TradesCancelled, reason="block_corrected")
    assert unmade.covers(wrong)
    assert right.quantity == wrong.quantity
    assert right.price != wrong.price


@under(OLD)
def test_a_market_order_rests_and_is_taken(day):
    buyers = day.accepted(type="market", side="buy", instrument="ETFA")
    assert [trade for trade in day.fills(buyers, aggressor="sell") if trade.buy_number in buyers]


@under(OLD)
def test_pegs_move_with_the_book(day):
    pegged = [event.number for event in day.events(events.Repriced, reason="pegged")]
    assert len(pegged) > len(set(pegged))


@under(OLD, ATS)
def test_market_to_limit_minimum_quantity_and_a_change_of_type(day):
    assert day.events(events.Repriced, reason="converted")
    assert day.events(events.Expired, reason="min_quantity_unmet")
    assert day.fills(numbers(day.events(events.Modified, type="market")))


@under(OLD)
def test_an_order_that_is_too_large_is_confirmed(day):
    refused = {each.command.quantity for each in day.with_event(events.Rejected, reason="value_limit")}
    assert any(day.accepted(quantity=quantity, confirmed=True) for quantity in refused)


@under(OLD)
def test_the_rest_of_an_order_is_held_and_confirmed_and_the_chairman_ends_the_halt(day):
    assert (
        numbers(day.events(events.Held)) == numbers(day.events(events.Expired, reason="remainder_confirmed")) != set()
    )
    (ended,) = day.with_event(events.PhaseChanged, reason="halt_ended")
    assert isinstance(ended.command, commands.HaltDecision)


@under(OLD)
def test_indications_lead_to_a_block_and_a_buy_in(day):
    shown = day.events(events.InterestShown)
    assert [each.kind for each in shown] == ["block", "buy_in"]
    assert all(day.events(events.Traded, kind=each.kind, quantity=each.quantity, price=each.price) for each in shown)


@under(OLD)
def test_what_only_the_old_edition_allows_is_a_small_part_of_the_day(day):
    orders = [each.command for each in day.with_command(commands.Submit)]
    unpriced_for_the_day = [each for each in orders if each.type.startswith("market") and each.validity == "day"]
    others = [each for each in orders if each.type == "peg" or each.min_quantity or each.confirmed]
    assert 0.01 < (len(unpriced_for_the_day) + len(others)) / len(orders) < 0.1


@under(GPW, ATS)
def test_a_closing_auction_and_trading_at_its_price(day):
    (auction,) = day.events(events.Uncrossed, instrument="ACME", closing=True)
    assert {trade.price for trade in day.trades_in("trading_at_last", "ACME")} == {auction.price}


@under(GPW)
def test_orders_valid_for_closing_trade_only_then(day):
    fills = day.fills(day.accepted(validity="vfc", instrument="ACME"))
    assert fills
    assert set(fills) <= set(day.trades_in("closing_auction", "ACME"))


@under(GPW)
def test_a_dynamic_halt(day):
    assert day.events(events.PhaseChanged, instrument="ETFA", reason="dynamic_collar_exceeded")
    assert day.trades_in("halted", "ETFA")


@under(GPW, ATS)
def test_a_share_has_two_single_prices(day):
    assert len(day.events(events.Uncrossed, instrument="YETI")) == 2
    assert "continuous" not in day.phases("YETI")


@under(GPW, ATS)
def test_a_debut_opens_above_the_issue_price(day):
    assert day.instruments["CRPT"].first_day == MONDAY
    assert day.events(events.Uncrossed, instrument="CRPT")[0].price > day.instruments["CRPT"].reference_price


@under(GPW, ATS)
def test_a_bond_settles_with_its_interest(day):
    """6% a year on 1,000, for the 171 days from 14 September to Wednesday 4 March."""
    assert {trade.worth.interest for trade in day.events(events.Traded, instrument="ACM0929")} == {price("28.11")}


@under(GPW)
def test_a_future_is_suspended_with_its_share(day):
    for reason in ("underlying_suspended", "underlying_resumed"):
        (record,) = day.with_event(events.PhaseChanged, instrument="FSMKH26", reason=reason)
        assert record in day.with_event(events.PhaseChanged, instrument="SMOK")


@under(GPW)
def test_derivatives_get_their_prices_for_the_next_day(day):
    assert {each.instrument: each.reason for each in day.events(events.ReferenceNoted)} == {
        "FATLH26": "settlement_price",
        "FSMKH26": "settlement_price",
        "OATLC95": "theoretical_price",
    }


@under(GPW)
def test_a_fund_trades_in_euro(day):
    assert day.instruments["ETFA"].currency == "EUR"
    assert day.events(events.Announced, reason="exchange_rate")


@under(GPW)
def test_a_rights_issue_reaches_the_share_and_its_future(day):
    """The right is worth (58.20 - 38.80) / 2, and 58.20 / 48.50 is 1.2."""
    assert day.events(events.CollarsSet, instrument="SMOK", reason="corporate_action", reference_price=price("48.5"))
    (changed,) = day.events(events.InstrumentDefined, instrument="FSMKH26")
    assert changed.terms.multiplier == price("120")


@under(GPW)
def test_the_chairman_ends_additional_halting(day):
    assert day.events(events.PhaseChanged, instrument="FATLH26", reason="additional_dynamic_halting")
    ends = day.with_event(events.PhaseChanged, instrument="FATLH26", reason="halt_ended")
    assert any(isinstance(each.command, commands.HaltDecision) for each in ends)


@under(GPW)
def test_a_share_is_to_move_to_the_single_price_system(day):
    (record,) = day.with_event(events.Announced, reason="after_the_close")
    assert (record.command.segment, record.command.from_day) == ("single-price", MONDAY + 3)


@under(GPW)
def test_a_dividend_takes_effect_on_the_day(day):
    """2.50 off a close of 124.50."""
    assert [each.day for each in day.events(events.ActionAnnounced, instrument="ACME")] == [MONDAY]
    assert day.events(events.CollarsSet, instrument="ACME", reason="corporate_action", reference_price=price("122"))
    assert day.events(events.Marked, instrument="ACME", marks=("bd",))


@under(GPW)
def test_a_tender_offer_and_a_designation(day):
    (offer,) = day.with_command(commands.AnnounceOffer)
    assert sum(trade.quantity for trade in day.events(events.Traded, kind="tender")) == offer.command.quantity
    assert day.events(events.Marked, instrument="GNOM", designations=("16",))


@under(ATS)
def test_trading_is_withheld_and_balanced(day):
    assert follow_on(day.phases("ELIX"), "withheld", "halted", "continuous")


@under(ATS)
def test_orders_with_no_limit_trade_at_the_opening_and_after_it(day):
    opening = set(day.trades_in("opening_auction", "ACME"))
    must_be_filled = set(day.fills(day.accepted(type="market", instrument="ACME")))
    assert set(day.fills(day.accepted(type="market_to_limit"))) & opening
    assert must_be_filled & opening
    assert must_be_filled - opening


@under(ATS)
def test_a_stop_trades_in_the_opening_auction(day):
    assert set(day.fills(day.accepted(type="stop_limit"))) & set(day.trades_in("opening_auction", "SMOK"))


@under(ATS)
def test_orders_are_modified_in_a_debuts_intervention_phase(day):
    (start,) = day.with_event(events.PhaseChanged, phase="intervention")
    (end,) = day.with_event(events.Uncrossed, instrument="CRPT", closing=False)
    changes = [each for each in day.with_event(events.Modified) if start.sequence < each.sequence < end.sequence]
    assert numbers(each.events[0] for each in changes) & day.accepted(instrument="CRPT")


@under(ATS)
def test_a_market_maker_answers_a_request_for_quote(day):
    (request,) = day.events(events.QuoteRequested, instrument="NESS")
    fills = day.fills(day.accepted(member=request.member, instrument="NESS", quantity=request.quantity))
    assert sum(trade.quantity for trade in fills) == request.quantity
    assert request.to in {trade.sell_member for trade in fills}


@under(ATS)
def test_a_block_beyond_the_range_trades_with_permission(day):
    (decision,) = day.with_command(commands.BlockDecision)
    (trade,) = decision.events
    assert trade.price < day.instruments[trade.instrument].reference_price * 0.8  # No. 502(1)


@under(ATS)
def test_an_animator_does_not_trade_with_itself(day):
    assert numbers(day.events(events.Expired, reason="self_trade_prevented")) & day.accepted(member="MM1")
    assert not day.events(events.Traded, buy_member="MM1", sell_member="MM1")
