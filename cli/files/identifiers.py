"""Standard codes. Each check returns the code in its usual form, or raises ValueError."""

import re
from typing import Final
from zoneinfo import ZoneInfo, available_timezones

from cli.files.faults import shown, suggestion
from journal.timekeeping import known_calendar


def isin(text: str) -> str:
    """ISO 6166: the Luhn check, with letters as the numbers 10 to 35."""
    code = _shaped(text, "[A-Z]{2}[A-Z0-9]{9}[0-9]", "an ISIN: 2 letters, 9 letters or digits and a check digit")
    digits = [int(digit) for digit in reversed(_as_digits(code))]
    if (sum(digits[::2]) + sum(sum(divmod(2 * digit, 10)) for digit in digits[1::2])) % 10:
        raise ValueError(f"the check digit of {shown(text)} does not match, so the ISIN is mistyped")
    return code


def lei(text: str) -> str:
    """ISO 17442: the remainder by 97 is 1, with letters as the numbers 10 to 35."""
    code = _shaped(text, "[A-Z0-9]{18}[0-9]{2}", "an LEI: 18 letters or digits and 2 check digits")
    if int(_as_digits(code)) % 97 != 1:
        raise ValueError(f"the check digits of {shown(text)} do not match, so the LEI is mistyped")
    return code


def mic(text: str) -> str:
    return _shaped(text, "[A-Z0-9]{4}", "a MIC: 4 letters or digits, such as XWAR")


def currency(text: str) -> str:
    return _shaped(text, "[A-Z]{3}", "a currency code: 3 letters, such as PLN")


def time_zone(text: str) -> str:
    try:
        if text != "localtime":  # a file on some machines, and another zone on each
            return ZoneInfo(text).key
    except (KeyError, OSError, ValueError, TypeError):
        pass
    names = available_timezones() - {"localtime"}
    for name in names:
        if name.lower() == text.lower():
            return name
    raise ValueError(f"{shown(text)} is not a time zone such as Europe/Warsaw{suggestion(text, names)}")


def calendar(text: str) -> str:
    for name in (text, text.upper(), text.lower().replace(" ", "_")):
        if known_calendar(name):
            return name
    hint = suggestion(text, ("every_day", "weekdays", "XWAR"))
    raise ValueError(f"{shown(text)} is not every_day, weekdays or a known exchange such as XWAR{hint}")


# A field of one of these names holds such a code, in whichever record it stands.
CHECKS: Final = {check.__name__: check for check in (isin, lei, mic, currency, time_zone, calendar)}


def _shaped(text: str, pattern: str, expected: str) -> str:
    code = "".join(text.split())
    if not re.fullmatch(pattern, code, re.IGNORECASE | re.ASCII):
        raise ValueError(f"{shown(text)} is not {expected}")
    return code.upper()


def _as_digits(code: str) -> str:
    return "".join(str(int(character, 36)) for character in code)
