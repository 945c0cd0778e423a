"""Parses JSON with exact numbers, a limit on nesting, and no key given twice."""

import json
import re
from decimal import Decimal
from itertools import accumulate
from typing import Final

from cli.files.faults import Fault, Refusal
from cli.files.numbers import exact_decimal

MAX_NESTING: Final = 32

_NOT_BRACKETS: Final = re.compile(r'"(?:[^"\\]|\\.)*+"?|[^][{}"]+')


def parse_json(text: str) -> object:
    if text.count("[") + text.count("{") > MAX_NESTING and _depth(text) > MAX_NESTING:
        raise ValueError(f"nested more than {MAX_NESTING} deep")
    try:
        return _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise ValueError(f"not valid JSON at column {error.pos + 1}: {_plain_cause(error)}") from None


def _plain_cause(error: json.JSONDecodeError) -> str:
    before, after = error.doc[: error.pos].rstrip(), error.doc[error.pos :].strip()
    if not after:
        return "it ends too soon; each command must be whole on one line"
    if after[0] in "]}" and before.endswith(","):
        return "illegal trailing comma"
    return error.msg[0].lower() + error.msg[1:].removesuffix(" at").removesuffix(" starting")


def _depth(text: str) -> int:
    return max(accumulate(1 if bracket in "[{" else -1 for bracket in _NOT_BRACKETS.sub("", text)), default=0)


def _table(pairs: list[tuple[str, object]]) -> dict[str, object]:
    table: dict[str, object] = {}
    for key, value in pairs:
        if key in table:
            raise Refusal(Fault("given twice", (key,)))
        table[key] = value
    return table


def _integer(digits: str) -> int | Decimal:
    return int(digits) if len(digits) <= 1000 else Decimal(digits)  # `int` refuses the longest, in its own words


_DECODER: Final = json.JSONDecoder(
    object_pairs_hook=_table, parse_float=exact_decimal, parse_int=_integer, parse_constant=Decimal
)
