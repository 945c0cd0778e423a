"""Turns a file or standard input, gzipped or not, into blocks of UTF-8 lines, in bounded memory."""

import os
import stat
import sys
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from itertools import chain
from pathlib import Path
from typing import BinaryIO, Final

from cli.files.encodings import Guess, declared_encoding, transcoded
from cli.files.faults import Fault, Refusal

MAX_LINE_BYTES: Final = 1 << 20
MAX_EXPANSION: Final = 500  # of packed data, once past the first MiB. Real order flow unpacks to some 10 times its size
STANDARD_INPUT: Final = Path("-")

_CHUNK_BYTES: Final = 1 << 16
_START_BYTES: Final = 8
_GZIP: Final = b"\x1f\x8b"
_ZIP: Final = b"PK\x03\x04"
_UNREAD_KINDS: Final = {
    _ZIP: "a workbook or a zip archive",
    _GZIP: "gzipped twice",
    b"\xd0\xcf\x11\xe0": "an old or password-protected Excel file (save it as plain xlsx or CSV)",
    b"\xfd7zXZ": "packed with xz (only gzip is read)",
    b"\x28\xb5\x2f\xfd": "packed with zstd (only gzip is read)",
    b"BZh9": "packed with bzip2 (only gzip is read)",
    b"PAR1": "a Parquet file",
    b"%PDF": "a PDF",
}


class Source:
    """An open file, to be read once: as lines, or whole."""

    def __init__(self, stream: BinaryIO) -> None:
        self._stream = stream
        self._size = _size_of(stream)
        self._bytes_read = 0
        self._guess = Guess()
        self._start, self._chunks = _peek(self._read())
        if self._start.startswith(_GZIP):
            self._start, self._chunks = _peek(self._unpacked(self._chunks))

    @property
    def is_zip(self) -> bool:
        return self._start.startswith(_ZIP)

    @property
    def notices(self) -> list[str]:
        return ["not UTF-8, so read as Windows-1250"] if self._guess.encoding == "cp1250" else []

    def fraction_read(self) -> float | None:
        """None for a workbook too, which is taken in whole before its first row is read."""
        return min(self._bytes_read / self._size, 1.0) if self._size and not self.is_zip else None

    def whole(self, max_bytes: int) -> bytes:
        return b"".join(_limited(self._chunks, max_bytes))

    def text(self, max_bytes: int) -> str:
        self._chunks = _limited(self._chunks, max_bytes)
        return b"\n".join(self.blocks(None)).decode()

    def blocks(self, encoding: str | None) -> Iterator[bytes]:
        """Some whole lines at a time, with a line end between each two and none after the last."""
        for start, kind in _UNREAD_KINDS.items():
            if self._start.startswith(start):
                raise ValueError(f"this is not text: it is {kind}")
        encoding = declared_encoding(self._start, encoding)
        line = 1
        for block in _whole_lines(self._chunks if encoding is None else transcoded(self._chunks, encoding)):
            # Only a block's first line can be longer than a chunk.
            if len(block) > MAX_LINE_BYTES and block.find(b"\n", 0, MAX_LINE_BYTES + 1) < 0:
                raise Refusal(Fault(f"the line is longer than {MAX_LINE_BYTES:,} bytes", line=line))
            yield self._guess.to_utf8(block, line) if encoding is None else block
            line += block.count(b"\n") + 1

    def _read(self) -> Iterator[bytes]:
        while chunk := self._stream.read(_CHUNK_BYTES):
            self._bytes_read += len(chunk)
            yield chunk

    def _unpacked(self, chunks: Iterable[bytes]) -> Iterator[bytes]:
        """The gzip module reads ahead, which would hide how fast the data grows."""
        member = zlib.decompressobj(wbits=31)
        packed = unpacked = 0
        for rest in chunks:
            packed += len(rest)
            while rest := rest.lstrip(b"\0") if member.eof else rest:
                if member.eof:
                    member = zlib.decompressobj(wbits=31)
                try:
                    chunk = member.decompress(rest, _CHUNK_BYTES)
                except zlib.error:
                    raise ValueError("the gzip data is damaged") from None
                rest = member.unused_data if member.eof else member.unconsumed_tail
                unpacked += len(chunk)
                check_expansion(packed - len(rest), unpacked)
                yield chunk
        if not member.eof:
            raise ValueError("the gzip data is cut short")


@contextmanager
def opened(path: Path) -> Iterator[Source]:
    """Whatever keeps the file from being read is a ValueError."""
    if path == STANDARD_INPUT and sys.stdin is None:
        raise ValueError("it is closed")
    try:
        with nullcontext(sys.stdin.buffer) if path == STANDARD_INPUT else path.open("rb") as stream:
            yield Source(stream)
    except OSError as error:
        raise ValueError(f"cannot be read: {(error.strerror or str(error)).lower()}") from None


def lines_in(blocks: Iterable[bytes]) -> Iterator[bytes]:
    return chain.from_iterable(block.split(b"\n") for block in blocks)


def name_of(path: Path) -> str:
    return "standard input" if path == STANDARD_INPUT else str(path)


def check_expansion(packed: int, unpacked: int) -> None:
    if unpacked > max(1 << 20, packed * MAX_EXPANSION):
        raise Refusal(Fault(f"it unpacks to more than {MAX_EXPANSION} times its size, which no real file does"))


def _size_of(stream: BinaryIO) -> int | None:
    try:
        status = os.fstat(stream.fileno())
    except OSError:  # a stream in memory
        return None
    return status.st_size if stat.S_ISREG(status.st_mode) else None


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    start = b""
    for chunk in chunks:
        start += chunk
        if len(start) >= _START_BYTES:
            break
    return start[:_START_BYTES], chain([start], chunks)


def _limited(chunks: Iterable[bytes], max_bytes: int) -> Iterator[bytes]:
    size = 0
    for chunk in chunks:
        size += len(chunk)
        if size > max_bytes:
            raise ValueError(f"the file is larger than {max_bytes >> 20} MiB")
        yield chunk


def _whole_lines(chunks: Iterable[bytes]) -> Iterator[bytes]:
    """Cut the chunks again at line ends, which all become \\n. A line that is too long ends the stream."""
    rest = b""
    after_return = False
    for chunk in filter(None, chunks):
        block = chunk.removeprefix(b"\n") if after_return else chunk
        after_return = chunk.endswith(b"\r")
        if b"\r" in block:
            block = block.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
        lines, line_end, rest = (rest + block).rpartition(b"\n")
        if line_end:
            yield lines
        if len(rest) > MAX_LINE_BYTES:
            break
    if rest:
        yield rest
