"""Turns a stream of bytes into UTF-8, by its mark, by the user's word, or by what its letters look like."""

import codecs
import re
from collections.abc import Iterable, Iterator
from typing import Final

from cli.files.faults import Fault, Refusal, shown

_MARKS: Final = (
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16's mark, with which it starts
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_UNMARKED: Final = ((rb"[^\0]\0[^\0]\0", "utf-16-le"), (rb"\0[^\0]\0[^\0]", "utf-16-be"))
_OPTION: Final = "--encoding"

# In Windows-1250 the ÓŁ of SPÓŁKA and the ĘŚ of CZĘŚĆ happen to be well-formed UTF-8, and so prove nothing.
_LOOKALIKES: Final = "".join((first + second).encode("cp1250").decode() for first in "ÓĘ" for second in "ŁŚŹŻłśźż")
_LOOKALIKE: Final = re.compile(f"(?<=[A-Z\udc80-\udcff])[{_LOOKALIKES}]")
_WELL_FORMED: Final = re.compile("[^\0-\x7f\udc80-\udcff]")


def declared_encoding(start: bytes, option: str | None) -> str | None:
    """What the first bytes or the user say. A byte-order mark outranks the user."""
    if option is not None:
        try:
            "a".encode(option)
        except (LookupError, ValueError):
            raise ValueError(f"{_OPTION}: there is no text encoding called {shown(option)}") from None
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    return option or next((encoding for pattern, encoding in _UNMARKED if re.match(pattern, start)), None)


def transcoded(chunks: Iterable[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    lines = 1
    try:
        for chunk in chunks:
            text = decoder.decode(chunk)
            yield text.encode()
            lines += text.count("\n")
        yield decoder.decode(b"", final=True).encode()
    except UnicodeError as error:
        if isinstance(error, UnicodeDecodeError):
            lines += error.object.count(b"\n", 0, error.start)
        raise Refusal(Fault(f"not valid {encoding.removesuffix('-sig')} text", line=lines)) from None


class Guess:
    """Text that declares nothing is UTF-8 or else Windows-1250, and must be the same all through."""

    def __init__(self) -> None:
        self.encoding: str | None = None

    def to_utf8(self, block: bytes, first_line: int) -> bytes:
        """`block` is whole lines."""
        if block.isascii():
            return block
        if self.encoding != "utf-8":
            text = _LOOKALIKE.sub("", block.decode(errors="surrogateescape"))
            utf8 = _WELL_FORMED.search(text)
            if utf8 and self.encoding:
                raise _mixed(first_line + text.count("\n", 0, utf8.start()))
            self.encoding = "utf-8" if utf8 else "cp1250"
        try:
            return block.decode(self.encoding).encode()
        except UnicodeDecodeError as error:
            raise _mixed(first_line + block.count(b"\n", 0, error.start)) from None


def _mixed(line: int) -> Refusal:
    cause = "the file is neither UTF-8 nor Windows-1250 all through: save it as UTF-8"
    return Refusal(Fault(cause, line=line, option=_OPTION))
