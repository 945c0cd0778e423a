"""Tells JSON Lines from CSV by a file's first lines, whatever its name, and steps over its titles."""

import re
from collections.abc import Iterator
from itertools import chain
from typing import Final, NamedTuple

from cli.files.csv_text import rough_cells, separator_of
from cli.files.faults import Fault, Refusal, shown
from cli.files.tables import MAX_TITLE_ROWS, fields_named, is_header, no_header, refuse_commands_among
from cli.files.words import trimmed

_NOT_BY_LINE: Final = re.compile(r"\[\s*(?:\{|\]?$)|\{$")  # an array, or an object spread over lines


class Opening(NamedTuple):
    blocks: Iterator[bytes]  # the lines from the header, or the first JSON object, on
    line: int  # the number of the first of them
    titles: int
    separator: str | None  # None for JSON Lines


def read_opening(blocks: Iterator[bytes], needs_time: bool) -> Opening:
    above: list[tuple[int, str]] = []
    number = 0
    for block in blocks:
        lines = block.split(b"\n")
        for index, line in enumerate(lines):
            number += 1
            text = trimmed(line.decode())
            if not text.strip(",;\t| ") or is_remark(text):
                continue
            rest = chain([b"\n".join(lines[index:])], blocks)
            if _NOT_BY_LINE.match(text):
                cure = "jq -c ." if text == "{" else "jq -c '.[]'"
                raise Refusal(Fault(f"expected one JSON object a line; {cure} rewrites the file so", line=number))
            if text.startswith("{"):
                _refuse_json_among(above)
                return Opening(rest, number, len(above), None)
            separator = separator_of(text)
            if is_header(rough_cells(text, separator), needs_time):
                refuse_commands_among([(line, rough_cells(title, separator)) for line, title in above])
                return Opening(rest, number, len(above), separator)
            above.append((number, line.decode()))
            if len(above) > MAX_TITLE_ROWS:
                return _likeliest_header(above)
    return _likeliest_header(above) if above else Opening(blocks, 1, 0, None)


def is_remark(text: str) -> bool:
    """A comment, or the fence that comes along with text copied from Markdown."""
    return text.startswith(("# ", "//", "```"))


def _likeliest_header(lines: list[tuple[int, str]]) -> Opening:
    """No line is a whole header. Reading the likeliest as one shows what it lacks."""
    number, text = max(lines, key=lambda line: len(fields_named(rough_cells(line[1], separator_of(line[1])))))
    if len(fields_named(rough_cells(text, separator_of(text)))) < 2:
        raise no_header(lines[0][0], lines[0][1])
    return Opening(iter([text.encode()]), number, 0, separator_of(text))


def _refuse_json_among(titles: list[tuple[int, str]]) -> None:
    """A first command that has lost its beginning must not pass for a title."""
    for number, text in titles:
        if "}" in text or '":' in text:
            raise Refusal(Fault(f"expected a JSON object, not {shown(text)}", line=number))
