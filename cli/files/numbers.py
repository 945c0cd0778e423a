"""Reads numbers exactly, however their digits are grouped and whichever mark starts their decimals."""

import re
from decimal import Decimal
from typing import Final, Literal

from cli.files.faults import Fault, Refusal, shown
from venue.units import DECIMALS, price_text

_MAX_LENGTH: Final = 64
_DECIMAL_OPTION: Final = "--decimal point or --decimal comma"
_GAPS: Final = str.maketrans(dict.fromkeys("\xa0\u2007\u2009\u202f'\u2019", " ") | {"\u2212": "-"})
_SHAPE: Final = (
    r"(?P<sign>[+-]?)(?=[.,]?[0-9])"
    r"(?P<whole>[0-9]*|[1-9][0-9]{0,2}(?P<gap>[ %s])[0-9]{3}(?:(?P=gap)[0-9]{3})*)"
    r"(?:[%s](?P<fraction>[0-9]*))?(?P<exponent>(?(gap)|(?:[eE][+-]?[0-9]{1,3})?))"
)
_SHAPES: Final = {"point": re.compile(_SHAPE % (",", ".")), "comma": re.compile(_SHAPE % (".", ","))}


class Numbers:
    """Reads the numbers of one file.

    `1,200` could be either of two numbers, and so could a quantity of `1.200`. A price of `1.200` is how we write
    1.2 ourselves, so it is in doubt only in a file that has decimal commas too.
    """

    def __init__(self, mark: Literal["point", "comma"] | None) -> None:
        self._mark = mark
        self._decimal_comma = ""
        self._doubtful_point = ""

    def price(self, value: object, least: int, most: int) -> int:
        number = self._number(value, is_price=True)
        if not Decimal(least).scaleb(-DECIMALS) <= number <= Decimal(most).scaleb(-DECIMALS):
            raise ValueError(f"{shown(value)} is not between {price_text(least, 0)} and {price_text(most, 0)}")
        rounded = round(number, DECIMALS)
        if rounded != number:
            raise ValueError(f"{shown(value)} has more than {DECIMALS} decimal places")
        return int(rounded.scaleb(DECIMALS))

    def whole(self, value: object, least: int, most: int) -> int:
        number = self._number(value, is_price=False)
        if not least <= number <= most:
            raise ValueError(f"{shown(value)} is not between {least} and {most}")
        if number != int(number):
            raise ValueError(f"{shown(value)} is not a whole number")
        return int(number)

    def _number(self, value: object, *, is_price: bool) -> Decimal:
        if isinstance(value, str) and len(value) <= _MAX_LENGTH:
            return Decimal(value) if value.isascii() and value.isdigit() else self._from_text(value, is_price)
        if type(value) is int:
            return Decimal(value)
        if isinstance(value, Decimal) and value.is_finite():
            return value
        raise ValueError(f"expected a number, not {shown(value)}")

    def _from_text(self, text: str, is_price: bool) -> Decimal:
        with_point, with_comma = _parse(text, "point"), _parse(text, "comma")
        number = with_comma if with_point is None else with_point
        if number is None:
            raise ValueError(f"expected a number such as {'100.50' if is_price else '100'}, not {shown(text)}")
        if self._mark is not None:
            number = with_point if self._mark == "point" else with_comma
            if number is None:
                raise ValueError(f"{shown(text)} does not fit --decimal {self._mark}")
            return number
        if with_point is None:
            self._decimal_comma = text
        elif with_comma is not None and with_comma != with_point:
            if "," in text or not is_price:
                choices = " or ".join(f"{choice.normalize():f}" for choice in (with_point, with_comma))
                raise _ambiguous(f"{shown(text)} is ambiguous: write {choices}")
            self._doubtful_point = text
        else:
            return number
        if self._decimal_comma and self._doubtful_point:
            point, comma = shown(self._doubtful_point), shown(self._decimal_comma)
            raise _ambiguous(f"{point} is ambiguous in a file that also has {comma}: keep to one decimal mark")
        return number


def exact_decimal(text: str) -> Decimal:
    """For the JSON and TOML parsers, in place of `float`."""
    try:
        return Decimal(text)
    except ArithmeticError:
        raise ValueError(f"the exponent of {shown(text)} is too large") from None


def _parse(text: str, mark: str) -> Decimal | None:
    match = _SHAPES[mark].fullmatch(text if text.isascii() and "'" not in text else text.translate(_GAPS))
    if match is None:
        return None
    whole = match["whole"].replace(match["gap"] or " ", "")
    return Decimal(f"{match['sign']}0{whole}.{match['fraction'] or ''}{match['exponent']}")


def _ambiguous(cause: str) -> Refusal:
    return Refusal(Fault(cause, option=_DECIMAL_OPTION))
