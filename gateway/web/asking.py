"""A request's parameters, read strictly."""

import re
from collections.abc import Mapping
from datetime import date
from typing import Final

from venue.units import clock_time, day_of

_NUMBER: Final = re.compile(r"[0-9]{1,18}")
_DATE: Final = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")
_MAX_LENGTH: Final = 200


class Refusal(Exception):
    """Its words are shown to the user."""

    status = 400


class Unknown(Refusal):
    status = 404


class Asked:
    def __init__(self, parameters: Mapping[str, str]) -> None:
        self._parameters = parameters

    def text(self, name: str) -> str | None:
        value = self._parameters.get(name) or None
        if value is not None and len(value) > _MAX_LENGTH:
            raise Refusal(f"{name} is longer than {_MAX_LENGTH} characters.")
        return value

    def required(self, name: str) -> str:
        if (value := self.text(name)) is None:
            raise Refusal(f"{name} is missing.")
        return value

    def is_number(self, name: str) -> bool:
        return _NUMBER.fullmatch(self.text(name) or "") is not None

    def number(self, name: str) -> int | None:
        if self.text(name) is not None and not self.is_number(name):
            raise self._not(name, "a whole number")
        return None if self.text(name) is None else int(self.required(name))

    def day(self, name: str) -> int | None:
        if (value := self.text(name)) is None:
            return None
        try:
            return day_of(date.fromisoformat(value if _DATE.fullmatch(value) else ""))
        except ValueError:
            raise self._not(name, "a date such as 2026-03-02") from None

    def time(self, name: str) -> int | None:
        """Nanoseconds after midnight."""
        if (value := self.text(name)) is None:
            return None
        try:
            return clock_time(value)
        except ValueError:
            raise self._not(name, "a time of day such as 10:31:05") from None

    def _not(self, name: str, expected: str) -> Refusal:
        return Refusal(f"{name}={self.text(name)} is not {expected}.")
