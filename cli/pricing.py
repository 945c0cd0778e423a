"""`venue price`: the main market's theoretical reference prices, as a number or as a command for `venue run`."""

import sys
from decimal import Decimal
from typing import Annotated, Any, Final, Literal
from zoneinfo import ZoneInfo

from typer import Argument, Option

from cli.errors import InputError
from cli.files import values
from cli.files.numbers import Numbers
from cli.files.times import read_instant
from cli.groups import Group
from cli.terminal import say
from journal import pricing
from replay.text import json_line
from venue.units import DECIMALS, MAX_NAME_LENGTH, MAX_PRICE, MAX_QUANTITY, ONE, price_text

_MAX_DAYS: Final = 3_660
_MAX_RATE: Final = 100 * ONE
_MAX_VOLATILITY: Final = 1_000 * ONE
# The scan of § 88 has lost its day counts, so these are each money market's own.
_BASES: Final = {"USD": 360, "EUR": 360, "GBP": 365, "CHF": 360}


def _a_price(help: str) -> Any:
    return Option(metavar="PRICE", help=help, show_default=False)


def _a_percentage(help: str) -> Any:
    return Option(metavar="PERCENT", help=help, show_default=False)


Index = Annotated[str, _a_price("The index's last value.")]
Share = Annotated[str, _a_price("The share's last closing or single price.")]
Rate = Annotated[str, _a_percentage("The interest rate, a year.")]
DividendYield = Annotated[str, _a_percentage("The index's dividend yield, a year.")]
Days = Annotated[int, Option(min=0, max=_MAX_DAYS, metavar="N", help="From the last session to expiry.")]
Instrument = Annotated[str | None, Option(metavar="SYMBOL", help="With --at: print a command for venue run.")]
At = Annotated[str | None, Option(metavar="TIME", help="The command's date and time.")]


def index_future(
    index: Index, days: Days, rate: Rate, dividend_yield: DividendYield, instrument: Instrument = None, at: At = None
) -> None:
    """An index future, by the cost of carry (§ 86)."""
    income = _percent("--dividend-yield", dividend_yield)
    _show(pricing.future(_price("--index", index), days, _percent("--rate", rate), income), instrument, at)


def currency_future(
    currency: Annotated[Literal["USD", "EUR", "GBP", "CHF"], Argument(case_sensitive=False, show_default=False)],
    spot: Annotated[str, _a_price("The National Bank of Poland's last mid rate.")],
    days: Days,
    rate: Annotated[str, _a_percentage("The zloty's interest rate, a year.")],
    foreign_rate: Annotated[str, _a_percentage("The currency's interest rate, a year.")],
    basis: Annotated[
        int | None, Option(min=360, max=366, metavar="DAYS", help="The currency's year: 360, or 365 for GBP.")
    ] = None,
    instrument: Instrument = None,
    at: At = None,
) -> None:
    """A currency future, by the two interest rates (§ 88)."""
    home, foreign = _percent("--rate", rate), _percent("--foreign-rate", foreign_rate)
    _show(pricing.future(_price("--spot", spot), days, home, foreign, basis or _BASES[currency]), instrument, at)


def stock_future(share: Share, days: Days, rate: Rate, instrument: Instrument = None, at: At = None) -> None:
    """A single-stock future, by the cost of carry (§ 90)."""
    _show(pricing.future(_price("--share", share), days, _percent("--rate", rate)), instrument, at)


def option(
    kind: Annotated[Literal["call", "put"], Argument(case_sensitive=False, show_default=False)],
    index: Index,
    strike: Annotated[str, _a_price("The exercise price.")],
    days: Days,
    rate: Rate,
    dividend_yield: DividendYield,
    volatility: Annotated[str, _a_percentage("The index's volatility, a year.")],
    instrument: Instrument = None,
    at: At = None,
) -> None:
    """An index option, by Black-Scholes (§ 99)."""
    value = pricing.option(
        kind == "call",
        _price("--index", index),
        _price("--strike", strike),
        pricing.years(days),
        _percent("--rate", rate),
        _percent("--dividend-yield", dividend_yield),
        _percent("--volatility", volatility, 0, _MAX_VOLATILITY),
    )
    _show(value, instrument, at)


def right(
    share: Share,
    issue_price: Annotated[str, _a_price("That of the new shares.")],
    old_shares: Annotated[int, Option(min=1, max=MAX_QUANTITY, metavar="N", help="How many shares carry rights.")],
    new_shares: Annotated[int, Option(min=1, max=MAX_QUANTITY, metavar="N", help="How many are issued.")],
    with_rights: Annotated[
        bool, Option("--with-rights/--without-rights", help="How the share traded at that price.", show_default=False)
    ],
    instrument: Instrument = None,
    at: At = None,
) -> None:
    """A pre-emptive right that has no closing price yet (§ 75)."""
    prices = _price("--share", share), _price("--issue-price", issue_price)
    _show(pricing.right(*prices, old_shares, new_shares, with_rights), instrument, at)


price: Final = Group(
    "Work out a theoretical reference price by the main market's formulas.",
    [index_future, currency_future, stock_future, option, right],
)


def _price(name: str, text: str, least: int = 1, most: int = MAX_PRICE) -> Decimal:
    try:
        return Decimal(Numbers(None).price(text, least, most)).scaleb(-DECIMALS)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def _percent(name: str, text: str, least: int = -_MAX_RATE, most: int = _MAX_RATE) -> Decimal:
    return _price(name, text.removesuffix("%"), least, most) / 100


def _show(price: Decimal, instrument: str | None, at: str | None) -> None:
    units = pricing.units(price)
    if units > MAX_PRICE:
        raise InputError(f"the result is above the highest price, {price_text(MAX_PRICE, 0)}; check the rates and days")
    if instrument is None and at is None:
        say(price_text(units))
    elif instrument is None or at is None:
        raise InputError("a command needs both --instrument and --at")
    else:
        _check_command(instrument, at)
        fields = {"instrument": instrument, "price": price_text(units), "kind": "theoretical"}
        sys.stdout.write(json_line({"at": at, "command": "reference_price"} | fields))


def _check_command(instrument: str, at: str) -> None:
    """The time goes out as it was typed, since only the journal knows its market's zone."""
    try:
        read_instant(at, ZoneInfo("Europe/Warsaw"))
    except ValueError as error:
        raise InputError(f"--at: {error}") from None
    try:
        values.text(instrument, 1, MAX_NAME_LENGTH)
    except ValueError as error:
        raise InputError(f"--instrument: {error}") from None
